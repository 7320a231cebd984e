using Sparewatch.Core.Lifetime;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>What to work out about a system that ages with no telemetry.</summary>
internal sealed record LifetimeAnalysis
{
    /// <summary>The ageing model takes a waiting reserve to be new. This is the figure of <c>reliability</c>, where it can fail in service too.</summary>
    private static readonly Field Cumulative = new("cumulative_failure_probability", "Cumulative, as in reliability");

    /// <summary>The end of the curve, in hours. By default, a round time soon after the system is lost or its last block is.</summary>
    public double? To { get; init; }

    public int Steps { get; init; } = 200;

    /// <summary>A block whose own course is added to the curve.</summary>
    public string? Block { get; init; }

    public AnalysisResult Answer(AssetModel model)
    {
        if (model.Blocks.All(block => block.Mtbf is null))
        {
            throw new BadInputException($"no block of '{model.Name}' has an mtbf, so nothing ages");
        }

        var structure = SystemStructure.Compile(model);
        var whole = new AgeingSystem(model, structure);
        while (double.IsFinite(whole.NextChange))
        {
            whole.AdvanceTo(whole.NextChange);
        }

        var end = To ?? RoundedUp(Math.Max(1, whole.Lost ?? whole.Hours));
        var curve = Curve(model, structure, end > 0 ? end : throw new BadInputException("--to must be later than 0h"));
        var switches = whole.Blocks.SelectMany(block => block?.Switches ?? []).Order().ToList();
        List<Figure> figures =
        [
            new(new("name", "System"), model.Name),
            new(new("initial_failure_probability", "Failure probability at the start", 9), curve.Rows[0][1]),
            new(new("first_switch_hours", "First switch (h)"), switches.Count > 0 ? switches[0] : null),
            new(
                new("worn_out_hours", "System worn out (h)"),
                whole.Lost,
                whole.Lost is null ? "blocks that do not age keep it working" : null
            ),
        ];
        return new AnalysisResult(
            figures,
            [curve with { Chart = () => Chart(model, curve, switches) }, Blocks(model, whole)]
        );
    }

    private static double RoundedUp(double hours)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(hours))) / 5;
        return Math.Ceiling(1.05 * hours / unit) * unit;
    }

    private static Listing Blocks(AssetModel model, AgeingSystem aged) =>
        new(
            "blocks",
            "Blocks",
            [
                new("block", "Block"),
                new("dangerous_hours", "First dangerous (h)"),
                new("lost_hours", "Last unit critical (h)"),
                new("switch_hours", "Switches (h)"),
            ],
            [
                .. model.Blocks.Zip(aged.Blocks, (block, life) =>
                    new object?[]
                    {
                        block.Id,
                        life?.FirstDangerous,
                        life?.Lost,
                        life?.Switches.Cast<object>().ToArray() ?? [],
                    }
                ),
            ]
        );

    private ChartFile Chart(AssetModel model, Listing curve, List<double> switches)
    {
        var points = curve.Points(0, 1);
        var marks = switches
            .Where(hours => hours <= points[^1].X)
            .Select(hours => points.First(point => point.X >= hours))
            .Distinct()
            .ToList();
        ChartSeries[] series =
        [
            new ChartLine("System", points),
            new ChartPoints(marks.Count > 0 ? "After a switch" : "", marks),
            new ChartLine(Cumulative.Label, curve.Points(0, 2)) { Dashed = true },
            .. Block is null ? [] : new[] { new ChartLine(Block, curve.Points(0, 4)) },
        ];
        return ReliabilityAnalysis.OverTime(model.Name, points) with { Series = series };
    }

    private Listing Curve(AssetModel model, SystemStructure structure, double end)
    {
        var ids = model.Blocks.Select(block => block.Id).ToList();
        var place = Block is null ? -1 : ids.IndexOf(Block);
        if (Block is not null && place < 0)
        {
            throw new BadInputException(
                $"--block: there is no block '{DisplayText.Printable(Block)}'{Spelling.Suggestion(Block, ids)}"
            );
        }

        var system = new AgeingSystem(model, structure);
        var elements = model.Blocks.Select(Element.Of).ToList();
        var rows = new List<object?[]>();
        for (var step = 0; step <= Steps; step++)
        {
            system.AdvanceTo(end * step / Steps);
            object?[] own =
                place < 0 ? [] : [system.Blocks[place]?.Deviation(system.Hours) ?? 0, system.BlockFailure(place)];
            var cumulative = structure.FailureProbability([
                .. elements.Select(element => element.Failure(system.Hours, 1)),
            ]);
            rows.Add([system.Hours, system.FailureProbability(), cumulative, .. own]);
        }

        Field[] ofBlock =
            place < 0
                ? []
                :
                [
                    new("block_deviation", $"{Block}: deviation"),
                    new("block_failure_probability", $"{Block}: failure probability"),
                ];
        return new Listing(
            "curve",
            "Over time",
            [ReliabilityAnalysis.Time, ReliabilityAnalysis.Failure, Cumulative, .. ofBlock],
            rows
        )
        {
            MaxShown = 21,
            Thinned = true,
        };
    }
}
