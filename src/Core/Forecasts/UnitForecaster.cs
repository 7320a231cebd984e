using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>Forecasts when the active unit of one block reaches its limits, and by when to switch.</summary>
/// <remarks>
/// A sample only goes into its channel's trace. The fits run in <see cref="Update"/>, at a cadence that slows as the history grows
/// and quickens as a crossing nears, or at once when a channel leaves the band that it has kept to.
/// </remarks>
internal sealed class UnitForecaster
{
    /// <summary>A life is never taken to be more than ten times the part of it that was seen.</summary>
    private const double MaxFirstWear = 0.9;

    private static readonly TimeSpan MaxWearLife = TimeSpan.FromDays(365_000);

    private readonly AssetModel _model;
    private readonly Block _block;
    private readonly UnitHistory _history;
    private readonly ChannelHistory?[] _channels;
    private readonly WearScale[] _gauges;
    private readonly RulModel? _life;

    public UnitForecaster(AssetModel model, Block block, UnitHistory history)
    {
        _model = model;
        _block = block;
        _history = history;
        (_gauges, _life) = (WearScale.AllOf(model, block), model.Learned?.Lives.GetValueOrDefault(block.Id));
        if (history.Version != UnitHistory.CurrentVersion || history.Channels.Length != block.Parameters.Count)
        {
            history.Version = UnitHistory.CurrentVersion;
            history.Channels = new ChannelHistory[block.Parameters.Count];
            history.Failure = null;
            history.Life = null;
        }

        _channels = history.Channels;
    }

    /// <summary>When <see cref="Update"/> should next run; <see cref="DateTime.MaxValue"/> when nothing is pending.</summary>
    public DateTime NextDue => _history.NextDue;

    public bool HasNewSamples => _history.HasNewSamples;

    /// <summary>As of the last update.</summary>
    public SwitchAdvice Advice => _history.Advice;

    private double Horizon => EpochSeconds.Of(_history.Updated) + _model.Horizon.TotalSeconds;

    /// <param name="envelope">The one in force, which may be a mode's.</param>
    public void Add(int parameter, DateTime time, double value, Envelope envelope, DateTime now)
    {
        var gauge = _gauges[parameter];
        value = ReferenceEquals(envelope, gauge.Envelope) ? value : gauge.Translate(value, envelope);
        if (double.IsNaN(value))
        {
            return;
        }

        var channel = _channels[parameter] ??= new() { Origin = time };
        var news = channel.Add((time.Ticks - channel.Origin.Ticks) / (double)TimeSpan.TicksPerSecond, value, gauge);
        if (news || !_history.HasNewSamples)
        {
            _history.FirstDataTime ??= now;
            var due = news || _history.ThrottledUntil < now ? now : _history.ThrottledUntil;
            (_history.HasNewSamples, _history.NextDue) = (true, due < NextDue ? due : NextDue);
        }
    }

    public void Update(DateTime now)
    {
        var newSamples = _history.HasNewSamples;
        _history.HasNewSamples = false;
        _history.Updated = now;
        if (newSamples)
        {
            // A long history that arrives in a moment must not make the next samples wait as if it had taken that long.
            var watched = (now - (_history.FirstDataTime ??= now)).TotalSeconds;
            _history.ThrottledUntil = now.AddMilliseconds(Math.Round(1000 * Math.Min(Refit(), watched / 4)));
        }

        var failure = _history.Life?.Crossings?.Critical;
        foreach (var channel in _channels)
        {
            failure = channel?.Crossings is { } prospect
                ? failure?.Earlier(prospect.Critical) ?? prospect.Critical
                : failure;
        }

        _history.Failure = failure is { } odds ? new(odds) : null;
        var plan = _history.Plan;
        plan.ObserveCrossing(now, failure?.Median ?? double.PositiveInfinity, _model, newSamples);

        // The index after the last parameter stands for the learned life.
        var first = (Index: -1, By: double.PositiveInfinity);
        var established = first;
        var crossed = false;
        for (var i = 0; i <= _channels.Length; i++)
        {
            if ((i < _channels.Length ? _channels[i]?.Crossings : _history.Life?.Crossings) is { } prospect)
            {
                var by = plan.SwitchBy(prospect, _block.Switch);
                first = by < first.By ? (i, by) : first;
                established = prospect.Established && by < established.By ? (i, by) : established;
                crossed |= prospect.Crossed;
            }
        }

        // A unit at its limit shows no more of its pace, and one that leapt there never showed any.
        _history.WearLife = crossed ? _history.WearLife : WearLifeBy(established.Index);

        // A unit that has come back from its limit with no trend left had an excursion, and needs no patience.
        plan.Due = Advice.State == ForecastState.Crossed && !crossed ? plan.Due.Loosened() : plan.Due;
        _history.NextDue = plan.ObserveDue(now, first.By, established.By, _model, newSamples);

        // A switch that is due may be commanded at its time, so no unproven trend may bring that time forward.
        first = plan.Due.Since is not null && established.Index >= 0 ? established : first;
        var state =
            crossed ? ForecastState.Crossed
            : failure?.Median <= Horizon ? ForecastState.Crossing
            : StateWithNoCrossing();
        _history.Advice = AdviceOf(state, first.Index, first.By);
    }

