using System.Runtime.CompilerServices;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Conditions;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>Forecasts when the active unit of one block reaches its limits, and by when to switch.</summary>
/// <remarks>
/// A sample only goes into its channel's series. The fits run in <see cref="Update"/>, less often as the history grows
/// and more often as a crossing nears. They run at once when a channel leaves the band that it has kept to.
/// </remarks>
internal sealed class UnitForecaster
{
    /// <summary>The pause between fits is at most this share of the time for which data has been arriving.</summary>
    private const double MaxPauseShare = 0.25;

    /// <summary>A fit runs at once when a history grows by this many pauses, as in a recorder dump.</summary>
    private const double PausesBeforeForcedFit = 2;

    /// <summary>A sample count that no channel has, so that the next update fits the channel again.</summary>
    private const int NotFitted = -1;

    private readonly AssetModel _model;
    private readonly Block _block;
    private readonly UnitHistory _history;
    private readonly ChannelHistory?[] _channels;
    private WearScale[] _scales;
    private readonly RulForecaster? _rul;

    public UnitForecaster(AssetModel model, Block block, UnitHistory history)
    {
        _model = model;
        _block = block;
        _history = history;
        _scales = WearScale.AllOf(model, block);
        if (history.Version != UnitHistory.CurrentVersion || history.Channels.Length != block.Parameters.Count)
        {
            history.Version = UnitHistory.CurrentVersion;
            history.Channels = new ChannelHistory[block.Parameters.Count];
            history.Failure = null;
            history.Life = null;
            history.Regimes = null;
        }

        _channels = history.Channels;
        _rul = RulForecaster.For(model.Learned?.Lives.GetValueOrDefault(block.Id), history, _scales);
        for (var i = 0; i < _channels.Length; i++)
        {
            Rescale(i, _channels[i]?.LearnedNominal);
        }
    }

    /// <summary>Finds the paths to compare a parameter with. By default they are those of the model.</summary>
    public Func<WearScale, WearPaths?>? FindPaths { get; init; }

    /// <summary>The conditions of each parameter. It is null if no parameter has any.</summary>
    public ConditionSource[][]? Conditions { get; init; }

    /// <summary>For a block that runs only at times. Its series and fits are then on the use clock.</summary>
    public UseRecord? Use { get; init; }

    /// <summary>Finds how long the unit had run before monitoring began. By default it was new.</summary>
    public Func<TimeSpan>? FindAgeBeforeMonitoring { get; init; }

    /// <summary>Finds the asset's plan of contacts, if it has one.</summary>
    public Func<ContactPlan?>? FindContacts { get; init; }

    /// <summary>When <see cref="Update"/> should next run; <see cref="DateTime.MaxValue"/> for never.</summary>
    public DateTime NextDue => _history.NextDue;

    public bool HasNewSamples => _history.HasNewSamples;

    /// <summary>The advice as of the last update.</summary>
    public SwitchAdvice Advice => _history.Advice;

    private UnitAdviser Adviser => new(_model, _block, _history, _scales, Use);

    /// <param name="envelope">The one in force, which may be a mode's.</param>
    public void Add(int parameter, DateTime time, double value, Envelope envelope, DateTime now)
    {
        var seriesTime = SeriesTimeOf(time);
        var scale = _scales[parameter];
        if (!ReferenceEquals(envelope, scale.Envelope))
        {
            scale = FollowNominal(parameter, envelope, seriesTime);
            value = scale.Translate(value, envelope);
        }

        if (double.IsNaN(value))
        {
            return;
        }

        var channel = _channels[parameter] ??= new ChannelHistory { Origin = seriesTime };
        bool isUrgent;
        if (Conditions is not null && Conditions[parameter].Length > 0)
        {
            channel.Conditions ??= new ConditionHistory();
            channel.Conditions.Waiting.Add(new WaitingSample(time.Ticks, value, now.Ticks));
            isUrgent = TakeWaiting(parameter, channel, now);
        }
        else
        {
            isUrgent = AddToSeries(parameter, channel, seriesTime, value, scale);
        }

        if (isUrgent || !_history.HasNewSamples)
        {
            _history.FirstDataTime ??= now;
            _history.HasNewSamples = true;
            var due = isUrgent || _history.ThrottledUntil < now ? now : _history.ThrottledUntil;
            if (due < NextDue)
            {
                _history.NextDue = due;
            }
        }
    }

