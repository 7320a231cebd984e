using Sparewatch.Core.Alarms;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Raises and clears the alarms for a silent asset, a stale block and a clock that has fallen back.</summary>
/// <remarks>
/// A silent asset is one alarm. A block gets its own only if the rest of the asset is still heard. After a gap, each
/// block has a grace period in which to be heard too, since the channels of one pass do not arrive together.
/// </remarks>
/// <param name="maxCountedGap">A longer gap in the data does not count as operating time.</param>
internal sealed class StaleDataDetector(
    AssetEngine asset,
    AssetAlarms alarms,
    AssetClock clock,
    TimeSpan silentAfter,
    TimeSpan maxCountedGap
)
{
    /// <summary>The grace period is the time to silence divided by this. The value is only tuned.</summary>
    private const int GraceDivisor = 10;

    private readonly AssetState _state = asset.State;

    /// <summary>A pause of half the time to silence counts as a gap.</summary>
    private readonly TimeSpan _minGap = silentAfter / 2;

    /// <summary>When the asset counts as silent, unless it is heard before.</summary>
    public DateTime SilentAt => _state.Contacts.StaleAt(_state.LastDataTime ?? _state.WatchedSince, silentAfter);

    private bool HasMissedContact => _state.Contacts is { HasMissed: true };

    /// <summary>Notes the time that a sample or an event carries. It runs for every sample.</summary>
    public void NoteInput(DateTime dataTime)
    {
        // Any input ends a run of missed contacts, however old it is.
        if (_state.Contacts is { HasMissed: true })
        {
            _state.StaleCheckAt = clock.Now;
        }

        if (dataTime <= _state.LastDataTime)
        {
            // Input from before the first shows that the asset has been operating for longer.
            if (dataTime < _state.FirstDataTime && _state.FirstDataTime - dataTime <= maxCountedGap)
            {
                _state.FirstDataTime = dataTime;
            }

            return;
        }

        // The step is null for the first input, which then counts as the end of a gap.
        var step = dataTime - _state.LastDataTime;
        var isContinuous = step < _minGap;
        if (!isContinuous || _state.WasInGap)
        {
            NoteEndOfQuiet(hasGapInData: !isContinuous);
        }

        if (step > maxCountedGap)
        {
            _state.FirstDataTime += step;
        }
        else
        {
            _state.FirstDataTime ??= dataTime;
        }

        _state.LastDataTime = dataTime;
    }

    /// <summary>Sets the stale marks and alarms, and the time of the next check.</summary>
    public void Check()
    {
        var now = clock.Now;
        var contactDue = asset.ContactWatcher.Check();
        var isSilent = now >= SilentAt;
        ReviewAsset(isSilent);
        _state.WasInGap = now >= SilentAt - _minGap;

        var nextCheck = Times.Earlier(contactDue, isSilent ? DateTime.MaxValue : SilentAt);
        nextCheck = Times.Earlier(nextCheck, ContactGraceEnd() ?? DateTime.MaxValue);
        foreach (var block in asset.Blocks)
        {
            nextCheck = Times.Earlier(nextCheck, MarkStaleParameters(block));
            nextCheck = Times.Earlier(nextCheck, ReviewBlock(block, isSilent || HasMissedContact));
        }

        _state.StaleCheckAt = nextCheck;
    }

    /// <summary>Keeps one alarm for all the channels whose device's clock has fallen back.</summary>
    public void ReviewClocks()
    {
        var fallenBack = asset
            .Blocks.Select(block => Array.Find(block.Parameters, parameter => parameter.HasClockFallenBack))
            .FirstOrDefault(parameter => parameter is not null);
        var alarm = alarms.ActiveOf(AlarmKind.Blind, block: null);
        if (fallenBack is null)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null)
        {
            RaiseClockFallback(fallenBack);
        }
    }

    private void NoteEndOfQuiet(bool hasGapInData)
    {
        // An asset whose data is only delayed looks quiet all the time, but it has not been away.
        var wasAway = hasGapInData || clock.Now - _state.LastInputAt >= _minGap || clock.Now >= SilentAt;
        if (wasAway)
        {
            _state.ResumedAt = clock.Now;
        }

        _state.StaleCheckAt = clock.Now;
        _state.WasInGap = false;
    }

    private void ReviewAsset(bool isSilent)
    {
        var alarm = alarms.ActiveOf(AlarmKind.Stale, block: null);
        if (!isSilent)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null && !IsSilenceLeftToContacts())
        {
            alarms.Raise(AlarmKind.Stale, block: null, $"Nothing heard {SinceOrYet(_state.LastDataTime)}.");
        }
    }

    /// <summary>The alarm for a missed contact stands for the silence, until the plan runs out.</summary>
    private bool IsSilenceLeftToContacts() =>
        ContactGraceEnd() is not null || (HasMissedContact && _state.Contacts!.Upcoming(clock.Now).Any());

    /// <summary>No silence gets an alarm early in a contact, since a recorder's dump takes time to catch up.</summary>
    /// <returns>Null outside that time.</returns>
    private DateTime? ContactGraceEnd()
    {
        if (_state.Contacts?.Windows.At(clock.Now) is not { } window)
        {
            return null;
        }

        var end = Times.Earlier(window.End, window.Start + ContactWindows.MinSilenceInContact);
        return clock.Now < end ? end : null;
    }

    /// <returns>When the next of the block's fresh parameters turns stale.</returns>
    private DateTime MarkStaleParameters(BlockMonitor block)
    {
        var nextStaleAt = DateTime.MaxValue;
        foreach (var parameter in block.Parameters)
        {
            parameter.State.Stale = clock.Now >= parameter.StaleAt;
            if (!parameter.State.Stale)
            {
                nextStaleAt = Times.Earlier(nextStaleAt, parameter.StaleAt);
            }
        }

        return nextStaleAt;
    }

    /// <returns>When the block must be checked again.</returns>
    private DateTime ReviewBlock(BlockMonitor block, bool isAssetSilent)
    {
        var staleAt = block.StaleAt;
        var alarm = alarms.ActiveOf(AlarmKind.Stale, block.Block.Id);
        if (clock.Now < staleAt)
        {
            alarms.Clear(alarm);
            return staleAt;
        }

        if (alarm is not null || ContactGraceEnd() is not null)
        {
            return DateTime.MaxValue;
        }

        // A sender that has gone offline since the asset came back will not be heard by waiting.
        var offline = Array.Find(block.Parameters, parameter => parameter.OfflineSince >= _state.ResumedAt);
        if (offline is not null && !isAssetSilent)
        {
            RaiseOffline(block, offline);
            return DateTime.MaxValue;
        }

        var graceEndsAt = _state.ResumedAt + (silentAfter / GraceDivisor);
        var hasHadWholeContact = _state.Contacts?.Windows.At(staleAt)?.End == staleAt && staleAt > _state.ResumedAt;
        if (clock.Now < graceEndsAt && !hasHadWholeContact)
        {
            return graceEndsAt;
        }

        var areOtherBlocksHeard = !isAssetSilent && (hasHadWholeContact || _state.LastDataTime > staleAt - _minGap);
        if (areOtherBlocksHeard)
        {
            RaiseStale(block);
        }

        return DateTime.MaxValue;
    }

    private void RaiseStale(BlockMonitor block)
    {
        if (DerivedMessages.DescribeStale(block, clock.Now) is { } derived)
        {
            alarms.Raise(AlarmKind.Stale, derived.Subject, derived.Message, new AlarmFacts { Onset = derived.Onset });
            return;
        }

        var stale = block.Parameters.Where(each => each.State.Stale).OrderBy(each => each.StaleAt).ToList();
        var first = stale[0];
        var isModeStale = first.ModeStaleAt < first.SamplesStaleAt;
        var channel = isModeStale ? first.Parameter.ModeChannel : first.Parameter.Channel;
        var lastSampleAt = isModeStale ? first.ModeHeardAt : first.State.LastAt;
        var since = SinceOrYet(lastSampleAt);
        var others = stale.Count > 1 ? $" and {DisplayText.Count(stale.Count - 1, "other channel")}" : "";
        var message = isModeStale
            ? $"{block.Block.Id} cannot be judged: no sample of its mode channel {channel} {since}."
            : $"{block.Block.Id} is stale: no sample of {channel}{others} {since}.";

        // The silence began some time after the last sample.
        var onset = lastSampleAt is { } last ? new Onset(last, last + Onset.MaxUncertainty) : null;
        var subject = new AlarmSubject(block.Block.Id, channel);
        alarms.Raise(AlarmKind.Stale, subject, message, new AlarmFacts { Onset = onset });
    }

    /// <summary>The onset is when the sender went offline, so that all of its blocks share one page.</summary>
    private void RaiseOffline(BlockMonitor block, ParameterMonitor parameter)
    {
        var since = parameter.OfflineSince!.Value;
        var channel = parameter.State.OfflineSince is null
            ? parameter.Parameter.ModeChannel
            : parameter.Parameter.Channel;
        var message = $"{block.Block.Id} is stale: the sender of {channel} went offline at {DisplayText.Time(since)}.";
        var facts = new AlarmFacts { Onset = Onset.Exactly(since) };
        alarms.Raise(AlarmKind.Stale, new AlarmSubject(block.Block.Id, channel), message, facts);
    }

    private void RaiseClockFallback(ParameterMonitor parameter)
    {
        var channel = parameter.Parameter.Channel;
        var lastGoodTime = DisplayText.Time(parameter.State.LastAt!.Value);
        var firstBadTime = DisplayText.Time(parameter.State.ClockFallback!.FirstTime);
        var message =
            $"A device's clock has fallen back: after {lastGoodTime}, the samples of {channel} "
            + $"went on from {firstBadTime}. They are stored, but cannot be judged until the clock is set.";
        alarms.Raise(AlarmKind.Blind, new AlarmSubject(Block: null, channel), message, new AlarmFacts());
    }

    private static string SinceOrYet(DateTime? lastHeard) =>
        lastHeard is { } time ? $"since {DisplayText.Time(time)}" : "yet";
}
