using System.Runtime.CompilerServices;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Predicts a unit's remaining useful life (RUL) from its channels, by a <see cref="RulModel"/>.</summary>
/// <remarks>
/// Each channel's change from its own early level is projected on the few directions in which the channels wear
/// together. Those projections, the early levels and the age go through a fixed layer of random features into a ridge
/// regression. A <see cref="RulQuantileTable"/> turns its score into quantiles. Stored models rely on this arithmetic.
/// </remarks>
internal sealed class RulPredictor(RulModel model)
{
    /// <summary>Scaled inputs are clamped, so that a wild one cannot carry the score away.</summary>
    private const double MaxScaledInput = 6;

    /// <summary>A projection is scaled up to make up for silent channels, by at most one over this share.</summary>
    private const double MinCoveredShare = 0.1;

    // A unit is unlike those learned if its residual or its age exceeds all of theirs by these tuned factors.
    private const double UnlikeResidualFactor = 3;
    private const double UnlikeAgeFactor = 2;

    /// <summary>A random feature's bias is within this, and its n weights are within this over √n.</summary>
    private const double MaxRandomWeight = 1.5;

    // Every unit of a fleet shares one predictor, and so one copy of the random layer.
    private static readonly ConditionalWeakTable<RulModel, RulPredictor> Shared = [];

    private double[]? _layer;

    public static RulPredictor For(RulModel model) => Shared.GetValue(model, key => new RulPredictor(key));

    /// <summary>The inputs are the age, and then the <see cref="ChannelFeatures"/> of each direction.</summary>
    public static int InputsFor(int directions) => 1 + (directions * ChannelFeatures.Count);

    /// <summary>Writes the inputs, before scaling.</summary>
    /// <param name="channels">Null stands for a silent channel.</param>
    /// <returns>The residual: how far the channels stray from the directions of wear.</returns>
    public double Project(double age, ReadOnlySpan<ChannelFeatures?> channels, Span<double> inputs)
    {
        inputs.Clear();
        inputs[0] = age / model.MedianLifeSeconds;
        for (var direction = 0; direction < model.Directions; direction++)
        {
            ProjectOn(direction, channels, inputs.Slice(FirstInputOf(direction), ChannelFeatures.Count));
        }

        return Residual(channels, inputs);
    }

    /// <summary>Writes the regression's features: 1, the scaled inputs and the random features.</summary>
    public void Expand(ReadOnlySpan<double> inputs, Span<double> features)
    {
        features[0] = 1;
        for (var i = 0; i < inputs.Length; i++)
        {
            var scaled = (inputs[i] - model.Means[i]) / model.Scales[i];
            features[1 + i] = Math.Clamp(scaled, -MaxScaledInput, MaxScaledInput);
        }

        var linear = features[..(1 + inputs.Length)];
        var randomFeatures = model.Weights.Length - linear.Length;
        _layer ??= CreateRandomLayer(linear.Length, randomFeatures);
        for (var i = 0; i < randomFeatures; i++)
        {
            var weights = _layer.AsSpan(i * linear.Length, linear.Length);
            features[linear.Length + i] = Math.Tanh(Vectors.Dot(linear, weights));
        }
    }

    /// <summary>The remaining life in seconds, or null for a unit that is unlike all those learned.</summary>
    public CrossingDistribution? PredictRemaining(double age, ReadOnlySpan<ChannelFeatures?> channels)
    {
        Span<double> inputs = stackalloc double[model.Means.Length];
        var residual = Project(age, channels, inputs);
        var straysTooFar = residual > UnlikeResidualFactor * Math.Max(model.MaxResidual, 1);
        if (straysTooFar || age > UnlikeAgeFactor * model.MaxLifeSeconds)
        {
            return null;
        }

        Span<double> features = stackalloc double[model.Weights.Length];
        Expand(inputs, features);
        var score = Vectors.Dot(features, model.Weights);
        return RulQuantileTable.LookUp(model.Table, score, model.MedianLifeSeconds);
    }

    private static int FirstInputOf(int direction) => 1 + (direction * ChannelFeatures.Count);

    /// <summary>Draws the weights by SplitMix64. They are not stored, so this must never change.</summary>
    private static double[] CreateRandomLayer(int inputs, int features)
    {
        var layer = new double[inputs * features];
        ulong state = 0;
        for (var i = 0; i < layer.Length; i++)
        {
            state += 0x9E3779B97F4A7C15;
            var bits = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
            bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
            bits ^= bits >> 31;

            // The top 53 bits give a uniform number between -1 and 1.
            var uniform = ((bits >> 11) / (double)(1L << 52)) - 1;
            var isBias = i % inputs == 0;
            layer[i] = uniform * (isBias ? MaxRandomWeight : MaxRandomWeight / Math.Sqrt(inputs));
        }

        return layer;
    }

    private void ProjectOn(int direction, ReadOnlySpan<ChannelFeatures?> channels, Span<double> projection)
    {
        var coveredShare = 0.0;
        for (var c = 0; c < model.Channels.Count; c++)
        {
            if (channels[c] is not { } features)
            {
                continue;
            }

            var channel = model.Channels[c];
            var loading = channel.Loadings[direction];
            coveredShare += loading * loading;
            for (var k = 0; k < ChannelFeatures.Count; k++)
            {
                var centre = k == ChannelFeatures.EarlyLevel ? channel.Centre : 0;
                projection[k] += loading * (features[k] - centre) / channel.NoiseScale;
            }
        }

        foreach (ref var input in projection)
        {
            input /= Math.Max(coveredShare, MinCoveredShare);
        }
    }

    /// <summary>The root mean square of what the directions leave unexplained, in deviations of the noise.</summary>
    private double Residual(ReadOnlySpan<ChannelFeatures?> channels, ReadOnlySpan<double> inputs)
    {
        var squares = 0.0;
        var count = 0;
        for (var c = 0; c < model.Channels.Count; c++)
        {
            if (channels[c] is not { } features)
            {
                continue;
            }

            var channel = model.Channels[c];
            var error = features[ChannelFeatures.MainChange] / channel.NoiseScale;
            for (var direction = 0; direction < model.Directions; direction++)
            {
                error -= channel.Loadings[direction] * inputs[FirstInputOf(direction) + ChannelFeatures.MainChange];
            }

            squares += error * error;
            count++;
        }

        return Math.Sqrt(squares / count);
    }
}
