using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using Sparewatch.Integration.Tests.Dashboards;
using Sparewatch.Integration.Tests.Simulations;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

/// <summary>What the charts need of the past, read from a real InfluxDB.</summary>
public sealed class HistoryTests(InfluxServer shared) : IClassFixture<InfluxServer>
{
    private const string Model = """
        version: 1
        name: sat
        stale_after: 30d
        blocks:
          - id: array
            units: [east, west]
            mtbf: 5y
            parameters:
              - channel: amps
                nominal: 10
                low: {critical: 4}
                mode_channel: light
                modes:
                  dusk: {nominal: 6, low: {critical: 2}}
                  eclipse: {nominal: 0}
        """;

    private static readonly DateTime Start = DateTime.UtcNow.Date.AddDays(-20);

    [Fact]
    public async Task A_replay_has_limits_wear_and_the_range_throughout_and_names_its_units()
    {
        var influx = await shared.StartedAsync();
        using var files = new Scratch();
        var rows = Enumerable
            .Range(0, 240)
            .Select(hour => $"{Start.AddHours(hour):O},{AmpsIn(ModeAt(hour))},{ModeAt(hour)}");
        string[] replay =
        [
            "replay",
            files.Write("sat.csv", $"time,amps,light\n{string.Join('\n', rows)}"),
            files.Write("events.csv", $"time,block,type,unit\n{Start.AddHours(200):O},array,switched,west"),
            "--asset",
            "sat",
            "--model",
            files.Write("model.yaml", Model),
            "--json",
        ];

        var written = await CommandResult.RunAsync([.. replay, "--influx", influx.Url, "--bucket", "replay"]);

        Assert.Equal((await CommandResult.RunAsync(replay)).Json.GetRawText(), written.Json.GetRawText());
        Assert.Equal("4 4 4", await CriticalLineAsync(influx, "replay", fromHour: 30, hours: 3));
        Assert.Equal("4 2 2 - - 4", await CriticalLineAsync(influx, "replay", fromHour: 99, hours: 6));
        foreach (
            var (measurement, field) in new[]
            {
                ("unit", "wear"),
                ("unit", "operating_hours"),
                ("system", "failure_horizon_upper"),
            }
        )
        {
            var days = await influx.QueryAsync(
                "replay",
                $"SELECT last({field}) FROM {measurement} WHERE time >= '{Start:O}' GROUP BY time(2d) fill(none)"
            );
            Assert.True(days.Count >= 5, $"{field}: {days.Count}");
        }

        var switched = Assert.Single(await influx.QueryAsync("replay", "SELECT * FROM switch"));
        Assert.Equal("east west", $"{switched["from_unit_name"]} {switched["unit_name"]}");
    }

    [Fact]
    public async Task Samples_that_wait_through_a_restart_get_the_limits_of_their_own_mode_and_model()
    {
        await using var influx = await InfluxServer.StartAsync();
        await influx.StopAsync();
        using var data = new Scratch();
        var settings = DemoTests.OnFreePorts(data) with
        {
            Model = ModelReader.Parse(Model),
            Influx = new InfluxSettings(new(influx.Url), "live", null, null),
        };
        await using (var before = await MonitorHost.StartAsync(settings, TextWriter.Null))
        {
            await SendAsync(before, fromHour: 90, hours: 20);
            await before.Service.ReplaceModelAsync(
                ModelReader.Parse(Model.Replace("critical: 4", "critical: 5")),
                "test"
            );
            await SendAsync(before, fromHour: 110, hours: 2);
        }

        var edited = settings with { Model = ModelReader.Parse(Model.Replace("critical: 4", "critical: 3")) };
        await using var after = await MonitorHost.StartAsync(edited, TextWriter.Null);
        await SendAsync(after, fromHour: 112, hours: 2);
        await influx.ResumeAsync();
        await Eventually.TrueAsync(async () =>
            await influx.CountAsync("live", "parameter", "value") == 24
            && after.Service.Health().Outputs.All(output => output.Behind == 0)
        );

        Assert.Equal("4 2 2 - - 4", await CriticalLineAsync(influx, "live", fromHour: 99, hours: 6));
        Assert.Equal("4 5 5 3 3", await CriticalLineAsync(influx, "live", fromHour: 109, hours: 5));
        Assert.Equal(
            0,
            after.Service.FirstShard.Reader.Query(store =>
                store.Number("SELECT count(*) FROM settings WHERE name LIKE 'outbox%'")
            )
        );
    }

    private static string ModeAt(int hour) =>
        hour switch
        {
            100 or 101 => "dusk",
            102 or 103 => "eclipse",
            _ => "sun",
        };

    private static int AmpsIn(string mode) => mode == "sun" ? 9 : 6;

    /// <summary>Each mode comes after the sample of its own time, as the keys of a message may have it.</summary>
    private static async Task SendAsync(MonitorHost host, int fromHour, int hours) =>
        await await host.Service.FirstShard.WriteLoop.QueueAsync(writer =>
        {
            foreach (var hour in Enumerable.Range(fromHour, hours))
            {
                writer.Add("sat", new Sample("amps", Start.AddHours(hour), AmpsIn(ModeAt(hour))));
                writer.Add("sat", new Sample("light", Start.AddHours(hour), 0, ModeAt(hour)));
            }
        });

    /// <summary>
    /// The critical limit at each hour of a range, as the dashboard's query and its stepped line give it.
    /// </summary>
    private static async Task<string> CriticalLineAsync(InfluxServer influx, string database, int fromHour, int hours)
    {
        static string Milliseconds(int hour) => $"{new DateTimeOffset(Start.AddHours(hour)).ToUnixTimeMilliseconds()}";

        var chart = GrafanaFiles.Dashboard("block")["panels"].Items().Single(panel => panel["repeat"] is not null);
        var query = Regex
            .Replace(chart["targets"][1].Text("query"), @"\$\{\w+:regex\}", ".*")
            .Replace("${__from}", Milliseconds(fromHour))
            .Replace("${__to}", Milliseconds(fromHour + hours))
            .Replace("$__interval", "1m");
        var rows = await influx.QueryAsync(database, query);
        var values = Enumerable
            .Range(fromHour, hours)
            .Select(hour => rows.Last(row => row["time"].GetDateTime() <= Start.AddHours(hour))["low critical"]);
        return string.Join(' ', values.Select(value => value.ValueKind == JsonValueKind.Null ? "-" : $"{value}"));
    }
}
