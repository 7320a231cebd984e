using System.Diagnostics;
using System.Xml.Linq;

namespace Sparewatch.Monitor.Tests.Commands.Structures;

/// <summary>SCRAM, an independent Open-PSA tool, must read what we write and agree with what we read.</summary>
public sealed class ScramTests : IDisposable
{
    private const string Awkward = """
        version: 1
        name: 2nd sat
        blocks:
          - {id: "a <b> & c", mtbf: 3y, reserves: 2}
          - {id: a.b.c, mtbf: 2y, reserves: 1, standby: hot}
          - {id: батарея, mtbf: 5y, initial_reliability: 1}
          - {id: радио, mtbf: 4y, initial_reliability: 0.9}
          - {id: gate, initial_reliability: 0.8, reserves: 1}
          - {id: unused, mtbf: 9y}
        common_causes: [{id: batch, beta: 0.2, blocks: [батарея, радио, unused]}]
        parts: {power: {any: [батарея, радио]}, alias: power}
        structure:
          all:
            - alias
            - {at_least: 3, of: ["a <b> & c", a.b.c, a.b.c, power]}
            - {any: [gate, {not: {all: [радио]}}]}
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("awkward", "8760")]
    [InlineData("awkward", "30000")]
    [InlineData("bridge", "8760")]
    [InlineData("hexapod-spares", "1000")]
    public async Task An_export_means_the_same_to_us_and_to_scram(string example, string hours)
    {
        var model =
            example == "awkward"
                ? _scratch.Write("m.yaml", Awkward)
                : Repository.PathOf($"examples/structures/{example}.yaml");
        var export = _scratch.PathOf("t.xml");

        var ours = await Ours(model, hours, "--export", export);

        Assert.Equal(ours, await Ours(export, hours), 1e-13);
        Assert.Equal(ours, await Scram(export, hours), 1e-5 * ours);
    }

    [Theory]
    [InlineData("Weibull", "9000 2.5 100")]
    [InlineData("GLM", "0.01 1e-4 1e-3")]
    [InlineData("periodic-test", "1e-4 720 600")]
    [InlineData("periodic-test", "1e-4 720 120")]
    [InlineData("periodic-test", "1e-3 2e-3 720 100")]
    [InlineData("periodic-test", "1e-3 1e-3 500 9000")]
    [InlineData("periodic-test", "1e-3 1e-3 500 10")]
    [InlineData("periodic-test", "1e-3 5e-3 2e-2 720 100 0.02 30 1 0.9 0.05")]
    [InlineData("periodic-test", "1e-3 5e-3 2e-3 720 100 0.02 30 0 0.9 0.05")]
    [InlineData("periodic-test", "1e-4 5e-3 1e-4 500 10 0.01 8 0 0.7 0.1")]
    public async Task The_laws_and_a_common_cause_agree(string law, string arguments)
    {
        var tree = _scratch.Write(
            "t.xml",
            $"""
            <opsa-mef>
              <define-fault-tree name="t"><define-gate name="top"><and><event name="a"/><event name="b"/></and></define-gate></define-fault-tree>
              <define-CCF-group name="pair" model="beta-factor">
                <members><basic-event name="a"/><basic-event name="b"/></members>
                <distribution><{law}>{string.Concat(
                arguments.Split(' ').Select(value => $"<float value='{value}'/>")
            )}<system-mission-time/></{law}></distribution>
                <factor level="2"><float value="0.2"/></factor>
              </define-CCF-group>
            </opsa-mef>
            """
        );

        var theirs = await Scram(tree, "8760");

        Assert.Equal(theirs, await Ours(tree, "8760"), 1e-5 * theirs);
    }

    [Theory]
    [InlineData("MGL", 4, 4, 3, "0.1 0.2 0.3")]
    [InlineData("MGL", 5, 3, 2, "0.1 0.4")]
    [InlineData("alpha-factor", 5, 5, 3, "0.9 0.05 0.03 0.015 0.005")]
    [InlineData("alpha-factor", 4, 2, 2, "0.7 0 0.1")]
    [InlineData("phi-factor", 4, 4, 4, "0.94 0.03 0.02 0.01")]
    public async Task The_common_cause_models_agree(string model, int members, int used, int needed, string factors)
    {
        var inputs = string.Concat(Enumerable.Range(1, used).Select(i => $"<event name='m{i}'/>"));
        var formula = needed == used ? $"<and>{inputs}</and>" : $"<atleast min='{needed}'>{inputs}</atleast>";

        await AssertAgreement(formula, PsaText.Group(model, members, factors));
    }

    [Theory]
    [InlineData("div(add(acos(0.8) mul(2 asin(0.3)) mul(3 atan(2)) 10) 30)")]
    [InlineData("div(add(cos(1) mul(2 sin(1)) mul(3 tan(1))) 10)")]
    [InlineData("div(add(cosh(1) mul(2 sinh(1)) mul(3 tanh(1))) 10)")]
    [InlineData("div(add(ceil(1.2) mul(2 floor(1.8)) mod(7 4) mod(-7 5)) 10)")]
    [InlineData("div(add(eq(1 1) mul(2 df(1 1)) mul(4 lt(1 1)) mul(8 leq(1 1)) mul(16 gt(2 1)) mul(32 geq(1 2))) 64)")]
    [InlineData("div(add(not(0) mul(2 and(1 0)) mul(4 or(0 3))) 8)")]
    [InlineData("ite(gt(T 100) 0.3 0.1)")]
    [InlineData("switch(case(lt(T 100) 0.1) case(lt(T 9000) 0.2) 0.3)")]
    public async Task The_expressions_agree(string expression) =>
        await AssertAgreement(
            "<event name='x'/>",
            $"<model-data><define-basic-event name='x'>{PsaText.Expression(expression)}</define-basic-event></model-data>"
        );

    [Fact]
    public async Task An_include_means_the_same()
    {
        _scratch.Write("group.xml", $"<opsa-mef>{PsaText.Group("MGL", 2, "0.1")}</opsa-mef>");

        await AssertAgreement(
            "<and><event name='m1'/><event name='m2'/></and>",
            "<xi:include xmlns:xi='http://www.w3.org/2001/XInclude' href='group.xml' xpointer='xpointer(/opsa-mef/*)'/>"
        );
    }

    private async Task AssertAgreement(string formula, string definitions)
    {
        var gate = $"<define-gate name='top'>{formula}</define-gate>";
        var tree = _scratch.Write(
            "t.xml",
            $"<opsa-mef><define-fault-tree name='t'>{gate}</define-fault-tree>{definitions}</opsa-mef>"
        );

        var theirs = await Scram(tree, "8760");

        Assert.Equal(theirs, await Ours(tree, "8760"), 1e-5 * theirs);
    }

    private static async Task<double> Ours(string file, string hours, params string[] more) =>
        (await CommandResult.RunAsync(["reliability", file, "--at", $"{hours}h", "--json", .. more]))
            .Json.GetProperty("failure_probability")
            .GetDouble();

    private static async Task<double> Scram(string file, string hours)
    {
        string[] arguments = ["--bdd", "--probability", "true", "--ccf", "true", "--mission-time", hours, file];
        using var scram = Process.Start(
            new ProcessStartInfo(Repository.RequireProgram("scram"), arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        var report = scram.StandardOutput.ReadToEndAsync();
        var errors = scram.StandardError.ReadToEndAsync();
        await scram.WaitForExitAsync();
        Assert.True(scram.ExitCode == 0, await errors);
        return (double)XElement.Parse(await report).Descendants("sum-of-products").Single().Attribute("probability");
    }
}
