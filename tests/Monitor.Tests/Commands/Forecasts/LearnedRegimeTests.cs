using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Sparewatch.Monitor.Tests.Commands.Forecasts;

/// <summary>A fan with no limits runs slow or fast, and that moves its channels more than wear does.</summary>
public sealed class LearnedRegimeTests : IDisposable
{
    private const string Model = """
        version: 1
        name: plant
        horizon: 1y
        stale_after: 2d
        blocks:
          - id: fan
            parameters: [{channel: noise}, {channel: speed}]
        """;

    private static readonly string FormatTwo = Repository.PathOf(
        "tests/Monitor.Tests/Commands/Forecasts/learned-format-2.yaml"
    );

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Regimes_are_reported_and_stored_in_format_2()
    {
        var learned = _scratch.PathOf("out.yaml");

        var result = await CommandResult.RunAsync(
            "learn",
            _scratch.Write("history.csv", Csv(1, 80, 90, 100, 110, 120, 130)),
            "--model",
            _scratch.Write("model.yaml", Model),
            "--out",
            learned,
            "--run-to-failure",
            "--json"
        );

        Assert.Equal(2, result.Json.GetProperty("learned")[0].GetProperty("regimes").GetInt32());
        Assert.Contains("learned:\n  version: 2\n", File.ReadAllText(learned));
        await AssertForecastsAsync(learned);
    }

    /// <summary>Users keep what they learned, so this file must never be made again.</summary>
    [Fact]
    public Task A_model_of_format_2_still_opens_and_forecasts() => AssertForecastsAsync(FormatTwo);

    [Theory]
    [InlineData("spreads: [", "spreads: [1, ", "spreads must have 2 items, but has 3")]
    [InlineData("\"speed\", levels: [", "\"speed\", levels: [1, ", "levels must have 2 items, but has 3")]
    [InlineData("\"speed\", levels", "\"noise\", levels", "the regimes of 'noise' are given twice")]
    [InlineData("\"speed\", levels", "\"rpm\", levels", "has no channel 'rpm'")]
    [InlineData("instant_seconds:", "# instant_seconds:", "instant_seconds")]
    public async Task Damaged_regimes_are_refused_with_their_line(string before, string after, string cause)
    {
        var text = File.ReadAllText(FormatTwo).Replace(before, after, StringComparison.Ordinal);

        var result = await CommandResult.RunAsync("check", _scratch.Write("damaged.yaml", text));

        Assert.Equal(2, result.Exit);
        Assert.Matches($@"damaged.yaml:\d+: .*{Regex.Escape(cause)}", result.Error);
    }

    /// <summary>One asset for each life, in days, recorded daily for a share of it.</summary>
    private static string Csv(double share, params int[] lives)
    {
        var csv = new StringBuilder("time,asset,noise,speed\n");
        foreach (var life in lives)
        {
            for (var day = 0; day <= life * share; day++)
            {
                var wear = Math.Pow((double)day / life, 3);
                var ripple = Math.Sin(day * day * life);
                var fast = day % 5 < 2 ? 1 : 0;
                var noise = 40 + (30 * fast) + (9 * wear) - (0.3 * ripple);
                var speed = 900 + (600 * fast) - (50 * wear) + ripple;
                csv.Append(
                    CultureInfo.InvariantCulture,
                    $"{Histories.Start.AddDays(day):yyyy-MM-dd},fan-{life},{noise:F2},{speed:F1}\n"
                );
            }
        }

        return csv.ToString();
    }

    private async Task AssertForecastsAsync(string model)
    {
        var file = _scratch.Write("new.csv", Csv(0.8, 105));

        var status = (await CommandResult.RunAsync("replay", file, "--model", model, "--json")).Json;

        var block = status.GetProperty("assets")[0].GetProperty("blocks")[0];
        var median = block.GetProperty("critical_at").GetProperty("p50").GetDateTime();
        Assert.InRange((median - Histories.Start).TotalDays, 101, 109);
    }
}
