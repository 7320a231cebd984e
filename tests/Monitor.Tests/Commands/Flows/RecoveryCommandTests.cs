using System.Xml.Linq;

namespace Sparewatch.Monitor.Tests.Commands.Flows;

public sealed class RecoveryCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Moments_give_the_bounds()
    {
        var answer = (await CommandResult.RunAsync("recovery", "--moments", "0.5,0.5,0.75,1.5", "--json")).Json;
        Assert.Equal(0.648303728, answer.GetProperty("lower").GetDouble(), 1e-8);
        Assert.Equal(0.981637061, answer.GetProperty("upper").GetDouble(), 1e-8);
    }

    [Fact]
    public async Task Rows_can_be_chosen()
    {
        var dwell = _scratch.Write("dwell.csv", "site,repair\nnorth,1h\nsouth,9h\nnorth,2h\nnorth,3h\n");
        var result = await CommandResult.RunAsync(
            "recovery",
            "--dwell",
            dwell,
            "--critical",
            "6h",
            "--where",
            "site=north"
        );
        Assert.Contains("those of 3 failures", result.Out);
    }

    [Fact]
    public async Task The_example_reads_as_an_answer_with_its_confidence_limit()
    {
        var result = await CommandResult.RunAsync(
            "recovery",
            "--dwell",
            Repository.PathOf("examples/flows/dwell.csv"),
            "--critical",
            Repository.PathOf("examples/flows/critical.csv"),
            "--chart",
            _scratch.PathOf("a.svg")
        );
        Assert.StartsWith("A failure is repaired in time with probability 91.2% to 99.87%", result.Out);
        Assert.Contains("with 95% confidence, the probability is at least 76.3%", result.Out);
        Assert.Contains("confidence limit", XDocument.Load(_scratch.PathOf("a.svg")).Root.Value);
    }

    [Theory]
    [InlineData("hours\n0.05\n0.1\n", "minutes\n6\n", 0.5)]
    [InlineData("dwell\n3 min\n2h\n", "6min", 0.5)]
    [InlineData("1\n7\n", "6\n", 0.5)]
    [InlineData("block,Down (h)\nradio,1\nradio,never\nradio,never\nradio,1\n", "2h", 0.5)]
    public async Task Units_are_converted_and_a_failure_never_mended_is_a_miss(
        string dwell,
        string critical,
        double value
    )
    {
        var answer = (await RunAsync(dwell, critical)).Json;
        Assert.Equal(
            (value, value),
            (answer.GetProperty("lower").GetDouble(), answer.GetProperty("upper").GetDouble())
        );
    }

    [Theory]
    [InlineData("hours\n1\n0\n", "5h", "dwell.csv:3: a time must be positive")]
    [InlineData("hours\n1\n", "hours\n-4\n", "critical.csv:2: a time must be positive")]
    [InlineData("hours\n1\n", "0s", "a time must be positive")]
    [InlineData("hours\n1\nlong\n", "5h", "dwell.csv:3: a length of time must be a number")]
    [InlineData("", "5h", "the file is empty")]
    [InlineData("hours\n", "5h", "holds no times")]
    [InlineData("1\n2\n", "5h", "no unit")]
    [InlineData("a,b\n1,2\n", "5h", "--dwell-column")]
    public async Task Bad_samples_get_their_place_and_cause(string dwell, string critical, string cause)
    {
        var result = await RunAsync(dwell, critical);
        Assert.Contains(cause, result.Error);
        Assert.Equal(2, result.Exit);
    }

    [Theory]
    [InlineData("--moments 0.5,0.1", "impossible moments: moment 2")]
    [InlineData("--moments 0.5;0.3", "commas between")]
    [InlineData("--moments 0.5 --order 3", "--order asks for 3")]
    [InlineData("--dwell a.csv", "both --dwell and --critical")]
    public async Task Bad_options_get_their_cause(string options, string cause)
    {
        var result = await CommandResult.RunAsync(["recovery", .. options.Split(' ')]);
        Assert.Contains(cause, result.Error);
        Assert.Equal(2, result.Exit);
    }

    [Fact]
    public async Task A_first_row_that_looks_like_a_heading_is_not_dropped()
    {
        Task<CommandResult> RunAsync(string dwells) =>
            CommandResult.RunAsync(
                "recovery",
                "--dwell",
                _scratch.Write("dwell.txt", dwells),
                "--critical",
                "6h",
                "--json"
            );
        Assert.Equal(0.75, (await RunAsync("never\n1 h\n2 h\n3 h\n")).Json.GetProperty("upper").GetDouble(), 1e-9);
        Assert.Contains("'9 hourz' is neither a heading nor a time", (await RunAsync("9 hourz\n1 h\n2 h\n")).Error);
    }

    [Fact]
    public async Task A_spreadsheets_error_is_no_comment() =>
        Assert.Contains(
            "this one is '#N/A'",
            (
                await CommandResult.RunAsync(
                    "recovery",
                    "--dwell",
                    _scratch.Write("dwell.csv", "hours\n1\n#N/A\n2\n"),
                    "--critical",
                    "6h"
                )
            ).Error
        );

    private Task<CommandResult> RunAsync(string dwell, string critical) =>
        CommandResult.RunAsync(
            "recovery",
            "--dwell",
            _scratch.Write("dwell.csv", dwell),
            "--critical",
            critical.Contains('\n') ? _scratch.Write("critical.csv", critical) : critical,
            "--json"
        );
}
