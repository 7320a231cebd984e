using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Formats a log message as one line of text: the time, the level and the message.</summary>
/// <remarks>Control characters are escaped, so that users' text cannot forge a line.</remarks>
internal sealed class TextLogFormatter() : ConsoleFormatter("text")
{
    /// <summary>This leaves room for a stack trace, and still bounds what one bad input can write.</summary>
    private const int MaxMessageCharacters = 4000;

    public override void Write<TState>(
        in LogEntry<TState> logEntry,
        IExternalScopeProvider? scopeProvider,
        TextWriter textWriter
    )
    {
        var message = logEntry.Formatter(logEntry.State, logEntry.Exception);
        if (logEntry.Exception is not null)
        {
            message += $" {logEntry.Exception}";
        }

        var time = DateTime.UtcNow.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);
        var level = NameOf(logEntry.LogLevel);
        textWriter.WriteLine($"{time} {level}: {DisplayText.Printable(message, MaxMessageCharacters)}");
    }

    private static string NameOf(LogLevel level) =>
        level switch
        {
            LogLevel.Trace => "trace",
            LogLevel.Debug => "debug",
            LogLevel.Information => "info",
            LogLevel.Warning => "warning",
            _ => "error",
        };
}
