using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Works out how likely a system is to survive damage at a time, in hours.</summary>
internal sealed record SurvivabilityAnalysis(double Hours)
{
    public const int MaxHits = 1000;

    private const int DefaultHits = 10;
    private const int DefaultWorstSets = 3;

    // Up to this many points each get a tick, since a number axis could put ticks between whole numbers.
    private const int MaxLabelledPoints = 25;

    private static readonly Field Mean = new("mean", "Mean");
    private static readonly Field Worst = new("worst", "Worst");
    private static readonly Field Hits = new("damaged", "Damaged");
    private static readonly Field Proven = new("proven", "Proven worst");
    private static readonly Field Survival = new("survival_probability", "Survival probability");

    /// <summary>The largest number of damaged elements on the curve.</summary>
    public int? UpTo { get; init; }

    /// <summary>The reliability that damage leaves an element; 0 is full damage.</summary>
    public double Remaining { get; init; }

    /// <summary>The probability that the damage happens at all.</summary>
    public double Chance { get; init; } = 1;

    public int WorstSets { get; init; } = DefaultWorstSets;

    public string[] Protected { get; init; } = [];

    /// <summary>Elements to damage together, as a case of its own.</summary>
    public string[] Damaged { get; init; } = [];

    public AnalysisResult Run(FaultTreeEvaluator evaluator)
    {
        var protectedElements = ElementList.Read("--protect", Protected, evaluator.Tree);
        var damage = DamageOf(evaluator, element => protectedElements.ContainsKey(element) ? null : Remaining);
        var maxHits = UpTo ?? Math.Min(DefaultHits, damage.Exposed.Length);
        if (maxHits > damage.Exposed.Length)
        {
            throw new BadInputException(
                $"--up-to is {maxHits}, but only {DisplayText.Count(damage.Exposed.Length, "element")} can be damaged"
            );
        }

        var intact = damage.Survival([]);
        double Overall(double survival) => (Chance * survival) + ((1 - Chance) * intact);
        List<Figure> figures =
        [
            new(new("name", "System"), evaluator.Tree.Name),
            new(ReliabilityAnalysis.Time, Hours),
            new(new("exposed", "Elements exposed"), damage.Exposed.Length),
            new(new("reliability", "Reliability, undamaged", Field.PreciseDigits), intact),
        ];
        if (ReadNamedDamage(evaluator, protectedElements) is { } named)
        {
            figures.Add(new(Hits, ReliabilityAnalysis.NamesOf(evaluator, named.Exposed)));
            figures.Add(new(Survival with { Digits = Field.PreciseDigits }, Overall(named.Survival(named.Exposed))));
        }

        var means = MeanSurvival.UpTo(maxHits, damage);
        var worst = Core.Structures.WorstSets.UpTo(maxHits, WorstSets, damage);
        var curve = ListCurve(evaluator.Tree.Name, means, worst, Overall);
        return new AnalysisResult(figures, [curve, ListWorstSets(evaluator, worst, Overall)]);
    }

    /// <param name="overall">Weighs a survival probability by the chance that the damage happens.</param>
    private static Listing ListCurve(
        string system,
        double[] means,
        List<WorstSet[]> worst,
        Func<double, double> overall
    )
    {
        var undamaged = new WorstSet([], means[0], Proven: true);
        var rows = new List<object?[]>();
        foreach (var (hits, set) in worst.Select(sets => sets[0]).Prepend(undamaged).Index())
        {
            rows.Add([hits, overall(means[hits]), overall(set.Survival), set.Proven]);
        }

        var title = "Survival probability by the number of damaged elements";
        var listing = new Listing("curve", title, [Hits, Mean, Worst, Proven], rows);
        return listing with { Chart = () => ChartCurve(system, listing, means.Length) };
    }

    private static ChartFile ChartCurve(string system, Listing curve, int pointCount)
    {
        var mean = curve.Points(Hits, Mean);
        var worst = curve.Points(Hits, Worst);
        ChartSeries[] series =
        [
            new ChartLine("Mean over all sets", mean),
            new ChartLine("Worst set", worst) { Dashed = true },
            new ChartPoints("", mean) { Colour = ChartSeries.FirstColour },
            new ChartPoints("", worst) { Colour = ChartSeries.SecondColour },
        ];
        var labels = Enumerable.Range(0, pointCount).Select(hits => $"{hits}");
        return new ChartFile($"{system}: survivability", "Damaged elements", Survival.Label, series)
        {
            Categories = pointCount <= MaxLabelledPoints ? [.. labels] : null,
        };
    }

    private static Listing ListWorstSets(
        FaultTreeEvaluator evaluator,
        List<WorstSet[]> worst,
        Func<double, double> overall
    )
    {
        // Once every set shown is fatal, larger ones tell nothing new.
        var informative = worst.TakeWhile((_, level) => level == 0 || worst[level - 1][^1].Survival > 0);
        var rows = new List<object?[]>();
        foreach (var set in informative.SelectMany(sets => sets))
        {
            var names = ReliabilityAnalysis.NamesOf(evaluator, set.Hit);
            rows.Add([set.Hit.Length, overall(set.Survival), set.Proven, names]);
        }

        return new Listing("worst_sets", "Worst sets", [Hits, Survival, Proven, new("elements", "Elements")], rows);
    }

    /// <returns>The damage to the elements in <see cref="Damaged"/>, or null when it names none.</returns>
    private Damage? ReadNamedDamage(FaultTreeEvaluator evaluator, Dictionary<int, double> protectedElements)
    {
        var named = ElementList.Read("--damage", Damaged, evaluator.Tree, Remaining);
        if (named.Count == 0)
        {
            return null;
        }

        if (named.Keys.Where(protectedElements.ContainsKey).ToList() is [var both, ..])
        {
            throw new BadInputException($"'{evaluator.Tree.EventName(both)}' is named by both --damage and --protect");
        }

        return DamageOf(evaluator, element => named.TryGetValue(element, out var remaining) ? remaining : null);
    }

    /// <param name="remainingOf">Gives the reliability that damage leaves an element, or null if it is safe.</param>
    private Damage DamageOf(FaultTreeEvaluator evaluator, Func<int, double?> remainingOf) =>
        Damage.Of(evaluator, Hours, [.. Enumerable.Range(0, evaluator.Tree.Elements.Count).Select(remainingOf)]);
}
