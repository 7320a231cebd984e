using System.Globalization;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Tests.Hosting;

public sealed partial class LogSetupTests
{
    private const string OurCategory = "Sparewatch.Monitor.Service.WriteLoop";
    private const string Forgery = "a\"}\r\n{\"LogLevel\":\"Error\"}\u2028\u001b[2J {Number} é";

    [Theory]
    [InlineData(LogLevel.Trace, "trace debug info warning error error", "warning error error")]
    [InlineData(LogLevel.Debug, "debug info warning error error", "warning error error")]
    [InlineData(LogLevel.Information, "info warning error error", "warning error error")]
    [InlineData(LogLevel.Error, "error error", "error error")]
    [InlineData(LogLevel.None, "", "")]
    public void The_level_applies_to_all_but_the_framework_never_logs_below_warning(
        LogLevel level,
        string ours,
        string frameworks
    )
    {
        string LevelsLogged(string category)
        {
            var lines = Capture(new LogSettings(level), category, logger =>
            {
                foreach (var each in Enum.GetValues<LogLevel>())
                {
                    LogSample(logger, each, "text", 1, error: null);
                }
            });
            return string.Join(' ', lines.Select(line => line.Split(' ')[1].TrimEnd(':')));
        }

        Assert.Equal(ours, LevelsLogged(OurCategory));
        Assert.Equal(frameworks, LevelsLogged("Microsoft.AspNetCore.Server.Kestrel"));
    }

    [Fact]
    public void A_text_line_has_the_time_the_level_and_the_escaped_message()
    {
        var lines = Capture(new LogSettings(), OurCategory, logger =>
            LogSample(logger, LogLevel.Warning, "a\nb", 7, error: null)
        );

        Assert.Matches(@"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ warning: Got a\\u000ab and 7\.$", Assert.Single(lines));
    }

    [Fact]
    public void A_json_line_keeps_the_named_values_and_cannot_be_forged()
    {
        var before = DateTime.UtcNow.AddSeconds(-1);

        var lines = Capture(new LogSettings(Format: LogFormat.Json), OurCategory, logger =>
            LogSample(logger, LogLevel.Warning, Forgery, 7, new IOException("two\nlines"))
        );

        var line = Assert.Single(lines);
        Assert.All(line, letter => Assert.InRange(letter, ' ', '~'));
        var entry = JsonSerializer.Deserialize<JsonElement>(line);
        Assert.InRange(entry.GetProperty("Timestamp").GetDateTimeOffset().UtcDateTime, before, DateTime.UtcNow);
        Assert.Equal("Warning", entry.GetProperty("LogLevel").GetString());
        Assert.Equal(OurCategory, entry.GetProperty("Category").GetString());
        Assert.Equal($"Got {Forgery} and 7.", entry.GetProperty("Message").GetString());
        Assert.Equal(Forgery, entry.GetProperty("State").GetProperty("Text").GetString());
        Assert.Equal(7, entry.GetProperty("State").GetProperty("Number").GetInt32());
        Assert.Contains("lines", entry.GetProperty("Exception").GetString());
    }

    [Fact]
    public void Half_a_character_does_not_break_a_json_line()
    {
        var lines = Capture(new LogSettings(Format: LogFormat.Json), OurCategory, logger =>
            LogSample(logger, LogLevel.Warning, "cut\ud83d", 7, error: null)
        );

        var entry = JsonSerializer.Deserialize<JsonElement>(Assert.Single(lines));
        Assert.Equal("Got cut\ufffd and 7.", entry.GetProperty("Message").GetString());
    }

    [Theory]
    [InlineData("--log-level", "loud", "trace, debug, information, warning, error, critical, none")]
    [InlineData("--log-level", "2", "trace, debug, information, warning, error, critical, none")]
    [InlineData("--log-format", "xml", "text, json")]
    public async Task A_wrong_word_is_answered_with_the_right_ones(string option, string word, string choices)
    {
        using var files = new Scratch();

        var result = await CommandResult.RunAsync("run", "--data", files.PathOf("data"), option, word);

        Assert.Equal(2, result.Exit);
        Assert.Equal($"error: {option} must be one of {choices}, but is '{word}'.", result.Error.Trim());
    }

    private static string[] Capture(LogSettings settings, string category, Action<ILogger> log)
    {
        using var output = new StringWriter(CultureInfo.InvariantCulture);
        using var factory = LoggerFactory.Create(logging => LogSetup.Add(logging, settings, output));
        log(factory.CreateLogger(category));
        return output.ToString().Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);
    }

    [LoggerMessage("Got {Text} and {Number}.")]
    private static partial void LogSample(ILogger logger, LogLevel level, string text, int number, Exception error);
}
