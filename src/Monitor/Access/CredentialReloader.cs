using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>Reads accounts and certificates again when their files change. After a bad change, the old ones stay.</summary>
/// <param name="accounts">Null when there are no accounts.</param>
/// <param name="certificate">Null when the monitor has no certificate.</param>
internal sealed partial class CredentialReloader(
    ServiceSettings settings,
    ILogger<CredentialReloader> logger,
    AccountDirectory? accounts = null,
    ServerCertificate? certificate = null
) : BackgroundService
{
    /// <summary>A change takes two checks, so a removed account is out within two seconds.</summary>
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(CheckInterval);
        using var stopping = stoppingToken.Register(timer.Dispose);
        while (await timer.WaitForNextTickAsync(CancellationToken.None))
        {
            Reload("accounts", settings.Access.AccountSource, read => accounts!.Replace(read));
            Reload("certificate", settings.Access.CertificateSource, read => certificate!.Replace(read));
        }
    }

    [LoggerMessage(LogLevel.Information, "Read the {Setting} again, from {Files}.")]
    private static partial void LogReloaded(ILogger logger, string setting, IReadOnlyList<string> files);

    [LoggerMessage(LogLevel.Warning, "Keeping the earlier {Setting}, because the change is not valid: {Cause}")]
    private static partial void LogKept(ILogger logger, string setting, string cause);

    private void Reload<T>(string setting, SettingSource<T>? source, Action<T> use)
    {
        if (source is null || !source.CheckForChange())
        {
            return;
        }

        try
        {
            use(source.Read());
            LogReloaded(logger, setting, source.Files);
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            LogKept(logger, setting, error.Message);
        }
    }
}
