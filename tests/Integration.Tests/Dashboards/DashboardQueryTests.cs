using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Integration.Tests.Simulations;
using Sparewatch.Monitor.Commands.Simulation;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;
using Sparewatch.Simulator.Scenarios;
using static Sparewatch.Integration.Tests.Dashboards.GrafanaFiles;
using Rows = System.Collections.Generic.List<System.Collections.Generic.Dictionary<
    string,
    System.Text.Json.JsonElement
>>;

namespace Sparewatch.Integration.Tests.Dashboards;

/// <summary>Runs every query as Grafana would send it, against a real InfluxDB that the demo has filled.</summary>
public sealed class DashboardQueryTests
{
    private const string Bucket = "demo";

    /// <summary>This block has worn, been switched, failed and recovered, so every panel has something to show.</summary>
    private static readonly Dictionary<string, string> Chosen = new()
    {
        ["run"] = "live",
        ["asset"] = "borealis",
        ["block"] = "payload",
    };

    [Fact]
    public async Task Every_query_finds_the_demo_and_the_rules_fire_for_the_right_blocks()
    {
        await using var influx = await InfluxServer.StartAsync();
        using var data = new Scratch();
        var settings = DemoTests.OnFreePorts(data) with
        {
            Influx = new InfluxSettings(new(influx.Url), Bucket, null, null),
        };
        await using var demo = await Demo.StartAsync(
            [ScenarioFile.Demo()],
            DateTime.UtcNow.AddMinutes(-1),
            settings,
            TextWriter.Null
        );

        // The clock stands still just after corona's failures.
        var now = demo.Simulation.Now.AddSeconds(55);
        await demo.AdvanceToAsync(now);
        await Eventually.TrueAsync(async () =>
            demo.Host.Service.Health().Outputs.All(output => output.Behind == 0)
            && await influx.CountAsync(Bucket, "monitor", "ready", Range(now, TimeSpan.FromSeconds(1))) > 0
        );
        Assert.All(demo.Host.Service.Health().Outputs, output => Assert.Equal(0, output.Refused));

        await AddWhatTheDemoLacksAsync(settings.Influx, now);

        var fields = new Dictionary<string, HashSet<string>>();
        foreach (
            var measurement in (await influx.QueryAsync(Bucket, "SHOW MEASUREMENTS")).Select(row =>
                row["name"].GetString()
            )
        )
        {
            fields[measurement] =
            [
                .. (
                    await influx.QueryAsync(
                        Bucket,
                        $"SHOW FIELD KEYS FROM \"{measurement}\"; SHOW TAG KEYS FROM \"{measurement}\""
                    )
                ).Select(row => (row.TryGetValue("fieldKey", out var field) ? field : row["tagKey"]).GetString()),
            ];
        }

        async Task<Rows> AskAsync(string query, Dictionary<string, string> variables, TimeSpan range)
        {
            // InfluxDB answers a misspelt field with an empty column.
            // The demo has no switch limits, operator or bad sensor.
            var from = Regex.Match(query, "FROM \"(\\w+)\"").Groups[1].Value;
            var named = Regex.Matches(query, "(?<!AS |FROM |KEY = )\"(\\w+)\"").Select(name => name.Groups[1].Value);
            Assert.All(named.Except(["v", "low_switch", "high_switch", "operator", "invalid"]), name =>
                Assert.Contains(name, fields[from])
            );
            var filled = Regex
                .Replace(query, @"\$\{(\w+):regex\}", variable => variables[variable.Groups[1].Value])
                .Replace("$timeFilter", Range(now, range))
                .Replace("${__from}", $"{new DateTimeOffset(now - range).ToUnixTimeMilliseconds()}")
                .Replace("${__to}", $"{new DateTimeOffset(now).ToUnixTimeMilliseconds()}")
                .Replace("$__interval", "6h")
                .Replace("now()", $"'{now:O}'");
            var rows = await influx.QueryAsync(Bucket, filled);
            Assert.True(
                rows.Any(row => row.Any(cell => cell.Key != "time" && cell.Value.ValueKind != JsonValueKind.Null)),
                $"No rows: {filled}"
            );
            return rows;
        }

        Dictionary<string, Rows> answers = [];
        foreach (var name in DashboardNames)
        {
            await AskDashboardAsync(
                name,
                (query, variables) => AskAsync(query, variables, TimeSpan.FromDays(61)),
                answers
            );
        }

        Assert.Equal(
            ["aurora battery", "aurora transmitter", "borealis transmitter"],
            answers["fleet/Next switches"].Select(Place)
        );
        Assert.Equal(["corona wheel-y"], answers["fleet/No reserve"].Select(Place));
        Assert.Equal((int)KnownService.Lost, answers["fleet/Worst service"].Single()["max"].GetInt32());
        Assert.Equal(
            ["0 Worn", "1 Active"],
            answers["block/Units"].Select(row => $"{row["unit"]} {(UnitCondition)row["condition"].GetInt32()}").Order()
        );
        Assert.Equal(1, answers["fleet/Switches due"].Single()["sum"].GetInt32());
        Assert.Equal(
            [2, 1, 4],
            answers["fleet/Assets"].OrderBy(row => $"{row["asset"]}").Select(row => row["state"].GetInt32())
        );
        Assert.Equal(0, answers["health/Cluster"].Single()["last"].GetInt32());
        Assert.Equal(1, answers["health/Nodes running"].Single()["last"].GetInt32());
        Assert.Equal("a risk", answers["health/When the cluster was not redundant"].Single()["risks"].GetString());
        Assert.Equal(
            ["0 'a' 0 3", "1 '' 7 2"],
            answers["health/Shards"].Select(row => $"{row["shard"]} '{row["owner"]}' {row["lag"]} {row["replicas"]}")
        );
        Assert.Equal(11, answers["asset/Blocks"].Count);
        Assert.Equal(demo.Simulation.Failures.Count, answers["failures/Failures"].Single()["count"].GetInt32());

        List<string> firing = [];
        foreach (var rule in AlertGroup["rules"].Items())
        {
            var query = rule["data"][0];
            var threshold = rule["data"][2]["model"]["conditions"][0]["evaluator"];
            var limit = double.Parse((string)threshold["params"][0], CultureInfo.InvariantCulture);
            var rows = await AskAsync(
                query["model"].Text("query"),
                [],
                TimeSpan.FromSeconds(int.Parse(query["relativeTimeRange"].Text("from"), CultureInfo.InvariantCulture))
            );
            firing.AddRange(
                rows.Where(row =>
                        threshold.Text("type") == "gt"
                            ? row["last"].GetDouble() > limit
                            : row["last"].GetDouble() < limit
                    )
                    .Select(row =>
                        $"{rule.Text("uid")["sparewatch-".Length..]} {row.GetValueOrDefault("asset")} {row.GetValueOrDefault("block")}".Trim()
                    )
            );
        }

        Assert.Equal(
            [
                "switch-due aurora battery",
                "critical corona computer",
                "critical corona payload",
                "critical corona power-bus",
                "critical corona transmitter",
                "system-risk corona",
                "service-lost corona",
            ],
            firing
        );
    }

