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
