using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Health;

/// <summary>A block that cannot be judged, or is bad most of the time, is never normal.</summary>
public class BlindTests
{
    private static Timeline Cell(string persistence = "3") =>
        new(
            $$"""
            persistence: {{persistence}}
            blocks:
              - id: cell
                reserves: 1
                switch: {mode: command}
                parameters:
                  - {channel: t, nominal: 20, low: {critical: -10}, high: {critical: 45}, valid: {min: -60, except: [85]} }
                  - {channel: v, nominal: 8, low: {critical: 7} }
            """
        );

    private static Timeline Array(string more = "") =>
        new(
            $$"""
            stale_after: 1h
            blocks:
              - id: array
                parameters:
                  - {channel: amps, nominal: 2, low: {critical: 1}, mode_channel: light, modes: {0: {nominal: 0} } }
                  {{more}}
            """
        );

    [Theory]
    [InlineData(-127)]
    [InlineData(85)]
    public void Invalid_values_blind_the_block_and_command_nothing(double code)
    {
        var timeline = Cell().Rows(5, ("t", 20), ("v", 8)).Rows(2, ("t", code), ("v", 8));
        Assert.Equal(HealthState.Normal, timeline.Block("cell").State);
        var cell = timeline.Rows(60, ("t", code), ("v", 8)).Block("cell");
        Assert.Equal(
            (HealthState.Unknown, true, 20),
            (cell.State, cell.Parameters[0].Blind, cell.Parameters[0].Expected)
        );
        Assert.Equal(AlarmKind.Blind, Assert.Single(timeline.Pages).Kind);
        Assert.Empty(timeline.Commands);
        Assert.Equal(HealthState.Normal, timeline.Rows(3, ("t", 20), ("v", 8)).Block("cell").State);
        Assert.Empty(timeline.Open);
    }

    [Fact]
    public void A_critical_block_whose_sensor_then_fails_stays_critical_and_is_commanded_no_more()
    {
        var timeline = Cell().Rows(3, ("t", 50), ("v", 8)).Rows(200, ("t", -127), ("v", 8));
        Assert.Equal(
            (HealthState.Critical, CommandStep.NoFreshData),
            (timeline.Block("cell").State, timeline.Block("cell").CommandDecision.Step)
        );
        Assert.Single(timeline.Commands);
    }

    [Theory]
    [InlineData("3", "BBg", true)]
    [InlineData("3", "BBgBg", true)]
    [InlineData("3", "BBggg", false)]
    [InlineData("20", "BBBBgg", true)]
    [InlineData("10min", "BBBBBBggg", true)]
    [InlineData("10min", "BBBBBBgggggggg", false)]
    public void An_excursion_that_comes_and_goes_is_one_page_if_it_is_there_most_of_the_time(
        string persistence,
        string pattern,
        bool counts
    )
    {
        var timeline = Cell(persistence).Repeat("v", 8, 5);
        for (var minute = 0; minute < 360; minute++)
        {
            timeline.Send("v", pattern[minute % pattern.Length] == 'B' ? 6 : 8);
            Assert.True(
                minute < 150 || counts == (timeline.Block("cell").State == HealthState.Critical),
                $"minute {minute}"
            );
        }

        Assert.Equal(counts ? 1 : 0, timeline.Pages.Count(alarm => alarm.Kind == AlarmKind.Critical));
        Assert.Equal(HealthState.Normal, timeline.Repeat("v", 8, 60).Block("cell").State);
    }

    [Fact]
    public void A_duration_fires_and_clears_when_it_is_due_for_a_device_that_sends_only_changes()
    {
        var timeline = Cell("10min").Send("v", 8).Wait(60).Send("v", 6);
        var sentAt = timeline.Now;
        Assert.Equal(sentAt.AddMinutes(10), Assert.Single(timeline.Wait(60).Pages).RaisedAt);
        Assert.Single(timeline.Commands);
        Assert.Equal(HealthState.Critical, timeline.Send("v", 8).Wait(9).Block("cell").State);
        Assert.Equal(HealthState.Normal, timeline.Wait(1).Block("cell").State);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(30, 1)]
    public void In_a_backlog_a_duration_goes_by_the_samples_own_times(int badMinutes, int pages)
    {
        var timeline = Cell("10min")
            .Wait(300)
            .SendAt(Timeline.Start, "v", 8)
            .SendAt(Timeline.Start.AddMinutes(5), "v", 6)
            .Wait(0.1);
        Assert.Equal(
            pages,
            timeline
                .SendAt(Timeline.Start.AddMinutes(5 + badMinutes), "v", 8)
                .Wait(20)
                .Pages.Count(alarm => alarm.Kind == AlarmKind.Critical)
        );
    }

    [Fact]
    public void A_stale_mode_pages_by_its_name_and_its_limits_are_not_applied()
    {
        var timeline = Array().Rows(5, ("light", 1), ("amps", 2)).Rows(90, ("amps", 2)).Rows(30, ("amps", 0));
        Assert.Equal((HealthState.Unknown, true), (timeline.Block("array").State, timeline.Block("array").Stale));
        Assert.Equal(
            "array cannot be judged: no sample of its mode channel light since 2026-01-01 00:05 UTC.",
            Assert.Single(timeline.Pages).Message
        );
        Assert.Equal(HealthState.Normal, timeline.Rows(1, ("amps", 0), ("light", 0)).Block("array").State);
        Assert.Empty(timeline.Open);
    }

    [Fact]
    public void A_mode_that_is_sent_only_when_it_changes_can_have_its_own_stale_after() =>
        Assert.Empty(
            Array("- {channel: light, stale_after: 30d}")
                .SendAt(Timeline.Start, "light", 0, "sun")
                .Rows(600, ("amps", 2))
                .Raised
        );

    [Fact]
    public void Samples_that_come_before_their_change_of_mode_are_judged_again()
    {
        var timeline = Array().Rows(5, ("light", 1), ("amps", 2));
        var dusk = timeline.Now.AddSeconds(30);
        Assert.Equal(HealthState.Normal, timeline.Rows(5, ("amps", 0)).SendAt(dusk, "light", 0).Block("array").State);
    }

    [Theory]
    [InlineData(-56 * 365.0, 1, true)]
    [InlineData(-0.04, 1, true)]
    [InlineData(-365, 0, true)]
    [InlineData(-2, 100, false)]
    public void Old_times_at_the_pace_of_the_clock_are_a_clock_that_fell_back_and_faster_ones_a_dump(
        double days,
        double pace,
        bool fellBack
    )
    {
        var timeline = Cell().Rows(5, ("t", 20), ("v", 8));
        var start = timeline.Now.AddDays(days);
        for (var second = 0; second < 30; second++)
        {
            timeline
                .Wait(1 / 60.0)
                .SendAt(start.AddSeconds(second * pace), "v", 6)
                .SendAt(start.AddSeconds(second * pace), "t", 20);
        }

        Assert.Equal(fellBack ? HealthState.Unknown : HealthState.Normal, timeline.Block("cell").State);
        Assert.Equal(
            fellBack ? [(AlarmKind.Blind, null)] : [],
            timeline.Pages.Select(alarm => (alarm.Kind, alarm.Block))
        );
        Assert.Empty(timeline.Commands);
        Assert.DoesNotContain(timeline.Rows(1, ("t", 20), ("v", 8)).Open, alarm => alarm.Active);
    }
}
