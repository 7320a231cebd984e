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
        DefaultWait = waits.Length > 0 ? waits.Median() / Math.Log(2) : 0;
        ShortGapsPValue = waits.Length >= ShortGaps.MinGaps ? ShortGaps.PValue(waits) : null;
    }

    public BatchRule? Rule { get; }

    public List<Batch> Batches { get; }

    /// <summary>How many failures came before the window method's first principal.</summary>
    public int Ungrouped { get; }

    /// <summary>The mean wait for a principal, judged from the median, so that a few long breaks in the log do not count.</summary>
    public double DefaultWait { get; }

    public double? ShortGapsPValue { get; }

    public FlowTests Tests => field ??= FlowTests.Of(this);

    /// <summary>From each principal to the next. Two at one recorded time are taken to be half a step apart.</summary>
    public double[] Intervals() => IntervalsOf(Batches);

    public double[] IntervalsOf(IReadOnlyList<Batch> batches) =>
        [
            .. batches.Zip(batches.Skip(1), (batch, next) =>
                Math.Max((next.Start - batch.Start).TotalSeconds, _resolution.TotalSeconds / 2)
            ),
        ];

    public double[] Sizes() => [.. Batches.Select(batch => (double)batch.Size)];

    /// <summary>
    /// The waits for a principal, counted from when the rule first allows one: these are exponential if principals come at random.
    /// Each is rounded up, so that coarse time stamps do not pass for short gaps.
    /// </summary>
    public double[] WaitsOf(IReadOnlyList<Batch> batches)
    {
        var barred = Math.Ceiling((Rule?.H0 ?? TimeSpan.Zero) / _resolution) - 1;
        return
        [
            .. batches.Zip(batches.Skip(1), (batch, next) =>
                (((next.Start - (Rule?.Method == BatchMethod.Window ? batch.Start : batch.End)) / _resolution) - barred)
                * _resolution.TotalSeconds
            ),
        ];
    }
}
