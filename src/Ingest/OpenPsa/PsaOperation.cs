using Sparewatch.Core.Structures;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>An operator or law of Open-PSA, with how many arguments it takes. It gives NaN for arguments outside their range.</summary>
internal sealed record PsaOperation(int Least, int Most, Func<double[], double> Apply)
{
    private const int Many = int.MaxValue;

    public static PsaOperation? Find(string tag, int arguments) =>
        tag switch
        {
            "exponential" => Law(2, x => FailureLaws.Exponential(x[0], x[1])),
            "GLM" => Law(4, x => x[0] <= 1 ? FailureLaws.Repairable(x[0], x[1], x[2], x[3]) : double.NaN),
            "Weibull" => Law(4, x => x[0] > 0 && x[1] > 0 ? FailureLaws.Weibull(x[0], x[1], x[2], x[3]) : double.NaN),
            "periodic-test" when arguments == 4 => Law(4, x =>
                x[1] > 0 ? FailureLaws.Tested(x[0], double.PositiveInfinity, x[1], x[2], x[3]) : double.NaN
            ),
            "periodic-test" when arguments == 5 => Law(5, x =>
                x[2] > 0 ? FailureLaws.Tested(x[0], x[1], x[2], x[3], x[4]) : double.NaN
            ),

            // A deviate stands for its mean.
            "lognormal-deviate" => new(2, 3, x => x.Length == 3 ? x[0] : Math.Exp(x[0] + (x[1] * x[1] / 2))),
            "normal-deviate" => new(2, 2, x => x[0]),
            "uniform-deviate" => new(2, 2, x => (x[0] + x[1]) / 2),
            "gamma-deviate" => Law(2, x => x[0] * x[1]),
            "beta-deviate" => Law(2, x => x[0] / (x[0] + x[1])),

            "add" => new(1, Many, x => x.Sum()),
            "sub" => new(1, Many, x => x.Aggregate((a, b) => a - b)),
            "mul" => new(1, Many, x => x.Aggregate((a, b) => a * b)),
            "div" => new(1, Many, x => x.Aggregate((a, b) => a / b)),
            "min" => new(1, Many, x => x.Min()),
            "max" => new(1, Many, x => x.Max()),
            "mean" => new(1, Many, x => x.Average()),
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

    private static PsaOperation Law(int arguments, Func<double[], double> law) =>
        new(arguments, arguments, x => Array.TrueForAll(x, argument => argument >= 0) ? law(x) : double.NaN);
}
