using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Tests.Engine.Rules;

/// <summary>Situations that few random timelines reach, each cut down to what matters.</summary>
public class CornerCaseTests
{
    private const string Limits = "nominal: 10, low: {dangerous: 7, critical: 5}";

    private const string BusAndRadio = $$"""
        blocks:
          - {id: bus, reserves: 1, feeds: [radio], parameters: [{channel: v, persistence: 1, {{Limits}} }]}
          - {id: radio, parameters: [{channel: w, {{Limits}} }]}
        """;

    [Fact]
    public void The_death_of_a_hot_reserve_that_has_just_taken_over_pages()
    {
        var timeline = new Timeline(
            $$"""blocks: [{id: radio, reserves: 1, standby: hot, parameters: [{channel: w, {{Limits}} }]}]"""
        );
        Play(timeline, 5, ("w", 10));
        Play(timeline, 4, ("w", 3));
        Assert.Equal([AlarmKind.Critical], timeline.Pages.Select(page => page.Kind));

        timeline.Report("radio", unit: 1, permanent: true);

        Assert.Equal([AlarmKind.Critical, AlarmKind.ReserveLost], timeline.Pages.Select(page => page.Kind));
    }

    [Fact]
    public void A_second_parameter_that_stays_bad_pages_although_its_supply_was_acknowledged()
    {
        var timeline = new Timeline(
            $$"""
            blocks:
              - {id: bus, feeds: [radio], parameters: [{channel: v, {{Limits}} }]}
              - {id: radio, parameters: [{channel: a, {{Limits}} }, {channel: b, {{Limits}} }]}
            """
        );
        Play(timeline, 5, ("v", 10), ("a", 10), ("b", 10));
        Play(timeline, 5, ("v", 3), ("a", 3), ("b", 3));
        timeline.Obey(OperatorAction.Acknowledge, timeline.Pages.Single());

        Play(timeline, 10, ("v", 10), ("a", 10), ("b", 3));

        Assert.Equal(["v", "b"], timeline.Pages.Select(page => page.Channel));
    }

