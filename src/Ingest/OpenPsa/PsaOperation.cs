using Sparewatch.Core.Structures;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>An operator or failure law of Open-PSA, with the number of arguments that it takes.</summary>
/// <param name="Apply">It gives NaN for arguments outside their range.</param>
internal sealed record PsaOperation(int MinArguments, int MaxArguments, Func<double[], double> Apply)
{
    /// <summary>Whether the result can jump or swing while an argument grows steadily.</summary>
    public bool IsIrregular { get; private init; }

    public static PsaOperation? Find(string tag, int arguments) =>
        tag switch
        {
            "exponential" => Law(2, x => FailureLaws.Exponential(rate: x[0], time: x[1])),
            "GLM" => Law(4, Repairable),
            "Weibull" => Law(4, Weibull),
            "periodic-test" when arguments == 4 => Law(4, TestedWithInstantRepair),
            "periodic-test" when arguments == 5 => Law(5, Tested),
            "periodic-test" when arguments == 11 => Law(11, TestedImperfectly),

            // A deviate stands for its mean.
            "lognormal-deviate" => new(2, 3, LognormalMean),
            "normal-deviate" => new(2, 2, x => x[0]),
            "uniform-deviate" => new(2, 2, x => (x[0] + x[1]) / 2),
            "gamma-deviate" => Law(2, x => x[0] * x[1]),
            "beta-deviate" => Law(2, x => x[0] / (x[0] + x[1])),
            "histogram" => new(2, PsaNode.Unlimited, HistogramMean),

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
            "acos" => new(1, 1, x => Math.Acos(x[0])),
            "asin" => new(1, 1, x => Math.Asin(x[0])),
            "atan" => new(1, 1, x => Math.Atan(x[0])),
            "cosh" => new(1, 1, x => Math.Cosh(x[0])),
            "sinh" => new(1, 1, x => Math.Sinh(x[0])),
            "tanh" => new(1, 1, x => Math.Tanh(x[0])),
            "cos" => Irregular(1, x => Math.Cos(x[0])),
            "sin" => Irregular(1, x => Math.Sin(x[0])),
            "tan" => Irregular(1, x => Math.Tan(x[0])),
            "ceil" => Irregular(1, x => Math.Ceiling(x[0])),
            "floor" => Irregular(1, x => Math.Floor(x[0])),
            "mod" => Irregular(2, x => x[0] % x[1]),

            "not" => Condition(1, 1, x => x[0] == 0),
            "and" => Condition(1, PsaNode.Unlimited, x => Array.TrueForAll(x, value => value != 0)),
            "or" => Condition(1, PsaNode.Unlimited, x => Array.Exists(x, value => value != 0)),
            "eq" => Condition(2, 2, x => x[0] == x[1]),
            "df" => Condition(2, 2, x => x[0] != x[1]),
            "lt" => Condition(2, 2, x => x[0] < x[1]),
            "gt" => Condition(2, 2, x => x[0] > x[1]),
            "leq" => Condition(2, 2, x => x[0] <= x[1]),
            "geq" => Condition(2, 2, x => x[0] >= x[1]),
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

    private static double TestedImperfectly(double[] x) =>
        new PeriodicTest(
            Rate: x[0],
            RateInTest: x[1],
            RepairRate: x[2],
            Interval: x[3],
            FirstTest: x[4],
            FailureAtTestStart: x[5],
            Duration: x[6],
            IsAvailableInTest: x[7] != 0,
            Coverage: x[8],
            BadRestart: x[9]
        ).DownAt(time: x[10]);

    /// <summary>The lower bound comes first, then each bin's upper bound and value. A bin weighs its width.</summary>
    private static double HistogramMean(double[] x)
    {
        var sum = 0.0;
        var lower = x[0];
        for (var i = 1; i < x.Length; i += 2)
        {
            if (x[i] <= lower)
            {
                return double.NaN;
            }

            sum += (x[i] - lower) * x[i + 1];
            lower = x[i];
        }

        return sum / (lower - x[0]);
    }

    private static PsaOperation Irregular(int arguments, Func<double[], double> apply) =>
        new(arguments, arguments, apply) { IsIrregular = true };

    /// <summary>Makes an operation that gives 1 for true and 0 for false.</summary>
    private static PsaOperation Condition(int minArguments, int maxArguments, Func<double[], bool> holds) =>
        new(minArguments, maxArguments, x => holds(x) ? 1 : 0) { IsIrregular = true };

    /// <summary>Three arguments start with the mean itself. Two are the μ and σ of the logarithm.</summary>
    private static double LognormalMean(double[] x) => x.Length == 3 ? x[0] : Math.Exp(x[0] + (x[1] * x[1] / 2));

    /// <summary>Makes an operation with a fixed number of arguments, none of which may be negative.</summary>
    private static PsaOperation Law(int arguments, Func<double[], double> law) =>
        new(arguments, arguments, x => Array.TrueForAll(x, argument => argument >= 0) ? law(x) : double.NaN);
}
