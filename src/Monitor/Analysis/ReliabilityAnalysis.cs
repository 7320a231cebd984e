using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Works out a system's reliability at a time, in hours, and what contributes to it.</summary>
internal sealed record ReliabilityAnalysis(double Hours)
{
    /// <summary>This bounds the work of a curve or a sweep.</summary>
    public const int MaxSteps = 10_000;

    public static readonly Field Time = new("hours", "Time (h)");
    public static readonly Field Failure = new("failure_probability", "Failure probability");
    public static readonly Field Reliability = new("reliability", "Reliability");
    public static readonly Field SystemName = new("name", "System");
    public static readonly Field UnitReliability = new("unit_reliability", "Unit reliability");
    public static readonly Field MeanTimeToFailure = new("mean_time_to_failure_hours", "Mean time to failure (h)");
    public static readonly Field SinglePoints = new("single_points_of_failure", "Single points of failure");

    private const int DefaultSteps = 20;

    // These many bars and rows can be read on one screen.
    private const int MaxBars = 15;
    private const int MaxImportancesShown = 20;

    // A curve whose highest value is more than this many times its lowest gets a logarithmic axis.
    private const double MaxLinearRatio = 100;

    // Decimal steps are not exact in binary. These keep a sweep's last value, and make each value read as typed.
    private const double SweepStepTolerance = 1e-9;
    private const int SweepDecimals = 15;

    // Cut sets whose probabilities differ only by rounding are ordered by their elements.
    private const int LogProbabilityDecimals = 9;

    /// <summary>The end of a curve over time, if one is wanted.</summary>
    public double? To { get; init; }

    public double From { get; init; }

    public int Steps { get; init; } = DefaultSteps;

    public int CutSets { get; init; }

    /// <summary>The reliabilities to give every unit in turn, as a list or as <c>first:last:step</c>.</summary>
    public string? Sweep { get; init; }

    /// <summary>The elements that a sweep leaves alone.</summary>
    public string[] Fixed { get; init; } = [];

    /// <summary>Gives the exact result, or bounds if that does not fit within the limits.</summary>
    public AnalysisResult Run(StressedTree stressed, CompileLimits limits)
    {
        if (DiagramCompiler.TryCompile(stressed.Tree.Graph, limits) is { } diagram)
        {
            return RunExact(new FaultTreeEvaluator(stressed.Tree, diagram, stressed.StressFactors));
        }

        return new BoundsAnalysis(this, limits.TooLargeReason).Run(stressed, limits);
    }

    /// <summary>Gives each unit reliability of a sweep, with the events' probabilities there.</summary>
    public IEnumerable<(double X, EventChances Chances)> SweepPoints(StressedTree stressed, string sweep)
    {
        var fixedElements = ElementList.Read("--fixed", Fixed, stressed.Tree).Keys.ToHashSet();
        return ParseSweep(sweep)
            .Select(value => (value, stressed.ChancesAtUnitReliability(value, Hours, fixedElements)));
    }

    /// <summary>Gives each time of a curve, with the events' probabilities then.</summary>
    public IEnumerable<(double X, EventChances Chances)> CurvePoints(StressedTree stressed, double end)
    {
        if (end <= From)
        {
            throw new BadInputException("--to must be later than --from, which is 0h unless given");
        }

        var times = Enumerable.Range(0, Steps + 1).Select(step => From + ((end - From) * step / Steps));
        return times.Select(hours => (hours, stressed.ChancesAt(hours)));
    }

    public static object[] NamesOf(FaultTreeEvaluator evaluator, int[] events) =>
        Array.ConvertAll<int, object>(events, evaluator.Tree.EventName);

    /// <summary>Charts a failure probability against time.</summary>
    public static ChartFile ChartOverTime(string system, (double X, double Y)[] points)
    {
        var lowest = points.Min(point => point.Y);
        var highest = points.Max(point => point.Y);
        var title = $"{system}: failure probability over time";
        return new ChartFile(title, Time.Label, Failure.Label, [new ChartLine("", points)])
        {
            LogY = lowest > 0 && highest > MaxLinearRatio * lowest,
        };
    }

    private static Listing ListImportances(FaultTreeEvaluator evaluator, double hours)
    {
        var element = new Field("element", "Element");
        var criticality = new Field("criticality", "Criticality", Field.BriefDigits);
        Field[] columns =
        [
            element,
            new(Failure.Key, Failure.Label, Field.BriefDigits),
            new("birnbaum", "Birnbaum", Field.BriefDigits),
            criticality,
            new("diagnosis", "Diagnosis", Field.BriefDigits),
            new("risk_achievement_worth", "Risk achievement", Field.BriefDigits),
            new("risk_reduction_worth", "Risk reduction", Field.BriefDigits),
        ];
        var rows = Importance
            .OfAll(evaluator, hours)
            .ConvertAll<object?[]>(importance =>
                [
                    evaluator.Tree.EventName(importance.Event),
                    importance.Probability,
                    importance.Birnbaum,
                    importance.Criticality,
                    importance.Diagnosis,
                    importance.AchievementWorth,
                    importance.ReductionWorth,
                ]
            );
        var listing = new Listing("importance", "Importance", columns, rows) { MaxShown = MaxImportancesShown };
        var title = $"{evaluator.Tree.Name}: the most critical elements";
        return listing with { Chart = () => ChartTopRows(title, listing, element, criticality) };
    }

