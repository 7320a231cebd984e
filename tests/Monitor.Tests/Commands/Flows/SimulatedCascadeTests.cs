using Sparewatch.Core.Flows;
using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Monitor.Tests.Commands.Flows;

/// <summary>Holds <c>auto</c> against the simulator's truth. The figures in docs/methods/batches.md are this output.</summary>
public sealed class SimulatedCascadeTests(ITestOutputHelper output)
{
    private const int Seeds = 100;

    private const string Model = """
        version: 1
        name: sat
        blocks:
          - {id: battery, feeds: [computer, heater]}
          - {id: computer, feeds: [radio, wheel]}
          - {id: wheel, feeds: [camera]}
          - {id: heater}
          - {id: radio}
          - {id: camera}
        """;

    [Theory]
    [InlineData("5s", 0.8, "60d")]
    [InlineData("5s", 0.8, "1y")]
    [InlineData("5s", 0.2, "1y")]
    [InlineData("2min", 0.8, "1y")]
    [InlineData("20min", 0.8, "1y")]
    public void Auto_finds_the_true_principals(string delay, double spread, string duration)
    {
        var scores = Enumerable
            .Range(0, Seeds)
            .Select(seed =>
            {
                var (truth, analysis) = Analyse(seed, delay, spread, duration);
                var principals = truth
                    .Where(failure => failure.Id == failure.Cascade)
                    .Select(failure => (failure.Time, failure.Block))
                    .ToHashSet();
                double right = analysis.Grouping.Batches.Count(batch =>
                    principals.Contains((batch.Start, batch.Principal))
                );
                return (Precision: right / analysis.Grouping.Batches.Count, Recall: right / principals.Count);
            })
            .ToList();

        var precision = scores.Average(score => score.Precision);
        var recall = scores.Average(score => score.Recall);
        var good = scores.Count(score => score is { Precision: >= 0.9, Recall: >= 0.9 });
        output.WriteLine(
            $"delay {delay}, spread {spread}, {duration}: precision {precision:P1}, recall {recall:P1}, both at least 90% in {good} of {Seeds} seeds"
        );
        Assert.True(precision >= 0.9 && recall >= 0.9 && good >= 0.9 * Seeds);
    }

    [Theory]
    [InlineData("60d")]
    [InlineData("1y")]
    public void Auto_finds_that_a_poisson_flow_needs_no_grouping(string duration)
    {
        var right = Enumerable
            .Range(0, 4 * Seeds)
            .Count(seed => Analyse(seed, "5s", 0, duration).Analysis.Verdict == FlowVerdict.NoGroupingNeeded);
        output.WriteLine($"Poisson, {duration}: no grouping needed in {right} of {4 * Seeds} seeds");
        Assert.True(right >= 0.9 * 4 * Seeds);
    }

    private static (IReadOnlyList<TrueFailure> Truth, FlowAnalysis Analysis) Analyse(
        int seed,
        string delay,
        double spread,
        string duration
    )
    {
        var simulation = new Simulator.Simulation(
            ScenarioReader.Parse(
                FormattableString.Invariant(
                    $$"""
                    version: 1
                    model: sat.yaml
                    seed: {{seed}}
                    duration: {{duration}}
                    interval: 30d
                    failures:
                      - {block: battery, every: 3d, spread: {{spread}}, delay: {{delay}}}
                      - {block: computer, every: 4d, spread: {{spread}}, delay: {{delay}}}
                      - {block: radio, every: 3d}
                    """
                ),
                file => ModelReader.Parse(Model, file)
            )
        );
        var sent = new SentFailures();
        simulation.AdvanceTo(simulation.End, sent);
        return (simulation.Failures, FlowAnalysis.Of(new FailureFlow("sat", sent.Failures), null, null, 0.1));
    }

    private sealed class SentFailures : IInputSink
    {
        public List<FlowEvent> Failures { get; } = [];

        public void Add(string asset, in Sample sample) => Assert.Fail("The model has no channels.");

        public void Add(string asset, BlockEvent blockEvent) =>
            Failures.AddRange(
                blockEvent.Type == EventType.Failure
                    ? [new FlowEvent(blockEvent.Time, blockEvent.Block, blockEvent.Id)]
                    : []
            );

        public void Reject(string place, string cause) => Assert.Fail(cause);
    }
}
