using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Dashboards;

/// <summary>Follows the dashboards' links with Grafana's own library, whose variables ask a real InfluxDB.</summary>
public sealed class DashboardLinkTests
{
    private const string Folder = "tests/Integration.Tests/Dashboards/Scenes";

    // These names need escaping both in a URL and in a regular expression.
    private const string Run = "last night & day";
    private const string Asset = "sat (2).b";
    private const string Block = "tx/rx+1%";

    private static readonly string Chosen = $"from=1000&to=2000&var-run={Uri.EscapeDataString(Run)}";

    [Fact]
    public async Task Every_link_opens_a_dashboard_that_has_data_and_keeps_what_was_chosen()
    {
        var node = Repository.RequireProgram("node");
        if (!Directory.Exists(Repository.PathOf($"{Folder}/node_modules")))
        {
            Repository.SkipOutsideCi($"Grafana's libraries are missing. Run 'npm ci' in {Folder}.");
        }

        await using var influx = await InfluxServer.StartAsync();
        await FillAsync(influx);
        var asset = $"var-asset={Uri.EscapeDataString(Asset)}";
        string[] addresses =
        [
            $"/d/sparewatch-fleet?{Chosen}",
            $"/d/sparewatch-failures?{Chosen}&var-asset=first&{asset}",
            $"/d/sparewatch-asset?{Chosen}&{asset}",
            $"/d/sparewatch-block?{Chosen}&{asset}&var-block={Uri.EscapeDataString(Block)}",
            "/d/sparewatch-health",
        ];

        var visits = await FollowLinksAsync(node, influx, addresses);

        string[][] expected =
        [
            [
                $"asset {Run} first: 2",
                $"block {Run} first battery $__all: 1",
                $"failures {Run} $__all $__all: 4",
                "health: 8",
            ],
            [
                $"fleet {Run} first|{Asset}: 4",
                $"asset {Run} first: 2",
                $"block {Run} first battery $__all: 1",
                "health: 8",
            ],
            [
                $"fleet {Run} {Asset}: 2",
                $"block {Run} {Asset} battery $__all: 1",
                $"failures {Run} {Asset} $__all: 2",
                "health: 8",
            ],
            [$"fleet {Run} {Asset}: 2", $"asset {Run} {Asset}: 2", $"failures {Run} {Asset} {Block}: 1", "health: 8"],
            [
                "fleet live $__all: 4",
                "asset live first: 2",
                "block live first battery $__all: 1",
                "failures live $__all $__all: 4",
            ],
        ];
        Assert.Equal(expected, visits.Select(visit => visit["links"].Items().Select(Describe).ToArray()));

        var cellLinks = visits.SelectMany(visit => visit["cellLinks"].Items()).ToList();
        Assert.Equal(
            [$"asset {Run} {Asset}: 2", $"block {Run} {Asset} {Block} $__all: 1"],
            cellLinks.Select(Describe).Distinct()
        );
        var keepingTime = visits[..^1].SelectMany(visit => visit["links"].Items()[..^1]).Concat(cellLinks);
        Assert.All(keepingTime, page => Assert.Matches("from=(1000|1970)", page.Text("address")));
    }

    /// <summary>The dashboard, its variables' values, and the number of samples that they select.</summary>
    private static string Describe(JsonNode page)
    {
        var values = page["variables"].AsObject().Select(variable => (string)variable.Value);
        return $"{string.Join(' ', values.Prepend(page.Text("dashboard")))}: {page["samples"]}";
    }

    private static async Task FillAsync(InfluxServer influx)
    {
        List<string> lines = [];
        foreach (var run in new[] { "live", Run })
        {
            foreach (
                var (asset, block) in new[]
                {
                    ("first", "battery"),
                    ("first", Block),
                    (Asset, "battery"),
                    (Asset, Block),
                }
            )
            {
                lines.Add($"{LineBuilder.Series("system", ("asset", asset), ("run", run))} service=0i 1");
                lines.Add(
                    $"{LineBuilder.Series("block", ("asset", asset), ("block", block), ("run", run))} state=1i 1"
                );
                lines.Add(
                    $"{LineBuilder.Series("parameter", ("asset", asset), ("block", block), ("channel", "v[0]"), ("run", run))} value=1 1"
                );
            }
        }

        using var writer = new InfluxWriter(new InfluxSettings(new(influx.Url), "db", null, null));
        Assert.Equal(default, await writer.WriteAsync(lines, default));
    }

    private static async Task<JsonNode[]> FollowLinksAsync(string node, InfluxServer influx, string[] addresses)
    {
        string[] arguments =
        [
            Repository.PathOf($"{Folder}/follow-links.cjs"),
            Repository.PathOf("dashboards/json"),
            $"{influx.Url}/query?db=db",
            JsonSerializer.Serialize(new { Asset, Block }),
            .. addresses,
        ];
        using var process = Process.Start(
            new ProcessStartInfo(node, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        );
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        await using var kill = deadline.Token.Register(process.Kill);
        var errors = process.StandardError.ReadToEndAsync();
        var output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, await errors);
        return JsonNode.Parse(output).Items();
    }
}
