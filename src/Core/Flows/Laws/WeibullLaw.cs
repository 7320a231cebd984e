using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Flows.Laws;

/// <summary>The law of intervals whose hazard rises with age when the shape is above 1.</summary>
internal sealed record WeibullLaw(double Shape, double Scale)
{
    private const double SteepestShape = 200;

    /// <remarks>MathNet's estimator raises the raw values to the shape, which overflows for regular intervals given in seconds.</remarks>
    public static WeibullLaw Fit(double[] sample)
    {
        var longest = sample.Max();
        var logs = Array.ConvertAll(sample, value => Math.Log(value / longest));
        var meanLog = logs.Average();
        double Score(double shape) =>
            (logs.Sum(log => log * Math.Exp(shape * log)) / logs.Sum(log => Math.Exp(shape * log)))
            - (1 / shape)
            - meanLog;
        var shape = Score(SteepestShape) <= 0 ? SteepestShape : Brent.FindRoot(Score, 0.01, SteepestShape, 1e-9, 200);
        return new WeibullLaw(shape, longest * Math.Pow(logs.Average(log => Math.Exp(shape * log)), 1 / shape));
    }

    public double Cdf(double age) => FailureLaws.Weibull(Scale, Shape, 0, age);

    public double LogDensity(double age) =>
        Math.Log(Shape / Scale) + ((Shape - 1) * Math.Log(age / Scale)) - Math.Pow(age / Scale, Shape);

    public double Mean() => Scale * SpecialFunctions.Gamma(1 + (1 / Shape));

    /// <summary>The mean time to a failure or to this age, whichever comes first.</summary>
    public double MeanUpTo(double age)
    {
        if (Cdf(age) < 1e-9)
        {
            return age;
        }

        return Mean() * SpecialFunctions.GammaLowerRegularized(1 / Shape, Math.Pow(age / Scale, Shape));
    }
}