    private static string Place(Dictionary<string, JsonElement> row) => $"{row["asset"]} {row["block"]}";

    /// <summary>The demo's monitor has no faults of its own, and is in no cluster.</summary>
    private static async Task AddWhatTheDemoLacksAsync(InfluxSettings settings, DateTime now)
    {
        var alarm = new Alarm("own", AlarmKind.LinkDown, MonitorState.AssetName, null, "The link is down.", now)
        {
            Paging = new(PageOutcome.Paged, PageStep.News, "No other alarm explains it."),
        };
        var points = new InfluxPoints(InfluxPoints.LiveRun, (_, _, _) => null);
        points.Add(
            new AlarmChange(AlarmAction.Raised, alarm, Pages: true) { Asset = alarm.Asset, Time = now },
            Ingest.Models.ModelReader.Parse("version: 1\nname: sat\nblocks: [{id: radio}]")
        );
        points.Lines.AddRange(ClusterPoints.Of(InfluxPoints.LiveRun, Cluster("b", []), now.AddSeconds(-10)));
        points.Lines.AddRange(ClusterPoints.Of(InfluxPoints.LiveRun, Cluster(null, ["a risk"]), now));
        using var writer = new InfluxWriter(settings);
        Assert.Equal(0, (await writer.WriteAsync([.. points.Lines], CancellationToken.None)).Refused);
    }

