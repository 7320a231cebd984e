using System.Text.Json;
using System.Xml.Linq;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Tests.Commands.Flows;

public sealed class BatchesCommandTests : IDisposable
{
    private static readonly string Example = Repository.PathOf("examples/flows/failures.csv");

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Auto_names_the_leading_block_and_prints_a_rule_that_the_model_takes()
    {
        var result = await CommandResult.RunAsync(
            "batches",
            Example,
            "--chart",
            _scratch.PathOf("a.svg"),
            "--csv",
            _scratch.PathOf("a.csv")
        );
        Assert.Contains("'battery' leads the most failures", result.Out);
        Assert.Contains("'battery' shows wear", result.Out);
        Assert.DoesNotContain("'radio' shows wear", result.Out);

        var rule = ModelReader
            .Parse($"version: 1\nname: sat\nblocks: [{{id: a}}]\n{result.Out.TrimEnd().Split('\n')[^1]}", "model")
            .Batches;
        Assert.Equal(BatchMethod.Gap, rule.Method);
        Assert.InRange(rule.H0.TotalSeconds, 10, 59);
        Assert.Contains("Between principals", XDocument.Load(_scratch.PathOf("a.svg")).Root.Value);
        Assert.Equal(
            150,
            File.ReadLines(_scratch.PathOf("a.csv")).Skip(1).Sum(row => int.Parse(row.Split(',')[3], null))
        );
    }

    [Fact]
    public async Task Every_row_is_accounted_for_and_each_asset_has_its_flow()
    {
        var log = _scratch.Write(
            "log.csv",
            """
            time,asset,block,type,id
            2025-01-01T00:00:02Z,b,radio,failure,2
            2025-01-01T00:00:00Z,b,battery,,1
            2025-01-01T00:00:00Z,b,battery,,1
            2025-01-01T00:00:03Z,b,radio,restored,2
            unknown,b,radio,failure,3
            2025-01-01T00:00:01Z,a,,failure,
            """
        );
        var result = await CommandResult.RunAsync("batches", log, "--h0", "4s", "--json");
        Assert.Equal(
            """{"rows":6,"used":3,"no_usable_time":1,"other_events":1,"duplicates":1}""",
            JsonSerializer.Serialize(result.Json.GetProperty("input"))
        );
        Assert.Contains("log.csv:6", result.Error);
        Assert.Equal(["a", "b"], Flows(result).Select(flow => flow.GetProperty("asset").GetString()));
        Assert.Equal(
            """[{"start":"2025-01-01T00:00:00Z","end":"2025-01-01T00:00:02Z","size":2,"principal":"battery","blocks":["battery","radio"]}]""",
            JsonSerializer.Serialize(Flows(result)[1].GetProperty("batches"))
        );
    }

    [Fact]
    public async Task A_log_with_other_rows_than_failures_needs_its_rows_chosen()
    {
        var log = _scratch.Write("log.csv", "time,level\n2025-01-01,ERROR\n2025-01-02,INFO\n2025-01-05,ERROR\n");
        var refused = await CommandResult.RunAsync("batches", log);
        Assert.Equal(2, refused.Exit);
        Assert.Contains("--where 'level=", refused.Error);
        var chosen = await CommandResult.RunAsync("batches", "--where", "level=ERROR", log);
        Assert.Contains("Rows read: 3, of which 2 used, 1 not failures.", chosen.Out);
    }

    [Theory]
    [InlineData("radio", "Radio", "'radio' and 'Radio' are taken as two blocks")]
    [InlineData("caf\u00e9", "cafe\u0301", "with the asset, time and block of another and no id: 1 row")]
    public async Task Rows_that_look_alike_get_a_warning(string first, string second, string warning) =>
        Assert.Contains(
            warning,
            (
                await CommandResult.RunAsync(
                    "batches",
                    _scratch.Write("log.csv", $"time,block\n2025-01-01,{first}\n2025-01-01,{second}\n")
                )
            ).Error
        );

    [Theory]
    [InlineData("--method window --h0 5s", "2,1", 2)]
    [InlineData("--method merge --h0 2s --h1 3s --h2 7s", "2,2,1", 0)]
    [InlineData("--method merge-equal --h0 2s --h1 4s --d 2", "2,1,1,1", 0)]
    public async Task A_list_of_intervals_is_grouped_by_the_named_method(string options, string sizes, int ungrouped)
    {
        var flow = Flows(
            await CommandResult.RunAsync([
                "batches",
                _scratch.Write("gaps.txt", "1\n10\n3\n20\n"),
                "--intervals",
                "s",
                "--json",
                .. options.Split(' '),
            ])
        )[0];
        Assert.Equal(
            sizes,
            string.Join(',', flow.GetProperty("batches").EnumerateArray().Select(batch => batch.GetProperty("size")))
        );
        Assert.Equal(ungrouped, flow.GetProperty("ungrouped").GetArrayLength());
    }

