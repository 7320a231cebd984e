using System.Globalization;
using System.Text.Json.Nodes;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Tests.Commands.Structures;

public sealed class BoundsCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    private static async Task<JsonNode> JsonOf(params string[] words)
    {
        var result = await CommandResult.RunAsync(["reliability", .. words, "--json"]);
        Assert.True(result.Exit == 0, result.Error);
        return JsonNode.Parse(result.Out)!;
    }

    private static void AssertEncloses(JsonNode bounds, JsonNode exact, string key) =>
        Assert.InRange((double)exact[key]!, (double)bounds[$"{key}_lower"]!, (double)bounds[$"{key}_upper"]!);

    /// <summary>Random triples of blocks, which are hard in any order. Four blocks share a store or a cause.</summary>
    private string WriteTangle(int blocks)
    {
        var random = new Random(1);
        string Triple() =>
            string.Join(", ", Enumerable.Range(0, blocks).OrderBy(_ => random.Next()).Take(3).Select(i => $"b{i}"));
        string Block(int i) => $"  - {{id: b{i}, mtbf: 100y{(i < 2 ? ", spares: store" : "")}}}\n";
        return _scratch.Write(
            "tangle.yaml",
            "version: 1\nname: tangle\nspares: [{id: store, count: 1}]\n"
                + "common_causes: [{id: lot, beta: 0.1, blocks: [b2, b3]}]\nblocks:\n"
                + string.Concat(Enumerable.Range(0, blocks).Select(Block))
                + "structure:\n  all:\n"
                + string.Concat(Enumerable.Range(0, 3 * blocks).Select(_ => $"    - any: [{Triple()}]\n"))
        );
    }

    [Fact]
    public async Task A_model_too_large_to_solve_gets_bounds_under_keys_of_their_own()
    {
        string[] question = [WriteTangle(28), "--to", "2y", "--steps", "4", "--sweep", "0.5,0.99", "--cut-sets", "2"];

        var exact = await JsonOf(question);
        var bounds = await JsonOf([.. question, "--memory", "1"]);

        Assert.Null(exact["bounds_only"]);
        Assert.True((bool)bounds["bounds_only"]!);
        string[] withheld =
        [
            "failure_probability",
            "reliability",
            "single_points_of_failure",
            "importance",
            "cut_sets",
        ];
        Assert.All(withheld, key => Assert.Null(bounds.AsObject().Single(pair => pair.Key == key).Value));
        JsonNode[] RowsOf(JsonNode result) => [result, .. result["curve"]!.AsArray()!, .. result["sweep"]!.AsArray()!];
        Assert.Equal(8, RowsOf(bounds).Length);
        foreach (var (bounded, row) in RowsOf(bounds).Zip(RowsOf(exact)))
        {
            Assert.Null(bounded["failure_probability"]);
            AssertEncloses(bounded, row, "failure_probability");
            AssertEncloses(bounded, row, "reliability");
        }
    }

    [Fact]
    public async Task The_text_says_why_there_are_only_bounds_and_what_is_left_out()
    {
        var result = await CommandResult.RunAsync([
            "reliability",
            WriteTangle(28),
            "--memory",
            "1",
            "--to",
            "1y",
            "--chart",
            _scratch.PathOf("bounds.svg"),
        ]);

        Assert.Matches(@"Bounds only +yes \(the structure is too large to compute exactly within 1 MB", result.Out);
        Assert.Matches(@"Failure probability, at most +\d", result.Out);
        Assert.Matches(@"Single points of failure +not computed \(it needs the exact solution\)", result.Out);
        Assert.Contains("Upper bound", File.ReadAllText(_scratch.PathOf("bounds.svg")));
    }

    [Fact]
    public async Task A_file_for_a_table_that_bounds_lack_is_an_error_after_the_figures()
    {
        var bridge = Repository.PathOf("examples/structures/bridge.yaml");

        var result = await CommandResult.RunAsync([
            "reliability",
            bridge,
            "--bounds",
            "--csv",
            _scratch.PathOf("a.csv"),
        ]);

        Assert.Equal(2, result.Exit);
        Assert.Contains("bounds have no table", result.Error);
        Assert.Matches(@"Failure probability, at most +0\.212680001", result.Out);
    }

    [Fact]
    public async Task Bounds_within_two_megabytes_enclose_the_probability_of_every_Aralia_tree()
    {
        var rows = File.ReadLines(Repository.PublicData("trees/expected.csv")).Skip(1).Select(line => line.Split(','));
        var truncated = 0;
        foreach (var row in rows)
        {
            var bounds = await JsonOf(Repository.PublicData($"trees/{row[0]}.xml"), "--bounds", "--memory", "2");

            // The published values have six digits.
            var lower = (double)bounds["failure_probability_lower"]! * (1 - 1e-5);
            var upper = (double)bounds["failure_probability_upper"]! * (1 + 1e-5);
            Assert.InRange(double.Parse(row[1], CultureInfo.InvariantCulture), lower, upper);
            truncated += upper > 1.001 * lower && upper < 1 ? 1 : 0;
        }

        Assert.True(truncated >= 5, $"only {truncated} trees were truncated");
    }

    [Theory]
    [InlineData(0.1236, "0.123", "0.124")]
    [InlineData(0.1234, "0.123", "0.124")]
    [InlineData(9.9996e-6, "9.99e-06", "1e-05")]
    [InlineData(0.25, "0.25", "0.25")]
    [InlineData(0, "0", "0")]
    [InlineData(0.9999999999999999, "0.999", "1")]
    public void A_bound_is_rounded_outwards(double bound, string down, string up)
    {
        var field = new Field("bound", "Bound", Digits: 3);

        Assert.Equal(down, (field with { Rounding = Rounding.Down }).Format(bound));
        Assert.Equal(up, (field with { Rounding = Rounding.Up }).Format(bound));
    }
}
