using Microsoft.Extensions.Logging;
using MQTTnet.Packets;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>The connection that publishes to an external broker. It also watches for signs of lost input.</summary>
internal sealed partial class OutputSide(
    BrokerSettings settings,
    string clientId,
    BrokerWarnings warnings,
    ILogger logger
) : LinkSide("output", settings.Address, new(settings, clientId, persistent: false), logger)
{
    /// <summary>Mosquitto publishes its count of dropped messages here.</summary>
    private const string DroppedTopic = "$SYS/broker/publish/messages/dropped";

    /// <summary>A few split topics are enough, and a flood would delay the answers to what we publish.</summary>
    private const int MaxStrayMessages = 100;

    private readonly ILogger _logger = logger;
    private readonly OptionalSubscription _dropCount = new(DroppedTopic, Publisher.MaxIdentifier + 1);

    /// <summary>RabbitMQ delivers here what an asset with a dot in its id sends, and not to the input.</summary>
    private readonly OptionalSubscription _splitTopics = new(Topics.WithExtraLevels, Publisher.MaxIdentifier + 2);
    private long _strayMessages;
    private long _droppedAtLastReport;

    /// <summary>This stays -1 until the broker has reported a count.</summary>
    private long _dropped = -1;

    public Publisher Publisher { get; } = new(settings.RetryAfterHangUp);

    /// <summary>How many messages the broker has dropped for any client, or null if it does not say.</summary>
    public long? DroppedByBroker => Volatile.Read(ref _dropped) is >= 0 and var dropped ? dropped : null;

    protected override bool LeadsLog => false;

    protected override void Attach(BrokerConnection connection)
    {
        _dropCount.Attach(connection.Packets.Writer);
        _splitTopics.Attach(connection.Packets.Writer, isWanted: settings.Persistent && connection.MayBeRabbitMq);
        Publisher.Attach(connection);
    }

    protected override async Task ServeAsync(BrokerConnection connection, CancellationToken stop)
    {
        while (true)
        {
            switch (await connection.ReadAsync(stop))
            {
                case MqttPubAckPacket answer:
                    Publisher.HandlePubAck(answer);
                    break;
                case MqttPingRespPacket:
                    Publisher.HandlePingResponse();
                    _dropCount.HandlePingResponse();
                    _splitTopics.HandlePingResponse();
                    break;
                case MqttSubAckPacket answer:
                    _dropCount.HandleSubAck(answer);
                    _splitTopics.HandleSubAck(answer);
                    break;
                case MqttPublishPacket { Topic: DroppedTopic } report:
                    CountDrops(report);
                    break;
                case MqttPublishPacket stray:
                    CheckStray(stray, connection);
                    break;
            }
        }
    }

    protected override bool HandleHangUp(HangUpException hangUp, bool mayBeNetwork)
    {
        // The requests went in this order, so a broker that hung up on the first never saw the second.
        if (_dropCount.TakeBlame() || _splitTopics.TakeBlame())
        {
            Publisher.Detach();
            return true;
        }

        return !mayBeNetwork && Publisher.HandleHangUp(hangUp);
    }

    protected override void SetFault(string fault)
    {
        base.SetFault(fault);
        Publisher.Fail($"{Address}: {fault}");
    }

    private void CheckStray(MqttPublishPacket stray, BrokerConnection connection)
    {
        warnings.CheckSplitTopic(stray.Topic);
        _strayMessages++;
        if (_strayMessages == MaxStrayMessages)
        {
            _splitTopics.End(connection.Packets.Writer);
        }
    }

    /// <summary>
    /// Counts drops from the broker's start, since it drops most while we are away. The broker's own count begins again
    /// when it restarts.
    /// </summary>
    private void CountDrops(MqttPublishPacket report)
    {
        if (!long.TryParse(report.Payload.FirstSpan, out var total))
        {
            return;
        }

        var newDrops = total >= _droppedAtLastReport ? total - _droppedAtLastReport : total;
        _droppedAtLastReport = total;
        Volatile.Write(ref _dropped, Math.Max(_dropped, 0) + newDrops);
        if (newDrops > 0)
        {
            LogDropped(_logger, Address, newDrops);
        }
    }

    [LoggerMessage(
        LogLevel.Warning,
        "{Address} reports {Count} more messages dropped, ours or another client's. Raise its max_queued_messages."
    )]
    private static partial void LogDropped(ILogger logger, string address, long count);
}
