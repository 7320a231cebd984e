using System.Net.Sockets;
using Microsoft.Extensions.Hosting.Systemd;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Tells systemd when the service has started and when it stops, and leaves all signals alone.</summary>
/// <remarks>
/// The command line owns Ctrl+C and SIGTERM. The framework's default lifetime and its <see cref="SystemdLifetime"/>
/// would both take signals too, so only the framework's notifier is used. It does nothing without NOTIFY_SOCKET.
/// </remarks>
internal sealed partial class CommandLifetime(
    IHostApplicationLifetime application,
    ISystemdNotifier systemd,
    ILogger<CommandLifetime> logger
) : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken)
    {
        if (systemd.IsEnabled)
        {
            application.ApplicationStarted.Register(OnStarted);
        }

        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>The store is open and the console listens. The broker may be away, which has its own alarm.</summary>
    private void OnStarted()
    {
        Notify(ServiceState.Ready);
        application.ApplicationStopping.Register(() => Notify(ServiceState.Stopping));
    }

    private void Notify(ServiceState state)
    {
        try
        {
            systemd.Notify(state);
            LogNotified(logger, state);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            LogNotNotified(logger, state, error.Message);
        }
    }

    [LoggerMessage(LogLevel.Debug, "Sent {Notice} to systemd.")]
    private static partial void LogNotified(ILogger logger, ServiceState notice);

    [LoggerMessage(LogLevel.Warning, "Cannot send {Notice} to the socket that NOTIFY_SOCKET names: {Cause}")]
    private static partial void LogNotNotified(ILogger logger, ServiceState notice, string cause);
}
