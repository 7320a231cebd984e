namespace Sparewatch.Monitor.Tests.Commands.Service;

public sealed class SeveralModelsTests : IDisposable
{
    private const string Satellite = """
        version: 1
        name: sat
        assets: {sat-*: {}, sat-old: {in_service: 2020-01-01, blocks: {radio: {reserves: 0}}}}
        blocks:
          - id: radio
            mtbf: 10y
            reserves: 1
            parameters: [{channel: power, nominal: 5, low: {critical: 3}}]
        """;

    private const string Dish = """
        version: 1
        name: dish
        assets: ["*-dish"]
        blocks: [{id: radio, mtbf: 10y, parameters: [{channel: power, nominal: 500, low: {critical: 300}}]}]
        """;

    private readonly Scratch _files = new();
    private readonly string _folder;

    public SeveralModelsTests()
    {
        _folder = Directory.CreateDirectory(_files.PathOf("models")).FullName;
        _files.Write("models/sat.yaml", Satellite);
        _files.Write("models/dish.yml", Dish);
        _files.Write("models/README.md", "Not a model.");
        _files.Write("models/.#sat.yaml", "An editor's lock.");
    }

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Check_takes_a_folder_and_warns_of_patterns_that_overlap()
    {
        var result = await CommandResult.RunAsync("check", _folder, "--json");
        var names = result.Json.GetProperty("models").EnumerateArray().Select(model => model.GetProperty("name"));
        Assert.Equal(["dish", "sat"], names.Select(name => name.GetString()));
        Assert.Contains("an asset such as 'sat-dish' would be rejected", result.Error);
    }

    [Fact]
    public async Task Check_lists_the_errors_of_every_file()
    {
        _files.Write("models/twin.yaml", Satellite);
        _files.Write("models/bad.yaml", Dish + "\nhorizon: soon");
        var result = await CommandResult.RunAsync("check", _folder);
        Assert.Contains("bad.yaml:5: horizon", result.Error);
        Assert.Matches("twin.yaml: the name 'sat' is also that of .*sat.yaml", result.Error);
    }

    [Fact]
    public async Task A_replay_of_files_learns_from_an_asset_whose_failure_is_the_last_that_is_heard_of_it()
    {
        var rows = Enumerable
            .Range(10, 10)
            .SelectMany(day => (string[])[$"2026-01-{day},sat-1,5", $"2026-01-{day},north-dish,5"]);
        var telemetry = _files.Write("data.csv", $"time,asset,power\n{string.Join('\n', rows)}");
        var events = _files.Write("events.csv", "time,asset,block,type,permanent\n2026-01-12,sat-2,radio,failure,true");
        var result = await CommandResult.RunAsync("replay", telemetry, events, "--model", _folder, "--json");

        var radios = result
            .Json.GetProperty("assets")
            .EnumerateArray()
            .ToDictionary(asset => asset.GetProperty("id").GetString(), asset => asset.GetProperty("blocks")[0]);
        Assert.Equal("normal", radios["sat-1"].GetProperty("state").GetString());
        Assert.Equal("critical", radios["north-dish"].GetProperty("state").GetString());
        Assert.Equal(1, radios["sat-1"].GetProperty("mtbf").GetProperty("other_assets_failures").GetInt32());
        Assert.Equal(0, radios["north-dish"].GetProperty("mtbf").GetProperty("other_assets_failures").GetInt32());
    }

    [Fact]
    public async Task An_analysis_of_one_asset_has_its_overrides_and_its_age()
    {
        var model = _files.PathOf("models/sat.yaml");
        var reliability = await CommandResult.RunAsync("reliability", model, "--asset=sat-old", "--at=10y", "--json");
        Assert.Equal(1 - (0.996 * Math.Exp(-1)), reliability.Json.GetProperty("failure_probability").GetDouble(), 1e-9);

        var lifetime = await CommandResult.RunAsync("lifetime", model, "--asset", "sat-old", "--json");
        var age = DateTime.UtcNow - new DateTime(2020, 1, 1);
        Assert.Equal(age.TotalHours, lifetime.Json.GetProperty("age_hours").GetDouble(), 1.0);
        Assert.Contains("do not include 'x'", (await CommandResult.RunAsync("lifetime", model, "--asset", "x")).Error);
    }
}
