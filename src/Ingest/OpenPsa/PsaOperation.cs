using Sparewatch.Core.Structures;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>An operator or failure law of Open-PSA, with the number of arguments that it takes.</summary>
/// <param name="Apply">It gives NaN for arguments outside their range.</param>
internal sealed record PsaOperation(int MinArguments, int MaxArguments, Func<double[], double> Apply)
{
    public static PsaOperation? Find(string tag, int arguments) =>
        tag switch
        {
            "exponential" => Law(2, x => FailureLaws.Exponential(rate: x[0], time: x[1])),
            "GLM" => Law(4, Repairable),
            "Weibull" => Law(4, Weibull),
            "periodic-test" when arguments == 4 => Law(4, TestedWithInstantRepair),
            "periodic-test" when arguments == 5 => Law(5, Tested),

            // A deviate stands for its mean.
            "lognormal-deviate" => new(2, 3, LognormalMean),
            "normal-deviate" => new(2, 2, x => x[0]),
            "uniform-deviate" => new(2, 2, x => (x[0] + x[1]) / 2),
            "gamma-deviate" => Law(2, x => x[0] * x[1]),
            "beta-deviate" => Law(2, x => x[0] / (x[0] + x[1])),

            "add" => new(1, PsaNode.Unlimited, x => x.Sum()),
            "sub" => new(1, PsaNode.Unlimited, x => x.Aggregate((a, b) => a - b)),
            "mul" => new(1, PsaNode.Unlimited, x => x.Aggregate((a, b) => a * b)),
            "div" => new(1, PsaNode.Unlimited, x => x.Aggregate((a, b) => a / b)),
            "min" => new(1, PsaNode.Unlimited, x => x.Min()),
            "max" => new(1, PsaNode.Unlimited, x => x.Max()),
            "mean" => new(1, PsaNode.Unlimited, x => x.Average()),
            "pow" => new(2, 2, x => Math.Pow(x[0], x[1])),
            "neg" => new(1, 1, x => -x[0]),
            "abs" => new(1, 1, x => Math.Abs(x[0])),
            "exp" => new(1, 1, x => Math.Exp(x[0])),
            "log" => new(1, 1, x => Math.Log(x[0])),
            "log10" => new(1, 1, x => Math.Log10(x[0])),
            "sqrt" => new(1, 1, x => Math.Sqrt(x[0])),
            "pi" => new(0, 0, _ => Math.PI),
            _ => null,
        };

    private static double Repairable(double[] x) =>
        x[0] <= 1 ? FailureLaws.Repairable(onDemand: x[0], rate: x[1], repairRate: x[2], time: x[3]) : double.NaN;

    private static double Weibull(double[] x) =>
        x[0] > 0 && x[1] > 0 ? FailureLaws.Weibull(scale: x[0], shape: x[1], start: x[2], time: x[3]) : double.NaN;

    private static double Tested(double[] x) =>
        x[2] > 0
            ? FailureLaws.Tested(rate: x[0], repairRate: x[1], interval: x[2], firstTest: x[3], time: x[4])
            : double.NaN;

    private static double TestedWithInstantRepair(double[] x) =>
        Tested([x[0], double.PositiveInfinity, x[1], x[2], x[3]]);

    /// <summary>Three arguments start with the mean itself. Two are the μ and σ of the logarithm.</summary>
    private static double LognormalMean(double[] x) => x.Length == 3 ? x[0] : Math.Exp(x[0] + (x[1] * x[1] / 2));

    /// <summary>Makes an operation with a fixed number of arguments, none of which may be negative.</summary>
    private static PsaOperation Law(int arguments, Func<double[], double> law) =>
        new(arguments, arguments, x => Array.TrueForAll(x, argument => argument >= 0) ? law(x) : double.NaN);
}
