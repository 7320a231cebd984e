using MathNet.Numerics;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>One asset's recorded failures.</summary>
internal sealed class FailureFlow
{
    /// <param name="failures">At least one, in any order. Those with the same time keep their order.</param>
    public FailureFlow(string asset, IEnumerable<FlowEvent> failures)
    {
        Asset = asset;
        Failures = [.. failures.OrderBy(failure => failure.Time)];
        var stepTicks = 0L;
        foreach (var failure in Failures)
        {
            stepTicks = Euclid.GreatestCommonDivisor(stepTicks, (failure.Time - Failures[0].Time).Ticks);
        }

        Resolution = TimeSpan.FromTicks(Math.Max(1, stepTicks));
    }

    public string Asset { get; }

    /// <summary>The failures in time order.</summary>
    public FlowEvent[] Failures { get; }

    /// <summary>The step to which the times were rounded, as far as they show it.</summary>
    public TimeSpan Resolution { get; }

    public TimeSpan Span => Failures[^1].Time - Failures[0].Time;
}
