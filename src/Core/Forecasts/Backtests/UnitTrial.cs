using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>What was forecast at one share of a unit's life. Times are ages in seconds, infinite where there was no forecast.</summary>
internal sealed record Checkpoint(
    int Percent,
    double Age,
    double Early,
    double Median,
    double Late,
    double Line,
    string Basis
);

/// <summary>One spell of an alarm.</summary>
/// <param name="Promised">The crossing that was forecast when it was raised.</param>
internal sealed record Warning(double Raised, double Promised, double? Cleared = null);

/// <summary>One unit replayed through the forecaster and the straight line, each seeing only the past. Times are ages in seconds.</summary>
/// <param name="Life">When it reached a critical limit or failed; null if it never did.</param>
/// <param name="Watched">How long it was replayed: to the end of its life or of its record.</param>
internal sealed record UnitTrial(
    string Block,
    UnitRecord Unit,
    double? Life,
    double Watched,
    List<Checkpoint> Checkpoints,
    List<Warning> Warnings,
    List<Warning> LineWarnings
)
{
    private const int PercentStep = 5;

    /// <summary>The line's alarm is looked at this often within the lead time: every six hours for fourteen days.</summary>
    private const int LineLooks = 56;

    /// <param name="runToFailure">Whether a unit that reaches no limit failed at its last sample.</param>
    public static UnitTrial Run(AssetModel model, Block block, UnitRecord unit, bool runToFailure)
    {
        var gauges = WearScale.AllOf(model, block);
        var span = (unit.Ended - unit.Began).TotalSeconds;
        var failed = runToFailure || (unit.Failed && model.Learned?.Lives.ContainsKey(block.Id) == true);
        var life = GroundTruth.CriticalAge(unit, gauges) ?? (failed ? span : null);
        var trial = new UnitTrial(block.Id, unit, life, life ?? span, [], [], []);
        trial.Replay(model, block, gauges);
        return trial;
    }

    private static void Observe(List<Warning> warnings, bool due, double age, double promised)
    {
        if (warnings is [.., { Cleared: null } open])
        {
            warnings[^1] = due ? open : open with { Cleared = age };
        }
        else if (due)
        {
            warnings.Add(new(age, promised));
        }
    }

    private void Replay(AssetModel model, Block block, WearScale[] gauges)
    {
        // Forecasts are read from the history, where the horizon has not cut them: it does not cut the line's either.
        var history = new UnitHistory();
        var forecaster = new UnitForecaster(model, block, history);
        CrossingDistribution Forecast() =>
            history.Failure?.Critical.After(-EpochSeconds.Of(Unit.Began)) ?? CrossingDistribution.Never;

        var lines = Array.ConvertAll(gauges, gauge => gauge.Envelope.HasLimits ? new StraightLine(gauge) : null);
        var lead = model.LeadTime.TotalSeconds;
        var percent = PercentStep;
        var lastAge = 0.0;
        var nextLook = lead / 2;
        var looks = 0;
        foreach (var reading in Unit.Readings.TakeWhile(reading => AgeAt(reading.Time) <= Watched))
        {
            PassTo(AgeAt(reading.Time));
            forecaster.Add(
                reading.Parameter,
                reading.Time,
                reading.Value,
                gauges[reading.Parameter].Envelope,
                reading.Time
            );
            lastAge = AgeAt(reading.Time);
            lines[reading.Parameter]?.Add(lastAge, reading.Value);
        }

        PassTo(Watched + 1e-6);

        // Everything that is due between the last sample and an age happens, in order.
        void PassTo(double age)
        {
            looks += age > lastAge ? 1 : 0;
            if (age > lastAge && lastAge >= nextLook)
            {
                var crossing = lines.Min(line => line?.CrossingSince(lastAge - (lead / 2))) ?? double.PositiveInfinity;
                Observe(LineWarnings, crossing <= lastAge + lead, lastAge, crossing);
                nextLook = lastAge + (lead / LineLooks);
            }

            for (; percent < 100 && Life * percent / 100 is { } check && check < age; percent += PercentStep)
            {
                UpdateBefore(check + 1e-6);
                if (looks >= ChannelForecaster.MinSamples)
                {
                    var at = Forecast();
                    var line = lines.Min(line => line?.CrossingOfLastQuarter()) ?? double.PositiveInfinity;
                    Checkpoints.Add(new(percent, lastAge, at.Early, at.Median, at.Late, line, forecaster.Advice.Basis));
                }
            }

            UpdateBefore(age);
        }

        void UpdateBefore(double age)
        {
            while (forecaster.NextDue is var now && AgeAt(now) < age)
            {
                forecaster.Update(now);
                Observe(Warnings, forecaster.Advice.Due, AgeAt(now), Forecast().Median);
            }
        }
    }

    private double AgeAt(DateTime time) => (time - Unit.Began).TotalSeconds;
}
