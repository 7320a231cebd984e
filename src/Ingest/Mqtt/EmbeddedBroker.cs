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

/// <summary>A broker inside the process. The receiver gets every message that any client publishes.</summary>
/// <remarks>
/// This class accepts the sockets, and hands each to MQTTnet's server as an <see cref="EmbeddedClient"/>. It keeps no
/// sessions. Instead, each new subscription is sent the commands that are outstanding at that moment.
/// </remarks>
internal sealed partial class EmbeddedBroker : MqttTransport
{
    /// <summary>The most messages that wait for one subscriber.</summary>
    public const int MaxQueuedMessages = 20_000;

    private const int MaxClients = 2000;
    private const int MinWarningIntervalMs = 1000;
    private static readonly TimeSpan SignInTimeout = TimeSpan.FromSeconds(10);

    /// <summary>Keeps a lasting failure to accept, such as a lack of file handles, from spinning.</summary>
    private static readonly TimeSpan AcceptRetryDelay = TimeSpan.FromMilliseconds(100);

    private readonly EmbeddedBrokerSettings _settings;
    private readonly ILogger _logger;
    private readonly TcpListener _listener;
    private readonly ServerAdapter _adapter = new();
    private readonly MqttServer _server;
    private readonly EmbeddedRouter _router;
    private readonly RetainedBudget _retained = new();
    private long _nextWarningAt;
    private IPEndPoint _endpoint;
    private volatile bool _isRunning;

    public EmbeddedBroker(EmbeddedBrokerSettings settings, ILogger logger, IOutstandingCommands? commands = null)
    {
        _settings = settings;
        _logger = logger;
        _endpoint = settings.Endpoint;
        _listener = new TcpListener(_endpoint);
        var options = new MqttServerOptions
        {
            DefaultCommunicationTimeout = SignInTimeout,
            MaxPendingMessagesPerClient = MaxQueuedMessages,
            PendingMessagesOverflowStrategy = MqttPendingMessagesOverflowStrategy.DropNewMessage,
        };
        _server = new MqttServer(options, [_adapter], MqttNetNullLogger.Instance);
        _router = new EmbeddedRouter(_server, commands);
        _server.InterceptingPublishAsync += publish => LimitRetained(publish.ApplicationMessage);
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

    public override LinkStatus Status
    {
        get
        {
            var isRunning = _isRunning;
            return new LinkStatus(
                Ready: isRunning,
                Reason: isRunning ? null : "the embedded broker is not running",
                Connects: isRunning ? 1 : 0,
                DroppedByBroker: 0,
                SessionsLost: 0
            );
        }
    }

    /// <exception cref="BadInputException">The address cannot be listened on.</exception>
    public override async Task StartAsync()
    {
        try
        {
            _listener.Start();
        }
        catch (SocketException error)
        {
            var cause =
                error.SocketErrorCode == SocketError.AddressAlreadyInUse
                    ? $"the port is in use. If a broker is running there, add --broker {Address}"
                    : error.Message;
            throw new BadInputException($"The embedded broker cannot listen on {_endpoint}: {cause}.", error);
        }

        _endpoint = (IPEndPoint)_listener.LocalEndpoint;
        await _server.StartAsync();
    }

    public override void Subscribe(IReadOnlyList<string> topicFilters) { }

    public override async Task RunAsync(IMessageReceiver receiver, CancellationToken stop)
    {
        var clients = new ConcurrentDictionary<Task, bool>();
        _isRunning = true;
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

        _isRunning = false;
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
        await InjectAsync(message, stop);
    }

    public override Task PublishAtMostOnceAsync(string topic, ReadOnlyMemory<byte> payload) =>
        InjectAsync(new MqttApplicationMessage { Topic = topic, PayloadSegment = payload.ToArray() }, default);

    public override ValueTask DisposeAsync()
    {
        _listener.Dispose();
        _server.Dispose();
        return ValueTask.CompletedTask;
    }

    private async Task InjectAsync(MqttApplicationMessage message, CancellationToken stop)
    {
        try
        {
            await _server.InjectApplicationMessage(new InjectedMqttApplicationMessage(message), stop);
        }
        catch (InvalidOperationException error)
        {
            throw new IOException("The embedded broker is not running.", error);
        }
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
                await Task.Delay(AcceptRetryDelay, CancellationToken.None);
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
            var stream = await SecureAsync(new NetworkStream(socket, ownsSocket: true), stop);
            var packets = new PacketConnection(stream, MqttProtocolVersion.Unknown);
            void LogRefusal(string cause) => Warn($"The client at {remote} was refused: {cause}");
            using var client = new EmbeddedClient(packets, remote, _settings, receiver, _router, LogRefusal);
            if (_adapter.ClientHandler is { } serveClient)
            {
                await serveClient(client);
            }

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

        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(SignInTimeout);
        var secure = new SslStream(stream);
        await secure.AuthenticateAsServerAsync(
            new SslServerAuthenticationOptions { ServerCertificateContext = _settings.Certificate() },
            timeout.Token
        );
        return secure;
    }

    private Task LimitRetained(MqttApplicationMessage message)
    {
        var isRetainedByClient = message.Retain && !Topics.IsOutgoing(message.Topic);
        if (isRetainedByClient && !_retained.TryReplace(message.Topic, message.Payload.Length))
        {
            message.Retain = false;
            Warn($"A message was passed on but not retained, as {RetainedBudget.MaxBytes >> 20} MB already are");
        }

        return Task.CompletedTask;
    }

    /// <summary>Logs at most one line a second, however many clients misbehave.</summary>
    private void Warn(string what)
    {
        var now = Environment.TickCount64;
        var due = Volatile.Read(ref _nextWarningAt);
        if (now < due)
        {
            return;
        }

        // Of several threads that get here at once, only the one that moves the time on logs.
        var replaced = Interlocked.CompareExchange(ref _nextWarningAt, now + MinWarningIntervalMs, due);
        if (replaced == due)
        {
            LogWarning(what);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Embedded broker: {What}.")]
    private partial void LogWarning(string what);

    /// <summary>Receives from MQTTnet's server the function that serves a new connection.</summary>
    private sealed class ServerAdapter : IMqttServerAdapter
    {
        public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

        public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger) => Task.CompletedTask;

        public Task StopAsync() => Task.CompletedTask;

        public void Dispose() { }
    }
}
