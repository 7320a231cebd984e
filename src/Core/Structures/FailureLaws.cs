namespace Sparewatch.Core.Structures;

/// <summary>The probability that an element is down at a time. Rates are per hour, and times in hours.</summary>
internal static class FailureLaws
{
    /// <summary>1 − exp(−rate·time) to the last digit, however small. Math.NET's Expm1 stops its series at about eight.</summary>
    public static double Exponential(double rate, double time)
    {
        var half = Math.Tanh(rate * time / 2);
        return 2 * half / (1 + half);
    }

    public static double Weibull(double scale, double shape, double start, double time) =>
        Exponential(1, Math.Pow(Math.Max(0, time - start) / scale, shape));

    /// <summary>Down at the start with <paramref name="onDemand"/>, and under repair as soon as it fails.</summary>
    public static double Repairable(double onDemand, double rate, double repairRate, double time) =>
        (onDemand * Math.Exp(-(rate + repairRate) * time)) + (rate * Decayed(rate + repairRate, time));

    /// <summary>A failure stays hidden until the next test, and is then repaired at a rate that may be infinite.</summary>
    public static double Tested(double rate, double repairRate, double interval, double firstTest, double time)
    {
        if (time <= firstTest)
        {
            return Exponential(rate, time);
        }

        // How much likelier the element is to be down some time after a test if that test found it down.
        double Carried(double since)
        {
            if (double.IsInfinity(repairRate))
            {
                return 0;
            }

            return Math.Exp(-repairRate * since)
                - (rate * Math.Exp(-Math.Min(rate, repairRate) * since) * Decayed(Math.Abs(repairRate - rate), since));
        }

        var intervals = Math.Ceiling((time - firstTest) / interval) - 1;
        var sinceTest = time - firstTest - (intervals * interval);
        var carried = Carried(interval);
        var fromFirst = Math.Pow(carried, intervals);
        var atTest =
            (Exponential(rate, firstTest) * fromFirst)
            + (carried < 1 ? Exponential(rate, interval) * (1 - fromFirst) / (1 - carried) : 0);
        return Exponential(rate, sinceTest) + (atTest * Carried(sinceTest));
    }

    /// <summary>The integral of exp(−rate·t) up to a time.</summary>
    private static double Decayed(double rate, double time) => rate > 0 ? Exponential(rate, time) / rate : time;
}