    [Theory]
    [InlineData("time\n2025-01-01\n", "--method window --h0 5s")]
    [InlineData("time\n2025-01-01\n2025-01-01\n", "--method auto")]
    public async Task A_flow_with_next_to_nothing_in_it_is_reported_and_drawn(string text, string options)
    {
        var result = await CommandResult.RunAsync([
            "batches",
            _scratch.Write("log.csv", text),
            "--chart",
            _scratch.PathOf("a.svg"),
            .. options.Split(' '),
        ]);
        Assert.Contains("too few to test", result.Out + result.Error);
    }

    [Theory]
    [InlineData("", "--method auto", "the file is empty")]
    [InlineData("time,block\n", "--method auto", "empty below its header")]
    [InlineData("time,type\n2025-01-01,restored\n", "--method auto", "holds no failures")]
    [InlineData("time\nsoon\n", "--method auto", "no failure has a usable time")]
    [InlineData("2.8\n3.4\n", "--method auto", "--intervals s")]
    [InlineData("2.8\n-3\n", "--intervals s", "log.csv:2: an interval cannot be negative")]
    [InlineData("2.8\n1e30\n", "--intervals s", "at most 8,000 years")]
    [InlineData("time\n2025-01-01\n", "--method merge --h0 5s --h1 5s --h2 9s", "h0 (5s) must be shorter than h1 (5s)")]
    [InlineData("time\n2025-01-01\n", "--method merge --h0 1s --h1 5s", "needs h2")]
    [InlineData("time\n2025-01-01\n", "--h0 1s --h1 5s", "does not use h1")]
    [InlineData("time\n2025-01-01\n", "--h0 0s", "a positive time")]
    [InlineData("time\n2025-01-01\n", "--method auto --h0 1s", "finds its own constants")]
    [InlineData("time,node\n2025-01-01,a\n", "--block-column nod", "node")]
    [InlineData("time,asset\n2025-01-01,sat-1\n", "--only sat1", "sat-1")]
    public async Task Bad_input_gets_its_cause(string text, string options, string cause)
    {
        var result = await CommandResult.RunAsync(["batches", _scratch.Write("log.csv", text), .. options.Split(' ')]);
        Assert.Contains(cause, result.Error);
        Assert.Equal((2, ""), (result.Exit, result.Out));
    }

    [Theory]
    [InlineData("{method: merge-equal, h0: 9s, h1: 4s}", "h0 (9s) must be shorter than h1 (4s)")]
    [InlineData("{method: auto}", "paste the constants")]
    [InlineData("{reorder_window: -1s}", "zero or longer")]
    public void A_bad_rule_in_a_model_gets_its_line_and_cause(string section, string cause)
    {
        var error = Assert.Throws<BadInputException>(() =>
            ModelReader.Parse($"version: 1\nname: sat\nblocks: [{{id: a}}]\nbatches: {section}", "model")
        );
        Assert.StartsWith("model:4: ", error.Message);
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData(
        "lanl-clusters.csv",
        "--time-column|Prob Started|--asset-column|System|--block-column|nodenum",
        23,
        23_739,
        0
    )]
    [InlineData(
        "noaa-spacecraft-anomalies.csv",
        "--date-column|ADATE|--time-column|STIMEU|--asset-column|BIRD",
        179,
        4328,
        705
    )]
    [InlineData("proschan-aircon-intervals.csv", "--intervals|h|--asset-column|aircraft", 13, 213, 0)]
    [InlineData("bartlett-intervals.txt", "--intervals|s", 1, 128, 0)]
    public async Task Public_logs_are_read_as_they_are(string file, string options, int flows, int used, int untimed)
    {
        var result = await CommandResult.RunAsync([
            "batches",
            Repository.PublicData($"failures/{file}"),
            "--json",
            .. options.Split('|'),
        ]);
        var input = result.Json.GetProperty("input");
        Assert.Equal(
            (flows, used, untimed),
            (Flows(result).Length, input.GetProperty("used").GetInt32(), input.GetProperty("no_usable_time").GetInt32())
        );
    }

    private static JsonElement[] Flows(CommandResult result) => [.. result.Json.GetProperty("flows").EnumerateArray()];
}
