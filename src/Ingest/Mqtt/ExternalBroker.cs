using System.Buffers;
using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.Extensions.Logging;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>The link to a broker elsewhere, which reconnects for as long as it runs.</summary>
/// <remarks>
/// Input and output each have a connection. Input can then be held back by simply not reading it, which needs no queue and drops nothing,
/// while the broker's answers to what we publish never wait behind it. MQTTnet's client is not used, as its receive queue is unbounded.
/// </remarks>
internal sealed partial class ExternalBroker(BrokerSettings settings, ILogger logger) : MqttTransport
{
    private const string DroppedTopic = "$SYS/broker/publish/messages/dropped";
    private const int MaxPromptRetries = 25;
    private const string Connecting = "connecting";
    private static readonly TimeSpan MinPause = TimeSpan.FromMilliseconds(100),
        MaxPause = TimeSpan.FromSeconds(5);

    private readonly Subscriptions _subscriptions = new();
    private readonly Side _input = new("input"),
        _output = new("output");
    private volatile Publisher? _publisher;
    private long _connects,
        _sessionsLost,
        _droppedAtLastReport;
    private long _dropped = -1;
    private bool _askingForDrops;

    public override string Address => settings.Address;

    public override bool IsReceiving => _input.Fault is null;

    public override LinkStatus Status
    {
        get
        {
            var fault = _input.Fault ?? _subscriptions.Fault ?? _output.Fault;
            var reason = fault is null ? null : $"{Address}: {fault}";
            var drops = Volatile.Read(ref _dropped);
            return new LinkStatus(
                fault is null,
                reason,
                Volatile.Read(ref _connects),
                drops < 0 ? null : drops,
                Volatile.Read(ref _sessionsLost)
            );
        }
    }

    public override void Subscribe(IReadOnlyList<string> topicFilters) => _subscriptions.Replace(topicFilters);

    public override async Task RunAsync(IMessageReceiver receiver, CancellationToken stop)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var token = ended.Token;
        Task[] sides =
        [
            StayConnectedAsync(
                _input,
                settings.ClientId,
                settings.Persistent,
                connection => ReceiveAsync(connection, receiver, token),
                token
            ),
            StayConnectedAsync(
                _output,
                settings.ClientId + "-out",
                persistent: false,
                connection => SendAsync(connection, token),
                token
            ),
        ];

