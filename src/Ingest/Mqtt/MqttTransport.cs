using System.Text.Json.Serialization;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>The state of the connection to the broker.</summary>
/// <param name="Reason">Why the transport is not ready.</param>
/// <param name="DroppedByBroker">How many messages the broker dropped for any client, if it says.</param>
/// <param name="SessionsLost">How often the broker had forgotten the session, with its queued messages.</param>
internal sealed record LinkStatus(
    [property: JsonPropertyName("ready")] bool Ready,
    [property: JsonPropertyName("reason")] string? Reason,
    [property: JsonPropertyName("connects")] long Connects,
    [property: JsonPropertyName("dropped_by_broker")] long? DroppedByBroker,
    [property: JsonPropertyName("sessions_lost")] long SessionsLost
);

/// <summary>Receives and publishes MQTT messages, through an external broker or the embedded one.</summary>
internal abstract class MqttTransport : IAsyncDisposable
{
    public abstract LinkStatus Status { get; }

    /// <summary>Says where the broker falls short, although the link works.</summary>
    public virtual IReadOnlyList<string> Warnings => [];

    /// <summary>Whether messages can arrive. This holds even if publishing fails, or one topic was refused.</summary>
    public virtual bool IsReceiving => Status.Ready;

    /// <summary>Whether messages can go both ways. This holds even if one subscription was refused.</summary>
    public virtual bool IsConnected => Status.Ready;

    /// <summary>Where clients find the broker. It holds no credentials.</summary>
    public abstract string Address { get; }

    /// <summary>Acquires local resources, such as a port. Await it before running.</summary>
    public virtual Task StartAsync() => Task.CompletedTask;

    /// <summary>Replaces the subscriptions, before or while running.</summary>
    /// <param name="topicFilters">
    /// No two may share a topic, since a broker may send a copy of a message for each.
    /// </param>
    public abstract void Subscribe(IReadOnlyList<string> topicFilters);

    /// <summary>Hands messages to the receiver until stopped, and then returns normally.</summary>
    /// <remarks>
    /// Stop the receiver only afterwards. The transport waits briefly to acknowledge the last messages, so that they
    /// are not sent again.
    /// </remarks>
    public abstract Task RunAsync(IMessageReceiver receiver, CancellationToken stop);

    /// <summary>Publishes at QoS 1, never waiting behind input. Calls may overlap, and keep their order.</summary>
    /// <exception cref="IOException">The broker did not take the message.</exception>
    public abstract Task PublishAsync(
        string topic,
        ReadOnlyMemory<byte> payload,
        bool retain,
        TimeSpan? expiry,
        CancellationToken stop
    );

    /// <summary>Publishes at QoS 0 and not retained, as Sparkplug demands of a command to a node.</summary>
    /// <exception cref="IOException">The broker did not take the message.</exception>
    public abstract Task PublishAtMostOnceAsync(string topic, ReadOnlyMemory<byte> payload);

    public abstract ValueTask DisposeAsync();

    /// <summary>MQTT counts an expiry in whole seconds, and 0 means never.</summary>
    protected static uint ExpirySeconds(TimeSpan? expiry) =>
        expiry is { } span ? (uint)Math.Clamp(span.TotalSeconds, 1, uint.MaxValue) : 0;
}
