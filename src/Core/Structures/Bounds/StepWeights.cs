using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures.Bounds;

/// <summary>Estimates what share of an error in each step of a module reaches the module's top.</summary>
/// <remarks>
/// An error in one operand of an AND only counts while the other is true. A poor estimate makes the bounds wider, but
/// never wrong.
/// </remarks>
internal static class StepWeights
{
    /// <summary>
    /// Operands that share events are true together more often than independent ones, so the other's probability only
    /// counts to this power. The value is tuned.
    /// </summary>
    private const double DependenceExponent = 0.5;

    /// <param name="variables">The probability of the variable at each level.</param>
    public static double[] Of(AndSchedule schedule, double[] variables)
    {
        var probabilities = AsIfIndependent(schedule, variables);
        var weights = new double[schedule.FirstResult + schedule.Steps];
        weights[schedule.Top >> 1] = 1;
        for (var step = schedule.Steps - 1; step >= 0; step--)
        {
            var weight = weights[schedule.FirstResult + step];
            PassDown(weight, schedule.Left(step), schedule.Right(step));
            PassDown(weight, schedule.Right(step), schedule.Left(step));
        }

        return weights[schedule.FirstResult..];

        void PassDown(double weight, int operand, int other)
        {
            var share = weight * Math.Pow(probabilities[other], DependenceExponent);
            weights[operand >> 1] = Math.Min(1, weights[operand >> 1] + share);
        }
    }

    /// <summary>Gives each literal the probability that it would have if no operands shared events.</summary>
    private static double[] AsIfIndependent(AndSchedule schedule, double[] variables)
    {
        var probabilities = new double[2 * (schedule.FirstResult + schedule.Steps)];
        probabilities[GateGraph.True] = 1;
        for (var level = 0; level < variables.Length; level++)
        {
            probabilities[GateGraph.Event(level)] = variables[level];
            probabilities[GateGraph.Event(level) ^ 1] = 1 - variables[level];
        }

        for (var step = 0; step < schedule.Steps; step++)
        {
            var left = schedule.Left(step);
            var right = schedule.Right(step);
            var result = 2 * (schedule.FirstResult + step);
            probabilities[result] = probabilities[left] * probabilities[right];
            probabilities[result ^ 1] = probabilities[left ^ 1] + (probabilities[left] * probabilities[right ^ 1]);
        }

        return probabilities;
    }
}
