using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Tests.Engine;

public class SwitchTests
{
    private static Timeline Battery(string rule, int reserves = 1, string persistence = "3") =>
        new(
            $$"""
            persistence: {{persistence}}
            blocks:
              - id: battery
                reserves: {{reserves}}
                switch: { {{rule}} }
                parameters: [{channel: volts, unit: V, nominal: 8, low: {dangerous: 7.4, switch: 7.1, critical: 6.8} }]
            """
        );

    /// <summary>Hourly samples that reach the switch limit on day 45 and the critical one on day 60.</summary>
    private static Timeline Wear(Timeline timeline, double days)
    {
        while (timeline.Now < Timeline.Start.AddDays(days))
        {
            timeline.Wait(59).Send("volts", 8 - (0.02 * (timeline.Now - Timeline.Start).TotalDays));
        }

        return timeline;
    }

    private static double DayDue(Timeline timeline) =>
        (
            Assert.Single(timeline.Raised, alarm => alarm.Kind == AlarmKind.SwitchDue).RaisedAt - Timeline.Start
        ).TotalDays;

    [Fact]
    public void Only_the_raw_policy_acts_on_one_sample()
    {
        Assert.Equal(
            AlarmKind.SwitchDue,
            Assert.Single(Battery("policy: raw").Send("volts", 8, 8, 8, 7, 8, 8, 7, 8).Raised).Kind
        );
        Assert.Empty(Battery("policy: expected").Send("volts", 8, 8, 8, 7, 8, 8, 7, 8).Raised);
    }

    [Fact]
    public void The_expected_policy_waits_for_the_switch_limit() =>
        Assert.Equal(45, DayDue(Wear(Battery("policy: expected"), 50)), 0.5);

    [Fact]
    public void The_predictive_policy_warns_a_lead_time_ahead_and_says_why()
    {
        var timeline = Wear(Battery("policy: predictive"), 40);
        Assert.InRange(DayDue(timeline), 15, 32);
        var battery = timeline.Block("battery");
        Assert.Equal(ForecastState.Crossing, battery.Forecast);
        Assert.Equal(60, (battery.CriticalAt.P50.Value - Timeline.Start).TotalDays, 3.0);
        Assert.InRange((battery.SwitchBy.Value - Timeline.Start).TotalDays, 36, 46);
        Assert.Matches(
            "^Switch battery to unit 1 .*volts.* Switching now takes the chance of an interruption within 14 d from .*% to 0.4%.$",
            timeline.OpenOf(AlarmKind.SwitchDue).Message
        );
    }

    [Fact]
    public void A_timely_switch_lowers_the_interruption_probability_and_starts_afresh()
    {
        var timeline = Wear(Battery("policy: predictive"), 52);
        Assert.InRange(timeline.Status.InterruptionProbability.LeadTime, 0.5, 1);
        timeline.Report("battery", EventType.Switched, unit: 1);
        Assert.Equal(0.004, timeline.Status.InterruptionProbability.LeadTime, 1e-4);
        Assert.Equal(
            (HealthState.Unknown, ForecastState.Insufficient, null),
            (timeline.Block("battery").State, timeline.Block("battery").Forecast, timeline.Block("battery").SwitchBy)
        );
        Assert.Empty(timeline.Open);

        // A sample of the old unit that was still on its way says nothing of the new one.
        timeline.SendAt(timeline.Now.AddTicks(-1), "volts", 7).Send("volts", 8);
        Assert.Equal(
            (HealthState.Normal, 8),
            (timeline.Block("battery").State, timeline.Block("battery").Parameters[0].Expected)
        );
    }

