using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Holds a service's reports for a moment, so that all its shards can take them at the same instant.</summary>
/// <remarks>
/// Meanwhile each shard copies the others' batches into its own journal. So no shard waits for another, and their
/// number changes no forecast. A fleet of one shard waits just as long, for the same reason.
/// </remarks>
internal sealed class ReportRelay(FleetState state)
{
    /// <summary>This outlasts a takeover. A shard that is away for longer takes the reports when it is back.</summary>
    public static readonly TimeSpan Delay = TimeSpan.FromSeconds(30);

    public DateTime NextDue =>
        state.HeldReports.Count == 0 ? DateTime.MaxValue : state.HeldReports.Min(batch => batch.EffectiveAt);

    /// <summary>Holds this shard's own reports, and keeps them for the others to copy.</summary>
    public void Send(DateTime effectiveAt, IReadOnlyList<UnitReport> reports)
    {
        var own = state.Shard.Index;
        var batch = new ReportBatch(own, state.LastBatches.GetValueOrDefault(own) + 1, effectiveAt, reports);
        Hold(batch);
        if (state.Shard.Count > 1)
        {
            state.SentReports = [.. state.SentReports, batch];
        }
    }

    public void Hold(ReportBatch batch)
    {
        state.HeldReports.Add(batch);
        state.LastBatches = state.LastBatches.SetItem(batch.Shard, batch.Number);
    }

    /// <summary>Forgets the batches up to a number, which every other shard has copied.</summary>
    public void ForgetSent(long upTo) => state.SentReports = [.. state.SentReports.Where(batch => batch.Number > upTo)];

    /// <summary>Takes the reports that are due next, in an order that does not depend on their shards.</summary>
    public List<UnitReport> TakeNext()
    {
        var due = NextDue;
        var reports = state.HeldReports.Where(batch => batch.EffectiveAt == due).SelectMany(batch => batch.Reports);
        var ordered = reports.OrderBy(report => report.Identity.Asset, StringComparer.Ordinal).ToList();
        state.HeldReports.RemoveAll(batch => batch.EffectiveAt == due);
        return ordered;
    }
}
