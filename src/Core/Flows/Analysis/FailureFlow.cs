using MathNet.Numerics;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>One asset's recorded failures.</summary>
internal sealed class FailureFlow
{
    /// <param name="failures">At least one, in any order. Those at one time keep theirs.</param>
    public FailureFlow(string asset, IEnumerable<FlowEvent> failures)
    {
        (Asset, Failures) = (asset, [.. failures.OrderBy(failure => failure.Time)]);
        var step = Failures.Aggregate(0L, (divisor, failure) =>
            Euclid.GreatestCommonDivisor(divisor, (failure.Time - Failures[0].Time).Ticks)
        );
        Resolution = TimeSpan.FromTicks(Math.Max(1, step));
    }

    public string Asset { get; }

    /// <summary>In time order.</summary>
    public FlowEvent[] Failures { get; }

    /// <summary>The step to which the times were rounded, as far as they show it.</summary>
    public TimeSpan Resolution { get; }

    public TimeSpan Span => Failures[^1].Time - Failures[0].Time;
}