    /// <summary>Fits the channels that have new samples, and works out the advice.</summary>
    public void Update(DateTime now)
    {
        var hasNewSamples = _history.HasNewSamples;
        _history.HasNewSamples = false;
        _history.Updated = now;
        if (hasNewSamples)
        {
            Throttle(now, pauseSeconds: Refit(now));
        }

        var failure = Adviser.EarliestFailure();
        _history.Failure = failure is { } distribution ? new LimitCrossings(distribution) : null;
        var plan = _history.Plan;
        plan.ObserveCrossing(now, failure?.Median ?? double.PositiveInfinity, _model, hasNewSamples);

        var (earliest, established, hasCrossed) = Adviser.FindDeadlines();

        // A unit at its limit shows no more of its rate of wear, and one that leapt there never showed any.
        if (!hasCrossed)
        {
            _history.WearLife = Adviser.EstimateWearLife(established.Index);
        }

        // A unit that is back from its limit with no trend left only had an excursion, so its alarm may clear at once.
        if (Advice.State == ForecastState.Crossed && !hasCrossed)
        {
            plan.Due = plan.Due.WithoutOffDelay();
        }

        var contacts = FindContacts?.Invoke();
        _history.NextDue = plan.ObserveDue(
            now,
            earliest.SwitchBy,
            established.SwitchBy,
            _model,
            hasNewSamples,
            contacts
        );
        if (failure is not null && !hasCrossed && Adviser.Calendar is { } calendar)
        {
            _history.NextDue = calendar.NextUpdate(_history.NextDue);
        }

        // A switch that is due may be commanded at its time, so no unproven trend may bring that time forward.
        var advised = plan.Due.Since is not null && established.Index >= 0 ? established : earliest;
        _history.Advice = Adviser.AdviceOf(Adviser.StateOfUnit(hasCrossed, failure), advised);
    }

    public ParameterForecast ForecastOf(int parameter) => Adviser.ForecastOf(parameter);

    /// <summary>The chance that the unit reaches a critical limit by then; 0 with no evidence.</summary>
    public double CrossingChance(DateTime by) => _history.Failure?.Critical.ChanceBy(EpochSeconds.Of(by)) ?? 0;

    /// <summary>Empty for a parameter that is heading for no limit.</summary>
    public IReadOnlyList<FanPoint> Fan(int parameter, DateTime until)
    {
        if (_channels[parameter] is { Crossings.HasCrossed: false } channel)
        {
            var calendar = Adviser.Calendar;
            var fan = ForecasterOf(parameter, channel).Fan(calendar?.ToUseClock(until) ?? until);
            return calendar is null ? fan : [.. fan.Select(calendar.ToCalendar)];
        }

        return [];
    }

    /// <summary>Takes over a channel's history after a change of model. The caller must then update.</summary>
    public void Inherit(int parameter, UnitForecaster earlier, int earlierParameter)
    {
        // A history that was corrected for other conditions, or for none, does not fit the samples that will come.
        var earlierConditions = earlier._scales[earlierParameter].Parameter.Conditions;
        var hasSameConditions = earlierConditions.SequenceEqual(_scales[parameter].Parameter.Conditions);
        var channel = hasSameConditions ? earlier._channels[earlierParameter] : null;
        _channels[parameter] = channel;
        if (channel is null)
        {
            return;
        }

        Rescale(parameter, channel.LearnedNominal);
        channel.FittedSamples = 0;
        _history.HasNewSamples = true;
        _history.FirstDataTime = earlier._history.FirstDataTime;
        _history.Advice = earlier.Advice;
        _history.Plan = new()
        {
            Crossing = earlier._history.Plan.Crossing.WithoutOffDelay(),
            Due = earlier._history.Plan.Due.WithoutOffDelay(),
        };
    }

    /// <summary>
    /// Adds the samples of another history of this unit, which is not used again. The caller must then update.
    /// </summary>
    public void Absorb(UnitForecaster other)
    {
        foreach (var (index, added) in other._channels.Index())
        {
            if (added is null)
            {
                continue;
            }

            var channel = _channels[index] ??= new ChannelHistory { Origin = added.Origin };
            channel.Absorb(added, _scales[index]);
            channel.FittedSamples = NotFitted;
            _history.HasNewSamples = true;
        }
    }

    /// <summary>Forgets a channel's samples from a time on, which turned out not to be this unit's.</summary>
    /// <returns>Whether there were any. The caller then updates.</returns>
    public bool CutFrom(int parameter, DateTime time)
    {
        _channels[parameter]?.Conditions?.Waiting.RemoveAll(sample => sample.Ticks >= time.Ticks);
        var seriesTime = SeriesTimeOf(time);
        if (_channels[parameter] is not { } channel || channel.Newest < (seriesTime - channel.Origin).TotalSeconds)
        {
            return false;
        }

        var seconds = (seriesTime - channel.Origin).TotalSeconds;
        channel.CutFrom(seconds, _scales[parameter]);
        channel.Conditions?.CutFrom(seconds);
        channel.Swing?.CutFrom(seconds, _scales[parameter]);
        channel.FittedSamples = NotFitted;
        channel.Crossings = null;
        _rul?.CutFrom(parameter, seriesTime);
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
            channel.Conditions?.Waiting.Clear();
            channel.FittedSamples = NotFitted;
        }

