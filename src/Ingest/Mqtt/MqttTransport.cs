using System.Text.Json.Serialization;

namespace Sparewatch.Ingest.Mqtt;

/// <param name="Reason">Why the link is not ready.</param>
/// <param name="DroppedByBroker">Messages that the broker says it dropped, for any of its clients; null when it does not say.</param>
/// <param name="SessionsLost">How often the broker had forgotten the session, and with it whatever was sent meanwhile.</param>
internal sealed record LinkStatus(
    [property: JsonPropertyName("ready")] bool Ready,
    [property: JsonPropertyName("reason")] string? Reason,
    [property: JsonPropertyName("connects")] long Connects,
    [property: JsonPropertyName("dropped_by_broker")] long? DroppedByBroker,
    [property: JsonPropertyName("sessions_lost")] long SessionsLost
);

/// <summary>The way to and from MQTT: a broker elsewhere, or one inside this process.</summary>
internal abstract class MqttTransport : IAsyncDisposable
{
    public abstract LinkStatus Status { get; }

    /// <summary>
    /// Whether messages can arrive. They can on a link that only cannot publish, or was refused a topic.
    /// </summary>
    public virtual bool IsReceiving => Status.Ready;

    /// <summary>Where clients find the broker. Holds no credentials.</summary>
    public abstract string Address { get; }

    /// <summary>Takes what the link needs of this machine. Await it before running.</summary>
    public virtual Task StartAsync() => Task.CompletedTask;

    /// <summary>Replaces the subscriptions, before or while running.</summary>
    /// <param name="topicFilters">No two may share a topic, since a broker may send a copy of a message for each.</param>
    public abstract void Subscribe(IReadOnlyList<string> topicFilters);

    /// <summary>Hands messages to the receiver until stopped, and then returns normally.</summary>
    /// <remarks>Stop the receiver afterwards: the link waits briefly for the last receipts, so that those messages are not sent again.</remarks>
    public abstract Task RunAsync(IMessageReceiver receiver, CancellationToken stop);

    /// <summary>Publishes at QoS 1, never waiting behind input. Calls may overlap, and are sent in the order in which they were made.</summary>
    /// <exception cref="IOException">The broker did not take the message.</exception>
    public abstract Task PublishAsync(
        string topic,
        ReadOnlyMemory<byte> payload,
        bool retain,
        TimeSpan? expiry,
        CancellationToken stop
    );

    public abstract ValueTask DisposeAsync();

    /// <summary>MQTT counts an expiry in whole seconds, and 0 means never.</summary>
    protected static uint ExpirySeconds(TimeSpan? expiry) =>
        expiry is { } span ? (uint)Math.Clamp(span.TotalSeconds, 1, uint.MaxValue) : 0;
}
