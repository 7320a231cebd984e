using Sparewatch.Core.Derived;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Follows the <c>in_use</c> of one block, and counts its units' operating time by it.</summary>
internal sealed class UseMonitor(
    BlockMonitor block,
    UseState state,
    DerivedMonitor source,
    AssetState asset,
    AssetModel model
)
{
    /// <summary>Older periods of service are added up, well before the service record would drop them.</summary>
    private const int MaxUncountedPeriods = 16;

    public UseRecord Record => state.Record;

    public DerivedMonitor Source => source;

    /// <summary>The use as of the asset's newest input.</summary>
    public Use Present
    {
        get
        {
            var isKnown = source.State.HasInputs && asset.LastDataTime < Times.Earlier(source.StaleAt, Record.Expires);
            return isKnown ? Record.Last : Use.Unknown;
        }
    }

    public bool IsUnknown => Present == Use.Unknown;

    /// <summary>The time for which the block has been in use with a working unit.</summary>
    public TimeSpan OperatingTime => state.Counted + Served(state.CountedUntil, LastDataTime);

    private DateTime LastDataTime => asset.LastDataTime ?? default;

    public double DutyAt(DateTime now) => Duty.Of(Record, model, now);

    /// <returns>Whether the use has changed.</returns>
    public bool Add(in DerivedResult result)
    {
        var hasChanged = Record.Add(result, source.ExpiryOf(result.Time));
        if (Record.Changes.Count >= UseRecord.MaxChanges)
        {
            CountUntil(Record.Changes[UseRecord.MaxChanges / 2].Time);
            Record.Trim();
        }

        return hasChanged;
    }

    /// <summary>Call it after a change in which unit served when.</summary>
    public void FollowService()
    {
        if (block.Service.Periods.Count > MaxUncountedPeriods)
        {
            CountUntil(Times.Earlier(block.Service.Periods[^MaxUncountedPeriods].Since, Record.HeardAt));
        }
    }

    /// <summary>When a channel that has been silent since a time has been so for this much use.</summary>
    public DateTime AfterUse(DateTime since, TimeSpan use) => Record.TimeWhenUsed(Record.UsedBy(since) + use);

    /// <summary>Puts off the time at which something goes stale, until the block has been in use for a moment.</summary>
    public DateTime Postpone(DateTime staleAt) =>
        staleAt == DateTime.MaxValue ? staleAt : Times.Later(staleAt, AfterUse(staleAt, Onset.PacketSkew));

    /// <summary>The time in use between two times.</summary>
    public TimeSpan Between(DateTime from, DateTime until) =>
        until > from ? Record.UsedBy(until) - Record.UsedBy(from) : TimeSpan.Zero;

    public bool IsInUseBetween(DateTime from, DateTime until) => Between(from, until) == until - from;

    /// <summary>How long the block may have been running since a time, by its duty where its use is not known.</summary>
    public TimeSpan ExposureSince(DateTime since, DateTime now)
    {
        var unknownSince = Times.Later(since, Record.Expires);
        var unknownUse = now > unknownSince ? (now - unknownSince) * DutyAt(now) : TimeSpan.Zero;
        return Between(since, now) + unknownUse;
    }

    public TimeSpan OperatingTimeOf(UnitMonitor unit) => OperatingTimeOf(unit, LastDataTime);

    private TimeSpan OperatingTimeOf(UnitMonitor unit, DateTime until)
    {
        var newSince = unit.Service.ReplacedAt;
        var counted = state.Units.GetValueOrDefault(unit.Number);
        var time = counted?.NewSince == newSince ? counted.Time : TimeSpan.Zero;
        var from = Times.Later(state.CountedUntil, newSince);
        if (block.Block.Standby == Standby.Hot)
        {
            return time + Between(from, Times.Earlier(unit.LostAt ?? until, until));
        }

        foreach (var period in block.Service.Periods.Where(period => period.Unit == unit.Number))
        {
            var end = block.Service.AssignmentAt(period.Since).Until;
            time += Served(Times.Later(period.Since, from), Times.Earlier(end, until));
        }

        return time;
    }

    /// <summary>The time in use between two times, less the outages.</summary>
    private TimeSpan Served(DateTime from, DateTime until)
    {
        until = Times.Earlier(until, block.Service.DownSince() ?? until);
        var time = Between(from, until);
        foreach (var outage in block.Service.Outages)
        {
            time -= Between(Times.Later(outage.From, from), Times.Earlier(outage.Until, until));
        }

        return Times.Longer(time, TimeSpan.Zero);
    }

    private void CountUntil(DateTime time)
    {
        if (time <= state.CountedUntil)
        {
            return;
        }

        state.Units = block.Units.ToDictionary(
            unit => unit.Number,
            unit => new CountedUse(unit.Service.ReplacedAt, OperatingTimeOf(unit, time))
        );
        state.Counted += Served(state.CountedUntil, time);
        state.CountedUntil = time;
    }
}
