using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Tests.Commands.Service;

public sealed class ImportCommandTests : IDisposable
{
    private const string Model = """
        version: 1
        name: sat
        blocks:
          - id: radio
            reserves: 1
            switch: {mode: command}
            parameters: [{channel: watts, nominal: 5, low: {critical: 3}}]
        """;

    private readonly Scratch _files = new();
    private readonly string _model;
    private readonly string _telemetry;

    public ImportCommandTests()
    {
        _model = _files.Write("model.yaml", Model);
        var rows = Enumerable.Range(0, 50).Select(minute => $"2020-01-01T00:{minute:00}:00Z,{(minute < 20 ? 5 : 0)}");
        _telemetry = _files.Write("telemetry.csv", string.Join('\n', rows.Prepend("time,watts")));
    }

    private string Data => _files.PathOf("data");

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task An_import_shows_progress_pages_nobody_and_adds_nothing_the_second_time()
    {
        var events = _files.Write(
            "events.jsonl",
            """{"time": "2020-01-01T00:30:00Z", "block": "radio", "type": "failure"}"""
        );
        var first = await CommandResult.RunAsync("import", _telemetry, events, "--data", Data, "--model", _model);
        Assert.Contains("Imported 50 samples and 1 event of 1 asset", first.Out);
        Assert.Contains("Importing: 100%", first.Error);
        var replayed = await CommandResult.RunAsync("replay", Data, "--json");
        Assert.Equal("failed", replayed.Json.GetProperty("assets")[0].GetProperty("state").GetString());
        Assert.Equal(0, replayed.Json.GetProperty("pages").GetArrayLength());
        Assert.Equal(0, replayed.Json.GetProperty("commands").GetArrayLength());

        var second = await CommandResult.RunAsync("import", events, _telemetry, "--data", Data);
        Assert.Equal(0, second.Exit);
        Assert.Contains("Nothing is new", second.Out);
        Assert.Equal(replayed.Out, (await CommandResult.RunAsync("replay", Data, "--json")).Out);
    }

    [Fact]
    public async Task A_plan_gives_the_contacts_after_the_history_once_and_can_follow_later()
    {
        var plan = _files.Write(
            "plan.csv",
            """
            asset,station,start,end
            sat,past,2020-01-01T00:10:00Z,2020-01-01T00:20:00Z
            sat,ahead,2020-01-01T06:00:00Z,2020-01-01T06:10:00Z
            other,ahead,2020-01-01T07:00:00Z,2020-01-01T07:10:00Z
            """
        );
        var mistyped = _files.Write("mistyped.csv", "time,watts\n2190-01-01T00:00:00Z,5");
        await CommandResult.RunAsync("import", _telemetry, "--data", Data, "--model", _model);

        var first = await CommandResult.RunAsync("import", _telemetry, mistyped, "--data", Data, "--contacts", plan);
        var second = await CommandResult.RunAsync("import", _telemetry, "--data", Data, "--contacts", plan);

        Assert.Contains("0 samples and 1 event", first.Out);
        Assert.Contains("1 contact left out", first.Error);
        Assert.Contains("Nothing is new", second.Out);
        var asset = (await CommandResult.RunAsync("replay", Data, "--json")).Json.GetProperty("assets")[0];
        Assert.Equal(
            "ahead",
            Assert.Single(asset.GetProperty("contacts").EnumerateArray()).GetProperty("station").GetString()
        );
    }

    [Fact]
    public async Task A_folder_that_a_service_holds_is_refused()
    {
        using var held = FolderLock.Take(Data);
        var result = await CommandResult.RunAsync("import", _telemetry, "--data", Data, "--model", _model);
        Assert.Equal(2, result.Exit);
        Assert.Contains("is in use by another Sparewatch process; stop the service", result.Error);
    }

    [Fact]
    public async Task A_new_folder_needs_a_model_and_keeps_none_from_a_run_that_failed()
    {
        var other = _files.Write("other.yaml", Model.Replace("reserves: 1", "reserves: 2", StringComparison.Ordinal));
        Assert.Contains("give a model", (await CommandResult.RunAsync("import", _telemetry, "--data", Data)).Error);
        Assert.Equal(2, (await CommandResult.RunAsync("import", "missing.csv", "--data", Data, "--model", other)).Exit);
        Assert.Equal(0, (await CommandResult.RunAsync("import", _telemetry, "--data", Data, "--model", _model)).Exit);
        var refused = await CommandResult.RunAsync("import", _telemetry, "--data", Data, "--model", other);
        Assert.Contains("has another model", refused.Error);
    }

    [Theory]
    [InlineData("work.csv", "time,type,until\n2020-01-01 00:15,maintenance,2020-01-01 00:40")]
    [InlineData("work.csv", "time;block;type;start;until\n1577836800;radio;Maintenance;1577837700;1577839200")]
    [InlineData(
        "work.jsonl",
        """{"time": "2020-01-01T00:15:00Z", "type": "maintenance", "until": "2020-01-01T01:40:00+01:00"}"""
    )]
    public async Task A_file_of_maintenance_puts_the_page_off(string name, string text)
    {
        var result = await CommandResult.RunAsync(
            "replay",
            _telemetry,
            _files.Write(name, text),
            "--model",
            _model,
            "--json"
        );
        var page = Assert.Single(result.Json.GetProperty("pages").EnumerateArray());
        Assert.Equal("2020-01-01T00:40:00Z", page.GetProperty("time").GetString());
    }

    [Theory]
    [InlineData("soon", "the maintenance's 'until': 'soon' is not a time")]
    [InlineData("", "needs 'until'")]
    public async Task A_maintenance_row_with_no_proper_end_is_rejected(string until, string cause)
    {
        var work = _files.Write("work.csv", $"time,block,type,until\n2020-01-01 00:15,radio,maintenance,{until}");
        Assert.Contains(
            cause,
            (await CommandResult.RunAsync("import", _telemetry, work, "--data", Data, "--model", _model)).Error
        );
    }
}
