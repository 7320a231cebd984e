using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Fits a <see cref="RulModel"/> to units that each failed at their last sample.</summary>
/// <remarks>
/// Each unit is observed at even steps of its age. Principal component analysis of those observations finds the
/// directions of wear, and a <see cref="Ridge"/> regression maps the <see cref="RulPredictor"/>'s features to the
/// remaining life. Its cross-validated scores then make the <see cref="RulQuantileTable"/>.
/// </remarks>
internal static class RulLearner
{
    public const int MinUnits = 3;
    public const int MaxDirections = 5;

    // These bound the number of observations, and so the time that learning takes. A life is the median life.
    private const int TargetObservations = 8000;
    private const int MinObservationsPerLife = 10;
    private const int MaxObservationsPerLife = 80;
    private const int MaxObservationsPerUnit = 4 * MaxObservationsPerLife;

    /// <summary>Multiples of this stagger the units' observations evenly within a step.</summary>
    private const double GoldenRatioFraction = 0.618;

    /// <summary>The width of the random layer. A wider one gains little, and costs time and space.</summary>
    private const int RandomFeatures = 500;

    /// <summary>With more than this share of a life left, units look alike. Asking for more would fit noise.</summary>
    private const double MaxTargetLifeShare = 0.6;

    /// <summary>A channel's noise is at least its whole deviation over this, so a smooth one cannot dominate.</summary>
    private const double MaxSignalToNoise = 50;

    /// <summary>This keeps an input that never varies from being divided by zero.</summary>
    private const double MinInputDeviation = 1e-3;

    // A direction is kept if its variance exceeds both these shares: of the noise's, and of the first direction's.
    private const double MinVarianceOfNoise = 0.5;
    private const double MinVarianceOfFirstDirection = 1e-3;

    // An input's emphasis is its deviation after scaling. These were chosen by cross-validation over whole units. Early
    // levels count least, because with them the fit could tell units apart and learn each by heart.
    private const double MainEmphasis = 1.4;
    private const double EarlyLevelEmphasis = 0.15;
    private const double OtherTimeScaleEmphasis = 0.6;
    private const double LaterDirectionFactor = 0.8;

    /// <returns>Null when no channel varies.</returns>
    public static RulModel? Learn(IReadOnlyList<UnitRecord> units, IReadOnlyList<WearScale> scales)
    {
        if (RegimeLearner.Learn(units, scales) is not { } regimes)
        {
            return Fit(units, scales);
        }

        var normalised = units
            .Select(unit => RegimeLearner.Normalise(unit, regimes, scales))
            .Where(unit => unit.Readings.Count > 0 && unit.Ended > unit.Began)
            .ToList();
        if (
            normalised.Count < MinUnits
            || Fit(normalised, [.. scales.Select(scale => scale.WithoutLimits)]) is not { } model
        )
        {
            return null;
        }

        return model with
        {
            Regimes = regimes,
        };
    }

    private static RulModel? Fit(IReadOnlyList<UnitRecord> units, IReadOnlyList<WearScale> scales)
    {
        var varying = scales
            .Select((scale, parameter) => new SourceChannel(parameter, scale, EstimateNoise(units, parameter)))
            .Where(channel => channel.Noise > 0)
            .ToArray();
        if (varying.Length == 0)
        {
            return null;
        }

        var lives = units.Select(unit => (unit.Ended - unit.Began).TotalSeconds).ToArray();
        var medianLife = lives.Median();
        var perLife = Math.Clamp(TargetObservations / units.Count, MinObservationsPerLife, MaxObservationsPerLife);
        var observations = units
            .SelectMany((unit, index) => Observe(unit, index, scales, varying, medianLife, medianLife / perLife))
            .ToList();

        // The model is filled in by stages, since each stage needs a predictor that applies those before it.
        var channels = FindDirections(observations, varying);
        var model = new RulModel(
            units.Count,
            medianLife,
            lives.Max(),
            MaxResidual: 0,
            channels,
            Means: [],
            Scales: [],
            Weights: [],
            Table: []
        );
        var inputs = observations.Select(_ => new double[RulPredictor.InputsFor(model.Directions)]).ToArray();
        var residuals = new double[observations.Count];
        foreach (var (i, observation) in observations.Index())
        {
            residuals[i] = RulPredictor.For(model).Project(observation.Age, observation.Features, inputs[i]);
        }

        model = WithScaling(model, inputs) with { MaxResidual = residuals.Max() };
        return WithRegression(model, inputs, observations);
    }

    private static RulModel WithScaling(RulModel model, double[][] inputs)
    {
        var count = RulPredictor.InputsFor(model.Directions);
        var means = new double[count];
        var scales = new double[count];
        for (var k = 0; k < count; k++)
        {
            var (mean, deviation) = inputs.Select(input => input[k]).MeanStandardDeviation();
            means[k] = mean;
            scales[k] = Math.Max(deviation, MinInputDeviation) / EmphasisOf(k);
        }

        // The number of weights tells the predictor how wide the random layer is.
        return model with
        {
            Means = means,
            Scales = scales,
            Weights = new double[1 + count + RandomFeatures],
        };
    }

