using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Core.Structures.Bounds;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Answers a <see cref="ReliabilityAnalysis"/> with proven bounds in place of exact values.</summary>
/// <remarks>A bound never has the key of an exact value, so that no program can take one for the other.</remarks>
/// <param name="Reason">Why there is no exact result.</param>
internal sealed record BoundsAnalysis(ReliabilityAnalysis Question, string Reason)
{
    private const string NeedsExactSolution = "it needs the exact solution";
    private const string OnlyBounded = "see its bounds";

    private static readonly Field FailureLower = LowerBoundOf(ReliabilityAnalysis.Failure);
    private static readonly Field FailureUpper = UpperBoundOf(ReliabilityAnalysis.Failure);
    private static readonly Field ReliabilityLower = LowerBoundOf(ReliabilityAnalysis.Reliability);
    private static readonly Field ReliabilityUpper = UpperBoundOf(ReliabilityAnalysis.Reliability);
    private static readonly Field[] BoundFields = [FailureLower, FailureUpper, ReliabilityLower, ReliabilityUpper];

    public AnalysisResult Run(StressedTree stressed, CompileLimits limits)
    {
        // These refuse a bad sweep or curve before the long work begins.
        var sweep = Question.Sweep is { } values ? Question.SweepPoints(stressed, values) : null;
        var curve = Question.To is { } end ? Question.CurvePoints(stressed, end) : null;

        var chances = stressed.ChancesAt(Question.Hours);
        var diagram = BoundsCompiler.Compile(stressed.Tree.Graph, chances.Events, limits);
        var listings = new List<Listing>();
        if (sweep is not null)
        {
            listings.Add(ListSweep(stressed.Tree.Name, Rows(diagram, sweep)));
        }

        if (curve is not null)
        {
            listings.Add(ListCurve(stressed.Tree.Name, Rows(diagram, curve)));
        }

        return new AnalysisResult(ListFigures(stressed.Tree.Name, Evaluate(diagram, chances)), listings);
    }

    private static Field LowerBoundOf(Field exact) =>
        new($"{exact.Key}_lower", $"{exact.Label}, at least") { Rounding = Rounding.Down };

    private static Field UpperBoundOf(Field exact) =>
        new($"{exact.Key}_upper", $"{exact.Label}, at most") { Rounding = Rounding.Up };

    /// <summary>Gives the values of <see cref="BoundFields"/>.</summary>
    private static object?[] Evaluate(BoundedDiagram diagram, EventChances chances)
    {
        var (failure, reliability) = diagram.Evaluate(chances);
        return [failure.Lower, failure.Upper, reliability.Lower, reliability.Upper];
    }

    private static List<object?[]> Rows(BoundedDiagram diagram, IEnumerable<(double X, EventChances Chances)> points) =>
        [.. points.Select(object?[] (point) => [point.X, .. Evaluate(diagram, point.Chances)])];

    private static Listing ListSweep(string system, List<object?[]> rows)
    {
        var x = ReliabilityAnalysis.UnitReliability;
        var listing = new Listing("sweep", "Sweep, as bounds", [x, .. BoundFields], rows);
        var lines = Lines(listing, x, ReliabilityLower, ReliabilityUpper);
        return listing with
        {
            Chart = () => new ChartFile($"{system}: bounds in a sweep", x.Label, "System reliability", lines),
        };
    }

    private static Listing ListCurve(string system, List<object?[]> rows)
    {
        var x = ReliabilityAnalysis.Time;
        var listing = new Listing("curve", "Over time, as bounds", [x, .. BoundFields], rows);
        var lines = Lines(listing, x, FailureLower, FailureUpper);
        var title = $"{system}: bounds on the failure probability over time";
        return listing with
        {
            MaxShown = Listing.MaxCurveRowsShown,
            IsThinned = true,
            Chart = () => new ChartFile(title, x.Label, ReliabilityAnalysis.Failure.Label, lines),
        };
    }

    private static ChartSeries[] Lines(Listing listing, Field x, Field lower, Field upper) =>
        [
            new ChartLine("Lower bound", [.. listing.Points(x, lower).Order()]),
            new ChartLine("Upper bound", [.. listing.Points(x, upper).Order()]),
        ];

    private List<Figure> ListFigures(string system, object?[] bounds)
    {
        List<Figure> figures =
        [
            new(ReliabilityAnalysis.SystemName, system),
            new(ReliabilityAnalysis.Time, Question.Hours),
            new(new("bounds_only", "Bounds only"), true, Reason),
            .. BoundFields.Zip(bounds, (field, bound) =>
                new Figure(field with { Digits = Field.PreciseDigits }, bound)
            ),
            Figure.Unknown(ReliabilityAnalysis.Failure, OnlyBounded),
            Figure.Unknown(ReliabilityAnalysis.Reliability, OnlyBounded),
            Figure.Unknown(ReliabilityAnalysis.MeanTimeToFailure, NeedsExactSolution),
            Figure.Unknown(ReliabilityAnalysis.SinglePoints, NeedsExactSolution),
            Figure.Unknown(new("importance", "Importance"), NeedsExactSolution),
        ];
        if (Question.CutSets > 0)
        {
            figures.Add(Figure.Unknown(new("cut_sets", "Cut sets"), NeedsExactSolution));
        }

        return figures;
    }
}