    [Fact]
    public void A_load_is_not_switched_when_its_supply_is_switched_in_vain()
    {
        var timeline = new Timeline(
            $$"""
            blocks:
              - id: bus
                feeds: [radio]
                units: [{name: A, channels: {v: va} }, {name: B, channels: {v: vb} }]
                parameters: [{channel: v, {{Limits}} }]
              - {id: radio, reserves: 1, switch: {mode: command}, parameters: [{channel: w, {{Limits}} }]}
            """
        );
        Play(timeline, 5, ("va", 10), ("vb", 0), ("w", 10));
        Play(timeline, 20, ("va", 3), ("vb", 0), ("w", 3));

        timeline.Wait(0.5).Report("bus", EventType.Switched, unit: 1);
        Play(timeline, 20, ("va", 0), ("vb", 3), ("w", 3));

        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void A_reserve_that_is_switched_in_during_a_sag_is_not_blamed_for_it()
    {
        var timeline = new Timeline(
            $$"""
            blocks:
              - {id: left, feeds: [radio], parameters: [{channel: l, {{Limits}} }]}
              - {id: right, feeds: [radio], parameters: [{channel: r, {{Limits}} }]}
              - {id: radio, reserves: 2, switch: {mode: command}, parameters: [{channel: w, {{Limits}} }]}
            structure: {all: [radio, {any: [left, right]}]}
            """
        );
        Play(timeline, 5, ("l", 10), ("r", 10), ("w", 10));
        Play(timeline, 20, ("l", 3), ("r", 10), ("w", 3));

        timeline.Wait(0.5).Report("radio", EventType.Switched, unit: 1);
        Play(timeline, 20, ("l", 3), ("r", 10), ("w", 3));

        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void A_unit_keeps_its_hours_when_it_is_restored_after_a_silent_outage()
    {
        var timeline = new Timeline().Repeat("watts", 2, 61).Report("radio");

        timeline.Wait(45).Report("radio", EventType.Restored);

        Assert.Equal(1, timeline.Block("radio").Units[0].OperatingHours, precision: 3);
    }

    [Fact]
    public void A_forecast_commands_nothing_until_the_load_is_heard_on_a_sound_supply()
    {
        var timeline = new Timeline(
            $$"""
            horizon: 2d
            lead_time: 2h
            blocks:
              - {id: bus, reserves: 1, feeds: [radio], parameters: [{channel: v, {{Limits}} }]}
              - {id: radio, reserves: 1, switch: {mode: command}, parameters: [{channel: w, {{Limits}} }]}
            """
        );
        Play(timeline, 20, ("v", 10), ("w", 10));
        for (var minute = 0; minute < 120; minute++)
        {
            Play(timeline, 1, ("v", 3), ("w", Math.Max(3, 10 - (minute / 10.0))));
        }

        timeline.Wait(0.5).Report("bus", EventType.Switched, unit: 1).Wait(0.4);

        Assert.Empty(timeline.Commands);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(0.003, false)]
    public void A_worn_battery_holds_a_loads_command_only_if_the_bus_between_them_sinks(double busFall, bool isSent)
    {
        var timeline = new Timeline(
            $$"""
            horizon: 2d
            lead_time: 8h
            blocks:
              - {id: battery, feeds: [bus], parameters: [{channel: u, {{Limits}} }]}
              - {id: bus, feeds: [radio], parameters: [{channel: v, {{Limits}} }]}
              - {id: radio, reserves: 1, switch: {mode: command}, parameters: [{channel: w, {{Limits}} }]}
            """
        );
        for (var minute = 0; minute < 940; minute++)
        {
            Play(timeline, 1, ("u", 6.5), ("v", 10 - (minute * busFall)), ("w", 10 - (minute * 0.005)));
        }

        Assert.True(timeline.Block("radio").SwitchBy < timeline.Now);
        Assert.Equal(isSent, timeline.Commands.Count > 0);
    }

    [Fact]
    public void A_hot_reserve_that_stays_critical_after_a_sag_is_lost_and_pages()
    {
        var timeline = new Timeline(
            $$"""
            blocks:
              - {id: bus, feeds: [radio]}
              - id: radio
                standby: hot
                units: [{name: A, channels: {w: wa} }, {name: B, channels: {w: wb} }]
                parameters: [{channel: w, {{Limits}} }]
            """
        );
        Play(timeline, 300, ("wa", 10), ("wb", 10));
        Play(timeline.Report("bus"), 10, ("wa", 10), ("wb", 3));
        Assert.Equal(1, timeline.Block("radio").ReservesLeft);

        Play(timeline.Report("bus", EventType.Restored), 5, ("wa", 10), ("wb", 3));

        Assert.Equal(0, timeline.Block("radio").ReservesLeft);
        Assert.Equal(AlarmKind.ReserveLost, timeline.Pages[^1].Kind);
    }

    [Fact]
    public void A_load_that_stays_critical_pages_although_its_supply_is_still_dangerous()
    {
        var timeline = new Timeline(BusAndRadio);
        Play(timeline, 120, ("v", 6.5), ("w", 10));
        Play(timeline, 5, ("v", 3), ("w", 3));
        Assert.DoesNotContain(timeline.Pages, page => page.Block == "radio");

        Play(timeline, 10, ("v", 6.5), ("w", 3));

        Assert.Contains(timeline.Pages, page => page is { Block: "radio", Kind: AlarmKind.Critical });
    }

    [Theory]
    [InlineData(10, "bus")]
    [InlineData(3, "bus radio")]
    public void A_load_that_trips_just_after_its_supply_is_switched_pages_only_if_it_stays(double after, string paged)
    {
        var timeline = new Timeline(BusAndRadio);
        Play(timeline, 5, ("v", 10), ("w", 10));
        Play(timeline, 2, ("v", 3), ("w", 3));
        timeline.Wait(0.9).Report("bus", EventType.Switched, unit: 1).Wait(0.1).SendAt(timeline.Now, "w", 3);

        Play(timeline, 10, ("v", 10), ("w", after));

        Assert.Equal(paged.Split(' '), timeline.Pages.Select(page => page.Block));
    }

    [Fact]
    public void A_load_that_stays_critical_pages_while_the_block_between_is_held_against_chatter()
    {
        var timeline = new Timeline(
            $$"""
            blocks:
              - {id: bus, feeds: [dcdc], parameters: [{channel: v, {{Limits}} }]}
              - {id: dcdc, feeds: [radio], parameters: [{channel: d, {{Limits}} }]}
              - {id: radio, parameters: [{channel: w, {{Limits}} }]}
            """
        );
        for (var excursion = 0; excursion < 2; excursion++)
        {
            Play(timeline, 5, ("v", 10), ("d", 3), ("w", 10));
            Play(timeline, 60, ("v", 10), ("d", 10), ("w", 10));
        }

        Play(timeline, 5, ("v", 3), ("d", 3), ("w", 3));
        Play(timeline, 10, ("v", 10), ("d", 10), ("w", 3));

        Assert.Equal(["dcdc", "dcdc", "bus", "radio"], timeline.Pages.Select(page => page.Block));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void A_unit_that_is_switched_off_before_it_has_recovered_is_lost_however_late_that_is_told(int delay)
    {
        var timeline = new Timeline(
            $$"""blocks: [{id: radio, reserves: 1, parameters: [{channel: w, persistence: 1min, {{Limits}} }]}]"""
        );
        var switchedAt = timeline.Send("w", 10, 10, 3, 3, 3, 10).Wait(0.5).Now;

        timeline.Wait(delay).Report("radio", EventType.Switched, unit: 1, time: switchedAt);

        Assert.Equal(0, timeline.Block("radio").ReservesLeft);
    }

    [Fact]
    public void A_mode_that_lags_does_not_make_a_sound_idle_unit_lost()
    {
        var timeline = new Timeline(
            $$"""
            stale_after: 10min
            blocks:
              - id: radio
                units: [{name: A, channels: {w: wa} }, {name: B, channels: {w: wb} }]
                parameters: [{channel: w, {{Limits}}, mode_channel: mode, modes: {0: {nominal: 0} } }]
            """
        );
        Play(timeline, 10, ("mode", 1), ("wa", 10), ("wb", 0));
        timeline.Wait(0.5).Report("radio", EventType.Switched, unit: 1).Wait(0.5);
        Play(timeline, 30, ("mode", 1), ("wa", 0), ("wb", 10));
        Play(timeline, 20, ("wa", 0), ("wb", 10));

        for (var minute = 0; minute < 100; minute++)
        {
            timeline.SendAt(timeline.Now.AddMinutes(-19), "mode", 1);
            Play(timeline, 1, ("wa", 0), ("wb", 10));
        }

        Assert.Equal(1, timeline.Block("radio").ReservesLeft);
    }

    [Fact]
    public void A_load_does_not_page_while_the_second_of_two_supplies_still_sags()
    {
        var timeline = new Timeline(
            $$"""
            blocks:
              - {id: left, feeds: [radio], parameters: [{channel: l, {{Limits}} }]}
              - {id: right, feeds: [radio], parameters: [{channel: r, {{Limits}} }]}
              - {id: radio, parameters: [{channel: w, {{Limits}} }]}
            """
        );
        Play(timeline, 5, ("l", 10), ("r", 10), ("w", 10));
        Play(timeline, 5, ("l", 3), ("r", 3), ("w", 3));
        timeline.Obey(OperatorAction.Acknowledge, timeline.OpenOf(AlarmKind.Critical, "right"));

        Play(timeline, 20, ("l", 10), ("r", 3), ("w", 3));

        Assert.Equal(["left", "right"], timeline.Pages.Select(page => page.Block));
    }

    [Fact]
    public void A_reserve_that_dies_during_a_sag_has_paged_once_the_supply_is_back()
    {
        var timeline = new Timeline(
            $$"""
            blocks:
              - {id: bus, feeds: [radio], parameters: [{channel: v, {{Limits}} }]}
              - {id: radio, reserves: 2}
            """
        );
        Play(timeline, 5, ("v", 10));
        Play(timeline, 3, ("v", 3));
        timeline.Report("radio", unit: 2, permanent: true);

        Play(timeline, 15, ("v", 10));

        Assert.Equal(["bus", "radio"], timeline.Pages.Select(page => page.Block));
    }

    /// <summary>Sends the samples together, once a minute.</summary>
    private static void Play(Timeline timeline, int minutes, params (string Channel, double Value)[] samples)
    {
        for (var minute = 0; minute < minutes; minute++)
        {
            timeline.Wait(1);
            foreach (var (channel, value) in samples)
            {
                timeline.Engine.Take(timeline.Now, Timeline.Asset, new Sample(channel, timeline.Now, value));
            }

            timeline.Wait(0);
        }
    }
}
