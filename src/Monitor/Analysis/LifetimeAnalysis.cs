using Sparewatch.Core.Lifetime;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Spares;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Works out how a system ages, with no telemetry.</summary>
internal sealed record LifetimeAnalysis
{
    private const int DefaultSteps = 200;

    // By default the curve runs a little past the last change, to the next fifth of a power of ten.
    private const double EndMarginFactor = 1.05;
    private const int EndStepsPerPowerOfTen = 5;

    // The ageing model takes a waiting reserve to be new. This is the figure of the reliability command, in which the
    // reserve can fail in service too.
    private static readonly Field Cumulative = new("cumulative_failure_probability", "Cumulative, as in reliability");

    /// <summary>The curve's end, in hours. By default it is soon after the system or its last block is lost.</summary>
    public double? To { get; init; }

    public int Steps { get; init; } = DefaultSteps;

    /// <summary>A block whose own course is added to the curve.</summary>
    public string? Block { get; init; }

    /// <summary>How long the asset has been in service, if that is known.</summary>
    public TimeSpan? Age { get; init; }

    private Field BlockDeviation => new("block_deviation", $"{Block}: deviation");

    private Field BlockFailure => new("block_failure_probability", $"{Block}: failure probability");

    public AnalysisResult Run(AssetModel model)
    {
        if (model.Blocks.All(block => block.Mtbf is null))
        {
            throw new BadInputException($"no block of '{model.Name}' has an mtbf, so nothing ages");
        }

        var structure = SystemStructure.Compile(model);
        var aged = new AgeingSystem(model, structure);
        while (double.IsFinite(aged.NextChange))
        {
            aged.AdvanceTo(aged.NextChange);
        }

        var end = To ?? RoundUp(Math.Max(1, aged.LostAt ?? aged.Hours));
        if (end is not > 0)
        {
            throw new BadInputException("--to must be later than 0h");
        }

        var curve = ListCurve(model, structure, end);
        var switches = aged.Blocks.SelectMany(block => block?.Switches ?? []).Order().ToList();
        var initialFailure = curve.Cells(ReliabilityAnalysis.Failure).First();
        var whyNeverLost = aged.LostAt is null ? "blocks that do not age keep it working" : null;
        List<Figure> figures =
        [
            new(new("name", "System"), model.Name),
            new(
                new("initial_failure_probability", "Failure probability at the start", Field.PreciseDigits),
                initialFailure
            ),
            new(new("first_switch_hours", "First switch (h)"), switches.Count > 0 ? switches[0] : null),
            new(new("worn_out_hours", "System worn out (h)"), aged.LostAt, whyNeverLost),
            .. FiguresAtAge(model, structure, aged.LostAt),
        ];
        var chartedCurve = curve with { Chart = () => ChartCurve(model, curve, switches) };
        return new AnalysisResult(figures, [chartedCurve, ListBlocks(model, aged)]);
    }

    private static double RoundUp(double hours)
    {
        var step = Math.Pow(10, Math.Floor(Math.Log10(hours))) / EndStepsPerPowerOfTen;
        return Math.Ceiling(EndMarginFactor * hours / step) * step;
    }

    private static Listing ListBlocks(AssetModel model, AgeingSystem aged)
    {
        Field[] columns =
        [
            new("block", "Block"),
            new("dangerous_hours", "First dangerous (h)"),
            new("lost_hours", "Last unit critical (h)"),
            new("switch_hours", "Switches (h)"),
        ];
        var rows = new List<object?[]>();
        foreach (var (block, life) in model.Blocks.Zip(aged.Blocks))
        {
            var switches = life?.Switches.Cast<object>().ToArray() ?? [];
            rows.Add([block.Id, life?.FirstDangerousAt, life?.LostAt, switches]);
        }

        return new Listing("blocks", "Blocks", columns, rows);
    }

    /// <summary>Says where on its curve the asset is today.</summary>
    private Figure[] FiguresAtAge(AssetModel model, SystemStructure structure, double? lostAt)
    {
        if (Age is not { } age)
        {
            return [];
        }

        var hours = Math.Max(0, age.TotalHours);
        var system = new AgeingSystem(model, structure);
        system.AdvanceTo(hours);
        double? hoursLeft = lostAt is { } end ? Math.Max(0, end - hours) : null;
        return
        [
            new(new("age_hours", "Age today (h)"), hours),
            new(
                new("present_failure_probability", "Failure probability today", Field.PreciseDigits),
                system.FailureProbability()
            ),
            new(new("hours_left", "Until worn out (h)"), hoursLeft),
        ];
    }

    private ChartFile ChartCurve(AssetModel model, Listing curve, List<double> switches)
    {
        var time = ReliabilityAnalysis.Time;
        var points = curve.Points(time, ReliabilityAnalysis.Failure);
        var afterSwitches = switches
            .Where(hours => hours <= points[^1].X)
            .Select(hours => points.First(point => point.X >= hours))
            .Distinct()
            .ToList();
        List<ChartSeries> series =
        [
            new ChartLine("System", points),
            new ChartPoints(afterSwitches.Count > 0 ? "After a switch" : "", afterSwitches),
            new ChartLine(Cumulative.Label, curve.Points(time, Cumulative)) { Dashed = true },
        ];
        if (Block is not null)
        {
            series.Add(new ChartLine(Block, curve.Points(time, BlockFailure)));
        }

        return ReliabilityAnalysis.ChartOverTime(model.Name, points) with
        {
            Series = series,
        };
    }

    private Listing ListCurve(AssetModel model, SystemStructure structure, double end)
    {
        var followed = FindFollowedBlock(model);
        List<Field> columns = [ReliabilityAnalysis.Time, ReliabilityAnalysis.Failure, Cumulative];
        if (followed is not null)
        {
            columns.AddRange(BlockDeviation, BlockFailure);
        }

        var system = new AgeingSystem(model, structure);
        var elements = model.Blocks.Select(Element.Of).ToList();
        var rows = new List<object?[]>();
        for (var step = 0; step <= Steps; step++)
        {
            system.AdvanceTo(end * step / Steps);
            double[] failures = [.. elements.Select(element => element.Failure(system.Hours, 1))];
            var joint = new ModelStores(model).At(system.Hours);
            joint.WriteLosses(failures);
            var cumulative = structure.FailureProbability(failures, joint);
            List<object?> row = [system.Hours, system.FailureProbability(), cumulative];
            if (followed is { } block)
            {
                row.Add(system.Blocks[block]?.Deviation(system.Hours) ?? 0);
                row.Add(system.BlockFailure(block));
            }

            rows.Add([.. row]);
        }

        return new Listing("curve", "Over time", [.. columns], rows)
        {
            MaxShown = Listing.MaxCurveRowsShown,
            IsThinned = true,
        };
    }

    /// <returns>The index of <see cref="Block"/> in the model, or null when none is asked for.</returns>
    private int? FindFollowedBlock(AssetModel model)
    {
        if (Block is null)
        {
            return null;
        }

        var ids = model.Blocks.Select(block => block.Id).ToList();
        if (!ids.Contains(Block))
        {
            throw new BadInputException(
                $"--block: there is no block '{DisplayText.Printable(Block)}'{Spelling.Suggestion(Block, ids)}"
            );
        }

        return ids.IndexOf(Block);
    }
}
