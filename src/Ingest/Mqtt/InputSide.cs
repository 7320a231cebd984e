using Microsoft.Extensions.Logging;
using MQTTnet.Packets;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>The connection on which an external broker delivers messages. It holds the lasting session.</summary>
internal sealed partial class InputSide(BrokerSettings settings, BrokerWarnings warnings, ILogger logger)
    : LinkSide("input", settings.Address, new(settings, settings.ClientId, settings.Persistent), logger)
{
    private readonly ILogger _logger = logger;
    private IMessageReceiver? _receiver;
    private long _sessionsLost;

    public Subscriptions Subscriptions { get; } = new(settings);

    public long SessionsLost => Volatile.Read(ref _sessionsLost);

    protected override bool LeadsLog => true;

    public Task RunAsync(IMessageReceiver receiver, LinkSide other, CancellationToken stop)
    {
        _receiver = receiver;
        return RunAsync(other, stop);
    }

    protected override void Attach(BrokerConnection connection)
    {
        var expectsSession = settings.Persistent && (Connects > 1 || settings.SessionExpected);
        if (expectsSession && !connection.ConnAck.IsSessionPresent)
        {
            Interlocked.Increment(ref _sessionsLost);
            LogSessionLost(_logger, Address);
        }

        warnings.CheckLimits(connection);
        Subscriptions.Attach(connection);
    }

    protected override async Task ServeAsync(BrokerConnection connection, CancellationToken stop)
    {
        while (true)
        {
            stop.ThrowIfCancellationRequested();
            switch (await connection.ReadAsync(stop))
            {
                case MqttPublishPacket message:
                    await connection.Packets.DeliverAsync(message, message.Retain, _receiver!, stop);
                    break;
                case MqttSubAckPacket answer:
                    Subscriptions.HandleSubAck(answer);
                    break;
                case MqttUnsubAckPacket answer:
                    Subscriptions.HandleUnsubAck(answer);
                    break;
                case MqttPubRelPacket release:
                    connection.Packets.Writer.Post(
                        new MqttPubCompPacket { PacketIdentifier = release.PacketIdentifier }
                    );
                    break;
                case MqttPingRespPacket:
                    Subscriptions.HandlePingResponse();
                    break;
            }
        }
    }

    protected override bool HandleHangUp(HangUpException hangUp, bool mayBeNetwork) =>
        Subscriptions.HandleHangUp(hangUp, mayBeNetwork);

    [LoggerMessage(
        LogLevel.Warning,
        "{Address} had forgotten our session: what was published while we were away is lost. "
            + "Turn on its persistence."
    )]
    private static partial void LogSessionLost(ILogger logger, string address);
}
