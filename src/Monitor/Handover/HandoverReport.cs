using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Handover;

/// <summary>Where a report's data is from.</summary>
/// <param name="Name">Words that follow "from".</param>
/// <param name="Warning">Says why the report may not show the present.</param>
internal sealed record ReportSource(string Name, string? Warning = null)
{
    public static ReportSource Live { get; } = new("the running monitor");

    public static ReportSource Replay { get; } = new("a replay", "This is a replay, and does not show the present.");
}

/// <summary>An asset, with its risk as it was last assessed before the period.</summary>
internal sealed record AssetRisk(AssetStatus Asset, SystemChange? Before);

/// <summary>A maintenance window together with its asset.</summary>
internal sealed record AssetWindow(string Asset, MaintenanceWindow Window);

/// <summary>What the next shift must know, as a monitor had it at one moment.</summary>
/// <remarks>It is ordered by the console's own rules, so that paper and screen agree on what is most urgent.</remarks>
internal sealed class HandoverReport
{
    // These bounds keep a report on any fleet to about a dozen sheets.
    private const int MaxProblems = 25;
    private const int MaxSwitches = 20;
    private const int MaxLimitsAhead = 10;
    private const int MaxStores = 10;
    private const int MaxWindows = 15;
    private const int MaxChanges = 40;
    private const int MaxAssets = 25;

    /// <param name="from">The start of the period. It ends at the reader's present.</param>
    public HandoverReport(MonitorReader reader, DateTime from, ReportSource source)
    {
        View = new ViewData(reader);
        From = from;
        Source = source;
        Problems = new(View.Problems, MaxProblems);
        Switches = new(View.Switches, MaxSwitches);
        LimitsAhead = new(View.LimitsAhead, MaxLimitsAhead);
        LowStores = new(LowStore.AllOf(View), MaxStores);
        Maintenance = new(WindowsOf(View), MaxWindows);
        Assets = new(View.ByUrgency, MaxAssets);
        Risks = [.. Assets.Shown.Select(asset => new AssetRisk(asset, reader.RiskBefore(asset.Id, from)))];

        var listedAlarms = Problems.Shown.Select(problem => problem.Cause.Id).ToHashSet();
        var history = new PeriodHistory(View, from, listedAlarms);
        Changes = new(history.Entries, MaxChanges);
        Summary = ReportSummary.Of(View, history.Entries);
        Caveats = [.. ReportCaveats.Of(View, from, history.KnownSince)];
        Plots = new ReportPlots(View);
    }

    public ViewData View { get; }

    public DateTime From { get; }

    public DateTime To => View.Now;

    public ReportSource Source { get; }

    public IReadOnlyList<SummaryLine> Summary { get; }

    /// <summary>Sentences on what is not known.</summary>
    public IReadOnlyList<string> Caveats { get; }

    public Excerpt<AlarmGroup> Problems { get; }

    public Excerpt<AssetBlock> Switches { get; }

    public Excerpt<AssetBlock> LimitsAhead { get; }

    public Excerpt<LowStore> LowStores { get; }

    public Excerpt<AssetWindow> Maintenance { get; }

    public Excerpt<HistoryEntry> Changes { get; }

    public Excerpt<AssetStatus> Assets { get; }

    /// <summary>One for each asset that is shown.</summary>
    public IReadOnlyList<AssetRisk> Risks { get; }

    public ReportPlots Plots { get; }

    public string FileName => FormattableString.Invariant($"handover-{To:yyyyMMdd'T'HHmm'Z'}.html");

    /// <summary>Lists those in force first, and each kind by when it next changes.</summary>
    private static List<AssetWindow> WindowsOf(ViewData view)
    {
        var windows = view
            .Status.Assets.SelectMany(asset => asset.Maintenance, (asset, window) => new AssetWindow(asset.Id, window))
            .OrderByDescending(entry => entry.Window.IsOpenAt(view.Now))
            .ThenBy(entry => entry.Window.IsOpenAt(view.Now) ? entry.Window.Until : entry.Window.Start);
        return [.. windows];
    }
}
