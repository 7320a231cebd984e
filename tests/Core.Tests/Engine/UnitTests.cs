using Sparewatch.Core.Engine;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Structures;
using static Sparewatch.Core.Results.UnitCondition;

namespace Sparewatch.Core.Tests.Engine;

public class UnitTests
{
    private const double Day = 24 * 60;

    private static Timeline Radio(int reserves, string more = "") =>
        new(
            $$"""
            blocks:
              - id: radio
                reserves: {{reserves}}
                switch: {mode: command}
                parameters: [{channel: power, nominal: 5, low: {critical: 3} }]
                {{more}}
            """
        );

    private static Timeline Sides(string standby) =>
        new(
            $$"""
            blocks:
              - id: radio
                standby: {{standby}}
                switch: {mode: command}
                units: [{name: A, channels: {power: a} }, {name: B, channels: {power: b} }]
                active: side
                parameters: [{channel: power, nominal: 5, low: {critical: 3} }]
            """
        );

    /// <summary>Samples every six hours of a unit that would last 100 days.</summary>
    private static Timeline Wear(Timeline timeline, double fromDay, double toDay)
    {
        for (var day = fromDay; day < toDay; day += 0.25)
        {
            timeline.Wait((Day / 4) - 1).Send("power", 5 - (0.02 * day));
        }

        return timeline;
    }

    private static Timeline SwitchTo(Timeline timeline, int unit) =>
        timeline.Wait(1).Report("radio", EventType.Switched, unit);

    [Fact]
    public void A_dead_spare_harms_nobody_and_is_passed_over()
    {
        var timeline = Radio(2).Repeat("power", 5, 5).Report("radio", unit: 1, permanent: true).Wait(10);
        Assert.Equal(
            (HealthState.Normal, ServiceLevel.Degraded),
            (timeline.Block("radio").State, timeline.Status.Service)
        );
        Assert.Equal([Active, Lost, Spare], timeline.Conditions("radio"));
        Assert.Single(timeline.Pages);
        Assert.Empty(timeline.Commands);

        var command = Assert.Single(timeline.Repeat("power", 1, 3).Changes.OfType<CommandChange>());
        Assert.Equal(
            (2, "power is critical. Unit 2 is the best reserve; unit 1 cannot be used."),
            (command.Command.Unit, command.Reason)
        );
    }

    [Fact]
    public void A_command_whose_unit_then_dies_is_followed_at_once_by_one_for_the_next() =>
        Assert.Equal(
            [1, 2],
            Radio(2)
                .Repeat("power", 1, 3)
                .Report("radio", unit: 1, permanent: true)
                .Commands.Select(command => command.Unit)
        );

    [Fact]
    public void A_spare_with_a_passing_failure_is_not_commanded_until_it_is_restored()
    {
        var timeline = Radio(1).Report("radio", unit: 1, id: "f").Repeat("power", 1, 3);
        Assert.Equal(
            (1, null, CommandStep.NoReserve),
            (
                timeline.Block("radio").ReservesLeft,
                timeline.Block("radio").NextUnit,
                timeline.Block("radio").CommandDecision.Step
            )
        );
        Assert.Equal(1, Assert.Single(timeline.Report("radio", EventType.Restored, id: "f").Commands).Unit);
    }

    [Fact]
    public void A_unit_that_was_switched_off_sound_is_a_reserve()
    {
        var timeline = SwitchTo(Radio(1).Repeat("power", 5, 5), 1)
            .Repeat("power", 5, 5)
            .Report("radio", permanent: true);
        Assert.Equal(0, Assert.Single(timeline.Commands).Unit);
        Assert.Equal(0.004, timeline.Status.FailureProbability.Now, 1e-9);
    }

    [Fact]
    public void Wear_and_hours_survive_switches_and_an_idle_cold_unit_does_not_age()
    {
        var timeline = SwitchTo(Wear(Radio(1), 0, 80), 1);
        Assert.Equal([Worn, Active], timeline.Conditions("radio"));
        SwitchTo(timeline.Repeat("power", 5, 3).Wait(300 * Day).Repeat("power", 5, 3), 0).Send("power", 3.4);

        var radio = timeline.Block("radio");
        Assert.Equal(ForecastState.Crossing, radio.Forecast);
        Assert.Equal(20, (radio.CriticalAt.P50.Value - timeline.Now).TotalDays, 2.0);
        Assert.Equal([80, 300], radio.Units.Select(unit => Math.Round(unit.OperatingHours / 24)));
    }

