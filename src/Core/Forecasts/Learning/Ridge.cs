using MathNet.Numerics.LinearAlgebra;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Ridge regression whose penalty is chosen by cross-validation over whole units, since looks at one unit are much alike.</summary>
internal static class Ridge
{
    private const int MaxFolds = 10;

    private static readonly double[] Penalties = [1e-5, 1e-4, 1e-3, 1e-2, 1e-1];

    /// <param name="rows">Each begins with a constant, which is not penalised.</param>
    /// <returns>The weights, and for each row the prediction of a fit that had not seen its unit.</returns>
    public static (double[] Weights, double[] Unseen) Fit(double[][] rows, double[] targets, int[] units)
    {
        var foldCount = Math.Min(MaxFolds, units.Max() + 1);
        var folds = Enumerable
            .Range(0, rows.Length)
            .GroupBy(i => units[i] % foldCount)
            .Select(fold => Sums([.. fold], rows, targets))
            .ToList();
        var gram = folds.Select(fold => fold.Gram).Aggregate((a, b) => a + b);
        var moment = folds.Select(fold => fold.Moment).Aggregate((a, b) => a + b);
        var (penalty, unseen) = Penalties
            .Select(each => (each, CrossValidate(each)))
            .MinBy(tried => MathNet.Numerics.Distance.SSD(tried.Item2, targets));
        return (Solve(gram, moment, penalty), unseen);

        double[] CrossValidate(double penalty)
        {
            var predictions = new double[rows.Length];
            foreach (var fold in folds)
            {
                var weights = Solve(gram - fold.Gram, moment - fold.Moment, penalty);
                Array.ForEach(fold.Members, i => predictions[i] = Vectors.Dot(rows[i], weights));
            }

            return predictions;
        }
    }

    private static (int[] Members, Matrix<double> Gram, Vector<double> Moment) Sums(
        int[] members,
        double[][] rows,
        double[] targets
    )
    {
        var columns = Enumerable
            .Range(0, rows[0].Length)
            .Select(k => Array.ConvertAll(members, i => rows[i][k]))
            .ToArray();
        var wanted = Array.ConvertAll(members, i => targets[i]);
        return (
            members,
            Matrix<double>.Build.Dense(columns.Length, columns.Length, (j, k) => Vectors.Dot(columns[j], columns[k])),
            Vector<double>.Build.Dense(columns.Length, k => Vectors.Dot(columns[k], wanted))
        );
    }

    /// <summary>By Cholesky's method. The library's version starts threads for each column, which costs far more than the sums at this size.</summary>
    private static double[] Solve(Matrix<double> gram, Vector<double> moment, double penalty)
    {
        var lower = gram.ToRowArrays();
        var x = moment.ToArray();
        for (var i = 0; i < x.Length; i++)
        {
            lower[i][i] += i == 0 ? 0 : penalty * gram[0, 0];
            for (var j = 0; j <= i; j++)
            {
                var rest = lower[i][j] - Vectors.Dot(lower[i].AsSpan(0, j), lower[j]);
                lower[i][j] = j < i ? rest / lower[j][j] : Math.Sqrt(rest);
            }

            x[i] = (x[i] - Vectors.Dot(lower[i].AsSpan(0, i), x)) / lower[i][i];
        }

        for (var i = x.Length - 1; i >= 0; i--)
        {
            x[i] /= lower[i][i];
            for (var j = 0; j < i; j++)
            {
                x[j] -= lower[i][j] * x[i];
            }
        }

        return x;
    }
}
