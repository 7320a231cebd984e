// Chooses the constants of TrendTuning, and scores each family of wear with constants that were chosen without it:
// dotnet run -c Release bench/forecasts/calibrate.cs DATA
#:project ../../src/Core/Core.csproj
#:property AssemblyName=Sparewatch.Bench
#:property PublishAot=false

using System.Globalization;
using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

if (args is not [var data])
{
    Console.Error.WriteLine("Give the folder of public data, which holds degradation/limits.json.");
    return 2;
}

var trials = Trial.ReadAll(Path.Combine(data, "degradation"));
List<Outcome> unseen = [];
Console.WriteLine("| Family left out | Error over the line's | Too late | Holds | 5% time | Constants chosen |");
foreach (var family in trials.GroupBy(trial => trial.Family))
{
    var tuning = Search.Best([.. trials.Where(trial => trial.Family != family.Key)]);
    var outcomes = Outcome.AllOf(family, tuning);
    unseen.AddRange(outcomes);
    Console.WriteLine($"| {family.Key} | {Outcome.Summarize(outcomes)} | {Search.Describe(tuning)} |");
}

var best = Search.Best(trials);
Console.WriteLine($"| Each in turn | {Outcome.Summarize(unseen)} | |");
Console.WriteLine($"| None | {Outcome.Summarize(Outcome.AllOf(trials, best))} | {Search.Describe(best)} |");
Console.WriteLine(best == TrendTuning.Default ? "These are the constants in use." : $"Not in use: {best}");
return 0;

/// <summary>One unit's history up to a share of its life, with the trend that was found in it.</summary>
/// <param name="IsScored">Whether the figures count it. The others only widen the choice of constants.</param>
/// <param name="Left">The true remaining life, in seconds.</param>
/// <param name="Line">The remaining life by a straight line through the last quarter of the samples.</param>
internal sealed record Trial(string Set, string Family, bool IsScored, double Left, double Line, Trend? Trend)
{
    /// <summary>Sets that wear by one mechanism are left out together. Any other set is a family of its own.</summary>
    private static readonly Dictionary<string, string[]> Families = new()
    {
        ["Batteries"] = ["nasa-battery", "mit", "tju-nca", "tju-ncm", "harris", "hnei"],
        ["Electronics and optics"] = ["laser-current", "rf-power-drop", "aia-sensitivity"],
        ["Coatings and films"] = ["epoxy-uv-dose", "outdoor-coating", "perovskite-film"],
        ["Cracks, cutters and bearings"] = ["virkler-crack", "phm10-cutter", "femto-bearing"],
        ["Filters"] = ["dust-filter"],
    };

    private static readonly double[] ScoredLifeShares = [0.3, 0.5, 0.7, 0.9];

    // A nearer limit and an earlier forecast keep the constants from suiting only the limits and ages that are scored.
    private static readonly double[] Limits = [1, 0.7];
    private static readonly double[] LifeShares = [0.15, .. ScoredLifeShares];

    private readonly Dictionary<(double, double), WearFit> _fits = [];

