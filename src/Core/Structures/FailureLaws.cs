namespace Sparewatch.Core.Structures;

/// <summary>Formulas for the probability that an element is down. Rates are per hour, and times in hours.</summary>
internal static class FailureLaws
{
    /// <summary>Gives 1 − exp(−rate·time) to the last digit, however small it is.</summary>
    /// <remarks>Math.NET's Expm1 stops its series at about eight digits, so this goes through tanh.</remarks>
    public static double Exponential(double rate, double time)
    {
        var half = Math.Tanh(rate * time / 2);
        return 2 * half / (1 + half);
    }

    public static double Weibull(double scale, double shape, double start, double time) =>
        Exponential(1, Math.Pow(Math.Max(0, time - start) / scale, shape));

    /// <summary>The element starts down with probability <paramref name="onDemand"/>. Repair begins at once.</summary>
    public static double Repairable(double onDemand, double rate, double repairRate, double time) =>
        (onDemand * Math.Exp(-(rate + repairRate) * time)) + (rate * DecayIntegral(rate + repairRate, time));

    /// <summary>A failure stays hidden until the next periodic test. The repair rate may be infinite.</summary>
    public static double Tested(double rate, double repairRate, double interval, double firstTest, double time)
    {
        if (time <= firstTest)
        {
            return Exponential(rate, time);
        }

        // This says how much likelier the element is to be down some time after a test, if that test found it down.
        double CarryOver(double since)
        {
            if (double.IsInfinity(repairRate))
            {
                return 0;
            }

            var stillInRepair = Math.Exp(-repairRate * since);
            var slowerDecay = Math.Exp(-Math.Min(rate, repairRate) * since);
            return stillInRepair - (rate * slowerDecay * DecayIntegral(Math.Abs(repairRate - rate), since));
        }

        var intervals = Math.Ceiling((time - firstTest) / interval) - 1;
        var sinceTest = time - firstTest - (intervals * interval);

        // Each test passes a share of its result on to the next, so the last test's result is a geometric series.
        var carried = CarryOver(interval);
        var carriedFromFirst = Math.Pow(carried, intervals);
        var downSinceFirst = carried < 1 ? Exponential(rate, interval) * (1 - carriedFromFirst) / (1 - carried) : 0;
        var downAtLastTest = (Exponential(rate, firstTest) * carriedFromFirst) + downSinceFirst;
        return Exponential(rate, sinceTest) + (downAtLastTest * CarryOver(sinceTest));
    }

    /// <summary>The integral of exp(−rate·t) up to a time.</summary>
    public static double DecayIntegral(double rate, double time) => rate > 0 ? Exponential(rate, time) / rate : time;
}