    [Fact]
    public void Two_worn_units_are_not_switched_back_and_forth_but_a_worn_one_answers_a_loss()
    {
        var timeline = SwitchTo(Wear(Radio(1), 0, 88), 1);
        var before = timeline.Commands.Count;
        var radio = Wear(timeline, 0, 90).Block("radio");
        Assert.Equal(
            (true, null, CommandStep.NoBetterUnit),
            (radio.SwitchDue, radio.NextUnit, radio.CommandDecision.Step)
        );
        Assert.StartsWith(
            "radio has no reserve that would help, and is expected to reach",
            timeline.OpenOf(AlarmKind.SwitchDue).Message
        );
        Assert.Equal(before, timeline.Commands.Count);
        Assert.Equal(0, timeline.Repeat("power", 1, 3).Commands[before].Unit);
    }

    [Fact]
    public void A_replaced_unit_is_new_but_its_failure_still_counts_against_the_design()
    {
        var timeline = SwitchTo(Radio(1, "mtbf: 10y").Repeat("power", 1, 3).Report("radio", permanent: true), 1)
            .Repeat("power", 5, 3);
        Assert.Equal([Lost, Active], timeline.Conditions("radio"));

        var radio = timeline.Obey(OperatorAction.Replace, block: "radio", unit: 0).Block("radio");
        Assert.Equal(
            (Spare, null, 0, 0),
            (radio.Units[0].Condition, radio.Units[0].Wear, radio.Units[0].Failures, radio.Units[0].OperatingHours)
        );
        Assert.Equal((1, ServiceLevel.Full), (radio.Mtbf.PermanentFailures, timeline.Status.Service));
    }

    [Fact]
    public void When_both_units_are_replaced_the_first_report_commands_nothing()
    {
        var timeline = Radio(1).Report("radio", unit: 1, permanent: true).Repeat("power", 1, 3).Wait(1);
        var visit = timeline.Now;
        timeline
            .Report("radio", EventType.Replaced, unit: 1)
            .Wait(0.4)
            .Report("radio", EventType.Replaced, unit: 0, time: visit);
        Assert.Empty(timeline.Wait(5).Commands);
    }

    [Fact]
    public void Replacing_the_active_unit_ends_its_state_and_its_trend()
    {
        var timeline = Wear(Radio(0), 0, 102).Wait(1).Report("radio", EventType.Replaced).Send("power", 5);
        Assert.Equal(
            (HealthState.Normal, ForecastState.Insufficient),
            (timeline.Block("radio").State, timeline.Block("radio").Forecast)
        );
        Assert.DoesNotContain(timeline.Open, alarm => alarm.Active);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(500)]
    public void A_switch_reported_after_the_new_units_samples_leaves_each_unit_its_own(int samples)
    {
        var timeline = Radio(1).Repeat("power", 5, 5).Repeat("power", 1, 5);
        var switchedAt = timeline.Now.AddSeconds(30);
        timeline.Repeat("power", 5, samples).Report("radio", EventType.Switched, unit: 1, time: switchedAt);
        Assert.Equal([Lost, Active], timeline.Conditions("radio"));
        Assert.Equal(HealthState.Normal, timeline.Block("radio").State);
    }

    [Fact]
    public void An_operator_can_say_when_a_switch_was_really_made()
    {
        var timeline = Wear(Radio(1), 0, 80);
        var switchedAt = timeline.Now.AddSeconds(1);
        timeline.Repeat("power", 5, 600);
        var command = new OperatorCommand(OperatorAction.Switch, Timeline.Asset, "day shift")
        {
            Block = "radio",
            Unit = 1,
        };
        Assert.StartsWith(
            "the time must lie between",
            timeline.Engine.Execute(timeline.Now, command with { At = timeline.Now.AddHours(1) }).Cause
        );
        Assert.Null(timeline.Engine.Execute(timeline.Now, command with { At = switchedAt }));

        Assert.Equal([Worn, Active], timeline.Wait(0).Conditions("radio"));
        Assert.Equal(20, (SwitchTo(timeline, 0).Block("radio").CriticalAt.P50.Value - timeline.Now).TotalDays, 3.0);
    }

    [Fact]
    public void An_idle_cold_unit_is_recorded_and_not_judged()
    {
        var timeline = Sides("cold").Rows(9, ("side", 0), ("a", 5), ("b", 0)).Rows(9, ("side", 1), ("a", 0), ("b", 5));
        Assert.Equal([Spare, Active], timeline.Conditions("radio"));
        Assert.Equal(
            ("b", "power", HealthState.Normal),
            timeline.Block("radio").Parameters.Select(read => (read.Channel, read.Parameter, read.State)).Single()
        );
        Assert.Equal(54, timeline.Engine.Input.Accepted);
        Assert.Empty(timeline.Raised);
    }