    public ParameterForecast Of(int parameter)
    {
        if (_channels[parameter] is not { Judged: true } channel)
        {
            return ParameterForecast.Insufficient;
        }

        if (channel.Crossings is not { } prospect)
        {
            return ParameterForecast.Steady;
        }

        return new(
            prospect.Crossed ? ForecastState.Crossed
                : prospect.Critical.Median <= Horizon ? ForecastState.Crossing
                : ForecastState.NoneInHorizon,
            EpochSeconds.Within(prospect.Dangerous, Horizon),
            EpochSeconds.Within(prospect.Switch, Horizon),
            EpochSeconds.Within(prospect.Critical, Horizon),
            prospect.Rate * TimeSpan.SecondsPerDay
        );
    }

    /// <summary>The chance that the unit reaches a critical limit by then; 0 with no evidence.</summary>
    public double CrossingChance(DateTime by) => _history.Failure?.Critical.ChanceBy(EpochSeconds.Of(by)) ?? 0;

    /// <summary>Empty for a parameter that is heading for no limit.</summary>
    public IReadOnlyList<FanPoint> Fan(int parameter, DateTime until)
    {
        if (_channels[parameter] is { Crossings.Crossed: false } channel)
        {
            return ForecasterOf(parameter, channel).Fan(until);
        }

        return [];
    }

    /// <summary>Takes over a channel's history after a change of model. The caller then updates, which judges it afresh.</summary>
    public void Inherit(int parameter, UnitForecaster earlier, int earlierParameter)
    {
        if ((_channels[parameter] = earlier._channels[earlierParameter]) is not { } channel)
        {
            return;
        }

        channel.Fitted = 0;
        (_history.HasNewSamples, _history.FirstDataTime, _history.Advice) = (
            true,
            earlier._history.FirstDataTime,
            earlier.Advice
        );
        _history.Plan = new()
        {
            Crossing = earlier._history.Plan.Crossing.Loosened(),
            Due = earlier._history.Plan.Due.Loosened(),
        };
    }

    /// <summary>Forgets a channel's samples from a time on, which turned out not to be this unit's.</summary>
    /// <returns>Whether there were any. The caller then updates.</returns>
    public bool CutFrom(int parameter, DateTime time)
    {
        if (_channels[parameter] is not { } channel || channel.Newest < (time - channel.Origin).TotalSeconds)
        {
            return false;
        }

        channel.CutFrom((time - channel.Origin).TotalSeconds, _gauges[parameter]);
        channel.Fitted = -1;
        channel.Crossings = null;
        _history.Plan.Crossing = _history.Plan.Crossing.AsOf(time);
        _history.Plan.Due = _history.Plan.Due.AsOf(time);
        _history.HasNewSamples = true;
        return true;
    }

    /// <summary>Moves the history on past a time in which the unit did not age. The caller then updates.</summary>
    public void Skip(TimeSpan idle)
    {
        foreach (var channel in _channels.OfType<ChannelHistory>())
        {
            channel.Origin += idle;
            channel.Fitted = -1;
        }

        _history.Plan.Crossing.Since += idle;
        _history.HasNewSamples = true;
    }

