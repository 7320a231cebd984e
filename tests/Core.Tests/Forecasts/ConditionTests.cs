using System.Text.Json;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Backtests;
using Sparewatch.Core.Forecasts.Conditions;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Forecasts;

/// <summary>A pump whose temperature is 20 above its load, with a limit 40 above nominal.</summary>
public class ConditionTests
{
    private const string Pump = """
        blocks:
          - {id: pump, reserves: 1, parameters: [{channel: t, nominal: 50, high: {critical: 90}, conditions: [load]}]}
        """;

    private static double Usual(double day) => 30 + (5 * Math.Sin(5 * day));

    private static double Raised(double day) => Usual(day) + Math.Max(0, day - 35);

    private static Timeline Fly(
        Func<double, double> load,
        Func<double, double> temperature,
        int days = 60,
        Timeline run = null
    )
    {
        run ??= new Timeline(Pump);
        var random = new Random(days);
        for (var hour = 0; hour < 24 * days; hour++)
        {
            var day = (run.Wait(60).Now - Timeline.Start).TotalDays;
            run.SendAt(run.Now, "t", temperature(day) + random.NextDouble() - 0.5);
            if (load?.Invoke(day) is { } value)
            {
                run.SendAt(run.Now, "load", value);
            }
        }

        return run;
    }

    private static double CriticalDay(Timeline run) =>
        (run.Block("pump").CriticalAt.P50.Value - Timeline.Start).TotalDays;

    private static bool IsEverDue(Timeline run) => run.Raised.Exists(alarm => alarm.Kind == AlarmKind.SwitchDue);