    private static ClusterStatus Cluster(string secondOwner, string[] risks) =>
        new(
            Node: "a",
            Redundant: risks.Length == 0,
            risks,
            Warnings: [],
            [new("a", "1.0", Live: true, default), new("b", "1.0", Live: secondOwner is not null, default)],
            [new(0, Assets: 2, "a", [], Replicas: 3), new(1, Assets: 1, secondOwner, [new("a", 7, true)], Replicas: 2)]
        );

    /// <summary>Grafana's range ends on a whole millisecond, a little after the last point.</summary>
    private static string Range(DateTime now, TimeSpan length) =>
        $"time >= {new DateTimeOffset(now - length).ToUnixTimeMilliseconds()}ms and time <= {new DateTimeOffset(now).ToUnixTimeMilliseconds() + 1}ms";

    private static async Task AskDashboardAsync(
        string name,
        Func<string, Dictionary<string, string>, Task<Rows>> ask,
        Dictionary<string, Rows> answers
    )
    {
        var dashboard = Dashboard(name);
        Dictionary<string, string> variables = [];
        foreach (var variable in dashboard["templating"]["list"].Items())
        {
            var key = variable.Text("name");
            var values = (await ask(variable.Text("query"), variables))
                .Select(row => row["value"].GetString())
                .ToList();
            variables[key] = variable["includeAll"] is null
                ? Assert.Single(values, value => value == Chosen[key])
                : variable.Text("allValue") ?? $"({string.Join('|', values.Select(Regex.Escape))})";
        }

        foreach (var target in dashboard["annotations"]["list"].Items().Select(annotation => annotation["target"]))
        {
            var rows = await ask(target.Text("query"), variables);

            // Grafana names a column "measurement.column". It wants that whole name for the title, and a part of it for
            // the text and the tags. It drops a row that has an empty cell, and shows the time if there is no title.
            var measurement = Regex.Match(target.Text("query"), "FROM \"(\\w+)\"").Groups[1].Value;
            var columns = rows[0].Keys.Except(["time"]).Select(column => $"{measurement}.{column}").ToList();
            string[] roles =
            [
                Assert.Single(columns, column => column == target.Text("titleColumn")),
                Assert.Single(columns, column => column.Contains(target.Text("textColumn"))),
                Assert.Single(columns, column => column.Contains(target.Text("tagsColumn"))),
            ];
            Assert.Equal(columns, roles);
            Assert.All(rows.SelectMany(row => row.Values), cell => Assert.Equal(JsonValueKind.String, cell.ValueKind));
            Assert.True((bool)target["fromAnnotations"]);
        }

        foreach (
            var (panel, target) in dashboard["panels"]
                .Items()
                .SelectMany(panel => panel["targets"].Items().Select(target => (panel, target)))
        )
        {
            // The chosen asset calls for no switch just now, but another does.
            var needsSwitch = panel.Text("title") == "Switch commands now";
            var filled = needsSwitch ? new(variables) { ["asset"] = "aurora" } : variables;
            var rows = answers[$"{name}/{panel.Text("title")}"] = await ask(target.Text("query"), filled);
            if (panel["transformations"]?[0]["options"]["indexByName"] is JsonObject columns)
            {
                Assert.Equal(
                    rows[0].Keys.Except(["time"]).Order(),
                    columns.Select(column => column.Key).Except(["Time"]).Order()
                );
            }
        }
    }
}
