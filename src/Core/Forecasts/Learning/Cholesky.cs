namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Solves a symmetric, positive definite system of equations by Cholesky's method.</summary>
/// <remarks>MathNet's version starts threads for each column, which costs far more than the sums here.</remarks>
internal static class Cholesky
{
    /// <param name="lower">The matrix, whose lower triangle is overwritten with its factor.</param>
    /// <param name="x">The right-hand side, which is overwritten with the solution.</param>
    public static double[] Solve(double[][] lower, double[] x)
    {
        // Each row is factored and then used for forward substitution. Back substitution follows.
        for (var i = 0; i < x.Length; i++)
        {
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
