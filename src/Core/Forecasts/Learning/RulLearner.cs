using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Fits a <see cref="RulModel"/> to units that each failed at their last sample.</summary>
internal static class RulLearner
{
    public const int MinUnits = 3;
    public const int MaxDirections = 5;

    private const int MaxLooks = 8000;
    private const int LooksForEachUnit = 80;
    private const int RandomFeatures = 200;
    private const int TableRows = 16;

    /// <summary>With more than this share of the usual life left, units look alike; asking for more would only fit noise.</summary>
    private const double Foresight = 0.6;

    /// <returns>Null when no channel varies.</returns>
    public static RulModel? Learn(IReadOnlyList<UnitRecord> units, IReadOnlyList<WearScale> gauges)
    {
        var lives = units.Select(unit => (unit.Ended - unit.Began).TotalSeconds).ToArray();
        var life = lives.Median();
        var noise = gauges.Select((_, parameter) => Noise(units, parameter)).ToArray();
        var used = Enumerable.Range(0, gauges.Count).Where(parameter => noise[parameter] > 0).ToArray();
        if (used.Length == 0)
        {
            return null;
        }

        var each = Math.Clamp(MaxLooks / units.Count, 10, LooksForEachUnit);
        var looks = units.SelectMany((unit, index) => Looks(unit, index, gauges, used, life, life / each)).ToList();
        var channels = Channels(
            looks,
            [.. used.Select(parameter => (gauges[parameter].Parameter.Channel, noise[parameter]))]
        );
        var count = RulPredictor.InputsFor(channels[0].Loadings.Length);
        var model = new RulModel(units.Count, life, lives.Max(), 0, channels, [], [], [], []);
        var inputs = looks.Select(_ => new double[count]).ToArray();
        var strangest = looks
            .Select((look, i) => RulPredictor.For(model).Project(look.Age, look.Symptoms, inputs[i]))
            .Max();
        var columns = Enumerable
            .Range(0, count)
            .Select(k => inputs.Select(input => input[k]).MeanStandardDeviation())
            .ToArray();
        model = model with
        {
            MaxResidual = strangest,
            Means = [.. columns.Select(column => column.Mean)],
            Scales = [.. columns.Select((column, k) => Math.Max(column.StandardDeviation, 1e-3) / Emphasis(k))],
            Weights = new double[1 + count + RandomFeatures],
        };

        var features = looks.Select(_ => new double[model.Weights.Length]).ToArray();
        for (var i = 0; i < looks.Count; i++)
        {
            RulPredictor.For(model).Expand(inputs[i], features[i]);
        }

        var left = looks.Select(look => look.Left / life).ToArray();
        var (weights, scores) = Ridge.Fit(
            features,
            [.. left.Select(share => Math.Min(share, Foresight))],
            [.. looks.Select(look => look.Unit)]
        );
        return model with { Weights = weights, Table = Table(scores, left, units.Count) };
    }

    /// <summary>
    /// Age and the main departure count most. Early levels count least: with them the fit could tell units apart and learn each by heart.
    /// </summary>
    private static double Emphasis(int input)
    {
        if (input == 0)
        {
            return 1;
        }

        return (input > ChannelFeatures.Count ? 0.5 : 1)
            * (
                ((input - 1) % ChannelFeatures.Count) switch
                {
                    0 => 0.25,
                    ChannelFeatures.Steady => 1,
                    _ => 0.5,
                }
            );
    }

    /// <summary>The deviation of a channel from one sample to the next, and no less than a fiftieth of its whole deviation.</summary>
    private static double Noise(IReadOnlyList<UnitRecord> units, int parameter)
    {
        RunningStatistics steps = new(),
            values = new();
        foreach (var unit in units)
        {
            double? before = null;
            foreach (var reading in unit.Readings.Where(reading => reading.Parameter == parameter))
            {
                steps.Push(reading.Value - (before ?? reading.Value));
                values.Push((before = reading.Value).Value);
            }
        }

        if (steps.StandardDeviation > 0)
        {
            return Math.Max(steps.StandardDeviation / Math.Sqrt(2), values.StandardDeviation / 50);
        }

        return 0;
    }

