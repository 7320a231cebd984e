using Sparewatch.Core.Derived;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>Reads deadlines, states and advice from the forecasts that have been fitted for a unit. It changes nothing.</summary>
/// <param name="use">Null for a block that is always in use.</param>
internal readonly struct UnitAdviser(
    AssetModel model,
    Block block,
    UnitHistory history,
    WearScale[] scales,
    UseRecord? use
)
{
    /// <summary>A life is never taken to be more than ten times the part of it that was seen.</summary>
    private const double MaxFirstWear = 0.9;

    /// <summary>A life of over a thousand years is reported as none.</summary>
    private static readonly TimeSpan MaxWearLife = TimeSpan.FromDays(365_000);

    /// <summary>The end of the horizon, in <see cref="EpochSeconds"/>.</summary>
    private double Horizon => EpochSeconds.Of(history.Updated) + model.Horizon.TotalSeconds;

    /// <summary>Forecasts are numbered by parameter, and the learned life's comes after the last parameter's.</summary>
    private int LearnedLifeIndex => history.Channels.Length;

    public UseCalendar? Calendar => use is null ? null : new UseCalendar(use, model, history.Updated);

    private bool IsUnlikeLearnedLife => history.Life is { Crossings: null };

    public ParameterForecast ForecastOf(int parameter)
    {
        if (history.Channels[parameter] is not { HasEnoughData: true } channel)
        {
            return ParameterForecast.Insufficient;
        }

        if (InCalendarTime(channel.Crossings) is not { } crossings)
        {
            return ParameterForecast.Steady;
        }

        return new ParameterForecast(
            StateOf(crossings),
            EpochSeconds.Within(crossings.Dangerous, Horizon),
            EpochSeconds.Within(crossings.Switch, Horizon),
            EpochSeconds.Within(crossings.Critical, Horizon),
            crossings.Rate * TimeSpan.SecondsPerDay
        );
    }

    private LimitCrossings? InCalendarTime(LimitCrossings? crossings) =>
        crossings is null ? null : Calendar?.ToCalendar(crossings) ?? crossings;

    public CrossingDistribution? EarliestFailure()
    {
        var failure = InCalendarTime(history.Life?.Crossings)?.Critical;
        foreach (var channel in history.Channels)
        {
            if (InCalendarTime(channel?.Crossings) is { } crossings)
            {
                failure = failure?.Earlier(crossings.Critical) ?? crossings.Critical;
            }
        }

        return failure;
    }

    /// <summary>Finds the earliest switch-by time of all the forecasts, and of the established ones.</summary>
    public (Deadline Earliest, Deadline Established, bool HasCrossed) FindDeadlines()
    {
        var earliest = Deadline.None;
        var established = Deadline.None;
        var hasCrossed = false;
        for (var i = 0; i <= LearnedLifeIndex; i++)
        {
            var crossings = InCalendarTime(
                i == LearnedLifeIndex ? history.Life?.Crossings : history.Channels[i]?.Crossings
            );
            if (crossings is null)
            {
                continue;
            }

            var deadline = new Deadline(i, history.Plan.SwitchBy(crossings, block.Switch));
            if (deadline.SwitchBy < earliest.SwitchBy)
            {
                earliest = deadline;
            }

            if (crossings.IsEstablished && deadline.SwitchBy < established.SwitchBy)
            {
                established = deadline;
            }

            hasCrossed |= crossings.HasCrossed;
        }

        return (earliest, established, hasCrossed);
    }

    /// <summary>How long a new unit would last, according to the forecast with this index.</summary>
    public TimeSpan? EstimateWearLife(int index)
    {
        if (index < 0)
        {
            return null;
        }

        var isLearned = index == LearnedLifeIndex;
        var channel = isLearned ? history.Channels.OfType<ChannelHistory>().First() : history.Channels[index]!;
        var crossings = isLearned ? history.Life!.Crossings! : channel.Crossings!;
        var lifeFromFirstSample = crossings.Critical.Median - EpochSeconds.Of(channel.Origin) - channel.Oldest;

        // A unit that was partly worn when watching began has shown only the rest of its life.
        var firstWear = 0.0;
        if (!isLearned && channel.Points is [var first, ..])
        {
            firstWear = scales[index].Wear(first.Value, crossings.Side);
        }

        var life = lifeFromFirstSample / (1 - Math.Clamp(firstWear, 0, MaxFirstWear));
        return life > 0 && life < MaxWearLife.TotalSeconds ? TimeSpan.FromSeconds(life) : null;
    }

    private ForecastState StateOf(LimitCrossings crossings)
    {
        if (crossings.HasCrossed)
        {
            return ForecastState.Crossed;
        }

        return crossings.Critical.Median <= Horizon ? ForecastState.Crossing : ForecastState.NoneInHorizon;
    }

    public ForecastState StateOfUnit(bool hasCrossed, CrossingDistribution? failure)
    {
        if (hasCrossed)
        {
            return ForecastState.Crossed;
        }

        if (failure?.Median <= Horizon)
        {
            return ForecastState.Crossing;
        }

        return CanRuleOutCrossing() ? ForecastState.NoneInHorizon : ForecastState.Insufficient;
    }

    /// <summary>Every parameter with limits must have enough data. With no limits, a learned life must apply.</summary>
    private bool CanRuleOutCrossing()
    {
        var hasLimits = false;
        for (var i = 0; i < history.Channels.Length; i++)
        {
            if (!scales[i].Envelope.HasLimits)
            {
                continue;
            }

            if (history.Channels[i] is not { HasEnoughData: true })
            {
                return false;
            }

            hasLimits = true;
        }

        return hasLimits || history.Life?.Crossings is not null;
    }

    public SwitchAdvice AdviceOf(ForecastState state, Deadline deadline)
    {
        var isDue = history.Plan.Due.Since is not null;
        if (EpochSeconds.Within(deadline.SwitchBy, Horizon) is not { } switchBy)
        {
            // While the alarm is held, it keeps the reason for which it was raised.
            return isDue
                ? history.Advice with
                {
                    State = state,
                    CriticalAt = null,
                    SwitchBy = null,
                }
                : AdviceWithNoSwitch(state);
        }

        var criticalAt = EpochSeconds.Within(history.Failure!.Critical, Horizon);
        if (deadline.Index == LearnedLifeIndex)
        {
            var life = history.Life!;
            return new SwitchAdvice(
                state,
                criticalAt,
                switchBy,
                isDue,
                life.Channel,
                ForecastBasis.Learned,
                life.Explanation
            );
        }

        var channel = history.Channels[deadline.Index]!;
        var scale = scales[deadline.Index];
        var explanation = Explanations.OfChannel(channel, channel.Crossings!, scale);
        if (Calendar is { } calendar)
        {
            explanation += Explanations.OfUse(calendar.Pace);
        }

        return new SwitchAdvice(
            state,
            criticalAt,
            switchBy,
            isDue,
            scale.Parameter.Channel,
            BasisOf(channel),
            explanation
        );
    }

    private SwitchAdvice AdviceWithNoSwitch(ForecastState state)
    {
        var advice = state == ForecastState.Insufficient ? SwitchAdvice.Insufficient : SwitchAdvice.Steady;
        if (Array.Find(history.Channels, channel => channel?.Conditions?.MissingCondition is not null) is { } unjudged)
        {
            return advice with
            {
                Explanation = Explanations.OfMissingCondition(unjudged.Conditions!.MissingCondition!),
            };
        }

        if (DescribeNextWarning() is { } warning)
        {
            return advice with { Explanation = warning };
        }

        if (IsUnlikeLearnedLife || Array.Exists(history.Channels, channel => channel?.IsUnlike == true))
        {
            return advice with { Basis = ForecastBasis.UnlikeLearned, Explanation = Explanations.Unlike };
        }

        if (history.Life is not null || Array.Exists(history.Channels, channel => channel?.Crossings?.Units > 0))
        {
            return advice with { Basis = ForecastBasis.Learned };
        }

        return advice;
    }

    /// <summary>Tells of the first crossing within the horizon of a limit that only warns, if there is one.</summary>
    private string? DescribeNextWarning()
    {
        string? text = null;
        var first = Horizon;
        for (var i = 0; i < history.Channels.Length; i++)
        {
            if (history.Channels[i] is not { Crossings: { } crossings } channel)
            {
                continue;
            }

            var time = InCalendarTime(crossings)!.Dangerous.Median;
            var isAhead = time > EpochSeconds.Of(history.Updated) && time <= first;
            if (isAhead && !scales[i].HasCriticalLimitOn(crossings.Side))
            {
                first = time;
                text = Explanations.OfWarning(channel, crossings, scales[i]);
            }
        }

        return text;
    }

    private string BasisOf(ChannelHistory channel)
    {
        if (channel.Crossings!.Units > 0)
        {
            return ForecastBasis.Learned;
        }

        return channel.IsUnlike || IsUnlikeLearnedLife ? ForecastBasis.UnlikeLearned : ForecastBasis.OwnTrend;
    }

    /// <summary>A switch-by time in <see cref="EpochSeconds"/>, and the index of the forecast that gave it.</summary>
    public readonly record struct Deadline(int Index, double SwitchBy)
    {
        public static Deadline None => new(Index: -1, double.PositiveInfinity);
    }
}
