// Scores the forecast from earlier units' paths on measured wear, and chooses its constants with each family left out:
//   dotnet run -c Release bench/forecasts/learned.cs DATA
#:project ../../src/Core/Core.csproj
#:property AssemblyName=Sparewatch.Bench
#:property PublishAot=false

using System.Globalization;
using System.Text.Json;
using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

if (args is not [var data])
{
    Console.Error.WriteLine("Give the folder of public data, which holds degradation/limits.json.");
    return 2;
}

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
var folder = Path.Combine(data, "degradation");
using var limits = JsonDocument.Parse(File.ReadAllText(Path.Combine(folder, "limits.json")));
var sets = limits.RootElement.EnumerateObject().Select(entry => WearSet.Read(folder, entry)).ToList();
var search = new Search([.. sets.SelectMany(set => set.Trials(cutPercents: [30, 50, 70, 90]))]);

List<Result> unseen = [];
foreach (var family in sets.Select(set => set.Family).Distinct())
{
    var tuning = search.Best(leftOut: family);
    unseen.AddRange(search.Run(tuning).Where(result => result.Trial.Set.Family == family));
    Console.WriteLine($"Without {family}: {tuning}");
}

var best = search.Best(leftOut: null);
Console.WriteLine(best == PathTuning.Default ? $"In use: {best}" : $"Best, but not in use: {best}");
var withAllUnits = unseen.Where(result => result.Trial.Units == Trial.AllUnits).ToList();
PrintTable("Family left out", withAllUnits.GroupBy(result => result.Trial.Set.Family));
PrintTable("Earlier units, family left out", unseen.GroupBy(result => result.Trial.UnitsText));
PrintTable("Earlier units, constants in use", search.Run(PathTuning.Default).GroupBy(result => result.Trial.UnitsText));

var otherAges = sets.SelectMany(set => set.Trials(cutPercents: [10, 97])).Where(trial => trial.Units == Trial.AllUnits);
PrintTable(
    "Other ages, constants in use",
    otherAges.GroupBy(trial => $"{trial.Percent}%", trial => trial.Run(PathTuning.Default))
);
return 0;

static void PrintTable(string heading, IEnumerable<IGrouping<string, Result>> rows)
{
    Console.WriteLine(
        $"\n| {heading} | Error over the line's | Limit before the 5% time | Band holds | 5% time over the life left |"
    );
    foreach (var row in rows)
    {
        var (ratio, _, surprised, covered, usable) = Score.Of(row);
        Console.WriteLine($"| {row.Key} | {ratio:F2} | {100 * surprised:F0}% | {100 * covered:F0}% | {usable:F2} |");
    }
}

/// <summary>Chooses the constants one at a time, for the least quantile loss, until none changes.</summary>
internal sealed class Search(List<Trial> trials)
{
    /// <summary>
    /// Operators plan by the 5% time, so constants pay extra if the limit comes before it more often.
    /// </summary>
    private const double MaxSurprised = 0.06;

    private static readonly (double[] Values, Func<PathTuning, double, PathTuning> Set)[] Constants =
    [
        // Beyond 8, little but the last tenth of a history would count, and its shape would be lost.
        ([2, 4, 8], (tuning, value) => tuning with { Recency = value }),
        ([1, 0.1, 0.03, 0.01, 0.003], (tuning, value) => tuning with { OffsetWeight = value }),
        ([0.001, 0.003, 0.01], (tuning, value) => tuning with { MinMisfitWear = value }),
        ([0.25, 0.4, 0.6], (tuning, value) => tuning with { LifeDeviation = value }),
        ([1, 0.8, 0.6], (tuning, value) => tuning with { MatchVarianceShare = value }),
        ([0.2, 0.3, 0.4, 0.6], (tuning, value) => tuning with { OneUnitDeviation = value }),
        ([0.5, 1, 2, 4], (tuning, value) => tuning with { OwnTrendUnits = value }),
    ];

    private readonly Dictionary<PathTuning, List<Result>> _results = [];

    public List<Result> Run(PathTuning tuning)
    {
        if (!_results.TryGetValue(tuning, out var results))
        {
            results = trials.ConvertAll(trial => trial.Run(tuning));
            _results[tuning] = results;
        }

        return results;
    }

    public PathTuning Best(string? leftOut)
    {
        // The search starts at the first of each list, since the constants in use have seen every family.
        var best = Constants.Aggregate(PathTuning.Default, (tuning, each) => each.Set(tuning, each.Values[0]));
        PathTuning before;
        do
        {
            before = best;
            foreach (var (values, set) in Constants)
            {
                best = values.Select(value => set(best, value)).MinBy(tuning => Loss(tuning, leftOut))!;
            }
        } while (best != before);

        return best;
    }

