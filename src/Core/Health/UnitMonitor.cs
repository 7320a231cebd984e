using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>
/// A read-only view of one unit of a block, derived from the block's events and the unit's last readings.
/// </summary>
internal readonly struct UnitMonitor(BlockMonitor block, int number)
{
    public int Number => number;

    public string Name => block.Block.UnitName(number);

    public bool IsActive => number == block.ActiveUnit;

    public UnitService Service => block.Service.Of(number);

    /// <summary>The unit's wear history, or null if the unit has never been heard.</summary>
    public UnitHistory? History => block.State.Units.GetValueOrDefault(number)?.History;

    /// <summary>Whether the unit is a spare that is still in the block's store.</summary>
    public bool IsInStore => block.Store is not null && number >= block.NextSpare && number < block.Units.Length;

    /// <summary>Whether it is in the store, but every spare there is set aside for another block.</summary>
    public bool IsPromisedAway => IsInStore && block.Store!.IsPromisedAwayFrom(block);

    /// <summary>
    /// Whether no spare stands behind this number: a switch has skipped it, or the store has run out.
    /// </summary>
    public bool IsMissing => IsBeyondOwnUnits && !IsActive && !IsInStore && !IsDrawn;

    /// <summary>Names the unit inside a sentence.</summary>
    public string Description => IsInStore ? $"{Name} (a spare from {block.Block.Spares})" : Name;

    /// <summary>The probability that the unit works when it is first needed.</summary>
    public double InitialReliability =>
        IsBeyondOwnUnits && block.Store is { } shared
            ? shared.Store.InitialReliability
            : block.Block.InitialReliability;

    public bool IsLost => Service.Failure is { Permanent: true } || CriticalOnset is not null || IsMissing;

    /// <summary>
    /// Whether the unit could take over now. A recoverable failure keeps it out until it is restored.
    /// </summary>
    public bool IsAvailable => Service.Failure is null && CriticalOnset is null && !IsMissing;

    /// <summary>
    /// When the unit turned critical through its own fault. It is null unless the unit was critical when it was last
    /// judged.
    /// </summary>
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
                if (
                    !parameter.MayHaveExcursions
                    || parameter.ReadingOf(number)?.Critical is not { IsOwnFault: true } critical
                )
                {
                    continue;
                }

                var onset = critical.Excursion!.Onset;
                if (first is null || onset.At < first.At)
                {
                    first = onset;
                }
            }

            return first;
        }
    }

    public DateTime? LostAt => Service.Failure is { Permanent: true } failure ? failure.Since : CriticalOnset?.At;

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

    /// <summary>
    /// The worst parameter's share of the way from nominal to a critical limit, or null if none has been judged.
    /// </summary>
    public double? Wear => MayHaveReadings ? Readings.Max(judged => WearOf(judged.Parameter, judged.Reading)) : null;

    /// <summary>Whether the unit is hot and has its own channels, which show its state while it is idle.</summary>
    public bool IsJudgedWhileIdle => block.Block.Standby == Standby.Hot && HasOwnChannels;

    public IEnumerable<ParameterMonitor> OwnChannels => ChannelsOf(block, number);

    /// <summary>
    /// For a hot reserve, one of its own channels that is invalid, frozen, or silent while the active unit is heard.
    /// </summary>
    public ParameterMonitor? BlindChannel
    {
        get
        {
            if (IsActive || !IsJudgedWhileIdle)
            {
                return null;
            }

            var lastDataTime = block.LastDataTime;
            return OwnChannels.FirstOrDefault(channel =>
                channel.Reading.Invalid is { IsSet: true } || channel.IsFrozen || channel.SamplesStaleAt <= lastDataTime
            );
        }
    }

    /// <summary>The time of the unit's last sample that could be judged.</summary>
    public DateTime? LastJudgedAt => MayHaveReadings ? Readings.Max(judged => LastValidAt(judged.Reading)) : null;

    /// <summary>
    /// The time for which the unit has been powered and working. A hot unit is powered while it is idle too.
    /// </summary>
    public TimeSpan OperatingTime
    {
        get
        {
            if (block.Use is { } use)
            {
                return use.OperatingTimeOf(this);
            }

            if (block.FirstDataTime is not { } first || block.LastDataTime is not { } last)
            {
                return TimeSpan.Zero;
            }

            var time = block.Block.Standby == Standby.Hot ? PoweredTime(first, last) : ServedTime(first, last);
            return Times.Longer(TimeSpan.Zero, Times.Shorter(time, last - first));
        }
    }

    /// <summary>
    /// How long the unit had been powered before monitoring began. Of cold units, the primary is taken to have served.
    /// </summary>
    public TimeSpan AgeBeforeMonitoring
    {
        get
        {
            var wasPowered = number == 0 || block.Block.Standby == Standby.Hot;
            return wasPowered && Service.ReplacedAt == default ? block.AgeWhenFirstHeard : TimeSpan.Zero;
        }
    }

    /// <summary>The unit's last reading on each channel that has one.</summary>
    public IEnumerable<(ParameterMonitor Parameter, UnitReading Reading)> Readings => ReadingsOf(block, number);

    private bool IsDrawn => block.Store is not null && block.Service.Draws?.ContainsKey(number) == true;

    private bool IsBeyondOwnUnits => number > block.Block.Reserves;

    private bool HasOwnChannels => number < block.Block.Units.Count && block.Block.Units[number].Channels.Count > 0;

    /// <summary>
    /// A quick test that is false for a reserve that has never served and has no channels of its own.
    /// </summary>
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

        return reading.Filter.SampleCount > 0 ? reading.Filter.At : null;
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

        // A deviation that a supply caused is not wear.
        var isSymptom = reading.Dangerous is { IsSet: true, IsOwnFault: false };
        return isSymptom ? null : reading.Wear;
    }

    private TimeSpan PoweredTime(DateTime first, DateTime last)
    {
        return Times.Earlier(LostAt ?? last, last) - Times.Later(first, Service.ReplacedAt);
    }

    private TimeSpan ServedTime(DateTime first, DateTime last)
    {
        var time = Service.InService;

        // The original primary's first period has no recorded start, so it counts from the first input.
        var isOriginalPrimary = number == 0 && Service.ReplacedAt == default;
        if (isOriginalPrimary && block.Service.FirstPeriodEnd is { } end && end > first)
        {
            time += end - first;
        }

        if (IsActive)
        {
            var since = Times.Later(block.Service.CurrentPeriod().Since, first);

            // InService has each outage subtracted up to its end, which may be later than the last sample.
            var until = Times.Later(last, block.Service.Outages.LastOrDefault()?.Until ?? last);
            time += Times.Longer(TimeSpan.Zero, (block.Service.DownSince() ?? until) - since);
        }

        return time;
    }
}
