using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Flows.Laws;

/// <summary>The Weibull distribution of intervals. Its hazard rises with age when the shape is above 1.</summary>
internal sealed record WeibullLaw(double Shape, double Scale)
{
    // The search for the shape needs bounds. Intervals that are all alike get the highest.
    private const double MinShape = 0.01;
    private const double MaxShape = 200;

    /// <summary>Below this probability of failure, the mean up to an age is that age to within rounding.</summary>
    private const double NegligibleProbability = 1e-9;

    /// <summary>Fits by maximum likelihood.</summary>
    /// <remarks>MathNet's estimator raises raw values to the shape, which overflows for regular intervals.</remarks>
    public static WeibullLaw Fit(double[] sample)
    {
        var longest = sample.Max();
        var logs = Array.ConvertAll(sample, value => Math.Log(value / longest));
        var meanLog = logs.Average();
        var shape =
            Score(MaxShape) <= 0
                ? MaxShape
                : Brent.FindRoot(Score, MinShape, MaxShape, accuracy: 1e-9, maxIterations: 200);

        var meanPower = logs.Average(log => Math.Exp(shape * log));
        return new WeibullLaw(shape, longest * Math.Pow(meanPower, 1 / shape));

        // The likelihood is highest at the shape k where this is zero.
        double Score(double k)
        {
            var weightedMeanLog = logs.Sum(log => log * Math.Exp(k * log)) / logs.Sum(log => Math.Exp(k * log));
            return weightedMeanLog - (1 / k) - meanLog;
        }
    }

    public double Cdf(double age) => FailureLaws.Weibull(Scale, Shape, 0, age);

    public double LogDensity(double age) =>
        Math.Log(Shape / Scale) + ((Shape - 1) * Math.Log(age / Scale)) - Math.Pow(age / Scale, Shape);

    public double Mean() => Scale * SpecialFunctions.Gamma(1 + (1 / Shape));

    /// <summary>The mean time to a failure or to this age, whichever comes first.</summary>
    public double MeanUpTo(double age)
    {
        if (Cdf(age) < NegligibleProbability)
        {
            return age;
        }

        return Mean() * SpecialFunctions.GammaLowerRegularized(1 / Shape, Math.Pow(age / Scale, Shape));
    }
}
