using Sparewatch.Bench.ClosedLoop;
using Sparewatch.Simulator.Loop;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Monitor.Tests.Simulations;

/// <summary>The closed loop's measures, shown to fail on pages and commands that are wrong on purpose.</summary>
public sealed class JudgeTests
{
    private const string TwoSparesDie =
        "unit_failures: [{block: radio, unit: 1, at: 1d}, {block: radio, unit: 2, at: 5d}]";
    private const string BusSags = "sags: [{block: bus, at: 1d, lasts: 10min, interval: 10s}]";
    private const string ThereAndBack = "switches: [{block: radio, unit: 1, at: 1h}, {block: radio, unit: 0, at: 3h}]";

    [Theory]
    [InlineData("radio", 5.001, 0)]
    [InlineData("radio", 1.0, 1)]
    [InlineData("radio", 5.01, 1)]
    [InlineData("bus", 5.001, 1)]
    public void The_last_reserve_needs_a_prompt_page_of_its_own(string block, double day, int missed)
    {
        var flight = new Flight(TwoSparesDie).Until(day: 6);

        var verdict = Judged(flight, (block, day));

        Assert.Equal(LossKind.LastReserve, Assert.Single(verdict.Owed).Kind);
        Assert.Equal(missed, verdict.Missed.Count);
    }

    [Fact]
    public void A_page_for_the_supply_covers_its_loads_and_each_further_page_counts()
    {
        var flight = new Flight(BusSags).Until(day: 3);

        var verdict = Judged(flight, ("bus", 1.001), ("radio", 1.002), ("radio", 2));

        Assert.Empty(verdict.Missed);
        Assert.Equal([CauseKind.Sag, CauseKind.Sag, null], verdict.Pages.Select(page => page.Cause?.Kind));
        Assert.Equal(3, new Score("test", default, [verdict]).PagesPerCause);
        Assert.Equal(LossKind.Mission, Assert.Single(Judged(flight).Missed).Kind);
    }

    [Theory]
    [InlineData("sags: [{block: bus, at: 1d, lasts: 15s, interval: 10s}]")]
    [InlineData("gaps: [{at: 23h, lasts: 2h}]\n" + BusSags)]
    public void What_the_ground_could_not_see_is_not_owed_and_does_not_lower_the_ratio(string faults)
    {
        var verdict = Judged(new Flight(faults).Until(day: 2));

        Assert.NotEmpty(verdict.Causes);
        Assert.Empty(verdict.Owed);
        Assert.Empty(verdict.CountedCauses);
    }

    [Fact]
    public void An_early_warning_of_wear_does_not_cover_the_loss()
    {
        var flight = new Flight("wear: [{channel: watts, life: 10d}]").Until(day: 15);

        Assert.Single(Judged(flight, ("radio", 7)).Missed);
        Assert.Empty(Judged(flight, ("radio", 10.1)).Missed);
        Assert.True(Assert.Single(flight.Truth.Causes).FailedInService);
    }

    [Theory]
    [InlineData("", "OffHealthyUnit")]
    [InlineData("unit_failures: [{block: radio, unit: 1, at: 1h}]", "OntoLostUnit")]
    [InlineData("steps: [{channel: watts, unit: 1, at: 0s, by: -1}]\n" + ThereAndBack, "OntoWorseUnit")]
    [InlineData(BusSags, "AnsweredFaultUpstream")]
    [InlineData(BusSags + "\nwear: [{channel: watts, life: 10d}]", "AnsweredFaultUpstream")]
    [InlineData("sensor_faults: [{channel: watts, reads: -127, at: 1d, lasts: 1h}]", "AnsweredSensorFault")]
    [InlineData("wear: [{channel: watts, life: 200d}]", "OffHealthyUnit")]
    [InlineData("wear: [{channel: watts, life: 10d}]", "None")]
    [InlineData("unit_failures: [{block: radio, unit: 0, at: 1d}]", "None")]
    public void A_command_is_judged_by_the_truth_of_both_units(string faults, string harm)
    {
        var flight = new Flight(faults).Until(day: 1.003);

        flight.Fleet.SwitchIfPossible("sat", "radio", 1);

        Assert.Equal(harm, $"{Assert.Single(Judged(flight).Commands).Harm}");
    }

    [Fact]
    public void Life_is_thrown_away_only_by_a_unit_that_does_not_serve_again()
    {
        var flight = new Flight("wear: [{channel: watts, life: 10d}]");

        flight.Until(day: 2).Fleet.SwitchIfPossible("sat", "radio", 1);
        Assert.Equal(0.8, Judged(flight).LivesThrownAway, 3);
        flight.Until(day: 9).Fleet.SwitchIfPossible("sat", "radio", 0);
        Assert.Equal(0.3, Judged(flight).LivesThrownAway, 3);
    }

    private static Verdict Judged(Flight flight, params (string Block, double Day)[] pages) =>
        Judge.Of(
            flight.Fleet,
            "sat",
            pages.Select(page => new Page(flight.Day(page.Day), "sat", page.Block, "critical", "id", "text"))
        );
}
