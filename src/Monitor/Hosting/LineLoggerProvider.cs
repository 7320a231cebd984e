using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Makes loggers that write each message to a stream at once, as one line.</summary>
/// <param name="minLevel">Nothing below this is written, whatever a category's own filter allows.</param>
internal sealed class LineLoggerProvider(TextWriter output, LogLevel minLevel, ConsoleFormatter lineFormatter)
    : ILoggerProvider
{
    private readonly TextWriter _output = TextWriter.Synchronized(output);

    public ILogger CreateLogger(string categoryName) => new LineLogger(categoryName, _output, minLevel, lineFormatter);

    public void Dispose() { }

    private sealed class LineLogger(
        string category,
        TextWriter output,
        LogLevel minLevel,
        ConsoleFormatter lineFormatter
    ) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel != LogLevel.None && logLevel >= minLevel;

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

            // A formatter may write in pieces. Collecting them keeps the lines of two threads apart.
            using var line = new StringWriter(CultureInfo.InvariantCulture);
            var entry = new LogEntry<TState>(logLevel, category, eventId, state, exception, formatter);
            lineFormatter.Write(entry, scopeProvider: null, line);
            output.Write(line.ToString());
        }
    }
}