    /// <summary>The forecasts with all earlier units count as much as those with one to three together.</summary>
    private double Loss(PathTuning tuning, string? leftOut)
    {
        var scores = Run(tuning)
            .Where(result => result.Trial.Set.Family != leftOut)
            .GroupBy(result => result.Trial.Units == Trial.AllUnits)
            .Select(Score.Of);
        return scores.Sum(score => score.Loss + Math.Max(0, score.Surprised - MaxSurprised));
    }
}

/// <summary>One data set of measured wear.</summary>
internal sealed record WearSet(string Name, WearScale Scale, List<UnitRecord> Units)
{
    private const int Folds = 4;

    private static readonly DateTime Epoch = new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>Sets that wear by one mechanism are left out together. Any other set is a family of its own.</summary>
    private static readonly Dictionary<string, string[]> Families = new()
    {
        ["Batteries"] = ["nasa-battery", "mit", "tju-nca", "tju-ncm", "harris", "hnei"],
        ["Electronics and optics"] = ["laser-current", "rf-power-drop", "aia-sensitivity"],
        ["Coatings and films"] = ["epoxy-uv-dose", "outdoor-coating", "perovskite-film"],
        ["Cracks, cutters and bearings"] = ["virkler-crack", "phm10-cutter", "femto-bearing"],
        ["Filters"] = ["dust-filter"],
    };

    public string Family { get; } = Families.FirstOrDefault(family => family.Value.Contains(Name)).Key ?? Name;

    private int Side => Scale.LimitsOn(1) is null ? -1 : 1;

    public static WearSet Read(string folder, JsonProperty entry)
    {
        var nominal = entry.Value.GetProperty("nominal").GetDouble();
        var critical = entry.Value.GetProperty("critical").GetDouble();
        var limits = new Limits(double.Lerp(nominal, critical, 0.7), null, critical);
        var envelope = critical > nominal ? new Envelope(nominal, null, limits) : new Envelope(nominal, limits, null);
        var block = new Block { Id = "part", Parameters = [new Parameter { Channel = "value", Envelope = envelope }] };
        var model = new AssetModel
        {
            Name = "bench",
            Blocks = [block],
            Structure = new BlockWorks("part"),
        };
        var scale = WearScale.AllOf(model, block)[0];
        var units = File.ReadLines(Path.Combine(folder, $"{entry.Name}.csv"))
            .Skip(1)
            .Select(line => line.Split(','))
            .GroupBy(cells => cells[0], ReadingOf)
            .Select(unit => new UnitRecord(unit.Key, 0, [.. unit]));
        return new WearSet(entry.Name, scale, [.. units]);

        Reading ReadingOf(string[] cells)
        {
            var time = Epoch.AddHours(double.Parse(cells[1], CultureInfo.InvariantCulture));
            var value = double.Parse(cells[2], CultureInfo.InvariantCulture);
            return new Reading(time, Math.Clamp(value, scale.MinValue, scale.MaxValue), 0);
        }
    }

    /// <summary>
    /// Each unit that wore out, at each cut, with all the units of the other folds and with one to three.
    /// </summary>
    public IEnumerable<Trial> Trials(int[] cutPercents)
    {
        var wornOut = Units.FindAll(unit => EndOf(unit) is not null);
        var random = new Random(1);
        foreach (var fold in wornOut.Index().GroupBy(unit => unit.Index % Folds, unit => unit.Item))
        {
            var allPaths = PathLearner.Learn(Units.Except(fold), 0, Scale);
            foreach (var unit in fold)
            {
                var others = wornOut.Except([unit]).OrderBy(_ => random.Next()).ToList();
                var fewPaths = Enumerable
                    .Range(1, 3)
                    .Select(count => PathLearner.Learn(others.Take(count), 0, Scale))
                    .ToList();
                foreach (var trial in cutPercents.Select(percent => Cut(unit, percent)).OfType<Trial>())
                {
                    yield return trial with
                    {
                        Paths = allPaths,
                    };
                    foreach (var (i, paths) in fewPaths.Index())
                    {
                        yield return trial with
                        {
                            Units = i + 1,
                            Paths = paths,
                        };
                    }
                }
            }
        }
    }

    /// <summary>When the centred median of five samples first passes the limit.</summary>
    private DateTime? EndOf(UnitRecord unit)
    {
        var raw = unit.Readings.ConvertAll(reading => Scale.Wear(reading.Value, Side));
        var wear = raw.Select((each, i) => i >= 2 && i < raw.Count - 2 ? raw[(i - 2)..(i + 3)].Median() : each)
            .ToList();
        var past = wear.FindIndex(each => each >= 1);
        if (past < 1)
        {
            return null;
        }

        var before = unit.Readings[past - 1].Time;
        return before + ((unit.Readings[past].Time - before) * (1 - wear[past - 1]) / (wear[past] - wear[past - 1]));
    }

