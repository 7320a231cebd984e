using System.Xml.Linq;

namespace Sparewatch.Monitor.Tests.Commands.Structures;

public sealed class StructureCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    private static Task<CommandResult> Run(string line, params string[] more) =>
        CommandResult.RunAsync([
            .. line.Split(' ')
                .Select(word =>
                    word.EndsWith(".yaml", StringComparison.Ordinal)
                        ? Repository.PathOf($"examples/structures/{word}")
                        : word
                ),
            .. more,
        ]);

    [Theory]
    [InlineData(
        "reliability bridge.yaml",
        "Single points of failure  3, 4",
        "element,failure_probability,birnbaum,criticality,",
        5
    )]
    [InlineData(
        "reliability bridge.yaml --cut-sets 9",
        "0.01         0.04702           1, 2",
        "probability,share,elements",
        5
    )]
    [InlineData(
        "reliability hexapod-spares.yaml --from 1y --to 2y --steps 4",
        "Single points of failure  none",
        "hours,failure_probability,reliability",
        5
    )]
    [InlineData(
        "reliability camera.yaml --sweep 0:1:0.1",
        "0.3               0.955289",
        "unit_reliability,failure_probability,reliability",
        11
    )]
    [InlineData(
        "survivability camera.yaml --partial 0.5 --up-to 3",
        "Elements exposed        8",
        "damaged,mean,worst",
        4
    )]
    [InlineData(
        "lifetime hexapod-spares.yaml --block engine-1",
        "First switch (h)                  8000",
        "hours,failure_probability,cumulative_failure_probability,block_",
        201
    )]
    public async Task Each_analysis_gives_a_table_a_csv_file_and_a_chart(
        string line,
        string shown,
        string headings,
        int rows
    )
    {
        var result = await Run(line, "--csv", _scratch.PathOf("out.csv"), "--chart", _scratch.PathOf("out.svg"));

        Assert.Contains(shown, result.Out);
        var csv = File.ReadAllLines(_scratch.PathOf("out.csv"));
        Assert.StartsWith(headings, csv[0]);
        Assert.Equal(rows, csv.Length - 1);
        Assert.Equal("svg", XElement.Load(_scratch.PathOf("out.svg")).Name.LocalName);
    }

    [Theory]
    [InlineData("reliability missing.yaml", "no such file")]
    [InlineData("reliability bridge.yaml camera.yaml", "only Open-PSA files can be given together")]
    [InlineData("reliability bridge.yaml --at 5", "a number and a unit")]
    [InlineData("reliability bridge.yaml --fixed 1", "--fixed needs --sweep")]
    [InlineData("reliability bridge.yaml --from 2y --to 1y", "--to must be later")]
    [InlineData("reliability bridge.yaml --sweep 1:0:0.1", "first:last:step")]
    [InlineData("reliability bridge.yaml --sweep 0:1:0", "first:last:step")]
    [InlineData("reliability bridge.yaml --sweep 90", "'90' is not a number from 0 to 1")]
    [InlineData("reliability bridge.yaml --cut-sets 0", "from 1 to 1000")]
    [InlineData("reliability bridge.yaml --chart out.png", "must end in .svg")]
    [InlineData("reliability hexapod.yaml --thermal engin-1", "did you mean 'engine-1'")]
    [InlineData("survivability bridge.yaml --up-to 5 --protect 1", "only 4 elements can be damaged")]
    [InlineData("survivability bridge.yaml --damage 1 --protect 1", "both --damage and --protect")]
    [InlineData("lifetime bridge.yaml", "nothing ages")]
    [InlineData("lifetime hexapod.yaml --block x", "there is no block 'x'")]
    public async Task Bad_input_is_named(string line, string message)
    {
        var result = await Run(line);

        Assert.Equal((2, ""), (result.Exit, result.Out));
        Assert.Contains(message, result.Error);
    }

    [Fact]
    public async Task An_event_in_every_cut_set_has_an_infinite_risk_reduction_worth()
    {
        var tree = _scratch.Write(
            "tree.xml",
            """
            <opsa-mef><define-fault-tree name="t">
              <define-gate name="top"><and>
                <event name="B1"/>
                <atleast min="2"><event name="B1"/><event name="B2"/><event name="B3"/></atleast>
                <or><event name="B4"/><event name="B2"/></or>
              </and></define-gate>
              <define-basic-event name="B1"><float value="0.0406718"/></define-basic-event>
              <define-basic-event name="B2"><float value="0.0890767"/></define-basic-event>
              <define-basic-event name="B3"><float value="0.0758835"/></define-basic-event>
              <define-basic-event name="B4"><float value="3.03e-5"/></define-basic-event>
            </define-fault-tree></opsa-mef>
            """
        );

        var result = (await Run("reliability --json", tree)).Json;

        var first = result.GetProperty("importance")[0];
        Assert.Equal(0.003622995, result.GetProperty("failure_probability").GetDouble(), 1e-9);
        Assert.Equal(
            ("B1", "Infinity"),
            (first.GetProperty("element").GetString(), first.GetProperty("risk_reduction_worth").GetString())
        );
        Assert.False(result.TryGetProperty("cut_sets", out _));
    }

    [Theory]
    [InlineData(0.112409, "BSCU")]
    [InlineData(0.00162091, "HIPPS")]
    [InlineData(0.0267768, "SmallTree")]
    [InlineData(0.0211538, "three_motor")]
    [InlineData(0.00207, "theatre")]
    [InlineData(0.7225, "two_train")]
    [InlineData(0.00456932, "chinese", "chinese-basic-events")]
    [InlineData(0.000101708, "../baobab1")]
    [InlineData(2.16942e-11, "../das9204")]
    [InlineData(0.781302, "../edf9202")]
    [InlineData(0.362737, "../edfpa15b")]
    public async Task The_public_models_give_their_listed_values(double listed, params string[] files)
    {
        var result = await Run(
            "reliability --json",
            [.. files.Select(file => Repository.PublicData($"trees/models/{file}.xml"))]
        );

        Assert.Equal(listed, result.Json.GetProperty("failure_probability").GetDouble(), 5e-6 * listed);
    }
}
