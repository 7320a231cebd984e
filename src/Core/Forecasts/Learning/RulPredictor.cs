using System.Runtime.CompilerServices;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Applies a <see cref="RulModel"/> to one unit's channels, to predict its remaining useful life (RUL).</summary>
/// <remarks>
/// Each channel's departure from its own early level is projected on the few directions in which the channels wear together.
/// Those, the early levels and the age go through a fixed layer of random features into a ridge regression.
/// Its score is turned into quantiles by a table made from units that the regression had not seen.
/// </remarks>
internal sealed class RulPredictor(RulModel model)
{
    private const double MaxInput = 6;

    // Every unit of a fleet shares one predictor, and so one copy of the random layer.
    private static readonly ConditionalWeakTable<RulModel, RulPredictor> Shared = [];

    private double[]? _layer;

    public static RulPredictor For(RulModel model) => Shared.GetValue(model, key => new RulPredictor(key));

    public static int InputsFor(int directions) => 1 + (directions * ChannelFeatures.Count);

    /// <summary>The inputs before scaling, and how far the symptoms stray from the directions of wear. Null stands for a silent channel.</summary>
    public double Project(double age, ReadOnlySpan<ChannelFeatures?> symptoms, Span<double> inputs)
    {
        inputs.Clear();
        inputs[0] = age / model.MedianLifeSeconds;
        double unexplained = 0,
            heard = 0;
        for (var direction = 0; direction < model.Directions; direction++)
        {
            var part = inputs.Slice(1 + (direction * ChannelFeatures.Count), ChannelFeatures.Count);
            double covered = 0;
            for (var c = 0; c < model.Channels.Count; c++)
            {
                if (symptoms[c] is { } symptom)
                {
                    var channel = model.Channels[c];
                    var loading = model.Channels[c].Loadings[direction];
                    covered += loading * loading;
                    for (var k = 0; k < ChannelFeatures.Count; k++)
                    {
                        part[k] += loading * (symptom[k] - (k == 0 ? channel.Centre : 0)) / channel.Scale;
                    }
                }
            }

            foreach (ref var input in part)
            {
                input /= Math.Max(covered, 0.1);
            }
        }

        for (var c = 0; c < model.Channels.Count; c++)
        {
            if (symptoms[c] is { } symptom)
            {
                var miss = symptom[ChannelFeatures.Steady] / model.Channels[c].Scale;
                for (var direction = 0; direction < model.Directions; direction++)
                {
                    miss -=
                        model.Channels[c].Loadings[direction]
                        * inputs[1 + (direction * ChannelFeatures.Count) + ChannelFeatures.Steady];
                }

                unexplained = unexplained + (miss * miss);
                heard = heard + 1;
            }
        }

        return Math.Sqrt(unexplained / heard);
    }

    /// <summary>Writes what <see cref="RulModel.Weights"/> multiply.</summary>
    public void Expand(ReadOnlySpan<double> inputs, Span<double> features)
    {
        features[0] = 1;
        for (var i = 0; i < inputs.Length; i++)
        {
            features[1 + i] = Math.Clamp((inputs[i] - model.Means[i]) / model.Scales[i], -MaxInput, MaxInput);
        }

        var known = features[..(1 + inputs.Length)];
        var layer = _layer ??= Layer(known.Length, model.Weights.Length - known.Length);
        for (var feature = known.Length; feature < model.Weights.Length; feature++)
        {
            features[feature] = Math.Tanh(
                Vectors.Dot(known, layer.AsSpan((feature - known.Length) * known.Length, known.Length))
            );
        }
    }

    /// <summary>The remaining life in seconds, or null for a unit that is unlike all those learned.</summary>
    public CrossingDistribution? Remaining(double age, ReadOnlySpan<ChannelFeatures?> symptoms)
    {
        Span<double> inputs = stackalloc double[model.Means.Length];
        if (Project(age, symptoms, inputs) > 3 * Math.Max(model.MaxResidual, 1) || age > 2 * model.MaxLifeSeconds)
        {
            return null;
        }

        Span<double> features = stackalloc double[model.Weights.Length];
        Expand(inputs, features);
        var score = Vectors.Dot(features, model.Weights);
        var row = 0;
        while (row < model.Table.Count - 2 && model.Table[row + 1][0] < score)
        {
            row++;
        }

        var share = Math.Clamp((score - model.Table[row][0]) / (model.Table[row + 1][0] - model.Table[row][0]), 0, 1);
        var odds = default(CrossingDistribution);
        for (var knot = 0; knot < CrossingDistribution.Count; knot++)
        {
            odds[knot] =
                model.MedianLifeSeconds
                * double.Lerp(model.Table[row][knot + 1], model.Table[row + 1][knot + 1], share);
        }

        return odds;
    }

    /// <summary>The random layer, by SplitMix64. It is not stored, so it is part of the format and must never change.</summary>
    private static double[] Layer(int inputs, int features)
    {
        var layer = new double[inputs * features];
        ulong state = 0;
        for (var i = 0; i < layer.Length; i++)
        {
            var bits = state += 0x9E3779B97F4A7C15;
            bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
            bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
            var uniform = ((bits ^ (bits >> 31)) >> 11) / (double)(1L << 52) - 1;
            layer[i] = uniform * (i % inputs == 0 ? 1.5 : 1.5 / Math.Sqrt(inputs));
        }

        return layer;
    }
}
