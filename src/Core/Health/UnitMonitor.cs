using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>One unit of a block, as its events and its last readings show it. Changes nothing.</summary>
internal readonly struct UnitMonitor(BlockMonitor block, int number)
{
    public int Number => number;

    public string Name => block.Block.UnitName(number);

    public bool IsActive => number == block.ActiveUnit;

    public UnitService Service => block.Service.Of(number);

    /// <summary>Null for a unit that has never been heard.</summary>
    public UnitHistory? History => block.State.Units.GetValueOrDefault(number)?.History;

    public bool IsLost => Service.Failure is { Permanent: true } || CriticalOnset is not null;

    /// <summary>Whether it could take over now. A failure that may pass keeps it out until it has.</summary>
    public bool IsAvailable => Service.Failure is null && CriticalOnset is null;

    /// <summary>When it turned critical through a fault of its own; null unless it was so when it was last judged.</summary>
    public Onset? CriticalOnset
    {
        get
        {
            if (!MayHaveReadings)
            {
                return null;
            }

            Onset? first = null;
            foreach (var parameter in block.Channels)
            {
                if (parameter.ReadingOf(number)?.Critical is { IsOwnFault: true, Excursion.Onset: var onset })
                {
                    first = first?.At <= onset.At ? first : onset;
                }
            }

            return first;
        }
    }

    public UnitCondition Condition
    {
        get
        {
            if (IsActive)
            {
                return UnitCondition.Active;
            }

            if (IsLost)
            {
                return UnitCondition.Lost;
            }

            return IsWorn ? UnitCondition.Worn : UnitCondition.Spare;
        }
    }

    /// <summary>Its worst parameter's share of the way from nominal to a critical limit; null if none has been judged.</summary>
    public double? Wear => MayHaveReadings ? Readings.Max(judged => WearOf(judged.Parameter, judged.Reading)) : null;

    /// <summary>Whether its own channels show how it stands while it is idle.</summary>
    public bool IsJudgedWhileIdle => block.Block.Standby == Standby.Hot && HasOwnChannels;

    public IEnumerable<ParameterMonitor> OwnChannels => ChannelsOf(block, number);

    /// <summary>For a hot standby, a channel of its own that is invalid, or silent while the active unit is heard.</summary>
    public ParameterMonitor? BlindChannel
    {
        get
        {
            if (IsActive || !IsJudgedWhileIdle)
            {
                return null;
            }

            var heard = block.LastDataTime;
            return OwnChannels.FirstOrDefault(channel =>
                channel.Reading.Invalid is { On: true } || channel.SamplesStaleAt <= heard
            );
        }
    }

    /// <summary>When a sample last showed it to be there.</summary>
    public DateTime? LastJudgedAt => MayHaveReadings ? Readings.Max(judged => LastValidAt(judged.Reading)) : null;

    /// <summary>The time for which it has been powered and working. A hot unit is powered while it is idle too.</summary>
    public TimeSpan OperatingTime
    {
        get
        {
            if (block.FirstDataTime is not { } first || block.LastDataTime is not { } last)
            {
                return TimeSpan.Zero;
            }

            var time = block.Block.Standby == Standby.Hot ? PoweredTime(first, last) : ServedTime(first, last);
            return Times.Longer(TimeSpan.Zero, Times.Shorter(time, last - first));
        }
    }

    /// <summary>How each channel that has judged it last saw it.</summary>
    public IEnumerable<(ParameterMonitor Parameter, UnitReading Reading)> Readings => ReadingsOf(block, number);

    private bool HasOwnChannels => number < block.Block.Units.Count && block.Block.Units[number].Channels.Count > 0;

    private bool MayHaveReadings => IsActive || Service.LeftAt is not null || HasOwnChannels;

    private bool IsWorn
    {
        get
        {
            var isDue = block.Block.Switch.Policy == SwitchPolicy.Predictive && History is { Advice.Due: true };
            return isDue || (MayHaveReadings && Readings.Any(judged => ShowsWear(judged.Reading)));
        }
    }

    private static IEnumerable<ParameterMonitor> ChannelsOf(BlockMonitor block, int unit) =>
        block.Channels.Where(channel => channel.Owner == unit);

    private static DateTime? LastValidAt(UnitReading reading)
    {
        if (!reading.IsUnjudged)
        {
            return reading.At;
        }

        return reading.Estimate.Seen > 0 ? reading.Estimate.At : null;
    }

    private static bool ShowsWear(UnitReading reading) =>
        reading.Dangerous.IsOwnFault || reading.SwitchLimit.IsOwnFault;

    private static IEnumerable<(ParameterMonitor, UnitReading)> ReadingsOf(BlockMonitor block, int unit)
    {
        foreach (var parameter in block.Channels)
        {
            if (parameter.ReadingOf(unit) is { } reading)
            {
                yield return (parameter, reading);
            }
        }
    }

    private static double? WearOf(ParameterMonitor parameter, UnitReading reading)
    {
        if (parameter.IsStatus)
        {
            return reading.Dangerous.IsOwnFault ? Limits.DangerousShare : null;
        }

        // What a supply dragged down is not wear.
        var isSymptom = reading.Dangerous is { On: true, IsOwnFault: false };
        return isSymptom ? null : reading.Wear;
    }

    private TimeSpan PoweredTime(DateTime first, DateTime last)
    {
        var lostAt = Service.Failure is { Permanent: true } failure ? failure.Since : CriticalOnset?.At;
        return Times.Earlier(lostAt ?? last, last) - Times.Later(first, Service.ReplacedAt);
    }

    private TimeSpan ServedTime(DateTime first, DateTime last)
    {
        var time = Service.InService;
        if (number == 0 && Service.ReplacedAt == default && block.Service.FirstSpellEnd is { } end && end > first)
        {
            time += end - first;
        }

        if (IsActive)
        {
            var since = Times.Later(block.Service.CurrentSpell().Since, first);

            // An outage has been taken off up to its end, which may be later than the last sample.
            var until = Times.Later(last, block.Service.Outages.LastOrDefault()?.Until ?? last);
            time += Times.Longer(TimeSpan.Zero, (block.Service.DownSince() ?? until) - since);
        }

        return time;
    }
}
