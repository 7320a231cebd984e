using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using MQTTnet.Server;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>A broker inside the process. The receiver gets every message that a client publishes, whatever its topic.</summary>
/// <remarks>It keeps no sessions, so a subscriber that was away is never sent a command that has expired since.</remarks>
internal sealed partial class EmbeddedBroker : MqttTransport
{
    /// <summary>The most messages that wait for one subscriber.</summary>
    public const int MaxQueue = 20_000;

    private const int MaxClients = 2000;
    private const long MaxRetainedBytes = 16 << 20;
    private static readonly TimeSpan SignInTime = TimeSpan.FromSeconds(10);

    private readonly EmbeddedBrokerSettings _settings;
    private readonly ILogger _logger;
    private readonly TcpListener _listener;
    private readonly Entrance _entrance = new();
    private readonly MqttServer _server;
    private readonly Dictionary<string, long> _retainedSizes = [];
    private long _retainedBytes,
        _nextWarningAt;
    private IPEndPoint _endpoint;
    private volatile bool _running;

    public EmbeddedBroker(EmbeddedBrokerSettings settings, ILogger logger)
    {
        _settings = settings;
        _logger = logger;
        _endpoint = settings.Endpoint;
        _listener = new TcpListener(_endpoint);
        var options = new MqttServerOptions
        {
            DefaultCommunicationTimeout = SignInTime,
            MaxPendingMessagesPerClient = MaxQueue,
            PendingMessagesOverflowStrategy = MqttPendingMessagesOverflowStrategy.DropNewMessage,
        };
        _server = new MqttServer(options, [_entrance], MqttNetNullLogger.Instance);
        _server.InterceptingPublishAsync += publish => BoundRetained(publish.ApplicationMessage);
        _server.ApplicationMessageEnqueuedOrDroppedAsync += queued =>
        {
            if (queued.IsDropped)
            {
                Warn("A subscriber has fallen too far behind, and is missing messages");
            }

            return Task.CompletedTask;
        };
    }

    public override string Address => $"{(_settings.Certificate is null ? "mqtt" : "mqtts")}://{_endpoint}";

    public override LinkStatus Status =>
        new(_running, _running ? null : "the embedded broker is not running", _running ? 1 : 0, 0, 0);

    /// <exception cref="BadInputException">The address cannot be listened on.</exception>
    public override async Task StartAsync()
    {
        try
        {
            _listener.Start();
        }
        catch (SocketException error)
        {
            throw new BadInputException(
                error.SocketErrorCode == SocketError.AddressAlreadyInUse
                    ? $"The embedded broker cannot listen on {_endpoint}: the port is in use. If a broker is running there, add --broker {Address}."
                    : $"The embedded broker cannot listen on {_endpoint}: {error.Message}.",
                error
            );
        }

        _endpoint = (IPEndPoint)_listener.LocalEndpoint;
        await _server.StartAsync();
    }

    public override void Subscribe(IReadOnlyList<string> topicFilters) { }

    public override async Task RunAsync(IMessageReceiver receiver, CancellationToken stop)
    {
        var clients = new ConcurrentDictionary<Task, bool>();
        _running = true;
        while (await AcceptAsync(stop) is { } socket)
        {
            if (clients.Count >= MaxClients)
            {
                Warn($"A client was turned away, as {MaxClients} are connected");
                socket.Dispose();
                continue;
            }

            var client = Task.Run(() => ServeAsync(socket, receiver, stop), CancellationToken.None);
            clients[client] = true;
            _ = client.ContinueWith(done => clients.TryRemove(done, out _), TaskScheduler.Default);
        }

        _running = false;
        _listener.Stop();
        await _server.StopAsync(
            new MqttServerStopOptions
            {
                DefaultClientDisconnectOptions = { ReasonCode = MqttDisconnectReasonCode.NormalDisconnection },
            }
        );
        await Task.WhenAll(clients.Keys);
    }

