using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Tests.Commands.Forecasts;

public sealed class LearnCommandTests : IDisposable
{
    private static readonly string FormatOne = Repository.PathOf(
        "tests/Monitor.Tests/Commands/Forecasts/learned-format-1.yaml"
    );

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task What_is_learned_shapes_a_replays_forecasts_and_explains_its_alarm()
    {
        var result = await LearnAsync(Histories.Model, "--run-to-failure", "--json");

        Assert.Equal(
            [6, 6, 6],
            result
                .Json.GetProperty("learned")
                .EnumerateArray()
                .Select(lesson => lesson.GetProperty("worn_out").GetInt32())
        );
        var alarm = await AssertForecastsAsync(_scratch.PathOf("out.yaml"));
        Assert.Matches(
            @"^Switch pump to unit 1 by .* current is rising by 0\.0\d+ A a day towards its critical limit of 3 A, judged from \d+ samples over \d+ d and 6 earlier units\. .*interruption",
            alarm
        );
    }

    /// <summary>Users keep what they learned, so this file must never be made again.</summary>
    [Fact]
    public Task A_model_of_format_1_still_opens_and_forecasts() => AssertForecastsAsync(FormatOne);

    [Theory]
    [InlineData("{0}")]
    [InlineData("{0}\n\n# The end.\n")]
    [InlineData("---\n{0}\n...\n")]
    [InlineData("{0}\nstructure:\n  all:\n    - pump   # last\n")]
    public async Task The_users_text_is_kept_and_learning_again_changes_nothing(string layout)
    {
        var model = layout.Replace("{0}", Histories.Model, StringComparison.Ordinal);
        await LearnAsync(model);
        var first = File.ReadAllText(_scratch.PathOf("out.yaml"));

        await LearnAsync(first);

        Assert.Equal(model.TrimEnd(), Regex.Replace(first, @"\nlearned:(\n  .*)+", "").TrimEnd());
        Assert.Equal(first, File.ReadAllText(_scratch.PathOf("out.yaml")));
    }

    [Theory]
    [InlineData("learned:\n  version: 7\n  paths: [{block: gone}]")]
    [InlineData("learned:")]
    public async Task A_stale_section_is_replaced_where_it_stands(string stale)
    {
        var result = await LearnAsync(
            Histories.Model.Replace("horizon:", $"{stale}\n# Next.\nhorizon:", StringComparison.Ordinal)
        );

        Assert.Equal(0, result.Exit);
        Assert.Matches(
            @"name: plant\nlearned:\n  version: 1(\n  .*)+\n# Next.\nhorizon:",
            File.ReadAllText(_scratch.PathOf("out.yaml"))
        );
    }

    [Fact]
    public async Task A_json_model_stays_json_whatever_its_names()
    {
        await LearnAsync(
            """
            {"version": 1, "name": "plant", "blocks": [
              {"id": "насос: \"1\" 🛰", "parameters": [{"channel": "current", "nominal": 2, "high": {"critical": 3}}]}
            ]}
            """
        );

        var text = File.ReadAllText(_scratch.PathOf("out.yaml"));
        Assert.Equal(1, JsonDocument.Parse(text).RootElement.GetProperty("learned").GetProperty("version").GetInt32());
        Assert.Equal(("насос: \"1\" 🛰", "current"), ModelReader.Parse(text).Learned.Paths.Keys.Single());
    }

    [Fact]
    public async Task A_mode_applies_to_its_own_row_wherever_its_column_stands()
    {
        var model = Histories.Model.Replace(
            "critical: 3}",
            "critical: 3}, mode_channel: duty, modes: {idle: {nominal: 0}}",
            StringComparison.Ordinal
        );
        var rows = Enumerable
            .Range(0, 110)
            .Select(day =>
                FormattableString.Invariant(
                    $"{Histories.Start.AddDays(day):yyyy-MM-dd},{(day % 2 == 0 ? 2 + (day / 100.0) : 0)},{(day % 2 == 0 ? "run" : "idle")}\n"
                )
            );

        var result = await CommandResult.RunAsync(
            "learn",
            _scratch.Write("modes.csv", "time,current,duty\n" + string.Concat(rows)),
            "--model",
            _scratch.Write("model.yaml", model),
            "--out",
            _scratch.PathOf("out.yaml"),
            "--json"
        );

        Assert.Equal(2400, result.Json.GetProperty("learned")[0].GetProperty("median_life_hours").GetDouble(), 1.0);
    }

