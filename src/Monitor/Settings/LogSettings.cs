namespace Sparewatch.Monitor.Settings;

/// <summary>How each line of the log is written.</summary>
internal enum LogFormat
{
    Text,
    Json,
}

/// <summary>What the service logs, and in which format.</summary>
/// <param name="Level">The lowest level that is logged. The framework never logs below Warning.</param>
internal sealed record LogSettings(LogLevel Level = LogLevel.Information, LogFormat Format = LogFormat.Text);