    /// <summary>Replays a unit through the same traces as live use, and looks at it at even steps of its age.</summary>
    private static IEnumerable<Look> Looks(
        UnitRecord unit,
        int index,
        IReadOnlyList<WearScale> gauges,
        int[] used,
        double life,
        double step
    )
    {
        var traces = gauges.Select(_ => new BinnedSeries()).ToArray();
        step = Math.Max(step, (unit.Ended - unit.Began).TotalSeconds / (4 * LooksForEachUnit));
        var next = step * (1 + (index * 0.618 % 1));
        foreach (var (i, reading) in unit.Readings.Index())
        {
            var age = (reading.Time - unit.Began).TotalSeconds;
            traces[reading.Parameter].Add(age, reading.Value, gauges[reading.Parameter]);
            if (i == unit.Readings.Count - 1 || (age >= next && unit.Readings[i + 1].Time > reading.Time))
            {
                next += step * Math.Floor(1 + ((age - next) / step));
                yield return new(
                    index,
                    age,
                    (unit.Ended - reading.Time).TotalSeconds,
                    [.. used.Select(p => ChannelFeatures.Of(traces[p], gauges[p], life))]
                );
            }
        }
    }

    /// <summary>The directions of wear are the principal components of the departures that stand clear of noise.</summary>
    private static RulChannel[] Channels(List<Look> looks, (string Name, double Noise)[] channels)
    {
        var departures = Matrix<double>.Build.Dense(looks.Count, channels.Length, (i, c) =>
            (looks[i].Symptoms[c]?[ChannelFeatures.Steady] ?? 0) / channels[c].Noise
        );
        var components = departures.TransposeThisAndMultiply(departures).Evd(Symmetricity.Symmetric);
        var order = Enumerable
            .Range(0, channels.Length)
            .OrderByDescending(c => components.EigenValues[c].Real)
            .ToArray();
        var floor = Math.Max(0.5 * looks.Count, 1e-3 * components.EigenValues[order[0]].Real);
        var kept = order
            .Take(MaxDirections)
            .Where((c, rank) => rank == 0 || components.EigenValues[c].Real > floor)
            .ToArray();

        // Each direction points the way that units move, whatever the signs of the channels.
        var signs = kept.Select(k => (departures * components.EigenVectors.Column(k)).Sum() < 0 ? -1 : 1).ToArray();
        return
        [
            .. channels.Select(
                (channel, c) =>
                    new RulChannel(
                        channel.Name,
                        looks.Average(look => look.Symptoms[c]?[0]) ?? 0,
                        channel.Noise,
                        [.. kept.Select((k, rank) => signs[rank] * components.EigenVectors[c, k])]
                    )
            ),
        ];
    }

    /// <summary>The quantiles of the true remaining life among the looks with about each score.</summary>
    private static List<double[]> Table(double[] scores, double[] left, int units)
    {
        var order = Enumerable.Range(0, scores.Length).OrderBy(i => scores[i]).ToArray();
        var reach = Math.Max(order.Length / 16, Math.Min(20, order.Length / 2));
        var least = scores[order[order.Length / 200]];
        var most = scores[order[^(1 + (order.Length / 50))]];
        List<double[]> rows = [];
        for (var row = 0; row < TableRows; row++)
        {
            // Each neighbour is moved to this row's score, or the spread of scores would pass for spread of lives.
            var score = double.Lerp(least, Math.Max(most, least + 0.01), row / (TableRows - 1.0));
            var near = order
                .OrderBy(i => Math.Abs(scores[i] - score))
                .Take(reach)
                .Select(i => Math.Max(0, left[i] + score - scores[i]))
                .Order()
                .ToArray();
            var median = SortedArrayStatistics.Median(near);
            var quantiles = new double[1 + CrossingDistribution.Count];
            quantiles[0] = score;
            for (var knot = 0; knot < CrossingDistribution.Count; knot++)
            {
                // A few units understate how much units differ.
                var quantile =
                    median
                    + (
                        (SortedArrayStatistics.Quantile(near, CrossingDistribution.Chances[knot]) - median)
                        * (1 + (3.0 / units))
                    );
                quantiles[knot + 1] = Math.Max(quantile, row == 0 ? 0 : rows[^1][knot + 1]);
            }

            rows.Add(quantiles);
        }

        return rows;
    }

    private sealed record Look(int Unit, double Age, double Left, ChannelFeatures?[] Symptoms);
}
