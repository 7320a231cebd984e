using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.Extensions.Logging;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>One of the two connections to an external broker. It reconnects for as long as it runs.</summary>
/// <remarks>
/// A hang-up that a request explains is the broker's way to refuse it, and no fault of the link. A failing network can
/// look the same, but it ends both connections. So each side asks whether the other was lost too.
/// </remarks>
internal abstract partial class LinkSide(string name, string address, BrokerConnector connector, ILogger logger)
{
    private const int MaxFaultCharacters = 400;

    private readonly ReconnectBackoff _backoff = new();
    private volatile string? _fault = "connecting";
    private string? _loggedFault;
    private long _connects;

    /// <summary>Whether this side has lost a connection since the other side last did.</summary>
    private bool _wasLost;

    /// <summary>Why there is no connection, or null.</summary>
    public string? Fault => _fault;

    public long Connects => Volatile.Read(ref _connects);

    protected string Address => address;

    /// <summary>Whether this side speaks for both in the log, so that one outage is not logged twice.</summary>
    protected abstract bool LeadsLog { get; }

    /// <param name="other">Null for a link that has only this side.</param>
    public async Task RunAsync(LinkSide? other, CancellationToken stop)
    {
        try
        {
            while (!stop.IsCancellationRequested)
            {
                var pause = await ConnectAndServeAsync(other, stop);
                await Task.Delay(pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            SetFault("stopped");
        }
    }

    /// <summary>Makes the first requests on a new connection.</summary>
    protected abstract void Attach(BrokerConnection connection);

    /// <summary>Reads the connection until it fails or is stopped, which both throw.</summary>
    protected abstract Task ServeAsync(BrokerConnection connection, CancellationToken stop);

    /// <returns>Whether a request explains the hang-up.</returns>
    protected abstract bool HandleHangUp(HangUpException hangUp, bool mayBeNetwork);

    protected virtual void SetFault(string fault) => _fault = fault;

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

    /// <returns>The pause before the next attempt.</returns>
    private async Task<TimeSpan> ConnectAndServeAsync(LinkSide? other, CancellationToken stop)
    {
        long? connectedAt = null;
        try
        {
            using var connection = await connector.OpenAsync(stop);
            connectedAt = Stopwatch.GetTimestamp();
            var level = LeadsLog && _fault is not null ? LogLevel.Information : LogLevel.Debug;
            LogConnected(level, address, name, connection.IsMqtt5 ? "5" : "3.1.1");
            _loggedFault = null;
            Interlocked.Increment(ref _connects);
            Attach(connection);
            _fault = null;
            try
            {
                await ServeAsync(connection, stop);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                await connection.DisconnectAsync();
            }
        }
        catch (Exception error) when (IsConnectionFailure(error) && !stop.IsCancellationRequested)
        {
            if (connectedAt is { } start)
            {
                return HandleLoss(error, Stopwatch.GetElapsedTime(start), other);
            }

            Report(Describe(error), other);
            return _backoff.NextPause(wasConnected: false);
        }
        catch (Exception error) when (IsConnectionFailure(error))
        {
            // A connection that fails during a stop is no news.
        }

        return TimeSpan.Zero;
    }

    private TimeSpan HandleLoss(Exception error, TimeSpan connectedFor, LinkSide? other)
    {
        Volatile.Write(ref _wasLost, true);
        var otherWasLost = other is not null && Interlocked.Exchange(ref other._wasLost, false);
        if (error is HangUpException hangUp && HandleHangUp(hangUp, mayBeNetwork: otherWasLost))
        {
            LogHangUp(address, name);
            return ReconnectBackoff.PauseAfterRefusal;
        }

        _backoff.CountLostConnection(connectedFor);
        var fault = Describe(error);
        if (error is HangUpException { Reason: null } && _backoff.SuspectsDuplicateId)
        {
            fault += $"; is another client using the id '{DisplayText.Printable(connector.ClientId)}'?";
        }

        Report(fault, other);
        return _backoff.NextPause(wasConnected: true);
    }

    private void Report(string fault, LinkSide? other)
    {
        SetFault(fault);
        var isLoggedByOther = !LeadsLog && other?.Fault is not null;
        if (fault != _loggedFault && !isLoggedByOther)
        {
            _loggedFault = fault;
            LogLost(address, name, fault);
        }
    }

    [LoggerMessage(Message = "Connected to {Address} for {Side}, with MQTT {Version}.")]
    private partial void LogConnected(LogLevel level, string address, string side, string version);

    [LoggerMessage(LogLevel.Debug, "{Address} hung up on a request for {Side}.")]
    private partial void LogHangUp(string address, string side);

    [LoggerMessage(LogLevel.Warning, "No connection to {Address} for {Side}, trying again: {Reason}")]
    private partial void LogLost(string address, string side, string reason);
}
