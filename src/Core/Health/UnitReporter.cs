using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Writes the reports that one block's units owe the fleet.</summary>
/// <remarks>
/// A report is written at its exchange, at least one interval after the news. By then a supply's packet or a late
/// switch has usually arrived. Only a unit whose state is about to be dropped is written up at once.
/// </remarks>
internal sealed class UnitReporter(BlockMonitor block, AssetState asset, CompiledModel compiled)
{
    /// <summary>This bounds the reports of replaced units in a replay of a journal that has no exchanges.</summary>
    private const int MaxWaitingReports = 16;

    /// <summary>The earliest exchange that any report waits for.</summary>
    public DateTime NextDue
    {
        get
        {
            var ofUnits = block.State.Units.Values.Select(state => state.Reporting.DueAt);
            var ofReplaced = block.State.WaitingReports.Select(waiting => (DateTime?)waiting.DueAt);
            return ofUnits.Concat(ofReplaced).Append(block.State.ExperienceDueAt).Min() ?? DateTime.MaxValue;
        }
    }

    public UnitIdentity IdentityOf(int unit, UnitState state) =>
        new(asset.Id, block.Block.Id, unit, Times.Later(state.NewSince, block.State.WatchedSince));

    public IEnumerable<(ChannelHistory Channel, WearScale Scale)> ChannelsWithLimits(UnitState state)
    {
        foreach (var (channel, scale) in state.History.Channels.Zip(WearScale.AllOf(compiled.Model, block.Block)))
        {
            if (channel is not null && scale.Envelope.HasLimits)
            {
                yield return (channel, scale.WithLearnedNominal(channel.LearnedNominal));
            }
        }
    }

    public void Schedule(UnitReportState reporting) => reporting.DueAt ??= ScheduleExchange();

    /// <summary>Schedules a report of the block's hours and failures, if it has an MTBF.</summary>
    public void ScheduleExperience()
    {
        if (block.Block.Mtbf is not null)
        {
            block.State.ExperienceDueAt ??= ScheduleExchange();
        }
    }

    /// <summary>The reports that are due by a time. Writing them changes nothing.</summary>
    public IEnumerable<UnitReport> ReportsDue(DateTime time)
    {
        var ofReplaced = block.State.WaitingReports.Where(waiting => waiting.DueAt <= time);
        var due = block.State.Units.Where(unit => unit.Value.Reporting.DueAt <= time).OrderBy(unit => unit.Key);
        var reports = ofReplaced
            .Select(waiting => waiting.Report)
            .Concat(due.Select(unit => ReportOf(unit.Key, unit.Value, unit.Value.Reporting.End)));
        var hasExperience = block.State.ExperienceDueAt <= time && block.Experience.HasNews;
        return hasExperience ? reports.Append(block.Experience.Report) : reports;
    }

    /// <summary>Notes that the fleet has had the reports that were due by a time.</summary>
    public void MarkExchanged(DateTime time)
    {
        block.State.WaitingReports.RemoveAll(waiting => waiting.DueAt <= time);
        if (block.State.ExperienceDueAt <= time)
        {
            block.State.ExperienceDueAt = null;
        }

        foreach (var state in block.State.Units.Values.Where(state => state.Reporting.DueAt <= time))
        {
            state.Reporting.DueAt = null;
            state.Reporting.ReportedAgeSeconds = state.History.Channels.Max(channel => channel?.Span) ?? 0;
        }
    }

    /// <summary>Writes up a unit that was taken away at a time. Call it before the unit's state is dropped.</summary>
    public void Retire(int unit, UnitState state, DateTime time)
    {
        var reporting = state.Reporting;
        var end = reporting.End;
        if (reporting.Withdrawn is { } withdrawn && withdrawn.End.At <= time && time <= withdrawn.At)
        {
            end = withdrawn.End;
        }
        else if (end is null || end.At > time)
        {
            end = new UnitEnd(time);
        }

        var isKnown = end == reporting.End && reporting.DueAt is null;
        if (isKnown || state.History.FirstDataTime is null)
        {
            return;
        }

        var waiting = block.State.WaitingReports;
        waiting.Add(new WaitingReport(ReportOf(unit, state, end), ScheduleExchange()));
        waiting.RemoveRange(0, Math.Max(0, waiting.Count - MaxWaitingReports));
    }

