using Sparewatch.Core.Derived;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Forecasts;

/// <summary>Turns times on a block's use clock into calendar times, as seen at one moment.</summary>
/// <remarks>The past is in the record of use. In the future, the clock is taken to keep its pace.</remarks>
internal sealed class UseCalendar
{
    /// <summary>Idle time moves a forecast without any sample, so it is updated this often. With 14 d that is 6 h.</summary>
    private const int UpdatesPerLeadTime = 56;

    /// <summary>A time that recedes must not be chased in ever smaller steps. With 14 d this is 5 min.</summary>
    private const int MaxUpdatesPerLeadTime = 4032;

    private readonly UseRecord _record;
    private readonly TimeSpan _leadTime;
    private readonly DateTime _now;
    private readonly double _presentSeconds;
    private readonly double _presentOnUseClock;

    public UseCalendar(UseRecord record, AssetModel model, DateTime now)
    {
        // Once the use has gone stale, the block is taken to have carried on as before.
        var present = record.Changes.Count > 0 ? Times.Earlier(now, record.Expires) : now;
        _record = record;
        _leadTime = model.LeadTime;
        _now = now;
        _presentSeconds = EpochSeconds.Of(present);
        _presentOnUseClock = EpochSeconds.Of(record.ClockAt(present));
        Pace = Duty.PaceOfUseClock(record, model, now);
    }

    /// <summary>The seconds of use in a second.</summary>
    public double Pace { get; }

    /// <summary>When a forecast should be converted again.</summary>
    /// <param name="dueAt">When its switch becomes due, by the present conversion.</param>
    public DateTime NextUpdate(DateTime dueAt)
    {
        DateTime After(int parts) => _now + Times.Longer(_leadTime / parts, TimeSpan.FromSeconds(1));

        // The conversion stays as it is while the use is stale.
        if (_record.Expires < _now)
        {
            return dueAt;
        }

        return Times.Earlier(After(UpdatesPerLeadTime), Times.Later(dueAt, After(MaxUpdatesPerLeadTime)));
    }

    /// <summary>What the use clock will read at a time to come.</summary>
    public DateTime ToUseClock(DateTime time) =>
        EpochSeconds.ToTime(_presentOnUseClock + ((EpochSeconds.Of(time) - _presentSeconds) * Pace));

    public LimitCrossings ToCalendar(LimitCrossings crossings) =>
        crossings with
        {
            Critical = ToCalendar(crossings.Critical),
            Dangerous = ToCalendar(crossings.Dangerous),
            Switch = ToCalendar(crossings.Switch),
            Rate = crossings.Rate * Pace,
        };

    public FanPoint ToCalendar(FanPoint point) =>
        point with
        {
            Time = EpochSeconds.ToTime(ToCalendar(EpochSeconds.Of(point.Time))),
        };

    private CrossingDistribution ToCalendar(CrossingDistribution distribution)
    {
        foreach (ref var time in distribution)
        {
            time = ToCalendar(time);
        }

        return distribution;
    }

    private double ToCalendar(double seconds)
    {
        if (seconds >= _presentOnUseClock)
        {
            return _presentSeconds + ((seconds - _presentOnUseClock) / Pace);
        }

        var usedSeconds = seconds - EpochSeconds.Of(_record.Since);
        if (usedSeconds <= 0 || _record.Changes.Count == 0)
        {
            return seconds;
        }

        return Math.Min(_presentSeconds, EpochSeconds.Of(_record.TimeWhenUsed(TimeSpan.FromSeconds(usedSeconds))));
    }
}
