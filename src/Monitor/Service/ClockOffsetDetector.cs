using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Monitor.Service;

/// <summary>A steady difference between an asset's times and their arrival.</summary>
/// <param name="Seconds">How far the asset's times lie ahead of their arrival; negative when behind.</param>
internal sealed record ClockOffset(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("seconds")] double Seconds
)
{
    [JsonPropertyName("warning")]
    public string Warning
    {
        get
        {
            var amount = Durations.Exact(TimeSpan.FromSeconds(Math.Abs(Seconds)));
            var direction = Seconds > 0 ? "ahead of" : "behind";
            return $"The times of {DisplayText.Printable(Asset)} are steadily {amount} {direction} their arrival. "
                + "If it sends local time with no zone, set --zone or the source's zone.";
        }
    }
}

/// <summary>Detects assets that seem to send their times in the wrong time zone.</summary>
/// <remarks>
/// Time zones differ by whole quarter hours. An asset is reported when several messages in a row differ from their
/// arrival by about the same number of quarter hours.
/// </remarks>
internal sealed class ClockOffsetDetector
{
    /// <summary>A few late messages must not look like a zone. The value is only tuned.</summary>
    private const int MinMessagesInARow = 10;

    private const double QuarterHourSeconds = 900;

    /// <summary>This allows for delay in transit and a clock that is a little off. The value is only tuned.</summary>
    private const double ToleranceSeconds = 90;

    /// <summary>No time zone lies this far from UTC.</summary>
    private const double MaxOffsetSeconds = 15 * 3600;

    private readonly Dictionary<string, Streak> _streaks = [];

    public IEnumerable<ClockOffset> Steady =>
        _streaks
            .Where(pair => pair.Value.Messages >= MinMessagesInARow)
            .Select(pair => new ClockOffset(pair.Key, pair.Value.OffsetSeconds));

    /// <returns>The offset, once, when it has become steady.</returns>
    public ClockOffset? Observe(string asset, DateTime time, DateTime arrival)
    {
        var seconds = (time - arrival).TotalSeconds;
        var offset = Math.Round(seconds / QuarterHourSeconds) * QuarterHourSeconds;
        if (offset == 0 || Math.Abs(seconds - offset) > ToleranceSeconds || Math.Abs(offset) > MaxOffsetSeconds)
        {
            _streaks.Remove(asset);
            return null;
        }

        var messages = 1;
        if (_streaks.TryGetValue(asset, out var streak) && streak.OffsetSeconds == offset)
        {
            messages = Math.Min(streak.Messages, MinMessagesInARow) + 1;
        }

        if (messages > 1 || _streaks.Count < CompiledModel.MaxFleetAssets)
        {
            _streaks[asset] = new Streak(offset, messages);
        }

        return messages == MinMessagesInARow ? new ClockOffset(asset, offset) : null;
    }

    /// <summary>How many messages in a row have had this offset.</summary>
    private readonly record struct Streak(double OffsetSeconds, int Messages);
}
