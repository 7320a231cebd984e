using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>What to work out about damage to a system at a time, in hours.</summary>
internal sealed record SurvivabilityAnalysis(double Hours)
{
    public const int MaxHits = 1000;

    private const int DefaultHits = 10;

    private static readonly Field Hits = new("damaged", "Damaged");
    private static readonly Field Proven = new("proven", "Proven worst");
    private static readonly Field Survival = new("survival_probability", "Survival probability");

    /// <summary>The largest number of damaged elements on the curve.</summary>
    public int? UpTo { get; init; }

    /// <summary>The reliability that damage leaves an element; 0 is full damage.</summary>
    public double Remaining { get; init; }

    /// <summary>The probability that the damage happens at all.</summary>
    public double Chance { get; init; } = 1;

    public int WorstSets { get; init; } = 3;

    public string[] Protected { get; init; } = [];

    /// <summary>Elements to damage together, as a case of its own.</summary>
    public string[] Damaged { get; init; } = [];

    public AnalysisResult Answer(FaultTreeEvaluator study)
    {
        var spared = ElementList.Read("--protect", Protected, study.Tree);
        var places = Enumerable.Range(0, study.Tree.Elements.Count).ToList();
        var damage = Damage.Of(
            study,
            Hours,
            [.. places.Select(place => spared.ContainsKey(place) ? (double?)null : Remaining)]
        );
        var mostHits = UpTo ?? Math.Min(DefaultHits, damage.Exposed.Length);
        if (mostHits > damage.Exposed.Length)
        {
            throw new BadInputException(
                $"--up-to is {mostHits}, but only {DisplayText.Count(damage.Exposed.Length, "element")} can be damaged"
            );
        }

        var intact = damage.Survival([]);
        double Overall(double survival) => (Chance * survival) + ((1 - Chance) * intact);
        List<Figure> figures =
        [
            new(new("name", "System"), study.Tree.Name),
            new(ReliabilityAnalysis.Time, Hours),
            new(new("exposed", "Elements exposed"), damage.Exposed.Length),
            new(new("reliability", "Reliability, undamaged", 9), intact),
        ];
        if (ElementList.Read("--damage", Damaged, study.Tree, Remaining) is { Count: > 0 } named)
        {
            if (named.Keys.Where(spared.ContainsKey).ToList() is [var both, ..])
            {
                throw new BadInputException($"'{study.Tree.EventName(both)}' is named by both --damage and --protect");
            }

            var chosen = Damage.Of(
                study,
                Hours,
                [.. places.Select(place => named.TryGetValue(place, out var left) ? left : (double?)null)]
            );
            figures.Add(new(new("damaged", "Damaged"), ReliabilityAnalysis.Names(study, chosen.Exposed)));
            figures.Add(new(Survival with { Digits = 9 }, Overall(chosen.Survival(chosen.Exposed))));
        }

        var means = MeanSurvival.UpTo(mostHits, damage);
        var worst = Core.Structures.WorstSets.UpTo(mostHits, WorstSets, damage);
        return new AnalysisResult(figures, [Curve(study, means, worst, Overall), Worst(study, worst, Overall)]);
    }

    private static Listing Curve(
        FaultTreeEvaluator study,
        double[] means,
        List<WorstSet[]> worst,
        Func<double, double> overall
    )
    {
        var listing = new Listing(
            "curve",
            "Survival probability by the number of damaged elements",
            [Hits, new("mean", "Mean"), new("worst", "Worst"), Proven],
            [
                .. worst
                    .Select(sets => sets[0])
                    .Prepend(new WorstSet([], means[0], Proven: true))
                    .Select(
                        (set, hits) => new object?[] { hits, overall(means[hits]), overall(set.Survival), set.Proven }
                    ),
            ]
        );
        return listing with
        {
            Chart = () =>
                new(
                    $"{study.Tree.Name}: survivability",
                    "Damaged elements",
                    Survival.Label,
                    [
                        new ChartLine("Mean over all sets", listing.Points(0, 1)),
                        new ChartLine("Worst set", listing.Points(0, 2)) { Dashed = true },
                        new ChartPoints("", listing.Points(0, 1)) { Colour = 0 },
                        new ChartPoints("", listing.Points(0, 2)) { Colour = 1 },
                    ]
                )
                {
                    Categories = means.Length <= 25 ? [.. means.Select((_, hits) => $"{hits}")] : null,
                },
        };
    }

    private static Listing Worst(FaultTreeEvaluator study, List<WorstSet[]> worst, Func<double, double> overall)
    {
        // Once every set shown is fatal, larger ones tell nothing new.
        var telling = worst.TakeWhile((_, level) => level == 0 || worst[level - 1][^1].Survival > 0);
        return new Listing(
            "worst_sets",
            "Worst sets",
            [Hits, Survival, Proven, new("elements", "Elements")],
            [
                .. telling
                    .SelectMany(sets => sets)
                    .Select(set =>
                        new object?[]
                        {
                            set.Hit.Length,
                            overall(set.Survival),
                            set.Proven,
                            ReliabilityAnalysis.Names(study, set.Hit),
                        }
                    ),
            ]
        );
    }
}
