using Sparewatch.Core.Engine;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Health;

/// <summary>Limits as missions write them: a warning alone, and no nominal value.</summary>
public class MissionLimitTests
{
    private static string Model(string keys) =>
        $"blocks: [{{id: b, reserves: 1, switch: {{mode: command}}, parameters: [{{channel: x, {keys}}}]}}]";

    private static ParameterOutlook Outlook(Timeline run) =>
        BlockOutlookReport.Of(run.Engine, Timeline.Asset, "b").Parameters[0];

    private static Timeline Hourly(Timeline run, int days, Func<double, double> valueOnDay)
    {
        var random = new Random(1);
        for (var hour = 0; hour < 24 * days; hour++)
        {
            run.Wait(60).SendAt(run.Now, "x", valueOnDay(hour / 24.0) + (0.1 * (random.NextDouble() - 0.5)));
        }

        return run;
    }

    [Theory]
    [InlineData("high: {dangerous: 80}", 40, 1e6)]
    [InlineData("nominal: 40, high: {dangerous: 80}", 40, 99)]
    [InlineData("low: {dangerous: 0}", 0.001, -5)]
    [InlineData("low: {dangerous: -20}, high: {critical: -5}", -10, -90)]
    public void A_warning_alone_never_turns_critical_commands_nothing_and_adds_no_risk(
        string keys,
        double healthy,
        double bad
    )
    {
        var run = new Timeline(Model(keys)).Repeat("x", healthy, 30);
        var before = run.Status.FailureProbability;
        run.Repeat("x", bad, 200);
        Assert.Equal(HealthState.Dangerous, run.Block("b").State);
        Assert.Equal([AlarmKind.Dangerous], run.Raised.Select(alarm => alarm.Kind));
        Assert.Empty(run.Commands);
        Assert.Equal(before, run.Status.FailureProbability);
        Assert.Equal(HealthState.Normal, run.Repeat("x", healthy, 30).Block("b").State);
    }

    [Theory]
    [InlineData("high: {dangerous: 80}", false)]
    [InlineData("high: {dangerous: 80, critical: 100}", true)]
    public void A_warning_alone_stresses_nothing_downstream(string keys, bool isStressed)
    {
        var run = new Timeline($"blocks: [{{id: b, feeds: [c], parameters: [{{channel: x, {keys}}}]}}, {{id: c}}]");
        Assert.Equal(isStressed, run.Repeat("x", 40, 9).Repeat("x", 90, 9).Block("c").StressedBy == "b");
    }

    [Fact]
    public void The_crossing_of_a_warning_alone_is_forecast_but_advises_no_switch()
    {
        var run = Hourly(new Timeline(Model("high: {dangerous: 80}")), 35, day => 40 + day);
        var forecast = Outlook(run).Forecast;
        Assert.InRange((forecast.DangerousAt.P50.Value - Timeline.Start).TotalDays, 39, 41);
        Assert.Null(forecast.CriticalAt);
        Assert.Contains("x is expected to reach its dangerous limit of 80", run.Block("b").Explanation);
        Assert.Null(run.Block("b").SwitchBy);
        Assert.Empty(run.Raised);
    }

    [Theory]
    [InlineData("low: {critical: 24}, high: {critical: 32}", 28.1, 33, 28)]
    [InlineData("low: {critical: 0}, high: {critical: 100}", 1, 0, 1)]
    [InlineData("low: {critical: 0}, high: {critical: 100}", 98, 100, 98)]
    [InlineData("high: {critical: 0}", -0.01, 0, -0.01)]
    [InlineData("low: {critical: -120}", -119, -121, -119)]
    [InlineData("high: {dangerous: 5, critical: 5}", 4.9, 6, 4.9)]
    public void With_no_nominal_any_value_inside_is_normal_and_an_alarm_clears_there(
        string keys,
        double healthy,
        double bad,
        double nominal
    )
    {
        var run = new Timeline(Model(keys)).Repeat("x", healthy, 30);
        Assert.Equal(nominal, Outlook(run).Limits.Nominal);
        Assert.InRange(run.Block("b").Units[0].Wear.Value, 0, 0.1);
        Assert.Empty(run.Raised);
        Assert.Equal(HealthState.Critical, run.Repeat("x", bad, 5).Block("b").State);
        Assert.Equal(HealthState.Normal, run.Repeat("x", healthy, 30).Block("b").State);
        Assert.DoesNotContain(run.Raised, alarm => alarm.Kind == AlarmKind.Dangerous);
    }

