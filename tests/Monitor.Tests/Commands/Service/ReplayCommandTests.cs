using System.Globalization;
using System.Text.Json;

namespace Sparewatch.Monitor.Tests.Commands.Service;

public sealed class ReplayCommandTests : IDisposable
{
    private const string Model =
        "version: 1\nname: sat\nblocks: [{id: battery, reserves: 1, parameters: [{channel: volts, nominal: 8, low: {critical: 6.8}}]}]";

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Rows_in_any_order_replay_in_time_order_with_repeats_counted_and_each_asset_on_its_own_clock()
    {
        var result = await ReplayAsync(
            """
            time,asset,volts
            2026-01-01T00:05:00Z,a,6
            2026-01-01T00:01:00Z,a,8
            2026-03-01T00:00:00Z,b,8
            2026-01-01T00:04:00Z,a,6
            2026-01-01T00:01:00Z,a,8
            2026-01-01T00:01:00Z,a,8.1
            2026-01-01T00:03:00Z,a,6
            2026-01-01T00:02:00Z,a,Off
            2126-01-01T00:00:00Z,a,8
            """,
            "--json"
        );
        Assert.Equal((6, 1, 0, 2), Counts(result.Json));
        Assert.Equal(
            ["2026-01-01T00:05:00Z", "2026-03-01T00:00:00Z"],
            result.Json.GetProperty("assets").EnumerateArray().Select(asset => asset.GetProperty("time").GetString())
        );
        var alarm = result.Json.GetProperty("alarms")[0];
        Assert.Equal(
            ("critical", "2026-01-01T00:05:00Z"),
            (alarm.GetProperty("kind").GetString(), alarm.GetProperty("raised_at").GetString())
        );
        Assert.Matches(@"1 rejected, first at .*data.csv:9: .*Off", result.Error);
        Assert.Contains("the time lies in the future", result.Error);
    }

    [Fact]
    public async Task Telemetry_and_events_are_merged_and_read_as_a_table()
    {
        var events = _files.Write(
            "events.csv",
            "time,block,type,unit\n2026-01-01T00:01:00Z,battery,switched,1\n2026-01-01T00:03:00Z,battery,,\n"
        );
        var result = await ReplayAsync("time,volts\n2026-01-01T00:00:00Z,8\n2026-01-01T00:02:00Z,8\n", events);
        Assert.Matches(@"battery +failed +1 +1 +insufficient", result.Out);
        Assert.Contains("Failure of battery at 2026-01-01 00:03 UTC.", result.Out);
        Assert.Contains("Input: 4 accepted", result.Out);
    }

    [Theory]
    [InlineData("time,vollts\n2026-01-01,8", "", "did you mean 'volts'?")]
    [InlineData("time,volts\n2026-01-01,Off", "", "All of the input was rejected")]
    [InlineData("time,volts\n2026-01-01,8", "--speed 0", "--speed must be a number")]
    [InlineData("time,volts\n2026-01-01,8", "--influx http://127.0.0.1:1 --run live", "cannot be named 'live'")]
    [InlineData("time,volts\n2026-01-01,8", "missing.csv", "missing.csv: no such file")]
    public async Task A_replay_that_cannot_mean_anything_is_an_error(string csv, string options, string error)
    {
        var result = await ReplayAsync(csv, options.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.Equal((2, ""), (result.Exit, result.Out));
        Assert.Contains(error, result.Error);
    }

    [Theory]
    [InlineData("grbalpha-obc-temperature", "47959.obc_temp", "nominal: 16, high: {critical: 55}")]
    [InlineData("enso-battery-voltage", "58470.eps_bat_volt_val", "nominal: 3.96, low: {critical: 3.3}")]
    [InlineData("geoscan-panel-temperature", "+X panel", "nominal: 8, high: {critical: 70}")]
    [InlineData("grifex-bus-voltage", "Battery Bus", "nominal: 8.3, low: {critical: 7}")]
    [InlineData("grbalpha-battery-voltage", "batt", "nominal: 7.5, low: {critical: 5}")]
    [InlineData("cubebel2-voltages", "tlm_mb_uc_v", "nominal: 3.1, low: {critical: 2.2}")]
    public async Task A_real_export_replays_as_it_is_and_stays_at_low_risk(string export, string channel, string limits)
    {
        var file = Repository.PublicData($"exports/{export}.csv");
        var model = _files.Write(
            "model.yaml",
            $"version: 1\nname: sat\nstale_after: 90d\nblocks: [{{id: part, parameters: [{{channel: '{channel}', {limits}}}]}}]"
        );
        var status = (await CommandResult.RunAsync("replay", file, "--model", model, "--json")).Json;

        // Counted here from the file's own text.
        var lines = File.ReadAllLines(file).Select(line => line.Split(',')).ToList();
        var column = Array.FindIndex(lines[0], heading => heading.Trim('"') == channel);
        var cells = lines
            .Skip(1)
            .Where(row => row.Length > column && row[column].Length > 0)
            .Select(row => (Time: row[0], Text: row[column].Split(' ')[0]))
            .ToList();
        var numbers = cells
            .Where(cell => cell.Text != "Off")
            .Select(cell => (cell.Time, double.Parse(cell.Text, CultureInfo.InvariantCulture)))
            .ToList();
        var (accepted, duplicate, _, rejected) = Counts(status);
        Assert.Equal(numbers.Distinct().Count(), accepted);
        Assert.True(
            lines[0].Length > 2 || (numbers.Count - accepted, cells.Count - numbers.Count) == (duplicate, rejected),
            $"{duplicate} duplicate, {rejected} rejected"
        );
        Assert.DoesNotContain(status.GetProperty("alarms").EnumerateArray(), alarm =>
            alarm.GetProperty("kind").GetString() is "critical" or "system_risk"
        );
        Assert.InRange(
            status.GetProperty("assets")[0].GetProperty("failure_probability").GetProperty("now").GetDouble(),
            0,
            1e-3
        );
        Assert.InRange(
            status
                .GetProperty("assets")[0]
                .GetProperty("interruption_probability")
                .GetProperty("lead_time")
                .GetDouble(),
            0,
            0.02
        );
    }

    private static (int Accepted, int Duplicate, int Late, int Rejected) Counts(JsonElement status)
    {
        int Count(string name) => status.GetProperty("input").GetProperty(name).GetInt32();
        return (Count("accepted"), Count("duplicate"), Count("late"), Count("rejected"));
    }

    private Task<CommandResult> ReplayAsync(string csv, params string[] more) =>
        CommandResult.RunAsync([
            "replay",
            _files.Write("data.csv", csv),
            .. more,
            "--model",
            _files.Write("model.yaml", Model),
        ]);
}
