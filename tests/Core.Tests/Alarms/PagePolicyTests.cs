using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Alarms;

public class PagePolicyTests
{
    private const string Bus = """
        blocks:
          - {id: bus, feeds: [radio, camera], parameters: [{channel: volts, nominal: 28, low: {critical: 24}}]}
          - {id: radio, reserves: 1, switch: {mode: command}, parameters: [{channel: r, nominal: 5, low: {critical: 4}}]}
          - {id: camera, reserves: 1, switch: {mode: command, policy: raw}, parameters: [{channel: c, nominal: 5, low: {critical: 4}}]}
        """;

    private static readonly (string, double)[] Well = [("r", 5), ("c", 5), ("volts", 28)];
    private static readonly (string, double)[] Sagging = [("r", 3), ("c", 3), ("volts", 20)];
    private static readonly (string, double)[] RadioDead = [("r", 3), ("c", 5), ("volts", 28)];

    private static IEnumerable<(AlarmKind, string)> Paged(Timeline timeline) =>
        timeline.Pages.Select(alarm => (alarm.Kind, alarm.Block));

    [Theory]
    [InlineData(0)]
    [InlineData(29)]
    [InlineData(-29)]
    public void A_sag_is_one_page_and_no_command_whichever_packet_comes_first(int supplyLaterBy)
    {
        var timeline = new Timeline(Bus);
        var gap = Math.Abs(supplyLaterBy) / 60.0;
        for (var minute = 0; minute < 200; minute++)
        {
            var sags = minute is >= 20 and < 30;
            void Loads() => timeline.SendAt(timeline.Now, "r", sags ? 3 : 5).SendAt(timeline.Now, "c", sags ? 3 : 5);
            void Supply() => timeline.SendAt(timeline.Now, "volts", sags ? 20 : 28);
            Action[] packets = supplyLaterBy < 0 ? [Supply, Loads] : [Loads, Supply];
            packets[0]();
            timeline.Wait(gap);
            packets[1]();
            timeline.Wait(1 - gap);
        }

        Assert.Equal([(AlarmKind.Critical, "bus")], Paged(timeline));
        Assert.Empty(timeline.Commands);
        Assert.DoesNotContain(timeline.Raised, alarm =>
            alarm is { Kind: AlarmKind.SwitchDue, Block: "radio" } && alarm.RaisedAt > Timeline.Start.AddMinutes(25)
        );
        Assert.DoesNotContain(timeline.Open, alarm => alarm.Active);
    }

    private static Timeline Dragged(int minutes, double step, Func<double, double> depth)
    {
        var timeline = new Timeline(Bus);
        var random = new Random(1);
        double Noise() => 0.05 * (random.NextDouble() - 0.5);
        for (var minute = 0.0; minute < minutes; minute += step)
        {
            var share = Math.Max(0, depth(minute));
            timeline
                .Wait(step - 1)
                .Rows(
                    1,
                    ("volts", 28 - (8 * share) + Noise()),
                    ("r", 5 - (2 * share) + Noise()),
                    ("c", 5 - (2 * share) + Noise())
                );
        }

        return timeline;
    }