    public static List<Trial> ReadAll(string folder)
    {
        List<Trial> trials = [];
        foreach (var (set, limits) in JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "limits.json")))!.AsObject())
        {
            var nominal = (double)limits!["nominal"]!;
            var range = (double)limits["critical"]! - nominal;
            var rows = File.ReadLines(Path.Combine(folder, $"{set}.csv")).Skip(1).Select(line => line.Split(','));
            foreach (var unit in rows.GroupBy(row => row[0]))
            {
                double[] times = [.. unit.Select(row => Number(row[1]) * TimeSpan.SecondsPerHour)];
                foreach (var limit in Limits)
                {
                    double[] wear = [.. unit.Select(row => (Number(row[2]) - nominal) / range / limit)];
                    trials.AddRange(OfUnit(set, times, wear, isScored: limit == 1));
                }
            }
        }

        return trials;
    }

    /// <summary>The remaining life in seconds, as these constants would forecast it.</summary>
    public CrossingDistribution Forecast(TrendTuning tuning)
    {
        if (Trend is null)
        {
            return CrossingDistribution.Never;
        }

        var key = (tuning.IndependentPoints, tuning.BendDeviation);
        if (!_fits.TryGetValue(key, out var fit))
        {
            fit = WearFit.Of(Trend.Points, tuning);
            _fits[key] = fit;
        }

        var waits = new Extrapolation(fit, Trend.Evidence, tuning).WaitFor(1);
        foreach (ref var wait in waits)
        {
            wait = Math.Max(0, (wait * Trend.WindowSeconds) - Lag);
        }

        return waits;
    }

    /// <summary>How long before the last sample the trend's window ends.</summary>
    private double Lag { get; init; }

    private static IEnumerable<Trial> OfUnit(string set, double[] times, double[] wear, bool isScored)
    {
        var family = Families.FirstOrDefault(each => each.Value.Contains(set)).Key ?? set;
        var life = LifeOf(times, wear);
        foreach (var share in LifeShares)
        {
            var count = times.Count(time => time <= share * life);
            if (count < ChannelForecaster.MinSamples)
            {
                continue;
            }

            var now = times[count - 1];
            var trend = FindTrend(times[..count], wear[..count]);
            var line = LineWait(times[..count], wear[..count]);
            yield return new Trial(set, family, isScored && ScoredLifeShares.Contains(share), life - now, line, trend)
            {
                Lag = now - times[0] - (trend?.Time ?? 0),
            };
        }
    }

    /// <summary>When the centred median of five samples first passes the limit; NaN if it never does.</summary>
    private static double LifeOf(double[] times, double[] wear)
    {
        double Smoothed(int i) => i < 2 || i >= wear.Length - 2 ? wear[i] : wear[(i - 2)..(i + 3)].Order().ElementAt(2);
        var first = Enumerable.Range(0, wear.Length).FirstOrDefault(i => Smoothed(i) >= 1);
        if (first == 0)
        {
            return double.NaN;
        }

        var share = (1 - Smoothed(first - 1)) / (Smoothed(first) - Smoothed(first - 1));
        return double.Lerp(times[first - 1], times[first], share);
    }

    private static Trend? FindTrend(double[] times, double[] wear)
    {
        var parameter = new Parameter { Channel = "wear", Envelope = new Envelope(0, null, new Limits(0.7, null, 1)) };
        var block = new Block { Id = "part", Parameters = [parameter] };
        var model = new AssetModel
        {
            Name = "bench",
            Blocks = [block],
            Structure = new BlockWorks("part"),
        };
        var scale = WearScale.AllOf(model, block)[0];
        var series = new BinnedSeries();
        for (var i = 0; i < times.Length; i++)
        {
            series.Add(times[i] - times[0], wear[i], scale);
        }

        return TrendSearch.Find(series.CopyTo(new SeriesBin[BinnedSeries.MaxPoints], scale), scale, out _);
    }

    private static double LineWait(double[] times, double[] wear)
    {
        var last = ^Math.Max(3, times.Length / 4)..;
        var (level, rate) = MathNet.Numerics.Fit.Line([.. times[last].Select(time => time - times[^1])], wear[last]);
        return rate > 0 ? (1 - level) / rate : double.PositiveInfinity;
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}

/// <summary>A forecast beside its trial. Every set weighs the same in the figures.</summary>
internal sealed record Outcome(Trial Trial, CrossingDistribution Forecast)
{
    /// <summary>A missing or wild forecast counts as wrong by this factor.</summary>
    private const double MaxErrorFactor = 10;

    private bool IsSurprise => Trial.Left < Forecast.Early;

    public static List<Outcome> AllOf(IEnumerable<Trial> trials, TrendTuning tuning) =>
        [.. trials.Where(trial => trial.IsScored).Select(trial => new Outcome(trial, trial.Forecast(tuning)))];

    public static string Summarize(List<Outcome> all)
    {
        var error = MeanOfSets(all, each => each.ErrorOf(each.Forecast.Median));
        var lineError = MeanOfSets(all, each => each.ErrorOf(each.Trial.Line));
        var banded = all.FindAll(each => double.IsFinite(each.Forecast.Early));
        var surprised = MeanOfSets(banded, each => each.IsSurprise ? 1 : 0);
        var held = MeanOfSets(banded, each => !each.IsSurprise && each.Trial.Left <= each.Forecast.Late ? 1 : 0);
        var usable = banded
            .GroupBy(each => each.Trial.Set)
            .Average(set => set.Select(each => Math.Min(each.Forecast.Early / each.Trial.Left, 1)).Median());
        return $"{error / lineError:0.00} | {surprised:0%} | {held:0%} | {usable:0.00}";
    }

