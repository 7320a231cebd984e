using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Opens, changes and ends an asset's maintenance windows, whether an event or an operator says so.</summary>
internal sealed class MaintenanceIntake(AssetEngine asset, AssetClock clock, AssessmentScheduler scheduler)
{
    private readonly AssetState _state = asset.State;

    /// <summary>Finds a window that is open or planned.</summary>
    public MaintenanceWindow? Find(string? id) =>
        _state.Maintenance?.NotEndedBy(clock.Now).Find(window => window.Id == id);

    /// <summary>
    /// Why the asset can take no further window, or null when it can or the id is of one that it has.
    /// </summary>
    public string? LimitFault(string? id)
    {
        var isFull = _state.Maintenance?.NotEndedBy(clock.Now).Count >= MaintenanceLog.MaxWindows;
        return isFull && Find(id) is null
            ? $"the asset has reached the limit of {MaintenanceLog.MaxWindows} open or planned maintenance windows"
            : null;
    }

    /// <summary>
    /// Takes an event. It does not count as hearing the asset, since a planning system may have sent it.
    /// </summary>
    public void Take(BlockEvent report, int timestampOrdinal)
    {
        clock.Emit(new EventChange(report, timestampOrdinal));
        var start = report.Start ?? report.Time;
        var until = report.Until!.Value;

        // The id must not depend on when the event arrived.
        var id = report.Id ?? AssetClock.IdOf($"maintenance/{report.Block}", until.Ticks, start, asset.Id);
        var window = new MaintenanceWindow(id, report.Block, start, until) { Note = report.Message };
        Add(new MaintenanceNotice(report.Time, window, EndsAll: report.Id is null && until == start));
    }

    /// <summary>Carries out a command that <see cref="MaintenanceValidator"/> has accepted.</summary>
    public void Take(OperatorCommand command)
    {
        var now = clock.Now;
        var known = Find(command.Window);
        var id = known?.Id ?? clock.IdOf("maintenance", _state.ChangeCountAtNow);
        var block = known is null ? command.Block : known.Block;
        var window = new MaintenanceWindow(id, block, command.At ?? known?.Start ?? now, command.Until ?? now)
        {
            By = command.By,
            Note = command.Note ?? known?.Note,
        };
        if (command.Action == OperatorAction.EndMaintenance)
        {
            window = window with { Start = now, Until = now };
        }

        // The command comes after all that the operator has seen, even if a sender's clock is ahead.
        var lastNotice = _state.Maintenance?.Notices.FindLast(notice => notice.Window.Id == id);
        Add(new MaintenanceNotice(Times.Later(now, lastNotice?.Time ?? now), window));
    }

    private void Add(MaintenanceNotice notice)
    {
        var log = _state.Maintenance ??= new MaintenanceLog();
        var window = notice.Window;
        var undisturbed = Array.FindAll(asset.Blocks, block => !block.Maintenance.IsDisturbedAt(window.Start));
        log.Add(notice);
        foreach (var block in asset.Blocks)
        {
            block.RebuildRecord();
        }

        // A window that is imported from the past must not cut the samples that came after it.
        var isImported = _state.Import is { IsRunning: true } && window.Until <= _state.LastDataTime;
        foreach (var block in undisturbed.Where(block => !isImported && block.Maintenance.IsDisturbedAt(window.Start)))
        {
            block.Maintenance.CutTrend(window);
        }

        log.DueAt = clock.Now;
        scheduler.RequestAssessment();
    }
}
