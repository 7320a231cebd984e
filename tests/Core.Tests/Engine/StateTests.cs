using Sparewatch.Core.Engine;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Tests.Engine;

public class StateTests
{
    private const string WithModes = """
        blocks:
          - id: array
            parameters: [{channel: amps, nominal: 2, low: {critical: 1}, persistence: 1, mode_channel: light, modes: {eclipse: {nominal: 0, high: {critical: 1}}}}]
        """;

    [Fact]
    public void A_state_changes_at_the_third_sample_and_not_before()
    {
        var timeline = new Timeline().Healthy().Send("volts", 6, 6, 8, 6, 6);
        Assert.Equal(HealthState.Normal, timeline.Block("battery").State);
        Assert.Empty(timeline.Raised);
        timeline.Send("volts", 6);
        Assert.Equal(
            (HealthState.Critical, ForecastState.Crossed),
            (timeline.Block("battery").State, timeline.Block("battery").Forecast)
        );
        Assert.Equal(
            "battery is critical: volts was 6 V at 2026-01-01 00:16 UTC, past its low critical limit of 6.8 V. It comes and goes.",
            timeline.OpenOf(AlarmKind.Critical).Message
        );
    }

    [Fact]
    public void Persistence_can_be_a_duration()
    {
        var timeline = new Timeline("persistence: 10min\n" + Timeline.Satellite).Healthy().Repeat("volts", 6, 10);
        Assert.Equal(HealthState.Normal, timeline.Block("battery").State);
        Assert.Equal(HealthState.Critical, timeline.Send("volts", 6).Block("battery").State);
    }

    [Fact]
    public void A_first_sample_that_is_bad_shows_unknown_and_not_normal() =>
        Assert.Equal(HealthState.Unknown, new Timeline().Send("volts", 6).Block("battery").State);

    [Fact]
    public void A_state_clears_only_well_inside_its_limit()
    {
        var timeline = new Timeline().Healthy().Repeat("volts", 7.39, 3).Repeat("volts", 7.41, 20);
        Assert.Equal(HealthState.Dangerous, timeline.Block("battery").State);
        Assert.Equal(HealthState.Normal, timeline.Repeat("volts", 7.5, 3).Block("battery").State);
        Assert.DoesNotContain(timeline.Open, alarm => alarm.Kind == AlarmKind.Dangerous);
    }

    [Fact]
    public void The_same_bad_value_a_hundred_times_is_one_page() =>
        Assert.Equal(AlarmKind.Critical, Assert.Single(new Timeline().Healthy().Repeat("volts", 6, 100).Pages).Kind);

    [Fact]
    public void A_limit_passed_on_every_orbit_stops_paging()
    {
        var timeline = new Timeline().Healthy();
        for (var orbit = 0; orbit < 30; orbit++)
        {
            timeline.Repeat("volts", 7.3, 20).Repeat("volts", 8, 75);
        }

        Assert.Equal(3, timeline.Raised.Count(alarm => alarm.Kind == AlarmKind.Dangerous));
        Assert.Equal(HealthState.Normal, timeline.Repeat("volts", 8, 200).Block("battery").State);
    }

    [Fact]
    public void A_late_critical_sample_is_counted_and_changes_nothing()
    {
        var timeline = new Timeline().Healthy();
        timeline.SendAt(timeline.Now.AddHours(-1), "volts", 6);
        Assert.Equal(
            (HealthState.Normal, 8, 6),
            (
                timeline.Block("battery").State,
                timeline.Block("battery").Parameters[0].Last,
                timeline.Block("battery").Parameters[0].Samples
            )
        );
        Assert.Equal((11, 1), (timeline.Engine.Input.Accepted, timeline.Engine.Input.Late));
        Assert.Empty(timeline.Raised);
    }

    [Fact]
    public void A_late_critical_stretch_is_one_past_excursion_that_pages_nobody()
    {
        var timeline = new Timeline().Healthy();
        foreach (var minute in Enumerable.Range(0, 20))
        {
            timeline.SendAt(Timeline.Start.AddMinutes(minute - 60), "volts", 6);
        }

        Assert.Equal(AlarmKind.PastExcursion, Assert.Single(timeline.Raised).Kind);
        Assert.Empty(timeline.Pages);
        Assert.Single(timeline.Open);
        Assert.Equal(HealthState.Normal, timeline.Block("battery").State);
    }

