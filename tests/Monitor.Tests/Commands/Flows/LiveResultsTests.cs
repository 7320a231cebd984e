using System.Text.Json;

namespace Sparewatch.Monitor.Tests.Commands.Flows;

/// <summary>Replays the example that docs/guide/recovery.md and docs/methods/states.md quote.</summary>
public sealed class LiveResultsTests
{
    [Fact]
    public async Task An_open_failure_shows_its_time_left_and_alarms_before_it_runs_out()
    {
        var status = await ReplayAsync(Repository.PathOf("examples/flows/model.yaml"));
        var radio = Block(status, "radio");
        Assert.Equal(3600, radio.GetProperty("failure").GetProperty("seconds_left").GetDouble());
        Assert.Equal(0.794, radio.GetProperty("recovery").GetProperty("lower").GetDouble(), 1e-3);

        var alarm = status
            .GetProperty("alarms")
            .EnumerateArray()
            .Last(each => each.GetProperty("kind").GetString() == "recovery_due");
        Assert.Equal("2025-12-31T23:30:00Z", alarm.GetProperty("raised_at").GetString());
    }

    [Fact]
    public async Task A_permanent_failure_shortens_the_mtbf_that_the_horizon_probability_uses()
    {
        using var scratch = new Scratch();
        var model = File.ReadAllText(Repository.PathOf("examples/flows/model.yaml"))
            .Replace("reserves: 2", "reserves: 1, initial_reliability: 1", StringComparison.Ordinal);
        var status = await ReplayAsync(scratch.Write("model.yaml", model + "structure: wheel\n"));

        Assert.Equal(
            (27_000 + 8760) / 2,
            Block(status, "wheel").GetProperty("mtbf").GetProperty("estimate_hours").GetDouble()
        );
        var horizon = status
            .GetProperty("assets")[0]
            .GetProperty("failure_probability")
            .GetProperty("horizon")
            .GetDouble();
        Assert.Equal(1 - Math.Exp(-90 * 24 / 17_880.0), horizon, 1e-6);
    }

    private static async Task<JsonElement> ReplayAsync(string model) =>
        (
            await CommandResult.RunAsync(
                "replay",
                Repository.PathOf("examples/flows/events.csv"),
                "--model",
                model,
                "--json"
            )
        ).Json;

    private static JsonElement Block(JsonElement status, string id) =>
        status
            .GetProperty("assets")[0]
            .GetProperty("blocks")
            .EnumerateArray()
            .Single(block => block.GetProperty("id").GetString() == id);
}
