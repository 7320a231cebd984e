using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Health;

public class FrozenSensorTests
{
    private static Timeline Radio(string keys = "", string block = "reserves: 1") =>
        new(
            $$"""
            blocks:
              - {id: radio, {{block}}, switch: {mode: command}, parameters: [
                  {channel: x, nominal: 5, low: {critical: 3}, flat_after: 1h, {{keys}}}]}
            """
        );

    private static Timeline Working(Timeline run) => run.Send("x", 5, 5.1, 4.9, 5, 5.1, 4.9);

    [Fact]
    public void A_frozen_value_pages_once_blinds_the_block_and_clears_when_it_moves()
    {
        var run = Working(Radio()).Repeat("x", 5.01, 60);
        Assert.Empty(run.Raised);
        run.Repeat("x", 5.01, 300);
        var page = Assert.Single(run.Pages);
        Assert.Equal(AlarmKind.Blind, page.Kind);
        Assert.Equal(Timeline.Start.AddMinutes(67), page.RaisedAt);
        Assert.Contains("x has read exactly 5.01 since", page.Message);
        Assert.Equal(HealthState.Unknown, run.Block("radio").State);
        Assert.True(run.Block("radio").Parameters[0].Blind);

        run.Send("x", 5.02);
        Assert.Equal(HealthState.Normal, run.Block("radio").State);
        Assert.NotNull(run.Changes.OfType<AlarmChange>().Last().Alarm.ClearedAt);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(10)]
    public void The_time_between_passes_counts_only_once_a_value_has_often_come_back(int samplesPerPass)
    {
        var run = Working(Radio());
        var passes = 0;
        while (run.Raised.Count == 0 && passes < 100)
        {
            run.Wait(90).Repeat("x", 5, samplesPerPass);
            passes++;
        }

        Assert.InRange(passes * samplesPerPass, 21, 30);
    }

    [Fact]
    public void One_value_on_both_sides_of_a_silence_is_not_frozen()
    {
        var run = Working(Radio()).Repeat("x", 5, 25).Wait(600).Repeat("x", 5, 25);
        Assert.Empty(run.Raised);
    }

    [Fact]
    public void A_channel_that_is_always_slow_is_not_silent()
    {
        var run = Radio();
        for (var sample = 0; sample < 6; sample++)
        {
            run.Wait(120).Send("x", 5);
        }

        Assert.Equal(AlarmKind.Blind, Assert.Single(run.Pages).Kind);
    }

    [Fact]
    public void A_mode_without_limits_may_hold_one_value()
    {
        var run = Radio("mode_channel: m, modes: {0: {nominal: 0}}").Rows(200, ("m", 0), ("x", 0));
        Assert.Empty(run.Raised);
    }

    [Theory]
    [InlineData("cold", new AlarmKind[0])]
    [InlineData("hot", new[] { AlarmKind.ReserveBlind })]
    internal void An_idle_unit_may_hold_one_value_only_if_it_is_cold(string standby, AlarmKind[] expected)
    {
        var run = Radio(
            block: $"standby: {standby}, units: [{{name: A, channels: {{x: a}}}}, {{name: B, channels: {{x: b}}}}]"
        );
        for (var minute = 0; minute < 100; minute++)
        {
            run.Rows(1, ("a", 5 + (0.01 * (minute % 2))), ("b", 5));
        }

        Assert.Equal(expected, run.Raised.Select(alarm => alarm.Kind));
    }

    [Fact]
    public void A_trend_keeps_its_course_but_commands_nothing_while_its_sensor_is_frozen()
    {
        var run = Radio();
        for (var hour = 0; hour < 24 * 60; hour++)
        {
            run.Wait(59).Send("x", 5 - (0.02 * Math.Min(hour, 24 * 50) / 24));
        }

        Assert.InRange((run.Block("radio").CriticalAt.P50.Value - Timeline.Start).TotalDays, 98, 102);
        for (var hour = 0; hour < 24 * 45; hour++)
        {
            run.Wait(59).Send("x", 4);
        }

        Assert.True(run.Block("radio").SwitchDue);
        Assert.Empty(run.Commands);
    }

    [Fact]
    public void Learning_leaves_out_a_frozen_stretch()
    {
        var recorder = new UnitRecorder(
            Timeline.Parse("blocks: [{id: radio, parameters: [{channel: x, flat_after: 1h}]}]"),
            DateTime.MaxValue
        );
        foreach (var (minute, value) in new[] { 5, 5.1 }.Concat(Enumerable.Repeat(4.0, 100)).Append(4.9).Index())
        {
            recorder.Add("sat", new Sample("x", Timeline.Start.AddMinutes(minute), value));
        }

        Assert.Equal([5, 5.1, 4, 4.9], recorder.Units["radio"][0].Readings.Select(reading => reading.Value));
    }

    [Fact]
    public void A_model_without_the_key_ends_the_alarm()
    {
        var run = Working(Radio()).Repeat("x", 5, 90);
        run.ChangeModel(
            "blocks: [{id: radio, reserves: 1, parameters: [{channel: x, nominal: 5, low: {critical: 3}}]}]"
        );
        Assert.Equal(HealthState.Normal, run.Block("radio").State);
        Assert.NotNull(run.Changes.OfType<AlarmChange>().Last().Alarm.ClearedAt);
    }
}