    [Theory]
    [InlineData("[fault]", "FAULT", 0, 3)]
    [InlineData("[fault]", "ok", 0, 1)]
    [InlineData("[false]", null, 0, 3)]
    [InlineData("[false]", null, 1, 1)]
    [InlineData("{dangerous: [2], critical: [3]}", null, 2, 2)]
    public void A_status_is_judged_by_its_listed_values(string bad, string? word, double value, int state)
    {
        var timeline = new Timeline($"blocks: [{{id: obc, parameters: [{{channel: health, bad_values: {bad}}}]}}]");
        for (var sample = 0; sample < 3; sample++)
        {
            timeline.Wait(1).SendAt(timeline.Now, "health", value, word);
        }

        Assert.Equal((HealthState)state, timeline.Block("obc").State);
    }

    [Fact]
    public void Limits_follow_the_mode_even_when_it_is_listed_after_the_value()
    {
        var changes = new List<Change>();
        var engine = new FleetEngine(Timeline.Parse(WithModes), changes.Add);
        new FileReplay(engine, DateTime.MaxValue).Play(sink =>
        {
            foreach (var minute in Enumerable.Range(0, 40))
            {
                var dark = minute / 5 % 2 == 1;
                sink.Add("sat", new Sample("amps", Timeline.Start.AddMinutes(minute), dark ? 0 : 2));
                sink.Add("sat", new Sample("light", Timeline.Start.AddMinutes(minute), 0, dark ? "Eclipse" : "sun"));
            }
        });

        Assert.Empty(changes.OfType<AlarmChange>());
        var parameter = engine.Status().Assets[0].Blocks[0].Parameters[0];
        Assert.Equal((40, 0, "Eclipse"), (parameter.Samples, parameter.Expected, parameter.Mode));
    }

    [Fact]
    public void A_modes_own_limit_alarms_and_is_named()
    {
        var timeline = new Timeline(WithModes).Send("amps", 2, 2, 2);
        timeline.SendAt(timeline.Now, "light", 0, "eclipse").Send("amps", 2);
        Assert.EndsWith(
            "past its high critical limit of 1 in mode eclipse.",
            timeline.OpenOf(AlarmKind.Critical).Message
        );
    }

    [Fact]
    public void An_unknown_channel_is_listed_with_the_nearest_one()
    {
        var input = new Timeline().Send("vollts", 8, 8).Engine.Status().Input;
        Assert.Equal((0, 2), (input.Accepted, input.Unknown));
        Assert.Equal(new("vollts", 2, "sat", "volts"), Assert.Single(input.UnknownChannels));
    }

    [Fact]
    public void An_asset_that_the_model_does_not_list_is_rejected_by_name()
    {
        var status = new Timeline("assets: [sat1]\n" + Timeline.Satellite).Send("volts", 8).Engine.Status();
        Assert.Equal(
            "the model's assets do not include 'sat'; did you mean 'sat1'?",
            Assert.Single(status.Input.RejectionCauses).Cause
        );
        Assert.Equal(("sat1", HealthState.Unknown), (Assert.Single(status.Assets).Id, status.Assets[0].State));
    }

    [Fact]
    public void A_backlog_from_an_earlier_mode_is_not_held_against_the_present_one()
    {
        var timeline = new Timeline(
            "blocks: [{id: array, parameters: [{channel: amps, nominal: 2, low: {critical: 1}, mode_channel: light, modes: {eclipse: {nominal: 0}}}]}]"
        );
        timeline.Wait(30).SendAt(timeline.Now, "light", 0, "sun");
        foreach (var minute in Enumerable.Range(0, 10))
        {
            timeline.SendAt(Timeline.Start.AddMinutes(minute), "amps", 0);
        }

        Assert.Empty(timeline.Raised);
        Assert.Equal(HealthState.Critical, timeline.Repeat("amps", 0, 3).Block("array").State);
    }

    [Theory]
    [InlineData(new[] { 0, 10, 20 })]
    [InlineData(new[] { 20, 0, 10 })]
    public void A_backlog_is_judged_in_the_modes_of_its_own_time(int[] modeMinutes)
    {
        var timeline = new Timeline(
            "blocks: [{id: array, parameters: [{channel: amps, nominal: 2, low: {critical: 1}, mode_channel: light, modes: {eclipse: {nominal: 0}}}]}]"
        ).Wait(30);
        Array.ForEach(modeMinutes, minute => timeline.SendAt(
                Timeline.Start.AddMinutes(minute),
                "light",
                0,
                minute switch
                {
                    0 => "eclipse",
                    10 => "sun",
                    _ => "slew",
                }
            ));
        foreach (var minute in Enumerable.Range(0, 13))
        {
            Assert.Empty(timeline.Raised);
            timeline.SendAt(Timeline.Start.AddMinutes(minute), "amps", 0);
        }

        Assert.Equal(HealthState.Critical, timeline.Block("array").State);
    }
}