    /// <param name="index">The parameter whose established trend ends first; one more for the learned life, or -1.</param>
    private TimeSpan? WearLifeBy(int index)
    {
        if (index < 0)
        {
            return null;
        }

        var isLearned = index == _channels.Length;
        var channel = isLearned ? _channels.OfType<ChannelHistory>().First() : _channels[index]!;
        var prospect = isLearned ? _history.Life!.Crossings! : channel.Crossings!;
        var watched = prospect.Critical.Median - EpochSeconds.Of(channel.Origin) - channel.Oldest;

        // A unit that was partly worn when watching began has shown only the rest of its life.
        var firstWear =
            !isLearned && channel.Points is [var first, ..] ? _gauges[index].Wear(first.Value, prospect.Side) : 0;
        var life = watched / (1 - Math.Clamp(firstWear, 0, MaxFirstWear));
        return life > 0 && life < MaxWearLife.TotalSeconds ? TimeSpan.FromSeconds(life) : null;
    }

    private ChannelForecaster ForecasterOf(int parameter, ChannelHistory channel) =>
        new(
            channel,
            _gauges[parameter],
            _model.Learned?.Paths.GetValueOrDefault((_block.Id, _gauges[parameter].Parameter.Channel))
        );

    /// <returns>The seconds until another fit is worth its cost.</returns>
    private double Refit()
    {
        _history.Life = _life is null ? null : RulForecast.Of(_life, _channels, _gauges);
        var pause = _life is null ? double.PositiveInfinity : _history.Life?.Pause ?? 0;
        for (var i = 0; i < _channels.Length; i++)
        {
            if (_gauges[i].Envelope.HasLimits && _channels[i] is { } channel && channel.Fitted != channel.Samples)
            {
                pause = Math.Min(pause, ForecasterOf(i, channel).Refit());
            }
        }

        foreach (var channel in _channels)
        {
            channel?.RefitSpan = channel.Span + (2 * pause);
        }

        return pause;
    }

    /// <summary>"None" needs every parameter with limits to have been judged, and something to have been.</summary>
    private ForecastState StateWithNoCrossing()
    {
        var judged = _history.Life?.Crossings is not null;
        for (var i = 0; i < _channels.Length; i++)
        {
            if (_gauges[i].Envelope.HasLimits && !(judged = _channels[i]?.Judged == true))
            {
                break;
            }
        }

        return judged ? ForecastState.NoneInHorizon : ForecastState.Insufficient;
    }

    private SwitchAdvice AdviceOf(ForecastState state, int first, double switchBy)
    {
        var due = _history.Plan.Due.Since is not null;
        var unlike = _history.Life is { Crossings: null };
        if (EpochSeconds.Within(switchBy, Horizon) is not { } by)
        {
            // While the alarm is held, it keeps the reason for which it was raised.
            var calm = state == ForecastState.Insufficient ? SwitchAdvice.Insufficient : SwitchAdvice.Steady;

            if (due)
            {
                return Advice with { State = state, CriticalAt = null, SwitchBy = null };
            }

            if (unlike || Array.Exists(_channels, channel => channel?.Unlike == true))
            {
                return calm with { Basis = Bases.UnlikeLearned, Explanation = Explanations.Unlike };
            }

            if (_history.Life is not null || Array.Exists(_channels, channel => channel?.Crossings?.Units > 0))
            {
                return calm with { Basis = Bases.Learned };
            }

            return calm;
        }

        var criticalAt = EpochSeconds.Within(_history.Failure!.Critical, Horizon);
        if (first == _channels.Length)
        {
            return new(state, criticalAt, by, due, _history.Life!.Channel, Bases.Learned, _history.Life.Explanation);
        }

        var channel = _channels[first]!;
        var prospect = _channels[first]!.Crossings!;
        var basis =
            prospect.Units > 0 ? Bases.Learned
            : channel.Unlike || unlike ? Bases.UnlikeLearned
            : Bases.OwnTrend;
        return new(
            state,
            criticalAt,
            by,
            due,
            _gauges[first].Parameter.Channel,
            basis,
            Explanations.OfChannel(channel, prospect, _gauges[first])
        );
    }
}