    [Fact]
    public void A_sag_that_comes_gradually_leaves_no_trend_in_its_loads()
    {
        var timeline = Dragged(3000, 1, minute => 1 - (Math.Abs(minute - 1460) / 20));
        Assert.Equal([(AlarmKind.SwitchDue, "bus"), (AlarmKind.Critical, "bus")], Paged(timeline));
        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void A_sag_every_hour_stops_paging_and_commands_nothing()
    {
        var timeline = Dragged(3000, 1, minute => minute is > 1440 and < 1900 && minute % 60 < 10 ? 1 : 0);
        Assert.Equal(Enumerable.Repeat((AlarmKind.Critical, "bus"), 3), Paged(timeline));
        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void A_supply_that_wears_out_over_weeks_spends_none_of_its_loads_reserves() =>
        Assert.Empty(Dragged(60 * 1440, 60, minute => ((minute / 1440) - 10) / 80).Commands);

    [Fact]
    public void Each_alarm_and_each_held_command_says_why()
    {
        var timeline = new Timeline(Bus).Rows(10, Well).Rows(5, Sagging);
        Assert.Equal(
            new(PageOutcome.Paged, PageStep.News, "No other alarm explains it."),
            timeline.OpenOf(AlarmKind.Critical, "bus").Paging
        );
        Assert.Equal(
            new(
                PageOutcome.Grouped,
                PageStep.Upstream,
                "It began at about the same time as the critical alarm on bus, which feeds radio."
            ),
            timeline.OpenOf(AlarmKind.Critical, "radio").Paging
        );
        Assert.Equal(
            new(
                CommandOutcome.Held,
                CommandStep.FaultUpstream,
                "The fault may be that of bus, upstream, which a switch here would not fix."
            ),
            timeline.Block("radio").CommandDecision
        );
        Assert.False(timeline.Block("radio").SwitchDue);
    }

    [Fact]
    public void A_load_with_a_healthy_supply_waits_half_a_minute_and_no_longer()
    {
        var timeline = new Timeline(Bus).Rows(10, Well).Rows(3, RadioDead).Wait(0.4);
        Assert.Equal(
            (PageStep.AwaitingUpstream, false),
            (timeline.OpenOf(AlarmKind.Critical).Paging.Step, timeline.OpenOf(AlarmKind.Critical).WantsAttention)
        );
        Assert.Equal((0, 0), (timeline.Pages.Count, timeline.Commands.Count));
        Assert.Equal([(AlarmKind.Critical, "radio")], Paged(timeline.Wait(0.1)));
        Assert.Single(timeline.Commands);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void What_stays_bad_pages_and_is_switched_even_if_the_supply_was_acknowledged(bool acknowledged)
    {
        var timeline = new Timeline(Bus).Rows(10, Well).Rows(5, Sagging);
        if (acknowledged)
        {
            timeline.Obey(OperatorAction.Acknowledge, timeline.Pages[0]);
        }

        timeline.Rows(6, RadioDead);
        Assert.Equal([(AlarmKind.Critical, "bus"), (AlarmKind.Critical, "radio")], Paged(timeline));
        Assert.Equal(
            ("It has outlasted the critical alarm on bus.", true),
            (timeline.Pages[1].Paging.Reason, timeline.Pages[1].WantsAttention)
        );
        Assert.Equal("radio", Assert.Single(timeline.Commands).Block);
    }

    [Fact]
    public void A_unit_that_is_switched_off_during_a_sag_is_not_lost() =>
        Assert.Equal(
            [UnitCondition.Spare, UnitCondition.Active],
            new Timeline(Bus)
                .Rows(10, Well)
                .Rows(5, Sagging)
                .Wait(0.5)
                .Report("radio", EventType.Switched, unit: 1)
                .Rows(3000, Well)
                .Conditions("radio")
        );

    [Fact]
    public void A_load_that_follows_its_supply_an_hour_later_pages_but_is_not_switched()
    {
        var timeline = new Timeline(Bus)
            .Rows(10, Well)
            .Rows(90, ("r", 5), ("c", 5), ("volts", 23))
            .Rows(10, ("r", 3), ("c", 5), ("volts", 20));
        Assert.Equal([(AlarmKind.Critical, "bus"), (AlarmKind.Critical, "radio")], Paged(timeline));
        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void An_old_failure_upstream_hides_no_page_and_holds_no_command()
    {
        var timeline = new Timeline(
            """
            blocks:
              - {id: a, feeds: [radio]}
              - {id: b, feeds: [radio]}
              - {id: radio, reserves: 1, switch: {mode: command}, parameters: [{channel: r, nominal: 5, low: {critical: 4}}]}
            structure: {all: [{any: [a, b]}, radio]}
            """
        ).Repeat("r", 5, 5).Report("a", permanent: true).Repeat("r", 5, 90).Repeat("r", 3, 5);
        Assert.Equal([(AlarmKind.FailureBatch, "a"), (AlarmKind.Critical, "radio")], Paged(timeline));
        Assert.Single(timeline.Commands);
    }

    [Theory]
    [InlineData(0, false, 1)]
    [InlineData(1, true, 2)]
    [InlineData(90, false, 2)]
    public void A_further_parameter_pages_unless_it_came_with_the_first_and_before_the_acknowledgement(
        int later,
        bool acknowledged,
        int pages
    )
    {
        var timeline = new Timeline(
            "blocks: [{id: cell, parameters: [{channel: t, nominal: 20, high: {critical: 45}}, {channel: v, nominal: 8, low: {critical: 7}}]}]"
        );
        timeline.Rows(5, ("t", 20), ("v", 8)).Rows(later, ("t", 50), ("v", 8)).Rows(2, ("t", 50), ("v", 5));
        if (acknowledged)
        {
            timeline.Obey(OperatorAction.Acknowledge, timeline.Pages[0]);
        }

        Assert.Equal(
            new[] { "t", "v" }.Take(pages),
            timeline.Rows(3, ("t", 50), ("v", 5)).Pages.Select(alarm => alarm.Channel)
        );
    }

    [Theory]
    [InlineData("lamp", null, false, null)]
    [InlineData("computer", null, false, "the mission is lost")]
    [InlineData("radio", 1, true, "radio has lost its last usable reserve")]
    [InlineData("wheel", 1, true, null)]
    public void A_batch_pages_again_only_when_it_makes_matters_worse(
        string block,
        int? unit,
        bool permanent,
        string? worse
    )
    {
        var timeline = new Timeline(
            "blocks: [{id: heater}, {id: lamp}, {id: computer}, {id: radio, reserves: 1}, {id: wheel, reserves: 2}]\nstructure: computer"
        );
        timeline.Report("heater").Wait(0.5).Report(block, unit: unit, permanent: permanent).Wait(10);
        Assert.Equal(
            worse is null ? [] : [$"It makes its batch of failures worse: {worse}."],
            timeline.Pages.Skip(1).Select(alarm => alarm.Paging.Reason)
        );
    }

    [Fact]
    public void A_warning_that_the_advice_foretold_does_not_page_again()
    {
        var timeline = new Timeline(
            "blocks: [{id: cell, reserves: 1, parameters: [{channel: v, nominal: 8, low: {critical: 7}}]}]"
        );
        for (var hour = 0; hour < 24 * 45; hour++)
        {
            timeline.Wait(59).Send("v", 8 - (hour / (24 * 50.0)));
        }

        Assert.Equal([(AlarmKind.SwitchDue, "cell")], Paged(timeline));
        Assert.Equal(PageStep.SameBlock, timeline.OpenOf(AlarmKind.Dangerous).Paging.Step);
        Assert.StartsWith(
            "Switch cell to unit 1 now; it is overdue since 2026-02-",
            timeline.OpenOf(AlarmKind.SwitchDue).Message
        );
        Assert.Matches(@"v was 7\.1\d* V? ?at 2026-02-1", timeline.OpenOf(AlarmKind.Dangerous).Message);
    }

    [Theory]
    [InlineData("hot")]
    [InlineData("cold")]
    public void The_loss_of_the_last_reserve_pages_although_the_active_unit_has_just_paged(string standby)
    {
        var timeline = new Timeline($"blocks: [{{id: radio, reserves: 1, standby: {standby}}}]");
        timeline.Report("radio", permanent: true).Wait(0.7).Report("radio", unit: 1, permanent: true);
        Assert.Equal([(AlarmKind.FailureBatch, "radio"), (AlarmKind.ReserveLost, "radio")], Paged(timeline));
    }

    [Fact]
    public void The_page_for_a_spares_failure_says_that_it_is_a_spare() =>
        Assert.EndsWith(
            "Unit 1, a reserve, has failed for good. No other reserve can take over.",
            Assert
                .Single(
                    new Timeline("blocks: [{id: radio, reserves: 1}]").Report("radio", unit: 1, permanent: true).Pages
                )
                .Message
        );

    [Theory]
    [InlineData(true, 5)]
    [InlineData(false, 65)]
    public void A_supply_that_the_system_can_do_without_does_not_hide_the_loss_of_the_mission(
        bool permanent,
        int minutes
    )
    {
        var timeline = new Timeline(
            """
            blocks:
              - {id: a, feeds: [radio]}
              - {id: b, feeds: [radio]}
              - {id: radio, reserves: 1, switch: {mode: command}, parameters: [{channel: r, nominal: 5, low: {critical: 4}}]}
            structure: {all: [{any: [a, b]}, radio]}
            """
        ).Repeat("r", 5, 5).Report("a", permanent: permanent).Repeat("r", 3, minutes);
        Assert.Equal([(AlarmKind.FailureBatch, "a"), (AlarmKind.Critical, "radio")], Paged(timeline));
        Assert.NotEmpty(timeline.Repeat("r", 3, 65).Commands);
    }

    [Fact]
    public void A_supply_that_is_sampled_less_often_than_its_loads_is_waited_for()
    {
        var timeline = new Timeline(Bus).Rows(10, Well);
        for (var frame = 0; frame < 4; frame++)
        {
            timeline.Rows(1, Sagging).Rows(4, ("r", 3), ("c", 3));
        }

        Assert.Equal([(AlarmKind.Critical, "bus")], Paged(timeline));
    }

    [Fact]
    public void Noise_around_the_dangerous_limit_is_one_page()
    {
        var timeline = new Timeline(
            "blocks: [{id: cell, parameters: [{channel: v, nominal: 8, low: {dangerous: 7, critical: 4}}]}]"
        );
        var noise = new MathNet.Numerics.Distributions.Normal(7.02, 0.04, new Random(2));
        for (var sample = 0; sample < 600; sample++)
        {
            timeline.Wait(479).Send("v", noise.Sample());
        }

        Assert.Equal([(AlarmKind.Dangerous, "cell")], Paged(timeline));
    }

    [Fact]
    public void Blocks_that_fall_silent_together_are_one_page()
    {
        var timeline = new Timeline("stale_after: 1h\n" + Bus).Rows(5, Well).Rows(90, ("volts", 28));
        Assert.Equal([(AlarmKind.Stale, "radio")], Paged(timeline));
        Assert.Equal(
            [(AlarmKind.Stale, "radio"), (AlarmKind.Stale, "camera")],
            Paged(timeline.Rows(5, ("volts", 28), ("r", 5)))
        );
    }

    [Fact]
    public void A_load_that_falls_silent_on_its_way_back_from_a_sag_pages()
    {
        var timeline = new Timeline("stale_after: 1h\n" + Bus)
            .Rows(10, Well)
            .Rows(5, Sagging)
            .Rows(1, Well)
            .Rows(90, ("volts", 28), ("c", 5));
        Assert.Equal([(AlarmKind.Critical, "bus"), (AlarmKind.Critical, "radio")], Paged(timeline));
        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void Silence_does_not_page_while_the_link_is_down_nor_until_the_asset_has_had_time_to_be_heard()
    {
        var timeline = new Timeline("stale_after: 10min\n" + Bus).Rows(5, Well);
        timeline.Engine.Find(Timeline.Asset).SetLinkDown(isDown: true);
        Assert.Equal(PageStep.LinkDown, timeline.Wait(60).OpenOf(AlarmKind.Stale).Paging.Step);
        timeline.Engine.Find(Timeline.Asset).AdvanceTo(timeline.Now);
        timeline.Engine.Find(Timeline.Asset).SetLinkDown(isDown: false);
        timeline.Engine.Find(Timeline.Asset).Settle(timeline.Now.AddMinutes(9));
        Assert.Empty(timeline.Pages);
        timeline.Engine.Find(Timeline.Asset).Settle(timeline.Now.AddMinutes(10));
        Assert.Equal([(AlarmKind.Stale, null)], Paged(timeline));
    }
}