    [Fact]
    public void A_switch_confirmed_twice_is_one_switch()
    {
        var timeline = Battery("mode: advise", reserves: 2)
            .Send("volts", 8)
            .Obey(OperatorAction.Switch, block: "battery", unit: 1)
            .Wait(1)
            .Report("battery", EventType.Switched, unit: 1);
        Assert.Equal((1, 2), (timeline.Block("battery").ActiveUnit, timeline.Block("battery").ReservesLeft));
        Assert.Equal("night shift", Assert.Single(timeline.Changes.OfType<SwitchChange>()).By);
    }

    [Theory]
    [InlineData(false, 2)]
    [InlineData(true, 1)]
    public void Switching_back_frees_the_reserve_unless_it_was_lost(bool lost, int left)
    {
        var timeline = Battery("mode: advise", reserves: 2)
            .Report("battery", EventType.Switched, unit: 1)
            .Repeat("volts", lost ? 6 : 8, 3);
        Assert.Equal(
            left,
            timeline.Wait(1).Report("battery", EventType.Switched, unit: 0).Block("battery").ReservesLeft
        );
    }

    [Fact]
    public void An_outdated_switch_report_changes_nothing()
    {
        var timeline = Battery("mode: advise", reserves: 2).Wait(10).Report("battery", EventType.Switched, unit: 2);
        Assert.Equal(
            2,
            timeline.Report("battery", EventType.Switched, unit: 1, time: Timeline.Start).Block("battery").ActiveUnit
        );
    }

    [Fact]
    public void A_switch_to_a_unit_that_does_not_exist_is_rejected()
    {
        var input = Battery("mode: advise").Report("battery", EventType.Switched, unit: 2).Engine.Input;
        Assert.Equal("a switch of 'battery' needs the unit now active, from 0 to 1", Assert.Single(input.Recent).Cause);
    }

