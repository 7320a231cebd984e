using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>Replays one unit through the forecaster and the straight line, and fills in its trial.</summary>
/// <remarks>Each method sees only the past. Times are ages in seconds.</remarks>
internal sealed class TrialRunner
{
    private const int CheckpointStepPercent = 5;

    /// <summary>With a lead time of fourteen days, the line's alarm is checked every six hours.</summary>
    private const int LineChecksPerLeadTime = 56;

    /// <summary>Adding this to an age includes what happens at exactly that age.</summary>
    private const double InstantSeconds = 1e-6;

    private readonly UnitTrial _trial;
    private readonly WearScale[] _scales;
    private readonly UnitHistory _history = new();
    private readonly RecordedConditions _conditions;
    private readonly UnitForecaster _forecaster;
    private readonly StraightLine?[] _lines;
    private readonly double _leadSeconds;

    private int _nextPercent = CheckpointStepPercent;
    private double _lastSampleAge;
    private double _nextLineCheckAge;
    private int _sampleTimesSeen;

    public TrialRunner(AssetModel model, Block block, UnitTrial trial)
    {
        _trial = trial;
        _scales = [.. WearScale.AllOf(model, block).Select((scale, i) => UnitRecord.ScaleFor([trial.Unit], i, scale))];
        _conditions = new RecordedConditions(model, block, trial.Unit);
        _forecaster = new UnitForecaster(model, block, _history) { Conditions = _conditions.ByParameter };
        _lines = Array.ConvertAll(_scales, scale => scale.Envelope.HasLimits ? new StraightLine(scale) : null);
        _leadSeconds = model.LeadTime.TotalSeconds;
        _nextLineCheckAge = LineWindowSeconds;
    }

    /// <summary>The line that raises alarms is fitted to the samples of this last stretch.</summary>
    private double LineWindowSeconds => _leadSeconds / 2;

    public void Run()
    {
        var readings = _trial.Unit.Readings.TakeWhile(reading => AgeAt(reading.Time) <= _trial.ReplayedSeconds);
        foreach (var (time, value, parameter) in readings)
        {
            AdvanceTo(AgeAt(time));
            _conditions.PlayUntil(time);
            _forecaster.Add(parameter, time, value, _scales[parameter].Envelope, now: time);
            _lastSampleAge = AgeAt(time);
            _lines[parameter]?.Add(_lastSampleAge, value);
        }

        AdvanceTo(_trial.ReplayedSeconds + InstantSeconds);
    }

    private static void TrackAlarm(List<TrialAlarm> warnings, bool isDue, double age, double crossingAge)
    {
        var isOpen = warnings is [.., { Cleared: null }];
        if (isOpen && !isDue)
        {
            warnings[^1] = warnings[^1] with { Cleared = age };
        }
        else if (!isOpen && isDue)
        {
            warnings.Add(new TrialAlarm(age, crossingAge));
        }
    }

    /// <summary>Does everything that is due between the last sample and an age, in order.</summary>
    private void AdvanceTo(double age)
    {
        if (age > _lastSampleAge)
        {
            _sampleTimesSeen++;
            if (_lastSampleAge >= _nextLineCheckAge)
            {
                CheckLineAlarm();
            }
        }

        while (_nextPercent < 100 && _trial.Life * _nextPercent / 100 is { } checkpointAge && checkpointAge < age)
        {
            UpdateBefore(checkpointAge + InstantSeconds);
            if (_sampleTimesSeen >= ChannelForecaster.MinSamples)
            {
                AddCheckpoint();
            }

            _nextPercent += CheckpointStepPercent;
        }

        UpdateBefore(age);
    }

    private void CheckLineAlarm()
    {
        var age = _lastSampleAge;
        var crossingAge = _lines.Min(line => line?.CrossingSince(age - LineWindowSeconds)) ?? double.PositiveInfinity;
        TrackAlarm(_trial.LineWarnings, isDue: crossingAge <= age + _leadSeconds, age, crossingAge);
        _nextLineCheckAge = age + (_leadSeconds / LineChecksPerLeadTime);
    }

    private void AddCheckpoint()
    {
        var forecast = ForecastAge();
        var lineAge = _lines.Min(line => line?.CrossingOfLastQuarter()) ?? double.PositiveInfinity;
        var basis = _forecaster.Advice.Basis;
        _trial.Checkpoints.Add(
            new Checkpoint(_nextPercent, _lastSampleAge, forecast.Early, forecast.Median, forecast.Late, lineAge, basis)
        );
    }

    private void UpdateBefore(double age)
    {
        while (AgeAt(_forecaster.NextDue) < age)
        {
            var now = _forecaster.NextDue;
            _forecaster.Update(now);
            TrackAlarm(_trial.Warnings, _forecaster.Advice.Due, AgeAt(now), ForecastAge().Median);
        }
    }

    /// <summary>This reads the history and not the advice, which the horizon cuts. Nothing cuts the line.</summary>
    private CrossingDistribution ForecastAge() =>
        _history.Failure?.Critical.After(-EpochSeconds.Of(_trial.Unit.Began)) ?? CrossingDistribution.Never;

    private double AgeAt(DateTime time) => (time - _trial.Unit.Began).TotalSeconds;
}
