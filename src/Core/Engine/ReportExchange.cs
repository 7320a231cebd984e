using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Models;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Collects the assets' reports of their units, and keeps the history that they add up to.</summary>
/// <remarks>
/// This is the only way by which one asset affects another. It has two steps, so that the reports can pass through the
/// journal in between: <see cref="Collect"/> changes nothing, and <see cref="Accept"/> takes what it found.
/// </remarks>
internal sealed class ReportExchange
{
    /// <summary>This bounds the reports of removed assets in a replay of a journal that has no exchanges.</summary>
    private const int MaxWaitingReports = 10_000;

    private readonly FleetState _state;
    private readonly IReadOnlyList<AssetEngine> _assets;

    /// <param name="assets">A live view of the fleet's assets.</param>
    public ReportExchange(FleetState state, ModelSet models, IReadOnlyList<AssetEngine> assets)
    {
        _state = state;
        _assets = assets;
        Relay = new ReportRelay(state);
        History = new FleetHistories(models, state.UnitReports);
        Reschedule();
    }

    public ReportRelay Relay { get; }

    public FleetHistories History { get; private set; }

    /// <summary>When the next exchange is due; <see cref="DateTime.MaxValue"/> while no report waits.</summary>
    public DateTime NextDue { get; private set; }

    /// <summary>Call it after anything that may have scheduled one of the asset's reports.</summary>
    public void NoteNextDue(AssetEngine asset)
    {
        if (asset.State.ReportsDueAt < NextDue)
        {
            NextDue = asset.State.ReportsDueAt;
        }
    }

    /// <summary>The reports that are due by a time, in an order that does not depend on the order of input.</summary>
    public List<UnitReport> Collect(DateTime time)
    {
        var ofRemoved = _state.WaitingReports.Where(waiting => waiting.DueAt <= time).Select(waiting => waiting.Report);
        var ofAssets = AssetsDue(time)
            .SelectMany(asset => asset.Blocks)
            .SelectMany(block => block.Reporter.ReportsDue(time));
        return [.. ofRemoved.Concat(ofAssets).OrderBy(report => report.Identity.Asset, StringComparer.Ordinal)];
    }

    /// <summary>Adds the reports that were collected at a time to the history. No asset has that history yet.</summary>
    public void Accept(DateTime time, IReadOnlyList<UnitReport> reports)
    {
        MarkCollected(time);
        AddToHistory(reports);
    }

    /// <summary>Notes that the reports which were due at a time are on their way.</summary>
    public void MarkCollected(DateTime time)
    {
        _state.WaitingReports.RemoveAll(waiting => waiting.DueAt <= time);
        foreach (var asset in AssetsDue(time))
        {
            asset.MarkReportsExchanged(time);
        }

        Reschedule();
    }

    public void AddToHistory(IReadOnlyList<UnitReport> reports) => Store(History.With(reports));

    /// <summary>Takes the history of another shard in the same process, which saves working it out again.</summary>
    public void ShareHistoryOf(ReportExchange other) => Store(other.History);

    /// <summary>Keeps the reports of an asset that is being removed, whose units are all retired by that.</summary>
    public void TakeLastReports(AssetEngine asset)
    {
        var waiting = _state.WaitingReports;
        waiting.AddRange(asset.Blocks.SelectMany(block => block.Reporter.RetireAll()));
        waiting.RemoveRange(0, Math.Max(0, waiting.Count - MaxWaitingReports));
        NoteNextDue(asset);
    }

    /// <summary>Keeps the reports of the blocks that keep their names.</summary>
    public void ChangeModel(ModelSet models)
    {
        var waiting = _state.WaitingReports;
        _state.WaitingReports = [];
        foreach (var (report, dueAt) in waiting)
        {
            if (History.CarryOver(report, models) is { } kept)
            {
                _state.WaitingReports.Add(new WaitingReport(kept, dueAt));
            }
        }

        List<UnitReport> CarryOver(IEnumerable<UnitReport> reports) =>
            [.. reports.Select(report => History.CarryOver(report, models)).OfType<UnitReport>()];

        _state.HeldReports = _state.HeldReports.ConvertAll(batch => batch with { Reports = CarryOver(batch.Reports) });
        Store(new FleetHistories(models, CarryOver(History.Reports)));
    }

    public void Reschedule()
    {
        NextDue = _state.WaitingReports.Min(waiting => (DateTime?)waiting.DueAt) ?? DateTime.MaxValue;
        foreach (var asset in _assets)
        {
            NoteNextDue(asset);
        }
    }

    private IEnumerable<AssetEngine> AssetsDue(DateTime time) =>
        _assets.Where(asset => asset.State.ReportsDueAt <= time);

    private void Store(FleetHistories history)
    {
        History = history;
        _state.UnitReports = history.Reports;
    }
}
