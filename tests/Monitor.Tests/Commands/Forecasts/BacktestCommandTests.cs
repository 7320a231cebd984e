using System.Text.Json;
using System.Xml.Linq;

namespace Sparewatch.Monitor.Tests.Commands.Forecasts;

public sealed class BacktestCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Curved_wear_is_forecast_better_than_by_a_line_and_sooner_with_learning()
    {
        var own = (await BacktestAsync("--json")).Json;
        var learned = (await BacktestAsync("--learn", "--json")).Json;
        static double Figure(JsonElement result, string who, string name) =>
            result.GetProperty("blocks")[0].GetProperty(who).GetProperty(name).GetDouble();

        Assert.Equal(18, Figure(own, "forecast", "forecasts"));
        Assert.True(Figure(own, "forecast", "error") < 0.5 * Figure(own, "straight_line", "error"));
        Assert.True(
            Figure(learned, "forecast", "prognostic_horizon_hours")
                > Figure(own, "forecast", "prognostic_horizon_hours")
        );
    }

    [Fact]
    public async Task A_table_a_chart_and_every_forecast_are_written()
    {
        var result = await BacktestAsync(
            "--learn",
            "--run-to-failure",
            "--chart",
            _scratch.PathOf("chart.svg"),
            "--csv",
            _scratch.PathOf("all.csv")
        );

        Assert.Contains("fan: 6 units watched", result.Out);
        Assert.Matches(@"False alarms +0 +\d", result.Out);
        Assert.Contains("Straight line", XDocument.Load(_scratch.PathOf("chart.svg")).Root.Value);
        Assert.Equal(
            12,
            File.ReadLines(_scratch.PathOf("all.csv"))
                .Count(row => row.Contains(",0.5,learned,", StringComparison.Ordinal))
        );
    }

    [Fact]
    public async Task A_healthy_history_has_no_error_to_report_but_still_a_chart()
    {
        var result = await CommandResult.RunAsync(
            "backtest",
            _scratch.Write("young.csv", Histories.Csv(0.2, 100)),
            "--model",
            _scratch.Write("model.yaml", Histories.Model),
            "--chart",
            _scratch.PathOf("chart.svg"),
            "--json"
        );

        Assert.Equal(
            JsonValueKind.Null,
            result.Json.GetProperty("blocks")[0].GetProperty("forecast").GetProperty("error").ValueKind
        );
        Assert.Equal("svg", XDocument.Load(_scratch.PathOf("chart.svg")).Root.Name.LocalName);
    }

    [Fact]
    public async Task On_the_example_fleet_the_predictive_policy_is_neither_needless_nor_late()
    {
        _scratch.Write("model.yaml", File.ReadAllText(Repository.PathOf("examples/forecasts/model.yaml")));
        var fleet = File.ReadAllText(Repository.PathOf("examples/forecasts/fleet.yaml"))
            .Replace("count: 20", "count: 3", StringComparison.Ordinal)
            .Replace("spikes: 0.0005", "spikes: 0.005", StringComparison.Ordinal);

        var result = await CommandResult.RunAsync(
            "backtest",
            "--scenario",
            _scratch.Write("fleet.yaml", fleet),
            "--json"
        );

        var policies = result
            .Json.GetProperty("policies")
            .EnumerateArray()
            .ToDictionary(policy => policy.GetProperty("policy").GetString());
        double Figure(string policy, string name) => policies[policy].GetProperty(name).GetDouble();
        Assert.True(Figure("raw", "needless") > 0);
        Assert.True(Figure("expected", "life_unused") < Figure("predictive", "life_unused"));
        Assert.Equal((0, 0), (Figure("predictive", "needless"), Figure("predictive", "failed_first")));
        Assert.InRange(Figure("predictive", "life_unused"), 0.03, 0.25);
    }

    [Theory]
    [InlineData("", "give telemetry files and --model, or --scenario")]
    [InlineData("--scenario fleet.yaml --learn", "leave out files")]
    [InlineData("--scenario missing.yaml", "missing.yaml: no such file")]
    public async Task Wrong_usage_is_explained(string words, string cause)
    {
        var result = await CommandResult.RunAsync([
            "backtest",
            .. words.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]);

        Assert.Equal(2, result.Exit);
        Assert.Contains(cause, result.Error);
    }

    private Task<CommandResult> BacktestAsync(params string[] more) =>
        CommandResult.RunAsync([
            "backtest",
            _scratch.Write("history.csv", Histories.WornOut),
            "--model",
            _scratch.Write("model.yaml", Histories.Model),
            .. more,
        ]);
}