    [Fact]
    public void A_unit_whose_channel_was_silent_while_it_was_idle_is_not_stale_when_it_is_switched_in()
    {
        var timeline = Sides("cold")
            .Rows(2000, ("side", 0), ("a", 5))
            .Rows(1, ("side", 1))
            .Rows(5, ("side", 1), ("b", 5));
        Assert.Empty(timeline.Raised);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(60)]
    public void A_failure_with_the_assets_own_switch_right_behind_it_is_not_commanded(int minutesOld)
    {
        var timeline = Radio(2).Wait(100);
        var time = timeline.Now.AddMinutes(-minutesOld);
        timeline.Engine.Take(timeline.Now, Timeline.Asset, new BlockEvent(time, "radio") { Permanent = true });
        if (minutesOld > 0)
        {
            timeline.Wait(0.02);
        }

        Assert.Empty(timeline.Report("radio", EventType.Switched, unit: 2, time: time).Wait(5).Commands);
        Assert.Equal([Lost, Spare, Active], timeline.Conditions("radio"));
    }

    [Fact]
    public void A_swap_that_the_active_channel_reports_late_costs_no_unit()
    {
        var timeline = Sides("cold").Rows(5, ("side", 0), ("a", 5), ("b", 0));
        for (var packet = 0; packet < 5; packet++)
        {
            timeline.Wait(5 / 60.0).SendAt(timeline.Now, "a", 0).SendAt(timeline.Now, "b", 5);
        }

        Assert.Equal([Spare, Active], timeline.Wait(0.01).SendAt(timeline.Now, "side", 1).Conditions("radio"));
        Assert.Empty(timeline.Raised);
    }

    [Fact]
    public void A_hot_standby_that_falls_silent_pages()
    {
        var timeline = Sides("hot").Rows(5, ("side", 0), ("a", 5), ("b", 5)).Rows(800, ("side", 0), ("a", 5));
        Assert.Equal(
            "Unit B of radio, a hot reserve, cannot be judged: b is silent.",
            Assert.Single(timeline.Pages).Message
        );
        Assert.Empty(timeline.Rows(70, ("a", 5), ("b", 5)).Open);
    }

    [Fact]
    public void A_hot_standby_that_reads_critical_too_is_not_commanded() =>
        Assert.Empty(
            Sides("hot").Rows(5, ("a", 5), ("b", 5)).Rows(1, ("a", 1), ("b", 5)).Rows(5, ("a", 1), ("b", 1)).Commands
        );

    [Fact]
    public void Switches_and_replacements_within_one_second_end_with_the_last_also_when_sent_twice()
    {
        var engine = new FleetEngine(Timeline.Parse("blocks: [{id: a, reserves: 1}, {id: b, reserves: 1}]"), _ => { });
        BlockEvent Switch(int unit) => new(Timeline.Start, "a", EventType.Switched) { Unit = unit };
        BlockEvent failure = new(Timeline.Start, "b") { Unit = 1, Permanent = true };
        List<BlockEvent> events =
        [
            Switch(1),
            Switch(0),
            Switch(1),
            failure,
            new(Timeline.Start, "b", EventType.Replaced) { Unit = 1 },
            failure,
        ];
        new FileReplay(engine, DateTime.MaxValue).Play(sink =>
            events.Concat(events).ToList().ForEach(report => sink.Add("sat", report))
        );
        Assert.Equal(
            [Spare, Active, Active, Lost],
            engine.Status().Assets[0].Blocks.SelectMany(block => block.Units).Select(unit => unit.Condition)
        );
    }

    [Fact]
    public void Of_two_hot_spares_the_less_worn_is_next()
    {
        var timeline = new Timeline(
            """
            blocks:
              - id: radio
                standby: hot
                units: [{name: A, channels: {p: a}}, {name: B, channels: {p: b}}, {name: C, channels: {p: c}}]
                parameters: [{channel: p, nominal: 5, low: {critical: 3}}]
            """
        );
        Assert.Equal(2, timeline.Rows(5, ("a", 5), ("b", 4), ("c", 4.9)).Block("radio").NextUnit);
    }

    [Fact]
    public void A_hot_standby_is_judged_against_itself_and_its_loss_pages_until_acknowledged()
    {
        var timeline = Sides("hot").Rows(5, ("a", 5), ("b", 5)).Rows(5, ("a", 5), ("b", 1));
        Assert.Equal([Active, Lost], timeline.Conditions("radio"));
        Assert.Equal(
            (HealthState.Normal, ServiceLevel.Degraded),
            (timeline.Block("radio").State, timeline.Status.Service)
        );
        var page = Assert.Single(timeline.Pages);
        Assert.Equal(
            "Unit B of radio, a reserve, is lost: it turned critical at 2026-01-01 00:06 UTC. No other reserve can take over.",
            page.Message
        );
        Assert.Empty(timeline.Obey(OperatorAction.Acknowledge, page).Rows(5, ("a", 5), ("b", 1)).Open);
        Assert.Equal([Active, Spare], timeline.Rows(3, ("a", 5), ("b", 5)).Conditions("radio"));
    }

