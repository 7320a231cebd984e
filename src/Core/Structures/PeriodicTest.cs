using MathNet.Numerics.LinearAlgebra;

namespace Sparewatch.Core.Structures;

/// <summary>An element whose periodic tests take time, and may miss a failure or cause one.</summary>
/// <remarks>
/// The element works, has a hidden failure, or is in repair. One interval maps the probabilities of those states
/// linearly, so a power of its matrix gives any number of intervals. Rates are per hour, and times in hours.
/// </remarks>
/// <param name="Coverage">The probability that a test finds a failure.</param>
/// <param name="BadRestart">The probability that a repair leaves a hidden failure.</param>
internal sealed record PeriodicTest(
    double Rate,
    double RateInTest,
    double RepairRate,
    double Interval,
    double FirstTest,
    double FailureAtTestStart,
    double Duration,
    bool IsAvailableInTest,
    double Coverage,
    double BadRestart
)
{
    private bool IsValid =>
        Interval > 0 && Duration <= Interval && FailureAtTestStart <= 1 && Coverage <= 1 && BadRestart <= 1;

    /// <returns>The probability that the element is down, or NaN if a value is outside its range.</returns>
    public double DownAt(double time)
    {
        var intervals = Math.Floor((time - FirstTest) / Interval);
        if (!IsValid || intervals > int.MaxValue)
        {
            return double.NaN;
        }

        var asNew = new States(Working: 1, Hidden: 0, InRepair: 0);
        if (time <= FirstTest)
        {
            return InService(asNew, time).Down;
        }

        var atLastTest = AfterIntervals(InService(asNew, FirstTest), (int)intervals);
        var sinceTest = Math.Max(0, time - FirstTest - (intervals * Interval));
        if (sinceTest > Duration)
        {
            return InService(InTest(atLastTest, Duration), sinceTest - Duration).Down;
        }

        var passingTest = IsAvailableInTest ? 0 : atLastTest.Working * (1 - FailureInTest(sinceTest));
        return Math.Min(1, InTest(atLastTest, sinceTest).Down + passingTest);
    }

    private States AfterIntervals(States start, int intervals)
    {
        States[] certainties = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];
        var columns = certainties.Select(state => InService(InTest(state, Duration), Interval - Duration).ToVector());
        var end = Matrix<double>.Build.DenseOfColumnVectors(columns).Power(intervals) * start.ToVector();
        return new States(end[0], end[1], end[2]);
    }

    private double FailureInTest(double hours) =>
        StandbyFormulas.Either(FailureAtTestStart, FailureLaws.Exponential(RateInTest, hours));

    private States InTest(States start, double hours)
    {
        var repaired = AfterRepair(start.InRepair, hours);
        var failing = start.Working * FailureInTest(hours);
        var failed = start.Hidden + failing;
        return new States(
            repaired.Working + start.Working - failing,
            repaired.Hidden + (failed * (1 - Coverage)),
            repaired.InRepair + (failed * Coverage)
        );
    }

    private States InService(States start, double hours)
    {
        var repaired = AfterRepair(start.InRepair, hours);
        var failing = start.Working * FailureLaws.Exponential(Rate, hours);
        return new States(
            repaired.Working + start.Working - failing,
            repaired.Hidden + start.Hidden + failing,
            repaired.InRepair
        );
    }

    /// <summary>Divides the probability of being in repair among the states of some time later.</summary>
    private States AfterRepair(double inRepair, double hours)
    {
        var ended = FailureLaws.Exponential(RepairRate, hours);
        var slowerDecay = Math.Exp(-Math.Min(Rate, RepairRate) * hours);
        var endedAndLasted = RepairRate * slowerDecay * FailureLaws.DecayIntegral(Math.Abs(RepairRate - Rate), hours);
        var working = (1 - BadRestart) * endedAndLasted;
        return new States(inRepair * working, inRepair * Math.Max(0, ended - working), inRepair * (1 - ended));
    }

    /// <summary>The probability of each state.</summary>
    private readonly record struct States(double Working, double Hidden, double InRepair)
    {
        public double Down => Math.Min(1, Hidden + InRepair);

        public Vector<double> ToVector() => Vector<double>.Build.Dense([Working, Hidden, InRepair]);
    }
}