    [Fact]
    public void A_block_with_no_reserve_is_still_warned_of_and_never_commanded()
    {
        var timeline = Wear(Battery("mode: command", reserves: 0), 50);
        Assert.StartsWith(
            "battery has no reserve left, and is expected to reach its critical limit at 2026-03-0",
            timeline.Raised.First(alarm => alarm.Kind == AlarmKind.SwitchDue).Message
        );
        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void A_command_goes_out_at_the_switch_by_time_and_not_at_the_warning()
    {
        var timeline = Wear(Battery("mode: command, expires: 30d"), 50);
        var command = Assert.Single(timeline.Changes.OfType<CommandChange>());
        Assert.Equal(
            ("battery", 1, command.Time.AddDays(30)),
            (command.Command.Block, command.Command.Unit, command.Command.Expires)
        );
        Assert.InRange((command.Time - Timeline.Start).TotalDays, Math.Max(36, DayDue(timeline) + 5), 45.5);
        Assert.Empty(Wear(Battery("mode: advise"), 50).Commands);
    }

    [Fact]
    public void An_unanswered_command_is_renewed_only_while_the_data_is_fresh()
    {
        var timeline = Battery("mode: command").Repeat("volts", 8, 3).Repeat("volts", 6, 3).Wait(3 * 24 * 60);
        Assert.Equal(12, timeline.Commands.Select(command => command.Id).Distinct().Count());
        Assert.Equal(13, timeline.Send("volts", 6).Commands.Count);
        Assert.Equal(13, timeline.Report("battery", EventType.Switched, unit: 1).Wait(600).Commands.Count);
    }

    [Fact]
    public void Old_data_that_arrives_now_commands_nothing()
    {
        var timeline = Battery("mode: command");
        foreach (var minute in Enumerable.Range(0, 10))
        {
            timeline.SendAt(Timeline.Start.AddDays(-30).AddMinutes(minute), "volts", 6);
        }

        Assert.Equal(HealthState.Critical, timeline.Block("battery").State);
        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void A_permanent_failure_makes_the_switch_due_and_only_a_switch_ends_it()
    {
        var timeline = Battery("mode: command")
            .Send("volts", 8)
            .Report("battery", permanent: true)
            .Wait(1)
            .Report("battery", EventType.Restored);
        Assert.Equal(
            (HealthState.Failed, true, 1),
            (timeline.Block("battery").State, timeline.Block("battery").SwitchDue, timeline.Commands.Count)
        );
        timeline.Report("battery", EventType.Switched, unit: 1).Send("volts", 8);
        Assert.Equal(
            (HealthState.Normal, 0),
            (timeline.Block("battery").State, timeline.Block("battery").ReservesLeft)
        );
    }

    [Theory]
    [InlineData("3", new double[] { 0, 0, 8, 8, 8, 8, 8 })]
    [InlineData("3", new double[] { 8, 0, 0, 8, 8, 8, 8 })]
    [InlineData("10min", new double[] { 0, 0, 0, 0, 0, 8, 8, 8, 8, 8, 8, 8, 8 })]
    public void What_a_unit_reads_while_it_starts_raises_nothing_unless_it_persists(
        string persistence,
        double[] values
    ) => Assert.Empty(new Timeline($"persistence: {persistence}\n{Timeline.Satellite}").Send("volts", values).Raised);

    [Theory]
    [InlineData("expected")]
    [InlineData("predictive")]
    public void A_dip_shorter_than_the_persistence_makes_no_switch_due(string policy)
    {
        var timeline = Battery($"policy: {policy}, mode: command", persistence: "10min");
        var random = new Random(5);
        void Run(int seconds, double volts) =>
            Enumerable
                .Range(0, seconds)
                .ToList()
                .ForEach(_ =>
                    timeline.Wait(1.0 / 60).SendAt(timeline.Now, "volts", volts + (0.02 * random.NextDouble()))
                );
        Run(3600, 8);
        Run(540, 6);
        Run(600, 8);
        Assert.Empty(timeline.Raised);
        Run(610, 6);
        Assert.Single(timeline.Commands);
    }

    [Fact]
    public void A_command_is_not_renewed_once_the_channel_that_called_for_it_is_stale()
    {
        var timeline = new Timeline(
            """
            stale_after: 90min
            blocks: [{id: battery, reserves: 1, switch: {mode: command}, parameters: [{channel: volts, nominal: 8, low: {critical: 7}}, {channel: heat}]}]
            """
        );
        Assert.Equal(2, timeline.Repeat("volts", 6, 3).Repeat("heat", 20, 600).Commands.Count);
    }

    [Fact]
    public void A_switch_reported_after_both_units_failed_leaves_the_second_failure_open()
    {
        var timeline = Battery("mode: advise")
            .Report("battery", permanent: true)
            .Wait(2)
            .Report("battery", permanent: true);
        timeline.Report("battery", EventType.Switched, unit: 1, time: Timeline.Start.AddMinutes(1));
        Assert.Equal(
            (1, HealthState.Failed, 1),
            (
                timeline.Block("battery").ActiveUnit,
                timeline.Block("battery").State,
                timeline.Status.FailureProbability.Now
            )
        );
    }

    [Fact]
    public void An_operators_switch_ends_a_failure_from_a_clock_that_is_ahead()
    {
        var timeline = Battery("mode: advise").Report("battery", permanent: true, time: Timeline.Start.AddMinutes(4));
        Assert.Equal(
            HealthState.Unknown,
            timeline.Wait(1).Obey(OperatorAction.Switch, block: "battery", unit: 1).Block("battery").State
        );
    }

    [Fact]
    public void A_reserve_whose_loss_is_reported_after_it_was_left_no_longer_counts()
    {
        var timeline = Battery("mode: advise")
            .Report("battery", EventType.Switched, unit: 1)
            .Wait(2)
            .Report("battery", EventType.Switched, unit: 0);
        Assert.Equal(1, timeline.Block("battery").ReservesLeft);
        Assert.Equal(
            0,
            timeline
                .Report("battery", permanent: true, time: Timeline.Start.AddMinutes(1))
                .Block("battery")
                .ReservesLeft
        );
    }
}