    [Theory]
    [InlineData("hot", (int)ServiceLevel.Degraded)]
    [InlineData("cold", (int)ServiceLevel.Lost)]
    public void Only_a_hot_reserve_keeps_up_the_service(string standby, int service) =>
        Assert.Equal((ServiceLevel)service, Sides(standby).Rows(3, ("a", 1), ("b", 5)).Status.Service);

    [Fact]
    public void Events_may_name_a_unit_and_a_wrong_name_is_charged_to_none()
    {
        var timeline = Sides("cold").Rows(3, ("a", 5));
        timeline.Engine.Take(
            timeline.Now,
            Timeline.Asset,
            new BlockEvent(timeline.Now, "radio") { UnitName = "C", Permanent = true }
        );
        Assert.Equal([Active, Spare], timeline.Wait(0).Conditions("radio"));
        Assert.Equal(
            (HealthState.Normal, AlarmKind.FailureBatch),
            (timeline.Block("radio").State, Assert.Single(timeline.Pages).Kind)
        );
        Assert.EndsWith("its units are from 0 to 1, or A, B", timeline.Engine.Input.Recent.Single().Cause);

        timeline.Engine.Take(
            timeline.Now,
            Timeline.Asset,
            new BlockEvent(timeline.Now, "radio") { UnitName = "b", Permanent = true }
        );
        Assert.Equal([Active, Lost], timeline.Conditions("radio"));
        Assert.EndsWith(
            "but says 'none'",
            timeline.SendAt(timeline.Now, "side", 0, "none").Engine.Input.Recent.Last().Cause
        );
    }

    [Theory]
    [InlineData("FRF", true)]
    [InlineData("FRFFRF", true)]
    [InlineData("FRFRF", true)]
    [InlineData("FRFR", false)]
    [InlineData("FFRR", false)]
    public void Within_one_second_the_last_word_stands(string events, bool failed)
    {
        var engine = new FleetEngine(Timeline.Parse("blocks: [{id: radio}]"), _ => { });
        new FileReplay(engine, DateTime.MaxValue).Play(sink =>
        {
            foreach (var letter in events)
            {
                sink.Add(
                    "sat",
                    new BlockEvent(Timeline.Start, "radio", letter == 'F' ? EventType.Failure : EventType.Restored)
                );
            }
        });
        var radio = engine.Status().Assets[0].Blocks[0];
        Assert.Equal(
            failed ? (HealthState.Failed, 2) : (HealthState.Normal, 1),
            (radio.State, radio.Units[0].Failures)
        );
    }

    [Fact]
    public void A_reserve_is_expected_to_last_as_long_as_its_twin()
    {
        // The first unit has 20 days left, and each twin adds about 100.
        double Risk(int reserves, int horizon) =>
            Wear(
                Radio(reserves)
                    .ChangeModel($"horizon: {horizon}d\n{Radio(reserves).Engine.Models.Text.Split('\n', 3)[2]}"),
                0,
                80
            ).Status.FailureProbability.Horizon;

        Assert.InRange(Risk(1, 60), 0.004, 0.02);
        Assert.Equal(0.5, Risk(1, 120), 0.03);
        Assert.InRange(Risk(1, 300), 0.99, 1);
        Assert.InRange(Risk(2, 225), 0.4, 0.6);
    }

    [Fact]
    public void A_sudden_fault_says_nothing_of_how_its_twin_will_wear() =>
        Assert.Equal(
            0.004,
            Radio(1).Repeat("power", 5, 600).Repeat("power", 1, 600).Status.FailureProbability.Horizon,
            1e-9
        );

    [Fact]
    public void Lives_in_succession_agree_with_the_closed_form()
    {
        double[] unit = [.. Enumerable.Range(0, 97).Select(step => StandbyFormulas.UnitLoss(0.9, step / 96.0))];
        Assert.Equal(
            StandbyFormulas.ColdLoss([0.1], 2, 0.9, 1),
            StandbyFormulas.InSuccession(StandbyFormulas.InSuccession(unit, unit), unit)[^1],
            1e-5
        );
    }

    [Fact]
    public void The_range_is_the_figure_at_each_end_of_the_MTBFs_interval()
    {
        var status = new Timeline("horizon: 100h\nblocks: [{id: a, mtbf: 1000h}]").Send("anything", 1).Status;

        // The 5% and 95% points of an exponential law are 0.0513 and 2.996 times its mean.
        Assert.Equal(1 - Math.Exp(-0.00513), status.FailureProbabilityRange.Lower, 1e-5);
        Assert.Equal(1 - Math.Exp(-0.29957), status.FailureProbabilityRange.Upper, 1e-5);
    }
}
