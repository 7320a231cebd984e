namespace Sparewatch.Core.Models;

/// <summary>The formats in which a source's messages can be written.</summary>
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

/// <summary>A family of MQTT topics, and how to read assets' data from their messages.</summary>
/// <param name="Topic">
/// An MQTT filter. A level such as <c>{asset}</c> matches like <c>+</c>, and names the text that it matched.
/// </param>
internal sealed record Source(string Topic, PayloadFormat Format)
{
    /// <summary>The <see cref="Time"/> of a source whose own clock is not to be trusted.</summary>
    public const string ArrivalTime = "arrival";

    /// <summary>
    /// A template for the asset's name, in which <c>{name}</c> stands for a topic level or a field of the message. Null
    /// means the format's default.
    /// </summary>
    public string? Asset { get; init; }

    /// <summary>A template for the name of each value, in which <c>{field}</c> is the value's own name.</summary>
    public string? Channel { get; init; }

    /// <summary>
    /// The path of an array in the message, each of whose objects has its own time and values. If the last level is a
    /// <c>{name}</c>, the objects stand under keys instead, and templates know the key by that name.
    /// </summary>
    public string? Records { get; init; }

    /// <summary>The path of the timestamp in the message.</summary>
    public string? Time { get; init; }

    public TimeUnit? TimeUnit { get; init; }

    public string? Zone { get; init; }

    public DateOrder? DateOrder { get; init; }

    public Calibration Calibration { get; init; } = Calibration.None;

    public IReadOnlyList<ChannelRule> Channels { get; init; } = [];

    public IReadOnlyList<EventRule> Events { get; init; } = [];

    public QualityRule? Quality { get; init; }

    /// <summary>Whether a Sparkplug node may be asked to announce itself again.</summary>
    public bool Rebirth { get; init; } = true;
}

/// <summary>Names the field in which a sender says whether its values can be trusted.</summary>
/// <param name="Flag">The field's name, in which <c>{field}</c> stands for the name of the value that it is for.</param>
internal sealed record QualityRule(string Flag, IReadOnlyList<string> Good);

/// <summary>Feeds a channel of the model from a value that has another name in the source.</summary>
internal sealed record ChannelRule(string Channel, string From, Calibration Calibration);

/// <summary>
/// Turns a message into an event if each field in <paramref name="When"/> has one of the listed values.
/// </summary>
/// <param name="Fields">A template for each field of the event that the rule gives.</param>
internal sealed record EventRule(
    IReadOnlyDictionary<string, string[]> When,
    IReadOnlyDictionary<string, string> Fields
);