        // If the receiver throws, the link must end and say so, not go on looking ready with half of it dead.
        await Task.WhenAny(sides);
        await ended.CancelAsync();
        await Task.WhenAll(sides);
    }

    public override Task PublishAsync(
        string topic,
        ReadOnlyMemory<byte> payload,
        bool retain,
        TimeSpan? expiry,
        CancellationToken stop
    )
    {
        var packet = new MqttPublishPacket
        {
            Topic = topic,
            Payload = new ReadOnlySequence<byte>(payload),
            QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
            Retain = retain,
            MessageExpiryInterval = ExpirySeconds(expiry),
        };
        return _publisher?.PublishAsync(packet).WaitAsync(stop)
            ?? Task.FromException(new IOException($"{Address}: {_output.Fault ?? Connecting}"));
    }

    public override ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private async Task StayConnectedAsync(
        Side side,
        string clientId,
        bool persistent,
        Func<BrokerConnection, Task> serve,
        CancellationToken stop
    )
    {
        var pause = MinPause;
        var briefConnections = 0;
        string? logged = null;
        while (!stop.IsCancellationRequested)
        {
            long? connectedAt = null;
            try
            {
                using var connection = await BrokerConnection.OpenAsync(settings, clientId, persistent, stop);
                connectedAt = Environment.TickCount64;
                LogConnected(side == _input ? LogLevel.Information : LogLevel.Debug, Address, side.Name);
                try
                {
                    await serve(connection);
                }
                catch (OperationCanceledException) when (stop.IsCancellationRequested)
                {
                    await connection.LeaveAsync();
                }
            }
            catch (Exception error)
                when (error
                        is IOException
                            or SocketException
                            or AuthenticationException
                            or ObjectDisposedException
                            or OperationCanceledException
                )
            {
                briefConnections =
                    connectedAt is null ? briefConnections
                    : Environment.TickCount64 - connectedAt < 2 * MaxPause.TotalMilliseconds ? briefConnections + 1
                    : 0;
                side.Fault =
                    DisplayText.Printable(
                        error is AuthenticationException
                            ? $"TLS failed: {error.GetBaseException().Message}"
                            : error.Message,
                        400
                    )
                    + (
                        connectedAt is not null && briefConnections > 3
                            ? $"; is another client using the id '{DisplayText.Printable(clientId)}'?"
                            : ""
                    );
                if (
                    !stop.IsCancellationRequested
                    && (side.Fault != logged || connectedAt is not null)
                    && (side == _input || _input.Fault is null)
                )
                {
                    LogLost(Address, side.Name, logged = side.Fault);
                }
            }

            // A flapping network gets prompt retries, but two clients with one id must not evict each other at that pace for ever.
            pause = connectedAt is not null && briefConnections < MaxPromptRetries ? MinPause : pause;
            await Task.Delay(pause * (0.5 + (Random.Shared.NextDouble() / 2)), stop)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            pause = pause * 2 < MaxPause ? pause * 2 : MaxPause;
        }

        side.Fault = "stopped";
    }

    private async Task ReceiveAsync(BrokerConnection connection, IMessageReceiver receiver, CancellationToken stop)
    {
        var returning = Interlocked.Increment(ref _connects) > 1 || settings.SessionExpected;
        if (returning && settings.Persistent && !connection.Welcome.IsSessionPresent)
        {
            Interlocked.Increment(ref _sessionsLost);
            LogSessionLost(Address);
        }

        _subscriptions.Attach(connection.Packets.Writer);
        _input.Fault = null;
        while (true)
        {
            stop.ThrowIfCancellationRequested();
            switch (await connection.ReadAsync(stop))
            {
                case MqttPublishPacket message:
                    await connection.Packets.DeliverAsync(message, message.Retain, receiver, stop);
                    break;
                case MqttSubAckPacket answer:
                    _subscriptions.Answered(answer);
                    break;
                case MqttPubRelPacket release:
                    connection.Packets.Writer.Post(
                        new MqttPubCompPacket { PacketIdentifier = release.PacketIdentifier }
                    );
                    break;
                case MqttPingRespPacket:
                    _subscriptions.RetryRefused();
                    break;
            }
        }
    }

    private async Task SendAsync(BrokerConnection connection, CancellationToken stop)
    {
        // Some brokers hang up on a client that asks for $SYS, so a question left unanswered is not put on the next connection.
        _askingForDrops = !_askingForDrops;
        if (_askingForDrops)
        {
            connection.Packets.Writer.Post(
                new MqttSubscribePacket
                {
                    PacketIdentifier = Publisher.ReservedIdentifier,
                    TopicFilters = [new() { Topic = DroppedTopic }],
                }
            );
        }

        var current = _publisher = new Publisher(connection);
        _output.Fault = null;
        try
        {
            while (true)
            {
                switch (await connection.ReadAsync(stop))
                {
                    case MqttPubAckPacket answer:
                        current.Answered(answer);
                        break;
                    case MqttSubAckPacket:
                        _askingForDrops = false;
                        break;
                    case MqttPublishPacket { Topic: DroppedTopic } report
                        when long.TryParse(report.Payload.FirstSpan, out var total):
                        CountDrops(total);
                        break;
                }
            }
        }
        finally
        {
            _publisher = null;
            current.End();
        }
    }

    /// <summary>Counts from the broker's start, since it drops most while we are away. Its count begins again when it restarts.</summary>
    private void CountDrops(long total)
    {
        var more = total >= _droppedAtLastReport ? total - _droppedAtLastReport : total;
        _droppedAtLastReport = total;
        Volatile.Write(ref _dropped, Math.Max(_dropped, 0) + more);
        if (more > 0)
        {
            LogDropped(Address, more);
        }
    }

    [LoggerMessage(Message = "Connected to {Address} for {Side}.")]
    private partial void LogConnected(LogLevel level, string address, string side);

    [LoggerMessage(LogLevel.Warning, "No connection to {Address} for {Side}, trying again: {Reason}")]
    private partial void LogLost(string address, string side, string reason);

    [LoggerMessage(
        LogLevel.Warning,
        "{Address} had forgotten our session: what was published while we were away is lost. Turn on its persistence."
    )]
    private partial void LogSessionLost(string address);

    [LoggerMessage(
        LogLevel.Warning,
        "{Address} reports {Count} more messages dropped, ours or another client's. Raise its max_queued_messages."
    )]
    private partial void LogDropped(string address, long count);

    private sealed class Side(string name)
    {
        public volatile string? Fault = Connecting;

        public string Name => name;
    }
}
