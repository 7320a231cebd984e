using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>
/// Notices what is no longer heard. A silent asset is one alarm. A block gets its own only while the rest of the asset is talking,
/// and after a gap it has a moment to be heard too, since the channels of one pass do not arrive together.
/// </summary>
internal sealed class StaleDataDetector(
    AssetEngine asset,
    AssetAlarms alarms,
    AssetClock clock,
    TimeSpan silentAfter,
    TimeSpan longestCountedGap
)
{
    private readonly AssetState _memory = asset.State;
    private readonly TimeSpan _gap = silentAfter / 2;

    public DateTime SilentAt => (_memory.LastDataTime ?? _memory.WatchedSince) + silentAfter;

    public void Heard(DateTime time)
    {
        if (time <= _memory.LastDataTime)
        {
            // Input from before the first shows that the asset has been operating for longer.
            if (time < _memory.FirstDataTime && _memory.FirstDataTime - time <= longestCountedGap)
            {
                _memory.FirstDataTime = time;
            }

            return;
        }

        var step = time - _memory.LastDataTime;
        if (!(step < _gap) || _memory.WasQuiet)
        {
            // Data that is only delayed looks quiet all the time, but has not been away.
            var wasAway = !(step < _gap) || clock.Now - _memory.LastInputAt >= _gap || clock.Now >= SilentAt;
            (_memory.ResumedAt, _memory.SilenceCheckAt, _memory.WasQuiet) = (
                wasAway ? clock.Now : _memory.ResumedAt,
                clock.Now,
                false
            );
        }

        _memory.FirstDataTime = step > longestCountedGap ? _memory.FirstDataTime + step : _memory.FirstDataTime ?? time;
        _memory.LastDataTime = time;
    }

    /// <summary>Sets the stale marks and alarms, and when to look again.</summary>
    public void Check()
    {
        var now = clock.Now;
        var silent = now >= SilentAt;
        var next = silent ? DateTime.MaxValue : SilentAt;
        var alarm = alarms.ActiveOf(AlarmKind.Stale, null);
        if (!silent)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null)
        {
            alarms.Raise(
                AlarmKind.Stale,
                null,
                _memory.LastDataTime is { } last
                    ? $"Nothing heard since {DisplayText.Time(last)}."
                    : "Nothing heard yet."
            );
        }

        _memory.WasQuiet = now >= SilentAt - _gap;
        var graceEnds = _memory.ResumedAt + (silentAfter / 10);
        foreach (var block in asset.Blocks)
        {
            foreach (var parameter in block.Parameters)
            {
                parameter.State.Stale = now >= parameter.StaleAt;
                next = parameter.State.Stale || next < parameter.StaleAt ? next : parameter.StaleAt;
            }

            var staleAt = block.StaleAt;
            next = now >= staleAt || next < staleAt ? next : staleAt;
            alarm = alarms.ActiveOf(AlarmKind.Stale, block.Block.Id);
            if (now < staleAt)
            {
                alarms.Clear(alarm);
            }
            else if (alarm is null && !silent && _memory.LastDataTime > staleAt - _gap && now >= graceEnds)
            {
                RaiseStale(block);
            }
            else if (alarm is null && now < graceEnds && graceEnds < next)
            {
                next = graceEnds;
            }
        }

        _memory.SilenceCheckAt = next;
    }

    /// <summary>Keeps the one alarm for all the channels whose device's clock has fallen back.</summary>
    public void ReviewClocks()
    {
        var behind = asset
            .Blocks.SelectMany(block => block.Parameters)
            .FirstOrDefault(parameter => parameter.HasFallenBack);
        var alarm = alarms.ActiveOf(AlarmKind.Blind, null);
        if (behind is null)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null)
        {
            var channel = behind.Parameter.Channel;
            var message =
                $"A device's clock has fallen back: after {DisplayText.Time(behind.State.LastAt!.Value)}, the samples of {channel} "
                + $"went on from {DisplayText.Time(behind.State.ClockFallback!.FirstTime)}. They are stored, but cannot be judged until the clock is set.";
            alarms.Raise(AlarmKind.Blind, new AlarmSubject(null, channel), message, new AlarmFacts());
        }
    }

    private void RaiseStale(BlockMonitor block)
    {
        var stale = block
            .Parameters.Where(parameter => parameter.State.Stale)
            .OrderBy(parameter => parameter.StaleAt)
            .ToList();
        var first = stale[0];
        var isMode = first.ModeStaleAt < first.SamplesStaleAt;
        var channel = isMode ? first.Parameter.ModeChannel : first.Parameter.Channel;
        var last = isMode ? first.ModeHeardAt : first.State.LastAt;
        var since = last is { } time ? $"since {DisplayText.Time(time)}" : "yet";
        var others = stale.Count > 1 ? $" and {DisplayText.Count(stale.Count - 1, "other channel")}" : "";
        var message = isMode
            ? $"{block.Block.Id} cannot be judged: no sample of its mode channel {channel} {since}."
            : $"{block.Block.Id} is stale: no sample of {channel}{others} {since}.";

        // The silence began some time after the last sample.
        var onset = last is { } heard ? new Onset(heard, heard + Onset.MaxUncertainty) : null;
        alarms.Raise(
            AlarmKind.Stale,
            new AlarmSubject(block.Block.Id, channel),
            message,
            new AlarmFacts { Onset = onset }
        );
    }
}
