using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;
using Sparewatch.Integration.Tests.Dashboards;
using Sparewatch.Integration.Tests.Simulations;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

/// <summary>What the service writes of units, pages, commands and bad sensors, read from a real InfluxDB.</summary>
public sealed class SchemaTests
{
    private const string Bucket = "db";

    private const string Model = """
        version: 1
        name: sat
        blocks:
          - {id: radio, units: [main side, 'B,1', C], mtbf: 5y, switch: {mode: command}}
          - {id: heater, parameters: [{channel: temp, nominal: 20, low: {critical: 0}, valid: {except: [-127]}}]}
          - {id: wheel}
        structure: {all: [radio, heater]}
        """;

    [Fact]
    public async Task Units_service_pages_commands_and_invalid_values_are_written()
    {
        await using var influx = await InfluxServer.StartAsync();
        using var data = new Scratch();
        var settings = DemoTests.OnFreePorts(data) with
        {
            Model = ModelReader.Parse(Model),
            Influx = new InfluxSettings(new(influx.Url), Bucket, null, null),
        };
        await using var host = await MonitorHost.StartAsync(settings, TextWriter.Null);
        var start = DateTime.UtcNow.AddMinutes(-1);
        await await host.Service.FirstShard.WriteLoop.QueueAsync(writer =>
        {
            foreach (var (second, value) in new double[] { 19, 21, 20, -127, -127, -127 }.Index())
            {
                writer.Add("blind", new Sample("temp", start.AddSeconds(second), value));
            }

            writer.Write(new FaultEntry(new MonitorFault(AlarmKind.DataLost, "data", "it is full"), IsPresent: true));
            writer.Add("worn", new BlockEvent(start, "wheel") { Permanent = true });
            writer.Add("dead", new BlockEvent(start, "radio") { UnitName = "B,1", Permanent = true });
            writer.Add("dead", new BlockEvent(start.AddSeconds(30), "radio") { Permanent = true });
        });
        await Eventually.TrueAsync(async () =>
            await influx.CountAsync(Bucket, "block", "blind", "blind = 1") > 0
            && await influx.CountAsync(Bucket, "block", "command", "command = 'sent'") > 0
        );

        async Task<string[]> AskAsync(string query, params string[] columns)
        {
            var rows = await influx.QueryAsync(Bucket, query);
            return [.. rows.Select(row => string.Join(' ', columns.Select(column => row[column])))];
        }

        const string Newest = "ORDER BY time DESC LIMIT 1";
        var units = await AskAsync(
            $"SELECT * FROM unit WHERE asset = 'dead' AND block = 'radio' AND failures >= 0 GROUP BY unit {Newest}",
            ["number", "unit", "condition", "failed", "failures"]
        );
        Assert.Equal(["0 main side 0 1 1", "1 B,1 3 1 1", "2 C 1 0 0"], units.Order());

        var services = await AskAsync(
            $"SELECT * FROM system WHERE state >= 0 GROUP BY asset {Newest}",
            ["asset", "service", "known_service", "switch_overdue"]
        );
        Assert.Equal(["blind 0 1 0", "dead 2 3 1", "worn 1 2 0"], services.Order());
        const string Within = "failure_horizon_lower < failure_horizon AND failure_horizon < failure_horizon_upper";
        Assert.NotEqual(0, await influx.CountAsync(Bucket, "system", "state", $"asset = 'worn' AND {Within}"));

        var advice = await AskAsync(
            $"SELECT * FROM block WHERE asset = 'worn' AND block = 'wheel' AND advice >= 0 {Newest}",
            ["advice", "next_switch_by", "command", "command_reason"]
        );
        Assert.Equal(["5 0 held No other unit can take over."], advice);

        var commands = await AskAsync(
            "SELECT * FROM command",
            "asset",
            "outcome",
            "step",
            "unit",
            "unit_name",
            "reason"
        );
        Assert.Contains("worn held no_reserve   ", commands);
        var sent = Assert.Single(commands, command => command.Contains(" sent ", StringComparison.Ordinal));
        Assert.StartsWith("dead sent send 2 C Unit main side has failed permanently. Unit C is the best reserve", sent);

        var pages = await AskAsync("SELECT * FROM alarm WHERE asset = 'blind'", "kind", "paging", "paging_reason");
        Assert.Contains("blind paged No other alarm explains it.", pages);

        var own = await AskAsync("SELECT * FROM alarm WHERE asset = '_monitor'", "kind", "paging");
        Assert.Contains("data_lost paged", own);
        await Eventually.TrueAsync(async () =>
            await influx.CountAsync(Bucket, "monitor", "own_alarms", "own_alarms = 1") > 0
        );

        Assert.Equal(3, await influx.CountAsync(Bucket, "parameter", "invalid"));
        var chart = GrafanaFiles.Dashboard("block")["panels"].Items().Single(panel => panel["repeat"] is not null);
        var drawn = await influx.QueryAsync(Bucket, ForEverything(chart["targets"][0].Text("query")));
        Assert.Equal(19, drawn.Min(row => row["lowest"].GetDouble()));
        Assert.DoesNotContain(drawn, row => row["lowest"].ValueKind == JsonValueKind.Null);
        Assert.All(host.Service.Health().Outputs, output => Assert.Equal(0, output.Refused));
    }

    private static string ForEverything(string query) =>
        Regex
            .Replace(query, @"\$\{\w+:regex\}", ".*")
            .Replace("$timeFilter", "time > now() - 1h")
            .Replace("$__interval", "1s");
}
