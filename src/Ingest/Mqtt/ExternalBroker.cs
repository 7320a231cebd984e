using System.Buffers;
using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.Extensions.Logging;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>The transport to an external broker. It reconnects for as long as it runs.</summary>
/// <remarks>
/// Input and output each have a connection. Input can then be held back by not reading it, which needs no queue and
/// drops nothing, while the broker's answers to what we publish never wait behind it. MQTTnet's client is not used,
/// because its receive queue is unbounded.
/// </remarks>
internal sealed partial class ExternalBroker(BrokerSettings settings, ILogger logger) : MqttTransport
{
    /// <summary>Mosquitto publishes its count of dropped messages here.</summary>
    private const string DroppedTopic = "$SYS/broker/publish/messages/dropped";
    private const string Connecting = "connecting";
    private const int MaxFaultCharacters = 400;

    private readonly Subscriptions _subscriptions = new();
    private readonly Direction _input = new("input");
    private readonly Direction _output = new("output");
    private volatile Publisher? _publisher;
    private long _connects;
    private long _sessionsLost;
    private long _droppedAtLastReport;

    /// <summary>This stays -1 until the broker has reported a count.</summary>
    private long _dropped = -1;
    private bool _isDropSubscriptionPending;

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
                Ready: fault is null,
                Reason: reason,
                Connects: Volatile.Read(ref _connects),
                DroppedByBroker: drops < 0 ? null : drops,
                SessionsLost: Volatile.Read(ref _sessionsLost)
            );
        }
    }

    public override void Subscribe(IReadOnlyList<string> topicFilters) => _subscriptions.Replace(topicFilters);

    public override async Task RunAsync(IMessageReceiver receiver, CancellationToken stop)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var token = ended.Token;
        Task[] directions =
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

        // If the receiver throws, both directions must end. The transport would otherwise still look ready.
        await Task.WhenAny(directions);
        await ended.CancelAsync();
        await Task.WhenAll(directions);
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
        if (_publisher is not { } publisher)
        {
            return Task.FromException(new IOException($"{Address}: {_output.Fault ?? Connecting}"));
        }

        return publisher.PublishAsync(packet).WaitAsync(stop);
    }

    public override ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private async Task StayConnectedAsync(
        Direction direction,
        string clientId,
        bool persistent,
        Func<BrokerConnection, Task> serve,
        CancellationToken stop
    )
    {
        var backoff = new ReconnectBackoff();
        string? loggedFault = null;
        while (!stop.IsCancellationRequested)
        {
            long? connectedAt = null;
            try
            {
                using var connection = await BrokerConnection.OpenAsync(settings, clientId, persistent, stop);
                connectedAt = Environment.TickCount64;
                var level = direction == _input ? LogLevel.Information : LogLevel.Debug;
                LogConnected(level, Address, direction.Name);
                try
                {
                    await serve(connection);
                }
                catch (OperationCanceledException) when (stop.IsCancellationRequested)
                {
                    await connection.DisconnectAsync();
                }
            }
            catch (Exception error) when (IsConnectionFailure(error))
            {
                if (connectedAt is { } start)
                {
                    backoff.CountLostConnection(TimeSpan.FromMilliseconds(Environment.TickCount64 - start));
                }

                var wasConnected = connectedAt is not null;
                var fault = Describe(error);
                if (wasConnected && backoff.SuspectsDuplicateId)
                {
                    fault += $"; is another client using the id '{DisplayText.Printable(clientId)}'?";
                }

                direction.Fault = fault;

                // A fault is not logged again for each attempt, nor for the output while the input is down too.
                var isNew = wasConnected || fault != loggedFault;
                var repeatsInputFault = direction == _output && _input.Fault is not null;
                if (isNew && !repeatsInputFault && !stop.IsCancellationRequested)
                {
                    loggedFault = fault;
                    LogLost(Address, direction.Name, fault);
                }
            }

            var pause = backoff.NextPause(wasConnected: connectedAt is not null);
            await Task.Delay(pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        direction.Fault = "stopped";
    }

    private static bool IsConnectionFailure(Exception error) =>
        error
            is IOException
                or SocketException
                or AuthenticationException
                or ObjectDisposedException
                or OperationCanceledException;

    private static string Describe(Exception error)
    {
        var cause =
            error is AuthenticationException ? $"TLS failed: {error.GetBaseException().Message}" : error.Message;
        return DisplayText.Printable(cause, MaxFaultCharacters);
    }

    private async Task ReceiveAsync(BrokerConnection connection, IMessageReceiver receiver, CancellationToken stop)
    {
        var connects = Interlocked.Increment(ref _connects);
        var expectsSession = settings.Persistent && (connects > 1 || settings.SessionExpected);
        if (expectsSession && !connection.ConnAck.IsSessionPresent)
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
                    _subscriptions.HandleSubAck(answer);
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
        SubscribeToDropCount(connection);
        var publisher = new Publisher(connection);
        _publisher = publisher;
        _output.Fault = null;
        try
        {
            while (true)
            {
                switch (await connection.ReadAsync(stop))
                {
                    case MqttPubAckPacket answer:
                        publisher.HandlePubAck(answer);
                        break;
                    case MqttSubAckPacket:
                        _isDropSubscriptionPending = false;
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
            publisher.Close();
        }
    }

    private void SubscribeToDropCount(BrokerConnection connection)
    {
        // Some brokers hang up on a client that asks for $SYS. If the last request got no answer, this one is skipped.
        if (_isDropSubscriptionPending)
        {
            _isDropSubscriptionPending = false;
            return;
        }

        _isDropSubscriptionPending = true;
        connection.Packets.Writer.Post(
            new MqttSubscribePacket
            {
                PacketIdentifier = Publisher.ReservedIdentifier,
                TopicFilters = [new() { Topic = DroppedTopic }],
            }
        );
    }

    /// <summary>
    /// Counts drops from the broker's start, since it drops most while we are away. The broker's own count begins again
    /// when it restarts.
    /// </summary>
    private void CountDrops(long total)
    {
        var newDrops = total >= _droppedAtLastReport ? total - _droppedAtLastReport : total;
        _droppedAtLastReport = total;
        Volatile.Write(ref _dropped, Math.Max(_dropped, 0) + newDrops);
        if (newDrops > 0)
        {
            LogDropped(Address, newDrops);
        }
    }

    [LoggerMessage(Message = "Connected to {Address} for {Side}.")]
    private partial void LogConnected(LogLevel level, string address, string side);

    [LoggerMessage(LogLevel.Warning, "No connection to {Address} for {Side}, trying again: {Reason}")]
    private partial void LogLost(string address, string side, string reason);

    [LoggerMessage(
        LogLevel.Warning,
        "{Address} had forgotten our session: what was published while we were away is lost. "
            + "Turn on its persistence."
    )]
    private partial void LogSessionLost(string address);

    [LoggerMessage(
        LogLevel.Warning,
        "{Address} reports {Count} more messages dropped, ours or another client's. Raise its max_queued_messages."
    )]
    private partial void LogDropped(string address, long count);

    /// <summary>The state of the connection for input, or of the one for output.</summary>
    private sealed class Direction(string name)
    {
        public volatile string? Fault = Connecting;

        public string Name => name;
    }
}
