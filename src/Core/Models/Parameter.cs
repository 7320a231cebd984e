using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Models;

/// <summary>The limits on one side of a parameter's nominal value.</summary>
/// <param name="Critical">Null on a side that only warns. Such a side has no switch limit either.</param>
internal sealed record Limits(
    [property: JsonPropertyName("dangerous")] double Dangerous,
    [property: JsonPropertyName("switch")] double? Switch,
    [property: JsonPropertyName("critical")] double? Critical
)
{
    /// <summary>The default dangerous limit, as a share of the way from nominal to the critical limit.</summary>
    public const double DangerousShare = 0.7;

    /// <summary>
    /// The value at which wear is 1. It is the critical limit, or for a warning alone the place where one would
    /// usually be, so that trends are judged on the same scale.
    /// </summary>
    public double FullWearValue(double nominal) => Critical ?? (nominal + ((Dangerous - nominal) / DangerousShare));
}

/// <summary>A nominal value with its limits. A parameter has one, and may have another for each mode.</summary>
internal sealed record Envelope(
    [property: JsonPropertyName("nominal")] double Nominal,
    [property: JsonPropertyName("low")] Limits? Low,
    [property: JsonPropertyName("high")] Limits? High
)
{
    /// <summary>A level within this share of the distance between two limits from their middle shows little wear.</summary>
    private const double NearMiddleShare = 0.05;

    [JsonPropertyName("has_limits")]
    public bool HasLimits => Low is not null || High is not null;

    /// <summary>
    /// Whether the model gives no nominal value. <see cref="Nominal"/> is then a first guess, until a channel's samples
    /// have shown its usual level.
    /// </summary>
    [JsonPropertyName("learns_nominal")]
    public bool LearnsNominal { get; init; }

    /// <summary>Whether a value is inside every limit.</summary>
    public bool Contains(double value)
    {
        var isLow = value <= Low?.Dangerous || value <= Low?.Switch;
        var isHigh = value >= High?.Dangerous || value >= High?.Switch;
        return !isLow && !isHigh;
    }

    /// <summary>
    /// Returns the nominal value for a channel that usually sits at a level. Between two limits it stays midway,
    /// unless the level is far from there.
    /// </summary>
    public double NominalFor(double level)
    {
        if (Low is null || High is null)
        {
            return level;
        }

        var isNearMiddle = Math.Abs(level - Nominal) <= NearMiddleShare * (High.Dangerous - Low.Dangerous);
        return isNearMiddle ? Nominal : level;
    }

    /// <summary>Returns these limits around a learned nominal value, or as they are if that does not suit them.</summary>
    public Envelope WithLearnedNominal(double? nominal) =>
        LearnsNominal && nominal is { } value && value != Nominal && Contains(value)
            ? this with
            {
                Nominal = value,
            }
            : this;
}

/// <summary>How long a change must last before it counts: both this many samples and this much time.</summary>
internal sealed record Persistence(int Samples = 3, TimeSpan Duration = default)
{
    public bool IsDuration => Duration > TimeSpan.Zero;
}

/// <summary>One measured quantity or status of a block.</summary>
internal sealed record Parameter
{
    /// <summary>The effects of more conditions than this cannot be told apart from a bounded history.</summary>
    public const int MaxConditions = 4;

    public required string Channel { get; init; }

    public string? Unit { get; init; }

    public Envelope Envelope { get; init; } = new(Nominal: 0, Low: null, High: null);

    /// <summary>The values that a working sensor can give. Null means that every value is valid.</summary>
    public ValidRange? Valid { get; init; }

    /// <summary>The numbers that a logger writes where it has no reading, such as -9999. They make no sample.</summary>
    public IReadOnlyList<double> MissingCodes { get; init; } = [];

    /// <summary>
    /// The length of a regular cycle, such as an orbit or a day. The swing within a cycle is not a trend.
    /// </summary>
    public TimeSpan? Period { get; init; }

    /// <summary>A value that has not changed for this long is taken for a frozen sensor's. Null means never.</summary>
    public TimeSpan? FlatAfter { get; init; }

    /// <summary>The channels, such as a load, whose effect on the value is taken out before wear is judged.</summary>
    public IReadOnlyList<string> Conditions { get; init; } = [];

    public Persistence Persistence { get; init; } = new();

    public TimeSpan StaleAfter { get; init; } = AssetModel.DefaultStaleAfter;

    /// <summary>The channel whose latest value picks an envelope from <see cref="Modes"/>.</summary>
    public string? ModeChannel { get; init; }

    public IReadOnlyDictionary<string, Envelope> Modes { get; init; } = new Dictionary<string, Envelope>();

    /// <summary>For a parameter with contexts, the channel that is its <see cref="ModeChannel"/>.</summary>
    [JsonIgnore]
    public DerivedChannel? Contexts { get; init; }

    /// <summary>For a text or Boolean status, the values that are dangerous.</summary>
    public IReadOnlyList<string> DangerousValues { get; init; } = [];

    /// <summary>For a text or Boolean status, the values that are critical.</summary>
    public IReadOnlyList<string> CriticalValues { get; init; } = [];

    public bool IsStatus => DangerousValues.Count + CriticalValues.Count > 0;

    /// <summary>Whether it has limits in any mode.</summary>
    public bool HasLimits => Envelope.HasLimits || Modes.Values.Any(envelope => envelope.HasLimits);

    /// <summary>Whether an envelope is that of a mode in which the limits are off, as while the hardware is.</summary>
    public bool IsSuspendedIn(Envelope envelope) => !envelope.HasLimits && HasLimits;

    /// <summary>Whether it has limits with no nominal value, in any mode.</summary>
    public bool LearnsNominal => Envelope.LearnsNominal || Modes.Values.Any(envelope => envelope.LearnsNominal);

    /// <summary>
    /// Returns the limits of a mode, or the parameter's own limits if the model does not list that mode.
    /// </summary>
    public Envelope EnvelopeIn(string? mode) =>
        Modes.FirstOrDefault(entry => mode is not null && Sample.SameWord(entry.Key, mode)).Value ?? Envelope;
}
