using Microsoft.Extensions.Logging.Console;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Sends the log to the command's error stream, at the chosen level and in the chosen format.</summary>
internal static class LogSetup
{
    public static void Add(ILoggingBuilder logging, LogSettings settings, TextWriter output)
    {
        // Below Warning the framework logs requests and the console's messages, which may hold secrets.
        logging.SetMinimumLevel(LogLevel.Warning);
        logging.AddFilter("Sparewatch", settings.Level);

        // The host would repeat, with a stack trace, the error that the command line reports.
        logging.AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);

        if (settings.Format == LogFormat.Json)
        {
            AddJson(logging, settings.Level, output);
        }
        else
        {
            logging.AddProvider(new LineLoggerProvider(output, settings.Level, new TextLogFormatter()));
        }
    }

    private static void AddJson(ILoggingBuilder logging, LogLevel level, TextWriter output)
    {
        logging.AddJsonConsole(json =>
        {
            json.TimestampFormat = "yyyy-MM-dd'T'HH':'mm':'ss.fff'Z'";
            json.UseUtcTimestamp = true;
        });

        // Only the formatter is wanted. The provider that comes with it can write nowhere but to the process's console.
        logging.ClearProviders();
        logging.Services.AddSingleton<ILoggerProvider>(provider =>
        {
            var formatters = provider.GetServices<ConsoleFormatter>();
            var json = formatters.Single(formatter => formatter.Name == ConsoleFormatterNames.Json);
            return new LineLoggerProvider(output, level, json);
        });
    }
}