    private static RulModel WithRegression(RulModel model, double[][] inputs, List<Observation> observations)
    {
        var rows = new double[inputs.Length][];
        for (var i = 0; i < inputs.Length; i++)
        {
            rows[i] = new double[model.Weights.Length];
            RulPredictor.For(model).Expand(inputs[i], rows[i]);
        }

        var livesLeft = observations.Select(each => each.SecondsLeft / model.MedianLifeSeconds).ToArray();
        var targets = Array.ConvertAll(livesLeft, share => Math.Min(share, MaxTargetLifeShare));
        var (weights, scores) = Ridge.Fit(rows, targets, [.. observations.Select(each => each.Unit)]);
        return model with { Weights = weights, Table = RulQuantileTable.Build(scores, livesLeft, model.Units) };
    }

    /// <param name="input">0 is the age. Each direction's <see cref="ChannelFeatures"/> follow in turn.</param>
    private static double EmphasisOf(int input)
    {
        if (input == 0)
        {
            return MainEmphasis;
        }

        var (direction, feature) = Math.DivRem(input - 1, ChannelFeatures.Count);
        var emphasis = feature switch
        {
            ChannelFeatures.EarlyLevel => EarlyLevelEmphasis,
            ChannelFeatures.MainChange => MainEmphasis,
            _ => OtherTimeScaleEmphasis,
        };
        return direction == 0 ? emphasis : LaterDirectionFactor * emphasis;
    }

    /// <summary>Estimates a channel's noise from its steps between samples. It is 0 for a constant channel.</summary>
    private static double EstimateNoise(IReadOnlyList<UnitRecord> units, int parameter)
    {
        var steps = new RunningStatistics();
        var values = new RunningStatistics();
        foreach (var unit in units)
        {
            double? previous = null;
            foreach (var reading in unit.Readings.Where(reading => reading.Parameter == parameter))
            {
                steps.Push(reading.Value - (previous ?? reading.Value));
                values.Push(reading.Value);
                previous = reading.Value;
            }
        }

        if (steps.StandardDeviation > 0)
        {
            return Math.Max(steps.StandardDeviation / Math.Sqrt(2), values.StandardDeviation / MaxSignalToNoise);
        }

        return 0;
    }

    /// <summary>Replays a unit through the same series as live use, and observes it at even steps of its age.</summary>
    private static IEnumerable<Observation> Observe(
        UnitRecord unit,
        int unitIndex,
        IReadOnlyList<WearScale> scales,
        SourceChannel[] channels,
        double medianLife,
        double usualStep
    )
    {
        var series = scales.Select(_ => new BinnedSeries()).ToArray();
        var step = Math.Max(usualStep, (unit.Ended - unit.Began).TotalSeconds / MaxObservationsPerUnit);
        var nextAge = step * (1 + (unitIndex * GoldenRatioFraction % 1));
        foreach (var (i, reading) in unit.Readings.Index())
        {
            var age = (reading.Time - unit.Began).TotalSeconds;
            series[reading.Parameter].Add(age, reading.Value, scales[reading.Parameter]);

            // An observation waits until all the readings of its moment are in.
            var isLast = i == unit.Readings.Count - 1;
            if (isLast || (age >= nextAge && unit.Readings[i + 1].Time > reading.Time))
            {
                nextAge += step * Math.Floor(1 + ((age - nextAge) / step));
                var features = Array.ConvertAll(channels, channel =>
                    ChannelFeatures.Of(series[channel.Parameter], channel.Scale, medianLife)
                );
                yield return new Observation(unitIndex, age, (unit.Ended - reading.Time).TotalSeconds, features);
            }
        }
    }

    /// <summary>The directions of wear are the changes' principal components that stand clear of noise.</summary>
    private static RulChannel[] FindDirections(List<Observation> observations, SourceChannel[] channels)
    {
        double ChangeOverNoise(int row, int channel) =>
            (observations[row].Features[channel]?[ChannelFeatures.MainChange] ?? 0) / channels[channel].Noise;

        var changes = Matrix<double>.Build.Dense(observations.Count, channels.Length, ChangeOverNoise);
        var components = changes.TransposeThisAndMultiply(changes).Evd(Symmetricity.Symmetric);
        var eigenvalues = components.EigenValues.Select(value => value.Real).ToArray();
        var largestFirst = Enumerable.Range(0, channels.Length).OrderByDescending(k => eigenvalues[k]).ToArray();
        var minEigenvalue = Math.Max(
            MinVarianceOfNoise * observations.Count,
            MinVarianceOfFirstDirection * eigenvalues[largestFirst[0]]
        );
        var kept = largestFirst
            .Take(MaxDirections)
            .Where((k, rank) => rank == 0 || eigenvalues[k] > minEigenvalue)
            .ToArray();

        // Each direction points the way that units move, whatever the signs of the channels.
        var signs = Array.ConvertAll(kept, k => (changes * components.EigenVectors.Column(k)).Sum() < 0 ? -1 : 1);
        var learned = new RulChannel[channels.Length];
        foreach (var (c, channel) in channels.Index())
        {
            var centre = observations.Average(each => each.Features[c]?[ChannelFeatures.EarlyLevel]) ?? 0;
            var loadings = kept.Select((k, rank) => signs[rank] * components.EigenVectors[c, k]).ToArray();
            learned[c] = new RulChannel(channel.Scale.Parameter.Channel, centre, channel.Noise, loadings);
        }

        return learned;
    }

    private sealed record SourceChannel(int Parameter, WearScale Scale, double Noise);

    /// <summary>One unit at one age, with the features of each varying channel.</summary>
    private sealed record Observation(int Unit, double Age, double SecondsLeft, ChannelFeatures?[] Features);
}
