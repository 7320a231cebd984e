using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>What to work out about a system's reliability at a time, in hours.</summary>
internal sealed record ReliabilityAnalysis(double Hours)
{
    public const int MaxSteps = 10_000;

    public static readonly Field Time = new("hours", "Time (h)");
    public static readonly Field Failure = new("failure_probability", "Failure probability");

    private const int MaxBars = 15;

    private static readonly Field Reliability = new("reliability", "Reliability");

    /// <summary>The end of a curve over time, if one is wanted.</summary>
    public double? To { get; init; }

    public double From { get; init; }

    public int Steps { get; init; } = 20;

    public int CutSets { get; init; }

    /// <summary>The reliabilities to give every unit in turn, as a list or as <c>first:last:step</c>.</summary>
    public string? Sweep { get; init; }

    /// <summary>The elements that a sweep leaves alone.</summary>
    public string[] Fixed { get; init; } = [];

    public AnalysisResult Answer(FaultTreeEvaluator study)
    {
        var events = study.EventsAt(Hours);
        var (failure, works) = study.Diagram.Evaluate(events, []);
        var life = MeanLife.Of(study);
        List<Figure> figures =
        [
            new(new("name", "System"), study.Tree.Name),
            new(Time, Hours),
            new(Failure with { Digits = 9 }, failure),
            new(Reliability with { Digits = 9 }, works),
            new(new("mean_time_to_failure_hours", "Mean time to failure (h)"), life.Hours, life.Reason),
            new(
                new("single_points_of_failure", "Single points of failure"),
                Names(study, study.SinglePointsOfFailure().ToArray())
            ),
        ];
        Listing?[] listings =
        [
            Sweep is null ? null : Swept(study, Sweep),
            To is { } end ? Curve(study, end) : null,
            CutSets > 0 ? Cuts(study, events, failure) : null,
            Importances(study, events),
        ];
        return new AnalysisResult(figures, [.. listings.OfType<Listing>()]);
    }

    public static object[] Names(FaultTreeEvaluator study, int[] events) =>
        Array.ConvertAll<int, object>(events, study.Tree.EventName);

    /// <summary>A failure probability against time, on a log axis when it spans several orders of magnitude.</summary>
    public static ChartFile OverTime(string system, (double X, double Y)[] points) =>
        new($"{system}: failure probability over time", Time.Label, Failure.Label, [new ChartLine("", points)])
        {
            LogY = points.Min(point => point.Y) is > 0 and var least && points.Max(point => point.Y) > 100 * least,
        };

    private static Listing Importances(FaultTreeEvaluator study, double[] events)
    {
        Field[] columns =
        [
            new("element", "Element"),
            Failure with
            {
                Digits = 4,
            },
            new("birnbaum", "Birnbaum", 4),
            new("criticality", "Criticality", 4),
            new("diagnosis", "Diagnosis", 4),
            new("risk_achievement_worth", "Risk achievement", 4),
            new("risk_reduction_worth", "Risk reduction", 4),
        ];
        var rows = Importance
            .OfAll(study.Diagram, events)
            .ConvertAll<object?[]>(one =>
                [
                    study.Tree.EventName(one.Event),
                    one.Probability,
                    one.Birnbaum,
                    one.Criticality,
                    one.Diagnosis,
                    one.AchievementWorth,
                    one.ReductionWorth,
                ]
            );
        return new Listing("importance", "Importance", columns, rows)
        {
            MaxShown = 20,
            Chart = () =>
                Bars($"{study.Tree.Name}: the most critical elements", "Criticality", rows, 3, row => (string)row[0]!),
        };
    }

    private static ChartFile Bars(
        string title,
        string measure,
        List<object?[]> rows,
        int column,
        Func<object?[], string> name
    ) =>
        new(
            title,
            "",
            measure,
            [new ChartBars("", [.. rows.Take(MaxBars).Select((row, place) => ((double)place, (double)row[column]!))])]
        )
        {
            Categories = [.. rows.Take(MaxBars).Select(name)],
        };

    private static double[] SweepValues(string sweep)
    {
        var range = sweep.Contains(':');
        var numbers = Array.ConvertAll(sweep.Split(range ? ':' : ','), text =>
            ElementList.Probability("--sweep", text)
        );
        if (!range)
        {
            return numbers;
        }

        if (
            numbers is [var first, var last, > 0 and var step]
            && (last - first) / step is >= 0 and <= MaxSteps and var steps
        )
        {
            return
            [
                .. Enumerable
                    .Range(0, (int)(steps + 1e-9) + 1)
                    .Select(i => Math.Min(last, Math.Round(first + (i * step), 15))),
            ];
        }

        throw new BadInputException(
            $"--sweep must be a list, or first:last:step rising in at most {MaxSteps} steps, such as 0.1:1:0.1"
        );
    }

    private static object?[] Row(double x, (double Fails, double Works) system) => [x, system.Fails, system.Works];

    private Listing Swept(FaultTreeEvaluator study, string sweep)
    {
        var held = ElementList.Read("--fixed", Fixed, study.Tree).Keys.ToHashSet();
        var listing = new Listing(
            "sweep",
            "Sweep",
            [new("unit_reliability", "Unit reliability"), Failure, Reliability with { Digits = 9 }],
            [
                .. SweepValues(sweep)
                    .Select(value => Row(value, study.Diagram.Evaluate(study.EventsSwept(value, Hours, held), []))),
            ]
        );
        return listing with
        {
            Chart = () =>
                new(
                    $"{study.Tree.Name}: sweep",
                    "Unit reliability",
                    "System reliability",
                    [
                        new ChartLine("", [.. listing.Points(0, 2).Order()]),
                        new ChartPoints("", listing.Points(0, 2)) { Colour = 0 },
                    ]
                ),
        };
    }

    private Listing Curve(FaultTreeEvaluator study, double end)
    {
        if (end <= From)
        {
            throw new BadInputException("--to must be later than --from, which is 0h unless given");
        }

        var times = Enumerable.Range(0, Steps + 1).Select(step => From + ((end - From) * step / Steps));
        var listing = new Listing(
            "curve",
            "Over time",
            [Time, Failure, Reliability],
            [.. times.Select(hours => Row(hours, study.Diagram.Evaluate(study.EventsAt(hours), [])))]
        );
        return listing with
        {
            MaxShown = 21,
            Thinned = true,
            Chart = () => OverTime(study.Tree.Name, listing.Points(0, 1)),
        };
    }

    private Listing Cuts(FaultTreeEvaluator study, double[] events, double failure)
    {
        var rows = Core
            .Structures.CutSets.MostProbable(study.Diagram, events, CutSets)
            .Select(set => (Set: set, Probability: set.Aggregate(1.0, (product, member) => product * events[member])))
            .OrderByDescending(cut => Math.Round(Math.Log(cut.Probability), 9))
            .ThenBy(cut => cut.Set, Comparer<int[]>.Create((a, b) => a.SequenceCompareTo(b)))
            .Select(cut =>
                new object?[] { cut.Probability, failure > 0 ? cut.Probability / failure : null, Names(study, cut.Set) }
            )
            .ToList();
        Field[] columns =
        [
            new("probability", "Probability"),
            new("share", "Share of failure", 4),
            new("elements", "Elements"),
        ];
        return new Listing("cut_sets", "Most probable minimal cut sets", columns, rows)
        {
            Chart = () =>
                Bars($"{study.Tree.Name}: the most probable cut sets", "Probability", rows, 0, row =>
                    string.Join(" + ", (object[])row[2]!)
                ),
        };
    }
}
