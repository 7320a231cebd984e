using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Inputs;

/// <summary>A planned time in which a station can hear an asset and command it, such as a satellite's pass.</summary>
/// <remarks>Users' programs read this record as JSON. Add keys, but never rename or remove one.</remarks>
internal sealed record Contact(
    [property: JsonPropertyName("start")] DateTime Start,
    [property: JsonPropertyName("end")] DateTime End,
    [property: JsonPropertyName("station")] string? Station = null
)
{
    /// <summary>As for the id of any event.</summary>
    public const int MaxNameCharacters = 200;

    /// <summary>A longer contact is more likely a mistyped date, and would put off every alarm for silence.</summary>
    public static readonly TimeSpan MaxDuration = TimeSpan.FromDays(31);

    /// <summary>The planner's name for the contact, by which it is moved or cancelled.</summary>
    [JsonPropertyName("id")]
    public string? Id { get; init; }

    /// <summary>Why these times make no contact, or null when they do.</summary>
    public static string? TimesFault(DateTime start, DateTime end)
    {
        if (end <= start)
        {
            return $"a contact must end after its start, {DisplayText.Second(start)}, "
                + $"but ends at {DisplayText.Second(end)}";
        }

        return end - start > MaxDuration ? $"a contact lasts at most {Durations.Exact(MaxDuration)}" : null;
    }

    public bool Overlaps(Contact other) => Start < other.End && other.Start < End;

    /// <summary>Names the contact for use inside a sentence.</summary>
    public string Describe()
    {
        var station = Station is null ? "" : $" with {Station}";
        return $"the contact{station} at {DisplayText.Time(Start)}";
    }
}