    private Trial? Cut(UnitRecord unit, int percent)
    {
        var end = EndOf(unit)!.Value;
        var seen = unit.Readings.FindAll(reading => reading.Time - Epoch <= (end - Epoch) * percent / 100);
        if (seen.Count < ChannelForecaster.MinSamples)
        {
            return null;
        }

        var times = seen.Select(reading => (reading.Time - unit.Began).TotalSeconds).ToArray();
        var wear = seen.Select(reading => Scale.Wear(reading.Value, Side)).ToArray();
        var binned = new BinnedSeries();
        foreach (var (time, reading) in times.Zip(seen))
        {
            binned.Add(time, reading.Value, Scale);
        }

        var series = binned.CopyTo(new SeriesBin[BinnedSeries.MaxPoints], Scale);
        var points = Window.Of(series, series[^1].Time - series[0].Time, 0, new SeriesBin[series.Length]).ToArray();
        var lastQuarter = Math.Max(3, seen.Count / 4);
        var (intercept, slope) = MathNet.Numerics.Fit.Line(times[^lastQuarter..], wear[^lastQuarter..]);
        var lineLeft = slope > 0 ? ((1 - intercept) / slope) - times[^1] : double.PositiveInfinity;
        var left = (end - seen[^1].Time).TotalSeconds;
        return new Trial(this, points, TrendSearch.Find(series, Scale, out _), times[^1], left, lineLeft / left)
        {
            Percent = percent,
        };
    }
}

/// <summary>One unit's history up to a cut, and the life that it then had left.</summary>
/// <param name="LineRatio">The life left by a straight line through the last quarter, over the true one.</param>
internal sealed record Trial(WearSet Set, SeriesBin[] Points, Trend? Own, double Now, double Left, double LineRatio)
{
    public const int AllUnits = int.MaxValue;

    public int Percent { get; init; }

    public int Units { get; init; } = AllUnits;

    public string UnitsText => Units == AllUnits ? "All" : $"{Units}";

    public WearPaths? Paths { get; init; }

    public Result Run(PathTuning tuning)
    {
        var similarity = Paths is null ? null : new SimilarityForecast(Paths, Points, Set.Scale, Own, tuning);
        var isUnlike = similarity?.IsUnlike() != false;
        IWearForecast? forecast = isUnlike ? Own : similarity;
        var wait = (forecast?.TimeTo(1) ?? CrossingDistribution.Never).After(-Now);
        return new Result(this, wait.Early / Left, wait.Median / Left, wait.Late / Left);
    }
}

/// <summary>The three times of a forecast, each over the true life left.</summary>
internal sealed record Result(Trial Trial, double Early, double Median, double Late)
{
    public double Error => Math.Abs(LogOf(Median));

    /// <summary>The quantile loss, which only a forecast that is both sharp and honest makes small.</summary>
    public double Loss => Pinball(Early, 0.05) + Pinball(Median, 0.5) + Pinball(Late, 0.95);

    /// <summary>A missing or wild forecast counts as wrong by a factor of ten.</summary>
    public static double LogOf(double ratio) => Math.Log(Math.Clamp(ratio, 0.1, 10));

    private static double Pinball(double ratio, double chance) => LogOf(ratio) * (ratio > 1 ? 1 - chance : -chance);
}

/// <summary>Means over data sets, which weigh equally.</summary>
internal sealed record Score(double Ratio, double Loss, double Surprised, double Covered, double Usable)
{
    public static Score Of(IEnumerable<Result> results)
    {
        var sets = results.GroupBy(result => result.Trial.Set.Name).ToList();
        var bands = sets.ConvertAll(set => set.Where(result => double.IsFinite(result.Early)).ToList());
        bands.RemoveAll(set => set.Count == 0);
        var lineError = sets.Average(set => set.Average(result => Math.Abs(Result.LogOf(result.Trial.LineRatio))));
        return new Score(
            sets.Average(set => set.Average(result => result.Error)) / lineError,
            sets.Average(set => set.Average(result => result.Loss)),
            bands.Average(set => set.Count(result => result.Early > 1) / (double)set.Count),
            bands.Average(set => set.Count(result => result.Early <= 1 && result.Late >= 1) / (double)set.Count),
            bands.Average(set => set.Select(result => Math.Clamp(result.Early, 0, 1)).Median())
        );
    }
}