    [Theory]
    [InlineData(1)]
    [InlineData(1.3)]
    public void More_load_is_not_wear_although_it_would_be_taken_for_it(double power)
    {
        double Temperature(double day) => 20 + (30 * Math.Pow(Raised(day) / 30, power));
        var run = Fly(Raised, Temperature, days: 56);
        Assert.False(IsEverDue(run));
        Assert.Equal(ForecastState.NoneInHorizon, run.Block("pump").Forecast);
        Assert.True(
            IsEverDue(Fly(Raised, Temperature, days: 56, new Timeline(Pump.Replace(", conditions: [load]", ""))))
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(35)]
    public void A_smooth_rise_of_a_noisy_load_is_not_wear(int fromDay)
    {
        var noise = new Random(fromDay);
        double Load(double day) => 30 + (30 * Math.Max(0, day - fromDay) / (60 - fromDay));
        Assert.False(IsEverDue(Fly(day => Load(day) + (0.7 * (noise.NextDouble() - 0.5)), day => 20 + Load(day))));
    }

    [Fact]
    public void Wear_that_a_falling_load_hides_is_found()
    {
        var run = Fly(day => Usual(day) - (day / 2), day => 20 + Usual(day), days: 65);
        Assert.True(IsEverDue(run));
        Assert.InRange(CriticalDay(run), 78, 88);
        Assert.StartsWith("t at equal load is rising by 0.", run.Block("pump").Explanation);
    }

    [Fact]
    public void A_worn_unit_under_more_load_is_forecast_at_that_load()
    {
        double Load(double day) => Usual(day) + (day > 20 ? 15 : 0);
        Assert.InRange(CriticalDay(Fly(Load, day => 20 + Load(day) + (day / 4))), 94, 106);
    }

    [Fact]
    public void The_limits_apply_to_the_real_value()
    {
        var run = Fly(Usual, day => 20 + Usual(day), days: 5).Rows(5, ("load", 80), ("t", 100));
        Assert.Equal(HealthState.Critical, run.Block("pump").State);
    }

    [Fact]
    public void Wild_samples_of_either_channel_change_little()
    {
        double Wild(double day, int everyHours) => Math.Round(24 * day) % everyHours == 0 ? 1e6 : 0;
        Assert.False(IsEverDue(Fly(day => Raised(day) + Wild(day, 301), day => 20 + Raised(day) - Wild(day, 97))));
        var worn = Fly(day => Usual(day) + Wild(day, 301), day => 20 + Usual(day) + (day / 2) - Wild(day, 97));
        Assert.InRange(CriticalDay(worn), 77, 83);
    }

    [Fact]
    public void A_stale_condition_is_not_guessed_and_the_forecast_says_so()
    {
        var run = Fly(Usual, day => 20 + Usual(day), days: 35);
        Fly(load: null, day => 20 + Raised(day), days: 25, run);
        Assert.False(IsEverDue(run));
        Assert.Equal(ForecastState.Insufficient, run.Block("pump").Forecast);
        Assert.Contains("no fresh sample of the condition load", run.Block("pump").Explanation);
        Fly(Usual, day => 20 + Usual(day), days: 3, run);
        Assert.Equal(ForecastState.NoneInHorizon, run.Block("pump").Forecast);
    }

    [Theory]
    [InlineData("t", "load")]
    [InlineData("load", "t")]
    public void A_backlog_may_come_channel_by_channel(string first, string second)
    {
        var run = new Timeline(Pump);
        for (var day = 0; day < 60; day++)
        {
            run.Wait(24 * 60);
            foreach (var channel in new[] { first, second })
            {
                foreach (var time in Enumerable.Range(1, 24).Select(hour => day + (hour / 24.0)))
                {
                    run.SendAt(
                        Timeline.Start.AddDays(time),
                        channel,
                        Usual(time) + (channel == "t" ? 20 + (time / 2) : 0)
                    );
                }
            }
        }

        Assert.InRange(CriticalDay(run), 78, 83);
    }

    [Fact]
    public void A_regular_condition_is_interpolated_and_any_other_holds_until_it_is_stale()
    {
        var track = new ConditionTrack();
        Array.ForEach([0, 1, 3, 2, 4, 9], hour => track.Add(Timeline.Start.AddHours(hour), hour));
        double? At(double hour) =>
            track.ValueAt(Timeline.Start.AddHours(hour), TimeSpan.FromHours(8), isSentOnChange: false);
        Assert.Equal([null, 3.5, 4, null, 9, null], new[] { At(-1), At(3.5), At(5), At(8), At(16), At(17) });
        Assert.Equal(4, track.ValueAt(Timeline.Start.AddHours(8), TimeSpan.FromDays(30), isSentOnChange: true));
    }

    [Fact]
    public void Each_unit_is_judged_by_its_own_channel_of_a_condition()
    {
        var model = Timeline.Parse(
            """
            blocks:
              - id: pump
                units: [{name: A, channels: {load: a}}, {name: B, channels: {load: b}}]
                parameters: [{channel: load}, {channel: t, high: {critical: 90}, conditions: [load, air]}]
            """
        );
        var sources = ConditionSource.ByParameter(model, model.Blocks[0], unit: 1, _ => new ConditionTrack());
        Assert.Equal(["b", "air"], sources[1].Select(source => source.Channel));
        Assert.Equal(["a", "b", "t", "air"], model.Channels);
        Assert.Empty(model.TextChannels);
    }

    [Fact]
    public void The_history_is_bounded_and_goes_on_alike_from_a_snapshot()
    {
        var model = Timeline.Parse(Pump);
        var track = new ConditionTrack();
        UnitHistory Continue(UnitHistory history, int fromMinute)
        {
            var conditions = ConditionSource.ByParameter(model, model.Blocks[0], unit: 0, _ => track);
            var forecaster = new UnitForecaster(model, model.Blocks[0], history) { Conditions = conditions };
            track.Samples.Clear();
            for (var minute = fromMinute; minute < fromMinute + 10_000; minute++)
            {
                var time = Timeline.Start.AddMinutes(minute);
                track.Add(time, Usual(minute / 100.0));
                forecaster.Add(
                    0,
                    time,
                    20 + Usual(minute / 100.0) + (minute / 1e3),
                    model.Blocks[0].Parameters[0].Envelope,
                    time
                );
                if (forecaster.NextDue <= time)
                {
                    forecaster.Update(time);
                }
            }

            return history;
        }

        string Store(UnitHistory history) => JsonSerializer.Serialize(history, Json.Stored);
        var original = Continue(new UnitHistory(), 0);
        var restored = JsonSerializer.Deserialize<UnitHistory>(Store(original), Json.Stored);
        Assert.Equal(Store(Continue(original, 10_000)), Store(Continue(restored, 10_000)));
        Assert.InRange(Store(original).Length, 1, 32_000);
        Assert.InRange(track.Samples.Count, 1, ConditionTrack.MaxSamples);
    }

    [Fact]
    public void Backtest_and_learn_judge_at_equal_load_too()
    {
        var model = Timeline.Parse(Pump);
        var recorder = new UnitRecorder(model, DateTime.MaxValue);
        foreach (var day in Enumerable.Range(0, 24 * 60).Select(hour => hour / 24.0))
        {
            var time = Timeline.Start.AddDays(day);
            recorder.Add("loaded", new Sample("t", time, 20 + Raised(day)));
            recorder.Add("loaded", new Sample("load", time, Raised(day)));
            recorder.Add("worn", new Sample("t", time, 20 + Usual(day) + (0.3 * day)));
            recorder.Add("worn", new Sample("load", time, Usual(day) - (0.5 * day)));
        }

        var trials = Backtest.Run(model, recorder.Units, learn: false, runToFailure: false);
        Assert.Equal(["worn"], trials.Where(trial => trial.Warnings.Count > 0).Select(trial => trial.Unit.Asset));
        var path = Assert.Single(Learner.Learn(model, recorder.Units, runToFailure: false).Paths[("pump", "t")].Units);
        Assert.InRange(path.Ages[^1] / TimeSpan.SecondsPerDay, 48, 56);
    }

    [Theory]
    [InlineData("[t]", "'t' cannot be a condition of itself")]
    [InlineData("[a, a]", "the condition 'a' stands twice")]
    [InlineData("[a, b, c, d, e]", "at most 4 conditions")]
    public void Conditions_that_make_no_sense_are_refused(string list, string error) =>
        Assert.EndsWith(
            error,
            Assert.Throws<BadInputException>(() => Timeline.Parse(Pump.Replace("[load]", list))).Message
        );
}
