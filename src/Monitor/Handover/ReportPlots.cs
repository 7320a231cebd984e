using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Web.Assets;
using Sparewatch.Monitor.Web.Blocks;
using Sparewatch.Monitor.Web.Charts;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Handover;

/// <summary>A chart with the words above it.</summary>
internal sealed record TitledPlot(string Title, string Remark, Plot Plot);

/// <summary>Picks and reads the charts behind a report's alarms, switches and risks.</summary>
internal sealed class ReportPlots
{
    // Three charts fit on a sheet, so these fill three.
    private const int MaxBlocks = 7;
    private const int MaxRisks = 2;

    public ReportPlots(ViewData view)
    {
        var blocks = new Excerpt<Subject>([.. SubjectsOf(view)], MaxBlocks);
        var riskiest = view.Status.Assets.OrderByDescending(asset => asset.FailureProbability.Horizon).Take(MaxRisks);
        Shown =
        [
            .. blocks.Shown.Select(subject => PlotOf(view, subject)).OfType<TitledPlot>(),
            .. riskiest.Select(asset => RiskOf(view, asset)),
        ];
        BlocksLeftOut = blocks.LeftOut.Count;
    }

    public IReadOnlyList<TitledPlot> Shown { get; }

    public int BlocksLeftOut { get; }

    /// <summary>Lists each measured block that has an alarm or advice once, the most urgent first.</summary>
    private static IEnumerable<Subject> SubjectsOf(ViewData view)
    {
        var alarmed = view
            .Problems.Select(problem => problem.Cause)
            .Where(IsAboutSamples)
            .Select(alarm =>
                view.Block(alarm.Asset, alarm.Block) is { } block
                    ? new Subject(alarm.Asset, block, alarm.Channel)
                    : null
            )
            .OfType<Subject>();
        var advised = view
            .Switches.Concat(view.LimitsAhead)
            .Select(entry => new Subject(entry.Asset.Id, entry.Block, Channel: null));
        return alarmed
            .Concat(advised)
            .Where(subject => subject.Block.Parameters.Count > 0)
            .DistinctBy(subject => (subject.Asset, subject.Block.Id));
    }

    /// <summary>A failure comes from an event, and a chart of sound samples would only reassure.</summary>
    private static bool IsAboutSamples(Alarm alarm) =>
        alarm.Kind
            is not (AlarmKind.Failed or AlarmKind.FailureBatch or AlarmKind.RecoveryDue or AlarmKind.ReserveLost);

    private static TitledPlot? PlotOf(ViewData view, Subject subject)
    {
        var block = subject.Block;
        var parameter = block.Parameters.FirstOrDefault(each => each.Channel == subject.Channel)
            ?? WorstOf(view, subject);
        var plots = BlockPlots.Read(view, subject.Asset, block, [parameter.Channel], TimeWindow.Auto);
        if (plots?.GetValueOrDefault(parameter.Channel) is not { } plot)
        {
            return null;
        }

        var unit = parameter.Unit is null ? "" : $" ({parameter.Unit})";
        var title = $"{DisplayFormat.Place(subject.Asset, block.Id)}: {parameter.Channel}{unit}";
        return new TitledPlot(title, ReportText.Quote(block.Explanation), plot);
    }

    /// <summary>Finds the parameter that is past a limit, or else the one that may reach its limit first.</summary>
    private static ParameterStatus WorstOf(ViewData view, Subject subject)
    {
        var outlooks = view.Reader.OutlookOf(subject.Asset, subject.Block.Id)?.Parameters ?? [];
        var crossings = outlooks.ToLookup(outlook => outlook.Channel, outlook => outlook.Forecast.CriticalAt?.P05);
        return subject
            .Block.Parameters.OrderByDescending(parameter => parameter.State >= HealthState.Critical)
            .ThenBy(parameter => crossings[parameter.Channel].Min() ?? DateTime.MaxValue)
            .ThenByDescending(parameter => parameter.State)
            .First();
    }

    private static TitledPlot RiskOf(ViewData view, AssetStatus asset)
    {
        var plot = RiskPlot.Read(view, asset.Id, TimeWindow.Auto);
        return new TitledPlot($"{asset.Id}: risk", plot.Summary, plot);
    }

    /// <param name="Channel">The channel that the block's alarm is about, if any.</param>
    private sealed record Subject(string Asset, BlockStatus Block, string? Channel);
}