    /// <summary>Retires every unit, since the asset is being removed, and returns the reports that wait.</summary>
    public List<WaitingReport> RetireAll()
    {
        foreach (var (unit, state) in block.State.Units.OrderBy(unit => unit.Key))
        {
            Retire(unit, state, block.TimeAfterAllReports(asset.Now));
        }

        if (block.Experience.HasNews)
        {
            block.State.WaitingReports.Add(new WaitingReport(block.Experience.Report, ScheduleExchange()));
        }

        return block.State.WaitingReports;
    }

    private UnitOutcome OutcomeOf(UnitState state, UnitEnd end, List<ReportedPath> paths)
    {
        if (end.LimitChannel is null)
        {
            return paths.Count > 0 ? UnitOutcome.PartWorn : UnitOutcome.NoWear;
        }

        if (paths.Exists(path => path.Channel == end.LimitChannel))
        {
            return UnitOutcome.WornOut;
        }

        // A swing that grows about a steady mean is gradual wear too, although the mean gives no path.
        var hasSwingWornOut = ChannelsWithLimits(state)
            .Where(each => each.Scale.Parameter.Channel == end.LimitChannel)
            .Any(each =>
                WearOutline.HasSwingWornOut(each.Channel, each.Scale, block.TrendTimeOf(end.At), compiled.ChatterWindow)
            );
        return hasSwingWornOut ? UnitOutcome.WornOut : UnitOutcome.Sudden;
    }

    private DateTime ScheduleExchange()
    {
        var interval = compiled.ExchangeInterval.Ticks;
        var earliest = asset.Now.Ticks + interval;
        var due = new DateTime(earliest - (earliest % interval) + interval, DateTimeKind.Utc);
        asset.ReportsDueAt = Times.Earlier(asset.ReportsDueAt, due);
        return due;
    }

    private UnitReport ReportOf(int unit, UnitState state, UnitEnd? end)
    {
        var steadySeconds = ChannelsWithLimits(state)
            .Where(each => each.Scale.Parameter.Channel != end?.LimitChannel)
            .Where(each => WearOutline.IsSteady(each.Channel, each.Scale))
            .ToDictionary(each => each.Scale.Parameter.Channel, each => each.Channel.Span);
        var report = new UnitReport(IdentityOf(unit, state), UnitOutcome.NoWear, Paths: [], steadySeconds);
        if (end is null || end.At - state.Reporting.SupplyDegradedAt <= compiled.ChatterWindow)
        {
            return report;
        }

        var paths = PathsOf(state, end);
        var outcome = OutcomeOf(state, end, paths);
        return report with
        {
            Outcome = outcome,
            Paths = outcome == UnitOutcome.Sudden ? [] : paths,
            Score = outcome == UnitOutcome.WornOut ? end.Score : null,
        };
    }

    private List<ReportedPath> PathsOf(UnitState state, UnitEnd end)
    {
        List<ReportedPath> paths = [];
        foreach (var (channel, scale) in ChannelsWithLimits(state))
        {
            var outline = new WearOutline(
                channel,
                scale,
                block.TrendTimeOf(end.At),
                suddenTime: compiled.ChatterWindow
            );
            var hasReachedLimit = scale.Parameter.Channel == end.LimitChannel;
            if ((hasReachedLimit ? outline.PathToLimit() : outline.PartWornPath()) is { } path)
            {
                paths.Add(ReportedPath.Of(scale.Parameter, path));
            }
        }

        return paths;
    }
}
