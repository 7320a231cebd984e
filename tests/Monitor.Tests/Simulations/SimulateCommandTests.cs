using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Monitor.Tests.Simulations;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly Scratch _files = new();

    public SimulateCommandTests()
    {
        _files.Write(
            "model.yaml",
            "version: 1\nname: sat\nblocks: [{id: b, reserves: 1, parameters: [{channel: 'volts, main', nominal: 8, low: {critical: 7}}]}]"
        );
        _files.Write(
            "scenario.yaml",
            """
            version: 1
            model: model.yaml
            duration: 2d
            interval: 1d
            wear: [{channel: 'volts, main', life: 4d}]
            failures: [{block: b, at: 36h, permanent: true, message: 'a "quoted" fault'}]
            """
        );
    }

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task It_writes_telemetry_events_and_the_truth()
    {
        var result = await CommandResult.RunAsync(
            "simulate",
            _files.PathOf("scenario.yaml"),
            "--out",
            _files.PathOf("out"),
            "--truth",
            _files.PathOf("truth"),
            "--json"
        );

        Assert.Equal(
            (2, 1),
            (result.Json.GetProperty("samples").GetInt32(), result.Json.GetProperty("events").GetInt32())
        );
        Assert.Equal(
            ["time,asset,\"volts, main\"", "2020-01-01T00:00:00Z,sat,8", "2020-01-02T00:00:00Z,sat,7.75"],
            Lines("out/telemetry.csv")
        );
        Assert.Equal(
            "2020-01-02T12:00:00Z,sat,b,failure,f1,,true,\"a \"\"quoted\"\" fault\"",
            Lines("out/events.csv")[1]
        );
        Assert.Equal(
            "sat,b,0,2020-01-01T00:00:00Z,,2020-01-05T00:00:00Z,\"volts, main\"",
            Lines("truth/true-units.csv")[1]
        );
        Assert.Equal("2020-01-02T12:00:00Z,sat,b,f1,f1,b", Lines("truth/true-failures.csv")[1]);
    }

    [Fact]
    public async Task Announced_passes_replace_an_earlier_run_and_are_a_plan_that_a_replay_follows()
    {
        var scenario = _files.PathOf("scenario.yaml");
        await CommandResult.RunAsync("simulate", scenario, "--out", _files.PathOf("out"));
        File.AppendAllText(scenario, "\npasses: {every: 12h, length: 10min, stations: [north]}");

        var result = await CommandResult.RunAsync("simulate", scenario, "--out", _files.PathOf("out"));
        var replay = await CommandResult.RunAsync(
            "replay",
            _files.PathOf("out/telemetry.csv"),
            _files.PathOf("out/events.csv"),
            "--model",
            _files.PathOf("model.yaml"),
            "--json"
        );

        Assert.True(result.Exit == 0, result.Error);
        Assert.Equal(0, replay.Json.GetProperty("input").GetProperty("rejected").GetInt32());
        var next = replay.Json.GetProperty("assets")[0].GetProperty("contacts")[0];
        Assert.Equal("north", next.GetProperty("station").GetString());
    }

    [Theory]
    [InlineData("SCENARIO", "--broker or --out")]
    [InlineData("SCENARIO --out OUT --speed 2", "--speed cannot be used with --out")]
    [InlineData("SCENARIO --out MODEL", "--out must name a folder")]
    [InlineData("MODEL --out OUT", "this is a model, not a scenario")]
    [InlineData("SCENARIO --broker mqtt://127.0.0.1:1 --speed 0", "at least 1, or max")]
    [InlineData("SCENARIO --broker mqtt://127.0.0.1:1 --resume MODEL", "not written by --resume")]
    public async Task Bad_usage_is_named(string arguments, string expected)
    {
        var words = arguments
            .Split(' ')
            .Select(word =>
                word is "SCENARIO" or "MODEL" or "OUT" ? _files.PathOf($"{word.ToLowerInvariant()}.yaml") : word
            );

        var result = await CommandResult.RunAsync(["simulate", .. words]);

        Assert.Equal(2, result.Exit);
        Assert.Contains(expected, result.Error);
    }

    [Fact]
    public void The_examples_load_and_the_tool_carries_the_demo()
    {
        Assert.Equal(100, ScenarioFile.Load(Repository.PathOf("examples/demo/fleet.yaml")).Assets.Count);
        Assert.Equal(
            ScenarioFile.Load(Repository.PathOf("examples/demo/scenario.yaml")).Model.Text,
            ScenarioFile.Demo().Model.Text
        );
    }

    private string[] Lines(string file) => File.ReadAllLines(_files.PathOf(file));
}