    [Fact]
    public void A_channel_that_starts_past_its_limit_is_critical_and_learns_nothing_from_that()
    {
        var run = new Timeline(Model("high: {critical: 90}")).Repeat("x", 95, 30);
        Assert.Equal(HealthState.Critical, run.Block("b").State);
        Assert.Equal(HealthState.Normal, run.Repeat("x", 88, 30).Block("b").State);
        Assert.Equal(88, Outlook(run).Limits.Nominal);
    }

    [Theory]
    [InlineData("high: {critical: 90}", 10, 1)]
    [InlineData("low: {critical: 0}, high: {critical: 90}", 10, 1)]
    [InlineData("low: {critical: -1000}", -992, -0.1)]
    public void Wear_is_forecast_as_it_would_be_with_the_nominal_written_down(string keys, double level, double rate)
    {
        double DayOfAlarm(string model)
        {
            var run = Hourly(new Timeline(Model(model)), 70, day => level + (rate * day));
            Assert.InRange((run.Block("b").CriticalAt.P50.Value - Timeline.Start).TotalDays, 79, 81);
            return (run.OpenOf(AlarmKind.SwitchDue).RaisedAt - Timeline.Start).TotalDays;
        }

        Assert.Equal(DayOfAlarm($"nominal: {level}, {keys}"), DayOfAlarm(keys), tolerance: 2);
    }

    [Fact]
    public void Wild_first_samples_do_not_set_the_nominal_and_a_new_model_keeps_it_if_it_still_fits()
    {
        var run = new Timeline(Model("high: {critical: 90}")).Repeat("x", -9999, 3).Repeat("x", 50, 3000);
        Assert.Equal(50, Outlook(run.Repeat("x", 70, 4000)).Limits.Nominal);
        Assert.Equal(50, Outlook(run.ChangeModel(Model("high: {critical: 80}"))).Limits.Nominal);
        Assert.Equal(30, Outlook(run.ChangeModel(Model("high: {critical: 40}")).Repeat("x", 30, 9)).Limits.Nominal);
    }

    [Fact]
    public void Each_mode_learns_its_own_nominal_so_changes_of_mode_show_no_wear()
    {
        var run = new Timeline(
            Model(
                "high: {critical: 10}, mode_channel: m, modes: {1: {low: {dangerous: 90}}, 2: {}, 3: {high: {critical: -3}}}"
            )
        );
        double[] levels = [9, 100, 500, -4];
        for (var step = 0; step < 200; step++)
        {
            run.Rows(20, ("m", step % 4), ("x", levels[step % 4]));
            Assert.Equal(levels[step % 4], run.Block("b").Parameters[0].Expected.Value, tolerance: 1e-9);
        }

        Assert.Empty(run.Raised);
        Assert.Equal(ForecastState.NoneInHorizon, run.Block("b").Forecast);
        Assert.Equal(HealthState.Dangerous, run.Rows(9, ("m", 1), ("x", 9)).Block("b").State);
        Assert.Equal(HealthState.Critical, run.Rows(9, ("m", 3), ("x", 9)).Block("b").State);
    }

    [Fact]
    public void Recorded_modes_learn_their_nominals_too()
    {
        var model = Timeline.Parse(Model("high: {critical: 10}, mode_channel: m, modes: {1: {high: {critical: 200}}}"));
        var recorder = new UnitRecorder(model, DateTime.MaxValue);
        for (var minute = 0; minute < 50; minute++)
        {
            recorder.Add("sat", new Sample("m", Timeline.Start.AddMinutes(minute), minute % 2));
            recorder.Add("sat", new Sample("x", Timeline.Start.AddMinutes(minute), minute % 2 == 0 ? 4 : 190));
        }

        Assert.Equal([4.0], recorder.Units["b"][0].Readings.Select(reading => reading.Value).Distinct());
    }

    [Theory]
    [InlineData("low: {critical: 5}, high: {dangerous: 5}", "the high limit 5 must lie above the low limit 5")]
    [InlineData("high: {dangerous: 9, critical: 5}", "dangerous limit 9 must not lie above the critical limit 5")]
    [InlineData("nominal: 1, low: {dangerous: 2}", "the low dangerous limit 2 must lie below the nominal value 1")]
    [InlineData("high: {dangerous: 1, switch: 2}", "'critical' is missing from high")]
    [InlineData("high: {}", "'critical' is missing from high")]
    public void Limits_that_make_no_sense_are_refused(string keys, string error) =>
        Assert.EndsWith(error, Assert.Throws<BadInputException>(() => Timeline.Parse(Model(keys))).Message);
}