    private static double MeanOfSets(List<Outcome> all, Func<Outcome, double> measure) =>
        all.GroupBy(each => each.Trial.Set).Average(set => set.Average(measure));

    private double ErrorOf(double wait) =>
        Math.Abs(Math.Log(Math.Clamp(wait / Trial.Left, 1 / MaxErrorFactor, MaxErrorFactor)));
}

/// <summary>Finds the constants with the least quantile loss, by trying each one's values in turn.</summary>
internal static class Search
{
    /// <summary>A set with fewer forecasts than this weighs less, so that a handful cannot decide.</summary>
    private const int FullSetTrials = 40;

    /// <summary>This keeps the loss of a wait of zero or of never finite.</summary>
    private const double MaxErrorFactor = 30;

    /// <summary>The 5% time is aimed at this chance, since a surprise costs more than a little caution.</summary>
    private const double EarlyChance = 0.035;

    /// <summary>A constant is changed only to save this share of the loss. A smaller gain would be luck.</summary>
    private const double MinGain = 0.005;

    // A tail quantile's loss is small by nature. These weights make the three count about alike, the early one most.
    private const double EarlyWeight = 4;
    private const double LateWeight = 2;

    private static readonly (double[] Values, Func<TrendTuning, double, TrendTuning> With)[] Constants =
    [
        ([3, 4, 5, 7, 10], (tuning, value) => tuning with { IndependentPoints = value }),
        ([0.5, 0.75, 1, 1.5, 2.5], (tuning, value) => tuning with { BendDeviation = value }),
        ([0.125, 0.25, 0.5, 0.75, 1], (tuning, value) => tuning with { MinRateErrors = value }),
        ([0.1, 0.2, 0.3, 0.4, 0.5], (tuning, value) => tuning with { PaceDeviation = value }),
        ([0.25, 0.35, 0.5, 0.75, 1], (tuning, value) => tuning with { ScatterShare = value }),
        ([0, 0.2, 0.4, 0.6, 0.8], (tuning, value) => tuning with { SeenGrowthDeviation = value }),
        ([0, 0.1, 0.2, 0.3, 0.5], (tuning, value) => tuning with { UnseenGrowthDeviation = value }),
    ];

    public static TrendTuning Best(List<Trial> trials)
    {
        var sets = trials.Where(trial => trial.Trend is not null).GroupBy(trial => trial.Set).ToList();
        double Loss(TrendTuning tuning) =>
            sets.Sum(set => set.Sum(trial => LossOf(trial, tuning)) / Math.Max(set.Count(), FullSetTrials));

        // The search starts in the middle of each list, and not at the constants in use, which have seen every family.
        var best = Constants.Aggregate(TrendTuning.Default, (tuning, each) => each.With(tuning, each.Values[2]));
        TrendTuning before;
        do
        {
            before = best;
            foreach (var (values, with) in Constants)
            {
                var candidate = values.Select(value => with(best, value)).MinBy(Loss)!;
                if (Loss(candidate) < (1 - MinGain) * Loss(best))
                {
                    best = candidate;
                }
            }
        } while (best != before);

        return best;
    }

    public static string Describe(TrendTuning tuning) =>
        $"{tuning.IndependentPoints}, {tuning.BendDeviation}, {tuning.MinRateErrors}, {tuning.PaceDeviation}, "
        + $"{tuning.ScatterShare}, {tuning.SeenGrowthDeviation}, {tuning.UnseenGrowthDeviation}";

    private static double LossOf(Trial trial, TrendTuning tuning)
    {
        var forecast = trial.Forecast(tuning);
        return (EarlyWeight * QuantileLoss(EarlyChance, forecast.Early / trial.Left))
            + QuantileLoss(0.5, forecast.Median / trial.Left)
            + (LateWeight * QuantileLoss(0.95, forecast.Late / trial.Left));
    }

    private static double QuantileLoss(double chance, double shareOfTruth)
    {
        var shortfall = -Math.Log(Math.Clamp(shareOfTruth, 1 / MaxErrorFactor, MaxErrorFactor));
        return Math.Max(chance * shortfall, (chance - 1) * shortfall);
    }
}
