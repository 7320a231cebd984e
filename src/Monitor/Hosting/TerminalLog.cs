using System.Globalization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Hosting;

/// <summary>One line a message on standard error, with controls escaped, so that users' text cannot forge a line.</summary>
internal sealed class TerminalLog(TextWriter error) : ILoggerProvider, ILogger
{
    private readonly TextWriter _error = TextWriter.Synchronized(error);

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Information;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (!IsEnabled(logLevel))
        {
            return;
        }

        var level = logLevel switch
        {
            LogLevel.Information => "info",
            LogLevel.Warning => "warning",
            _ => "error",
        };
        var time = DateTime.UtcNow.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);
        _error.WriteLine(
            $"{time} {level}: {DisplayText.Printable(exception is null ? formatter(state, null) : $"{formatter(state, exception)} {exception}", 4000)}"
        );
    }

    public void Dispose() { }
}
