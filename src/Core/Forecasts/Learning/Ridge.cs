using MathNet.Numerics.LinearAlgebra;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Fits a ridge regression, and chooses its penalty by cross-validation.</summary>
/// <remarks>Each fold holds whole units, because the observations of one unit are much alike.</remarks>
internal static class Ridge
{
    private const int MaxFolds = 10;

    /// <summary>The penalties to try, for each row of data.</summary>
    private static readonly double[] Penalties = [1e-5, 1e-4, 1e-3, 1e-2, 1e-1];

    /// <param name="rows">Each begins with a constant, which is not penalised.</param>
    /// <returns>The weights, and for each row the prediction of a fit that had not seen its unit.</returns>
    public static (double[] Weights, double[] Unseen) Fit(double[][] rows, double[] targets, int[] units)
    {
        var foldCount = Math.Min(MaxFolds, units.Max() + 1);
        var folds = Enumerable
            .Range(0, rows.Length)
            .GroupBy(i => units[i] % foldCount)
            .Select(fold => SumFold([.. fold], rows, targets))
            .ToList();
        var gram = folds.Select(fold => fold.Gram).Aggregate((a, b) => a + b);
        var moment = folds.Select(fold => fold.Moment).Aggregate((a, b) => a + b);
        var best = Penalties
            .Select(penalty => (Penalty: penalty, Predictions: CrossValidate(penalty)))
            .MinBy(tried => MathNet.Numerics.Distance.SSD(tried.Predictions, targets));
        return (Solve(gram, moment, best.Penalty), best.Predictions);

        double[] CrossValidate(double penalty)
        {
            var predictions = new double[rows.Length];
            foreach (var fold in folds)
            {
                var weights = Solve(gram - fold.Gram, moment - fold.Moment, penalty);
                foreach (var i in fold.Members)
                {
                    predictions[i] = Vectors.Dot(rows[i], weights);
                }
            }

            return predictions;
        }
    }

    private static Fold SumFold(int[] members, double[][] rows, double[] targets)
    {
        var columns = Enumerable
            .Range(0, rows[0].Length)
            .Select(k => Array.ConvertAll(members, i => rows[i][k]))
            .ToArray();
        var foldTargets = Array.ConvertAll(members, i => targets[i]);

        // The matrix is symmetric, and the solver reads only its lower half.
        double LowerProduct(int row, int column) => column <= row ? Vectors.Dot(columns[row], columns[column]) : 0;
        return new Fold(
            members,
            Matrix<double>.Build.Dense(columns.Length, columns.Length, LowerProduct),
            Vector<double>.Build.Dense(columns.Length, k => Vectors.Dot(columns[k], foldTargets))
        );
    }

    /// <summary>Solves the penalised normal equations.</summary>
    private static double[] Solve(Matrix<double> gram, Vector<double> moment, double penalty)
    {
        var penalised = gram.ToRowArrays();

        // The first column is constant, so its square is the number of rows.
        var rowCount = gram[0, 0];
        for (var i = 1; i < moment.Count; i++)
        {
            penalised[i][i] += penalty * rowCount;
        }

        return Cholesky.Solve(penalised, moment.ToArray());
    }

    /// <summary>The indexes of some rows X with targets y, and their sums XᵀX and Xᵀy.</summary>
    private sealed record Fold(int[] Members, Matrix<double> Gram, Vector<double> Moment);
}