    [Theory]
    [InlineData("critical: 3", "critical: 30", "no unit wore a fifth of the way")]
    [InlineData(", nominal: 2, high: {critical: 3}", "", "add --run-to-failure")]
    [InlineData("channel: ", "channel: x", "no usable sample of the model's channels (xcurrent, xnoise, xspeed)")]
    [InlineData("reserves: 1", "reserves: [", "model.yaml:")]
    public async Task With_nothing_to_learn_the_cause_is_named_and_nothing_is_written(
        string before,
        string after,
        string cause
    )
    {
        var result = await LearnAsync(Histories.Model.Replace(before, after, StringComparison.Ordinal));

        Assert.Equal(2, result.Exit);
        Assert.Contains(cause, result.Error);
        Assert.False(File.Exists(_scratch.PathOf("out.yaml")));
    }

    [Fact]
    public async Task A_history_is_never_overwritten()
    {
        var history = _scratch.Write("history.csv", Histories.WornOut);

        var result = await CommandResult.RunAsync(
            "learn",
            history,
            "--model",
            _scratch.Write("model.yaml", Histories.Model),
            "--out",
            history
        );

        Assert.Equal((2, Histories.WornOut), (result.Exit, File.ReadAllText(history)));
    }

    [Theory]
    [InlineData("  version: 1", "  version: 3", "upgrade it, or run learn again")]
    [InlineData("block: \"fan\"", "block: blower", "the model has no block 'blower'")]
    [InlineData("channel: \"speed\"", "channel: rpm", "has no channel 'rpm'")]
    [InlineData("hours: [", "hours: [1e9, ", "hours must never fall")]
    [InlineData("means: [", "means: [0, ", "means must have 5 items, but has 6")]
    [InlineData("table:", "table:\n        - [9, 0, 0, 0, 0, 0, 0, 0]", "scores must rise")]
    [InlineData("scales: [", "scales: [NaN, 0, 0, 0, 0]\n      old: [", "an item of scales must be a number")]
    public async Task A_damaged_section_is_refused_with_its_line(string before, string after, string cause)
    {
        var damaged = _scratch.Write(
            "damaged.yaml",
            File.ReadAllText(FormatOne).Replace(before, after, StringComparison.Ordinal)
        );

        var result = await CommandResult.RunAsync("check", damaged);

        Assert.Equal(2, result.Exit);
        Assert.Matches($@"damaged.yaml:\d+: .*{Regex.Escape(cause)}", result.Error);
    }

    private Task<CommandResult> LearnAsync(string model, params string[] more) =>
        CommandResult.RunAsync([
            "learn",
            _scratch.Write("history.csv", Histories.WornOut),
            "--model",
            _scratch.Write("model.yaml", model),
            "--out",
            _scratch.PathOf("out.yaml"),
            .. more,
        ]);

    /// <returns>The words of the pump's alarm.</returns>
    private async Task<string> AssertForecastsAsync(string model)
    {
        var status = (
            await CommandResult.RunAsync(
                "replay",
                _scratch.Write("new.csv", Histories.Csv(0.75, 105)),
                "--model",
                model,
                "--json"
            )
        ).Json;

        var blocks = status.GetProperty("assets")[0].GetProperty("blocks").EnumerateArray().ToList();
        Assert.Equal(2, blocks.Count);
        Assert.All(blocks, block =>
            Assert.InRange(
                (block.GetProperty("critical_at").GetProperty("p50").GetDateTime() - Histories.Start).TotalDays,
                102,
                111
            )
        );
        return status
            .GetProperty("alarms")
            .EnumerateArray()
            .Single(alarm =>
                alarm.GetProperty("kind").GetString() == "switch_due"
                && alarm.GetProperty("block").GetString() == "pump"
            )
            .GetProperty("message")
            .GetString();
    }
}
