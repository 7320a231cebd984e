using MathNet.Numerics.Statistics;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>A flow cut into batches by one rule. Times are in seconds.</summary>
internal sealed class Grouping
{
    private readonly TimeSpan _resolution;

    /// <param name="rule">Null makes every failure a batch of its own.</param>
    public Grouping(FailureFlow flow, BatchRule? rule)
    {
        Rule = rule;
        _resolution = flow.Resolution;
        Batches = Batcher.Group(rule ?? new BatchRule { H0 = TimeSpan.Zero }, flow.Failures);
        Ungrouped = Batches.RemoveAll(batch => !batch.Grouped);
        var waits = WaitsOf(Batches);
        MeanWaitSeconds = waits.Length > 0 ? waits.Median() / Math.Log(2) : 0;
        ShortGapsPValue = waits.Length >= ShortGaps.MinGaps ? ShortGaps.PValue(waits) : null;
    }

    public BatchRule? Rule { get; }

    public List<Batch> Batches { get; }

    /// <summary>How many failures came before the window method's first principal.</summary>
    public int Ungrouped { get; }

    /// <summary>The mean wait for a principal, estimated from the median so that breaks do not count.</summary>
    public double MeanWaitSeconds { get; }

    /// <summary>Null when there are too few waits for the test.</summary>
    public double? ShortGapsPValue { get; }

    public FlowTests Tests => field ??= FlowTests.Of(this);

    /// <summary>The times between principals. Two at one recorded time count as half a time step apart.</summary>
    public double[] Intervals() => IntervalsOf(Batches);

    public double[] IntervalsOf(IReadOnlyList<Batch> batches)
    {
        return [.. batches.Zip(batches.Skip(1), Interval)];

        double Interval(Batch batch, Batch next) =>
            Math.Max((next.Start - batch.Start).TotalSeconds, _resolution.TotalSeconds / 2);
    }

    public double[] Sizes() => [.. Batches.Select(batch => (double)batch.Size)];

    /// <summary>
    /// The waits for a principal, counted from when the rule first allows one. They are exponential if principals come
    /// at random. Each is rounded up, so that coarse time stamps do not pass for short gaps.
    /// </summary>
    public double[] WaitsOf(IReadOnlyList<Batch> batches)
    {
        var barredSteps = Math.Ceiling((Rule?.H0 ?? TimeSpan.Zero) / _resolution) - 1;
        return [.. batches.Zip(batches.Skip(1), Wait)];

        double Wait(Batch batch, Batch next)
        {
            var countedFrom = Rule?.Method == BatchMethod.Window ? batch.Start : batch.End;
            var steps = (next.Start - countedFrom) / _resolution;
            return (steps - barredSteps) * _resolution.TotalSeconds;
        }
    }
}