        _history.Regimes?.Clear();
        _history.Plan.Crossing.Since += idle;
        _history.HasNewSamples = true;
    }

    /// <returns>Whether the channel should be fitted at once.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AddToSeries(int parameter, ChannelHistory channel, DateTime time, double value, WearScale scale)
    {
        var seconds = channel.SecondsAt(time);
        var isUrgent = channel.Add(seconds, value, scale);
        _rul?.Add(parameter, time, value);
        if (scale.PeriodSeconds > 0)
        {
            isUrgent |= channel.AddToSwing(seconds, value, scale);
        }

        return isUrgent;
    }

    /// <summary>Adds the samples whose conditions have been heard, as they would be under the reference ones.</summary>
    /// <returns>Whether the channel should be fitted at once.</returns>
    private bool TakeWaiting(int parameter, ChannelHistory channel, DateTime now)
    {
        var scale = _scales[parameter];
        var pairing = new ConditionPairing(channel.Conditions!, Conditions![parameter], scale);
        var isUrgent = false;
        while (pairing.TryTake(now, out var time, out var value, out var conditions))
        {
            // A late sample's mode is not known, and without its mode its value cannot be read.
            var seriesTime = SeriesTimeOf(time);
            var seconds = channel.SecondsAt(seriesTime);
            if (seconds >= channel.Newest || scale.Parameter.ModeChannel is null)
            {
                var corrected = channel.Conditions!.Add(seconds, value, conditions, scale);
                isUrgent |= AddToSeries(parameter, channel, seriesTime, corrected, scale);
            }
        }

        return isUrgent;
    }

    /// <summary>Learns the effect of each channel's conditions anew, and makes its series again without it.</summary>
    private void CorrectForConditions(DateTime now)
    {
        for (var i = 0; i < _channels.Length; i++)
        {
            if (_channels[i] is not { Conditions: { } history } channel)
            {
                continue;
            }

            TakeWaiting(i, channel, now);
            if (channel.FittedSamples != channel.Samples)
            {
                history.Refit(_scales[i]);
                channel.Replace(history.Corrected(_scales[i]));
            }
        }
    }

    /// <summary>Takes over a nominal value that is being learned, and returns the parameter's scale.</summary>
    private WearScale FollowNominal(int parameter, Envelope envelope, DateTime time)
    {
        var reference = _scales[parameter].Envelope;
        var isSameLimits =
            ReferenceEquals(envelope.Low, reference.Low) && ReferenceEquals(envelope.High, reference.High);

        // Other modes' values are translated to the scale, so with modes it must stay as it was at the first sample.
        var mayMove = _channels[parameter] is null || _scales[parameter].Parameter.Modes.Count == 0;
        if (envelope.LearnsNominal && isSameLimits && mayMove && envelope.Nominal != reference.Nominal)
        {
            var channel = _channels[parameter] ??= new ChannelHistory { Origin = time };
            channel.LearnedNominal = envelope.Nominal;
            Rescale(parameter, envelope.Nominal);
        }

        return _scales[parameter];
    }

    private void Rescale(int parameter, double? learnedNominal)
    {
        if (learnedNominal is null)
        {
            return;
        }

        // The model's scales are shared by all its assets.
        if (ReferenceEquals(_scales, WearScale.AllOf(_model, _block)))
        {
            _scales = [.. _scales];
        }

        _scales[parameter] = _scales[parameter].WithLearnedNominal(learnedNominal);
    }

    private void Throttle(DateTime now, double pauseSeconds)
    {
        // A long history that arrives in a moment must not make the next samples wait as if it had taken that long.
        _history.FirstDataTime ??= now;
        var watchedSeconds = (now - _history.FirstDataTime.Value).TotalSeconds;
        var seconds = Math.Min(pauseSeconds, MaxPauseShare * watchedSeconds);
        _history.ThrottledUntil = now.AddMilliseconds(Math.Round(TimeSpan.MillisecondsPerSecond * seconds));
    }

    private DateTime SeriesTimeOf(DateTime time) => Use is null ? time : Use.ClockAt(time);

    private ChannelForecaster ForecasterOf(int parameter, ChannelHistory channel)
    {
        var scale = _scales[parameter];
        var paths = _model.Learned?.Paths.GetValueOrDefault((_block.Id, scale.Parameter.Channel));
        paths = FindPaths?.Invoke(scale) ?? paths;
        return new ChannelForecaster(channel, scale, paths);
    }

    /// <returns>The seconds until another fit is worth its cost.</returns>
    private double Refit(DateTime now)
    {
        var pause = double.PositiveInfinity;
        if (Conditions is not null)
        {
            CorrectForConditions(now);

            // Samples that still wait for their conditions cause no fit, which would otherwise set the pause.
            pause = ConditionPairing.MaxWaitSeconds(_scales[0]);
        }

        _history.Life = null;
        if (_rul is not null)
        {
            _history.Life = _rul.Forecast(FindAgeBeforeMonitoring?.Invoke() ?? TimeSpan.Zero);
            pause = _history.Life?.PauseSeconds ?? 0;
        }

        for (var i = 0; i < _channels.Length; i++)
        {
            if (
                _scales[i].Envelope.HasLimits
                && _channels[i] is { } channel
                && channel.FittedSamples != channel.Samples
            )
            {
                pause = Math.Min(pause, ForecasterOf(i, channel).Refit());
            }
        }

        foreach (var channel in _channels)
        {
            if (channel is { Conditions.MissingCondition: not null, Crossings: null })
            {
                channel.HasEnoughData = false;
            }

            channel?.RefitSpan = channel.Span + (PausesBeforeForcedFit * pause);
        }

        return pause;
    }
}
