using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using Sparewatch.Integration.Tests.Service;

namespace Sparewatch.Integration.Tests.Hosting;

public sealed class LogTests : IDisposable
{
    private const string Secret = "hunter2-hunter2";

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Variables_choose_json_and_debug_which_shows_the_order_of_a_stop()
    {
        using var service = Start([], new() { ["SPAREWATCH_LOG_LEVEL"] = "Debug", ["SPAREWATCH_LOG_FORMAT"] = "json" });
        await service.ReadyAsync();
        using (var asset = await MqttPeer.ConnectAsync(service.BrokerPort))
        {
            await asset.PublishAsync(Stack.Topic, "\"}\n{\"LogLevel\":\"Critical\"}");
            await service.ReachAsync("rejected", 1);
        }

        Assert.Equal(0, await service.TerminateAsync());

        var entries = LogLines(service).Select(line => JsonSerializer.Deserialize<JsonElement>(line)).ToList();
        var rejection = Assert.Single(entries, entry => entry.GetProperty("LogLevel").GetString() != "Debug");
        Assert.Equal("Sparewatch.Monitor.Service.BatchHandler", rejection.GetProperty("Category").GetString());
        Assert.Equal(Stack.Topic, rejection.GetProperty("State").GetProperty("Place").GetString());
        Assert.Equal(
            ["Stopping the input.", "Stopping the outputs.", "Stopping the write loop."],
            entries.Select(entry => entry.GetProperty("Message").GetString()).TakeLast(3)
        );
    }

    [Fact]
    public async Task The_option_wins_over_the_variable()
    {
        using var service = Start(["--log-level", "information"], new() { ["SPAREWATCH_LOG_LEVEL"] = "debug" });
        await service.ReadyAsync();

        Assert.Equal(0, await service.TerminateAsync());
        Assert.Empty(LogLines(service));
    }

    [Theory]
    [InlineData("text")]
    [InlineData("json")]
    public async Task The_fullest_log_holds_no_secret(string format)
    {
        using var away = new RefusingPort();
        var receivers = _files.Write(
            "notify.yaml",
            $$"""
            version: 1
            receivers:
              - {name: watcher, format: heartbeat, url: '{{away.Url}}{{Secret}}', token: {{Secret}}}
            """
        );
        using var service = Start(
            [
                "--log-level",
                "trace",
                "--log-format",
                format,
                "--notify",
                receivers,
                "--influx",
                away.Url.ToString(),
                "--bucket",
                "db",
            ],
            new() { ["SPAREWATCH_OPERATOR_PASSWORD"] = Secret, ["SPAREWATCH_INFLUX_TOKEN"] = Secret }
        );
        await service.ReadyAsync();
        var credentials = Convert.ToBase64String(Encoding.UTF8.GetBytes($"operator:{Secret}"));
        service.Http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", credentials);
        await service.GetAsync("status");
        string[] expected = ["signed in", "heartbeat/watcher tries again", "influxdb tries again", "Committed a group"];
        await Eventually.TrueAsync(() => expected.All(service.Log.Contains));

        Assert.Equal(0, await service.TerminateAsync());
        Assert.DoesNotContain(Secret, service.Log);
        Assert.DoesNotContain(credentials.TrimEnd('='), service.Log);
    }

    /// <summary>All that the process wrote, except the two addresses on standard output.</summary>
    private static IEnumerable<string> LogLines(MonitorProcess service) =>
        service.Log.Split('\n').Where(line => line.Split(' ')[0] is not ("" or "Console:" or "Broker:"));

    private MonitorProcess Start(string[] options, Dictionary<string, string> variables)
    {
        string[] files = ["--model", _files.Write("model.yaml", Stack.Model), "--data", _files.PathOf("data")];
        return new MonitorProcess(MonitorProcess.RunArguments([.. files, .. options]), variables: variables);
    }
}
