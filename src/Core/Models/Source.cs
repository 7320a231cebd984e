namespace Sparewatch.Core.Models;

internal enum PayloadFormat
{
    Sparewatch,
    Json,
    Value,
    LineProtocol,
    Telegraf,
    Senml,
    Sparkplug,
}

/// <summary>A family of topics that carries assets' data in a shape of its own.</summary>
/// <param name="Topic">An MQTT filter in which a level such as <c>{asset}</c> matches like <c>+</c> and names what it matched.</param>
internal sealed record Source(string Topic, PayloadFormat Format)
{
    /// <summary>The <see cref="Time"/> of a source whose own clock is not to be trusted.</summary>
    public const string ArrivalTime = "arrival";

    /// <summary>A template, in which <c>{name}</c> stands for a topic level or a field of the message. Null takes the format's own.</summary>
    public string? Asset { get; init; }

    /// <summary>A template for the name of each value, in which <c>{field}</c> is the value's own name.</summary>
    public string? Channel { get; init; }

    /// <summary>The path of an array in the message, each of whose objects has its own time and values.</summary>
    public string? Records { get; init; }

    /// <summary>The path of the time.</summary>
    public string? Time { get; init; }

    public TimeUnit? TimeUnit { get; init; }

    public string? Zone { get; init; }

    public DateOrder? DateOrder { get; init; }

    public Calibration Calibration { get; init; } = Calibration.None;

    public IReadOnlyList<ChannelRule> Channels { get; init; } = [];

    public IReadOnlyList<EventRule> Events { get; init; } = [];

    /// <summary>Whether a Sparkplug node may be asked to announce itself again.</summary>
    public bool Rebirth { get; init; } = true;
}

/// <summary>The value is what was sent, times the scale, plus the offset.</summary>
internal sealed record Calibration(double Scale, double Offset)
{
    public static readonly Calibration None = new(1, 0);

    /// <summary>Works in decimal where it can, so that 8050 times 0.001 is the very same number as 8.05.</summary>
    public double Apply(double sent)
    {
        if (FitsDecimal(sent) && FitsDecimal(Scale) && FitsDecimal(Offset))
        {
            return (double)(((decimal)sent * (decimal)Scale) + (decimal)Offset);
        }

        return (sent * Scale) + Offset;
    }

    private static bool FitsDecimal(double value) => Math.Abs(value) is 0 or (> 1e-7 and < 1e12);
}

/// <summary>Feeds a model channel from a value that the source names otherwise.</summary>
internal sealed record ChannelRule(string Channel, string From, Calibration Calibration);

/// <summary>Makes an event of a message in which each field of <paramref name="When"/> has one of its values.</summary>
/// <param name="Fields">A template for each field of the event that the rule gives.</param>
internal sealed record EventRule(
    IReadOnlyDictionary<string, string[]> When,
    IReadOnlyDictionary<string, string> Fields
);