    /// <param name="names">A column whose cells are each a name or an array of names.</param>
    private static ChartFile ChartTopRows(string title, Listing listing, Field names, Field heights)
    {
        var bars = listing.Cells(heights).Take(MaxBars).Select((height, index) => ((double)index, (double)height!));
        var labels = listing
            .Cells(names)
            .Take(MaxBars)
            .Select(cell => cell is object[] several ? string.Join(" + ", several) : (string)cell!);
        return new ChartFile(title, XTitle: "", heights.Label, [new ChartBars("", [.. bars])])
        {
            Categories = [.. labels],
        };
    }

    private static double[] ParseSweep(string sweep)
    {
        var isRange = sweep.Contains(':');
        var parts = sweep.Split(isRange ? ':' : ',');
        var numbers = Array.ConvertAll(parts, text => ElementList.Probability("--sweep", text));
        if (!isRange)
        {
            return numbers;
        }

        if (numbers is [var first, var last, var step] && step > 0)
        {
            var steps = (last - first) / step;
            if (steps is >= 0 and <= MaxSteps)
            {
                var indexes = Enumerable.Range(0, (int)(steps + SweepStepTolerance) + 1);
                return [.. indexes.Select(i => Math.Min(last, Math.Round(first + (i * step), SweepDecimals)))];
            }
        }

        throw new BadInputException(
            $"--sweep must be a list, or first:last:step rising in at most {MaxSteps} steps, such as 0.1:1:0.1"
        );
    }

    private static object?[] EvaluateRow(FaultTreeEvaluator evaluator, double x, EventChances chances)
    {
        var (failure, reliability) = chances.Evaluate(evaluator.Diagram);
        return [x, failure, reliability];
    }

    private AnalysisResult RunExact(FaultTreeEvaluator evaluator)
    {
        var chances = evaluator.ChancesAt(Hours);
        var (failure, reliability) = chances.Evaluate(evaluator.Diagram);
        var life = MeanLife.Of(evaluator);
        var singlePoints = NamesOf(evaluator, evaluator.SinglePointsOfFailure().ToArray());
        List<Figure> figures =
        [
            new(SystemName, evaluator.Tree.Name),
            new(Time, Hours),
            new(Failure with { Digits = Field.PreciseDigits }, failure),
            new(Reliability with { Digits = Field.PreciseDigits }, reliability),
            new(MeanTimeToFailure, life.Hours, life.Reason),
            new(SinglePoints, singlePoints),
        ];

        var listings = new List<Listing>();
        if (Sweep is not null)
        {
            listings.Add(ListSweep(evaluator, Sweep));
        }

        if (To is { } end)
        {
            listings.Add(ListCurve(evaluator, end));
        }

        if (CutSets > 0)
        {
            listings.Add(ListCutSets(evaluator, chances, failure));
        }

        listings.Add(ListImportances(evaluator, Hours));
        return new AnalysisResult(figures, listings);
    }

    private Listing ListSweep(FaultTreeEvaluator evaluator, string sweep)
    {
        Field[] columns = [UnitReliability, Failure, Reliability with { Digits = Field.PreciseDigits }];
        var rows = SweepPoints(evaluator, sweep).Select(point => EvaluateRow(evaluator, point.X, point.Chances));
        var listing = new Listing("sweep", "Sweep", columns, [.. rows]);

        ChartFile Chart()
        {
            var points = listing.Points(UnitReliability, Reliability);
            ChartSeries[] series =
            [
                new ChartLine("", [.. points.Order()]),
                new ChartPoints("", points) { Colour = ChartSeries.FirstColour },
            ];
            return new ChartFile($"{evaluator.Tree.Name}: sweep", UnitReliability.Label, "System reliability", series);
        }

        return listing with
        {
            Chart = Chart,
        };
    }

    private Listing ListCurve(FaultTreeEvaluator evaluator, double end)
    {
        var rows = CurvePoints(evaluator, end).Select(point => EvaluateRow(evaluator, point.X, point.Chances));
        var listing = new Listing("curve", "Over time", [Time, Failure, Reliability], [.. rows]);
        return listing with
        {
            MaxShown = Listing.MaxCurveRowsShown,
            IsThinned = true,
            Chart = () => ChartOverTime(evaluator.Tree.Name, listing.Points(Time, Failure)),
        };
    }

    private Listing ListCutSets(FaultTreeEvaluator evaluator, EventChances chances, double failure)
    {
        var sets = SharedCutSets.MostProbable(evaluator.Diagram, chances, CutSets);
        var ordered = sets.OrderByDescending(set =>
                Math.Round(Math.Log(chances.ChanceOfAll(set)), LogProbabilityDecimals)
            )
            .ThenBy(set => set, Comparer<int[]>.Create((first, second) => first.SequenceCompareTo(second)));
        var rows = new List<object?[]>();
        foreach (var set in ordered)
        {
            var probability = chances.ChanceOfAll(set);
            rows.Add([probability, failure > 0 ? probability / failure : null, NamesOf(evaluator, set)]);
        }

        var probabilities = new Field("probability", "Probability");
        var elements = new Field("elements", "Elements");
        Field[] columns = [probabilities, new("share", "Share of failure", Field.BriefDigits), elements];
        var listing = new Listing("cut_sets", "Most probable minimal cut sets", columns, rows);
        var title = $"{evaluator.Tree.Name}: the most probable cut sets";
        return listing with { Chart = () => ChartTopRows(title, listing, elements, probabilities) };
    }
}
