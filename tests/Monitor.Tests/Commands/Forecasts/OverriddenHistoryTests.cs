using System.Globalization;

namespace Sparewatch.Monitor.Tests.Commands.Forecasts;

/// <summary>A unit loses 0.01 V a day, so it lasts 100 days to the model's limit and 50 to a stricter one.</summary>
public sealed class OverriddenHistoryTests : IDisposable
{
    private const string Model = """
        version: 1
        name: sat
        assets:
          strict:
            blocks:
              battery:
                parameters: {temp: null, volts: {low: {critical: 7.5}}}
          plain: {}
        blocks:
          - id: battery
            parameters:
              - {channel: temp, nominal: 10, high: {critical: 40}}
              - {channel: volts, nominal: 8, low: {critical: 7}}
        """;

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("plain", 100)]
    [InlineData("strict", 50)]
    public async Task Learning_takes_a_unit_for_worn_out_at_its_own_limit(string asset, double days)
    {
        var result = await RunAsync("learn", asset, "--out", _files.PathOf("learned.yaml"));

        var learned = Assert.Single(result.Json.GetProperty("learned").EnumerateArray());
        Assert.Equal("volts", learned.GetProperty("channel").GetString());
        Assert.Equal(days, learned.GetProperty("median_life_hours").GetDouble() / 24, tolerance: 3);
    }

    [Fact]
    public async Task A_backtest_ends_a_life_at_the_limit_of_its_asset()
    {
        var table = _files.PathOf("trials.csv");
        async Task<int> LifeInDaysAsync(string asset)
        {
            await RunAsync("backtest", asset, "--csv", table);
            var rows = File.ReadAllLines(table).Select(line => line.Split(',')).ToList();
            double FirstOf(string column) =>
                double.Parse(rows[1][Array.IndexOf(rows[0], column)], CultureInfo.InvariantCulture);
            return (int)Math.Round(FirstOf("true_hours") / (1 - FirstOf("life_used")) / 24);
        }

        Assert.Equal(100, await LifeInDaysAsync("plain"));
        Assert.Equal(50, await LifeInDaysAsync("strict"));
    }

    private async Task<CommandResult> RunAsync(string command, string asset, params string[] more)
    {
        var start = new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        var rows = Enumerable
            .Range(0, 440)
            .Select(step => FormattableString.Invariant($"{start.AddHours(6 * step):O},{asset},{8 - (step / 400.0)}"));
        var telemetry = _files.Write("telemetry.csv", string.Join('\n', rows.Prepend("time,asset,volts")));
        var model = _files.Write("model.yaml", Model);
        var result = await CommandResult.RunAsync([command, telemetry, "--model", model, "--json", .. more]);
        Assert.True(result.Exit == 0, result.Error);
        return result;
    }
}
