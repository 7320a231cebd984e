using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Service;

/// <summary>What an operator is advised about a block. InfluxDB stores these numbers.</summary>
internal enum AdviceKind
{
    None = 0,

    /// <summary>A switch lies ahead, beyond the lead time.</summary>
    Planned = 1,
    Due = 2,
    Overdue = 3,

    /// <summary>The active unit is wearing out, and no reserve would help.</summary>
    LimitAhead = 4,

    /// <summary>The active unit is past its limit or has failed for good, and no reserve would help.</summary>
    Exhausted = 5,
}

/// <summary>What the console and the dashboards say of a block's next switch.</summary>
/// <remarks>The status has a switch-by time even with nothing to switch to. No operator should see that.</remarks>
/// <param name="At">When to switch; with no reserve, when the limit is or was reached, if that is known.</param>
internal readonly record struct BlockAdvice(AdviceKind Kind, DateTime? At)
{
    /// <summary>Null unless there is a unit to switch to.</summary>
    public DateTime? SwitchBy => Kind is AdviceKind.Planned or AdviceKind.Due or AdviceKind.Overdue ? At : null;

    public bool LacksReserve => Kind is AdviceKind.LimitAhead or AdviceKind.Exhausted;

    public static BlockAdvice Of(BlockStatus block, DateTime now)
    {
        if (block.SwitchBy is not { } switchBy)
        {
            return new(AdviceKind.None, null);
        }

        if (block.NextUnit is null)
        {
            return WithoutReserve(block);
        }

        if (switchBy <= now)
        {
            return new(AdviceKind.Overdue, switchBy);
        }

        return new(block.SwitchDue ? AdviceKind.Due : AdviceKind.Planned, switchBy);
    }

    private static BlockAdvice WithoutReserve(BlockStatus block)
    {
        if (block.Failure is { Permanent: true } failure)
        {
            return new(AdviceKind.Exhausted, failure.Since);
        }

        var kind = block.Forecast == ForecastState.Crossed ? AdviceKind.Exhausted : AdviceKind.LimitAhead;
        return new(kind, block.CriticalAt?.P50);
    }
}