    public override async Task PublishAsync(
        string topic,
        ReadOnlyMemory<byte> payload,
        bool retain,
        TimeSpan? expiry,
        CancellationToken stop
    )
    {
        var message = new MqttApplicationMessage
        {
            Topic = topic,
            Payload = new ReadOnlySequence<byte>(payload.ToArray()),
            QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
            Retain = retain,
            MessageExpiryInterval = ExpirySeconds(expiry),
        };
        try
        {
            await _server.InjectApplicationMessage(new InjectedMqttApplicationMessage(message), stop);
        }
        catch (InvalidOperationException error)
        {
            throw new IOException("The embedded broker is not running.", error);
        }
    }

    public override ValueTask DisposeAsync()
    {
        _listener.Dispose();
        _server.Dispose();
        return ValueTask.CompletedTask;
    }

    private async Task<Socket?> AcceptAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                return await _listener.AcceptSocketAsync(stop);
            }
            catch (OperationCanceledException)
            {
                break;
            }
            catch (SocketException error)
            {
                Warn($"A client could not connect: {error.Message}");
                await Task.Delay(100, CancellationToken.None);
            }
        }

        return null;
    }

    private async Task ServeAsync(Socket socket, IMessageReceiver receiver, CancellationToken stop)
    {
        using var owned = socket;
        try
        {
            socket.NoDelay = true;
            var remote = (IPEndPoint)socket.RemoteEndPoint!;
            var packets = new PacketConnection(
                await SecureAsync(new NetworkStream(socket, ownsSocket: true), stop),
                MqttProtocolVersion.Unknown
            );
            using var client = new EmbeddedClient(packets, remote, _settings, receiver, cause =>
                Warn($"The client at {remote} was refused: {cause}")
            );
            await (_entrance.ClientHandler?.Invoke(client) ?? Task.CompletedTask);
            await client.FinishAsync(stop);
        }
        catch (AuthenticationException error)
        {
            Warn($"A client failed to start TLS: {error.GetBaseException().Message.TrimEnd('.')}");
        }
        catch (Exception error)
            when (error is IOException or SocketException or OperationCanceledException or ObjectDisposedException)
        {
            // The client has gone, or we are stopping.
        }
    }

    private async Task<Stream> SecureAsync(Stream stream, CancellationToken stop)
    {
        if (_settings.Certificate is null)
        {
            return stream;
        }

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(SignInTime);
        var secure = new SslStream(stream);
        await secure.AuthenticateAsServerAsync(
            new SslServerAuthenticationOptions { ServerCertificateContext = _settings.Certificate },
            patience.Token
        );
        return secure;
    }

    private Task BoundRetained(MqttApplicationMessage message)
    {
        const int Overhead = 300;
        if (message.Retain && !Topics.IsOutgoing(message.Topic))
        {
            lock (_retainedSizes)
            {
                _retainedBytes -= _retainedSizes.Remove(message.Topic, out var earlier) ? earlier : 0;
                var size = message.Payload.Length + (2 * message.Topic.Length) + Overhead;
                if (!message.Payload.IsEmpty && _retainedBytes + size <= MaxRetainedBytes)
                {
                    _retainedBytes += _retainedSizes[message.Topic] = size;
                }
                else if (!message.Payload.IsEmpty)
                {
                    _retainedBytes += earlier > 0 ? _retainedSizes[message.Topic] = earlier : 0;
                    message.Retain = false;
                    Warn($"A message was passed on but not retained, as {MaxRetainedBytes >> 20} MB already are");
                }
            }
        }

        return Task.CompletedTask;
    }

    /// <summary>At most one line a second, however many clients misbehave.</summary>
    private void Warn(string what)
    {
        var now = Environment.TickCount64;
        var due = Volatile.Read(ref _nextWarningAt);
        if (now >= due && Interlocked.CompareExchange(ref _nextWarningAt, now + 1000, due) == due)
        {
            LogWarning(what);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Embedded broker: {What}.")]
    private partial void LogWarning(string what);

    /// <summary>Where the server leaves the function that takes a new connection.</summary>
    private sealed class Entrance : IMqttServerAdapter
    {
        public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

        public Task StartAsync(MqttServerOptions options, IMqttNetLogger _logger) => Task.CompletedTask;

        public Task StopAsync() => Task.CompletedTask;

        public void Dispose() { }
    }
}
