using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Sparewatch.Integration.Tests.Dashboards;

namespace Sparewatch.Integration.Tests.Deployment;

/// <summary>The shipped rules on a real Prometheus. An alert counts once it is pending, so nothing waits for minutes.</summary>
public sealed class PrometheusRuleTests : IAsyncDisposable
{
    private const string Rules = "deploy/prometheus/sparewatch.rules.yml";

    private readonly Scratch _files = new();
    private readonly HttpClient _http = new();
    private ServerProcess _prometheus;

    public async ValueTask DisposeAsync()
    {
        await (_prometheus?.DisposeAsync() ?? default);
        _http.Dispose();
        _files.Dispose();
    }

    [Fact]
    public async Task The_rules_are_quiet_while_all_is_well_and_name_each_fault()
    {
        Repository.RequireProgram("prometheus");
        await using var broker = await Mosquitto.StartAsync();
        using var monitor = await RunAsync(broker);
        await StartPrometheusAsync(monitor);
        Assert.Empty(await AlertsAfterNextEvaluationAsync());

        var metrics = await monitor.Http.GetStringAsync("/metrics");
        var used = Regex.Matches(File.ReadAllText(Repository.PathOf(Rules)), @"sparewatch_(?!cluster_)\w+");
        Assert.All(used, name => Assert.Matches($"(?m)^{name.Value}[{{ ]", metrics));

        using (var asset = await MqttPeer.ConnectAsync(broker.Port))
        {
            await asset.PublishAsync("sparewatch/sat-1/telemetry", "not JSON");
        }

        await ExpectAsync("SparewatchInputRejected");
        await broker.StopAsync(keepState: false);
        await ExpectAsync("SparewatchNotReady");
        await broker.ResumeAsync();
        await ExpectAsync("SparewatchSessionLost");
        monitor.Kill();
        await ExpectAsync("SparewatchDown");
    }

    [Fact]
    public async Task A_session_lost_before_the_first_scrape_still_alerts()
    {
        Repository.RequireProgram("prometheus");
        await using var broker = await Mosquitto.StartAsync();
        using (var first = await RunAsync(broker))
        {
            using var asset = await MqttPeer.ConnectAsync(broker.Port);
            await asset.PublishAsync("sparewatch/sat-1/telemetry", """{"values": {"bus.voltage": 5}}""");
            await first.ReachAsync("accepted", 1);

            // The monitor notes that the broker holds its session a moment after it becomes ready.
            await Task.Delay(TimeSpan.FromSeconds(1));
            await first.TerminateAsync();
        }

        await broker.StopAsync(keepState: false);
        await broker.ResumeAsync();
        using var second = await RunAsync(broker, "--influx", $"http://127.0.0.1:{ServerProcess.FreePort()}");
        await StartPrometheusAsync(second);

        await ExpectAsync("SparewatchSessionLost");
        await ExpectAsync("SparewatchOutputFailing");
        Assert.Empty(await QueryAsync("increase(sparewatch_broker_sessions_lost_total[15m]) > 0"));
    }

    [Fact]
    public async Task A_node_with_no_follower_alerts()
    {
        Repository.RequireProgram("prometheus");
        await using var broker = await Mosquitto.StartAsync();
        await using var nats = await NatsCluster.StartAsync(count: 1);
        using var node = await RunAsync(broker, "--cluster", $"nats://127.0.0.1:{nats.Ports[0]}", "--node", "a");
        await StartPrometheusAsync(node);

        await ExpectAsync("SparewatchRedundancyLost");
    }

    private Task<MonitorProcess> RunAsync(Mosquitto broker, params string[] options)
    {
        var model = Repository.PathOf("examples/demo/model.yaml");
        return MonitorProcess.RunAsync([
            "--model",
            model,
            "--data",
            _files.PathOf("data"),
            "--broker",
            broker.Url,
            .. options,
        ]);
    }

    private async Task StartPrometheusAsync(MonitorProcess monitor)
    {
        _prometheus = new ServerProcess("prometheus", image: "");
        var configuration = _files.Write(
            "prometheus.yml",
            $$"""
            global: {scrape_interval: 1s, evaluation_interval: 250ms}
            rule_files: ['{{Repository.PathOf(Rules)}}']
            scrape_configs:
              - job_name: sparewatch
                static_configs: [{targets: ['{{monitor.Http.BaseAddress.Authority}}']}]
            """
        );
        await _prometheus.StartAsync(
            [
                $"--config.file={configuration}",
                $"--storage.tsdb.path={_files.PathOf("series")}",
                $"--web.listen-address=127.0.0.1:{_prometheus.Port}",
            ],
            _prometheus.AcceptsAsync
        );
        _http.BaseAddress = new Uri($"http://127.0.0.1:{_prometheus.Port}/api/v1/");
        await Eventually.TrueAsync(async () =>
            (await QueryAsync("count_over_time(sparewatch_ready[1m]) > 1")).Length > 0
        );
    }

    /// <summary>Null while Prometheus is starting.</summary>
    private async Task<JsonNode> GetAsync(string route)
    {
        using var response = await _http.GetAsync(route);
        return response.IsSuccessStatusCode ? JsonNode.Parse(await response.Content.ReadAsStringAsync())["data"] : null;
    }

    private async Task<JsonNode[]> QueryAsync(string expression)
    {
        var data = await GetAsync($"query?query={Uri.EscapeDataString(expression)}");
        return (data?["result"]).Items();
    }

    private async Task<JsonNode[]> RulesAsync() => (await GetAsync("rules"))["groups"][0]["rules"].Items();

    private async Task<List<string>> AlertsAfterNextEvaluationAsync()
    {
        var now = DateTime.UtcNow;
        await Eventually.TrueAsync(async () =>
            (await RulesAsync()).All(rule => (DateTimeOffset)rule["lastEvaluation"] > now)
        );
        var rules = await RulesAsync();
        Assert.All(rules, rule => Assert.Equal("ok", rule.Text("health")));
        return [.. rules.Where(rule => rule.Text("state") != "inactive").Select(rule => rule.Text("name"))];
    }

    private Task ExpectAsync(string alert) =>
        Eventually.TrueAsync(async () => (await AlertsAfterNextEvaluationAsync()).Contains(alert), alert);
}
