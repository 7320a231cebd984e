using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.KeyValueStore;
using NATS.Client.ObjectStore;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Cluster;

/// <summary>A node's connection to the NATS servers. It moves to another server by itself.</summary>
internal sealed partial class NatsLink : IAsyncDisposable
{
    /// <summary>JetStream's usual size of a group, which survives the loss of one server.</summary>
    public const int WantedReplicas = 3;

    /// <summary>This leaves room in a message for NATS's headers and ours.</summary>
    private const int EnvelopeBytes = 4096;

    private const int MaxCauseCharacters = 400;

    /// <summary>A server that is paused keeps its connections open, so only unanswered pings show it.</summary>
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(1);

    /// <summary>Creating a stream includes the election of its leader.</summary>
    private static readonly TimeSpan SetupTimeout = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan SetupRetryPause = TimeSpan.FromMilliseconds(500);

    private readonly ILogger _logger;

    public NatsLink(ClusterSettings settings, ILogger logger)
    {
        Settings = settings;
        _logger = logger;
        Connection = new NatsConnection(OptionsOf(settings));
        JetStream = new NatsJSContext(Connection);
    }

    public ClusterSettings Settings { get; }

    public NatsConnection Connection { get; }

    public NatsJSContext JetStream { get; }

    public bool IsConnected => Connection.ConnectionState == NatsConnectionState.Open;

    /// <summary>A server that is in no cluster can keep only one copy.</summary>
    public int Replicas => string.IsNullOrEmpty(Connection.ServerInfo?.Cluster) ? 1 : WantedReplicas;

    /// <summary>Anything longer is sent in parts.</summary>
    public int MaxPartBytes => Math.Max(EnvelopeBytes, (Connection.ServerInfo?.MaxPayload ?? 0) - EnvelopeBytes);

    /// <summary>Whether an error comes from the servers or the network, so that another try may work.</summary>
    public static bool IsTransient(Exception error) =>
        error
            is NatsException
                or NatsJSException
                or NatsKVException
                or NatsObjException
                or TimeoutException
                or OperationCanceledException;

    /// <summary>Gives a request the usual time to be answered.</summary>
    public static async Task<T> WithTimeoutAsync<T>(
        Func<CancellationToken, ValueTask<T>> request,
        CancellationToken stop
    )
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(ClusterTimes.RequestTimeout);
        return await request(timeout.Token);
    }

    /// <summary>Repeats a step of the start until the servers let it succeed, and logs each new cause.</summary>
    public async Task<T> RetryAsync<T>(Func<Task<T>> step, CancellationToken stop)
    {
        string? loggedCause = null;
        while (true)
        {
            try
            {
                await Connection.ConnectAsync().AsTask().WaitAsync(stop);
                return await step();
            }
            catch (Exception error) when (IsTransient(error) && !stop.IsCancellationRequested)
            {
                var message =
                    error is OperationCanceledException ? "it gives no answer yet" : error.GetBaseException().Message;
                var cause = DisplayText.Printable(message, MaxCauseCharacters);
                if (cause != loggedCause)
                {
                    LogWaiting(_logger, Settings.Address, cause);
                    loggedCause = cause;
                }

                await Task.Delay(SetupRetryPause, stop);
            }
        }
    }

    /// <summary>Sends what is repeated anyway, so it is dropped while there is no connection.</summary>
    public async Task AnnounceAsync(string subject, byte[] payload)
    {
        try
        {
            if (IsConnected)
            {
                await Connection.PublishAsync(subject, payload);
            }
        }
        catch (Exception error) when (IsTransient(error) || error is ObjectDisposedException)
        {
            // The next announcement replaces this one.
        }
    }

    public ValueTask DisposeAsync() => Connection.DisposeAsync();

    private static NatsOpts OptionsOf(ClusterSettings settings)
    {
        var usesTls = settings.Servers[0].Scheme == "tls";
        return new NatsOpts
        {
            Url = settings.Address,
            Name = $"sparewatch {settings.Node}",
            AuthOpts = AuthOf(settings),
            TlsOpts = new NatsTlsOpts
            {
                Mode = usesTls ? TlsMode.Require : TlsMode.Auto,
                CaFile = settings.AuthorityFile,
                CertFile = settings.CertificateFile,
                KeyFile = settings.KeyFile ?? settings.CertificateFile,
            },
            IgnoreAuthErrorAbort = true,
            PingInterval = PingInterval,
            ConnectTimeout = ClusterTimes.RequestTimeout,
            RequestTimeout = SetupTimeout,
            ReconnectWaitMin = ClusterTimes.RetryPause,
            ReconnectWaitMax = ClusterTimes.Heartbeat,
        };
    }

    private static NatsAuthOpts AuthOf(ClusterSettings settings)
    {
        if (settings.User is not { } user)
        {
            return NatsAuthOpts.Default;
        }

        return new NatsAuthOpts
        {
            AuthCredCallback = (_, _) =>
                ValueTask.FromResult(NatsAuthCred.FromUserInfo(user, settings.ReadPassword() ?? "")),
        };
    }

    [LoggerMessage(LogLevel.Warning, "Waiting for NATS at {Address}: {Cause}")]
    private static partial void LogWaiting(ILogger logger, string address, string cause);
}
