using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Monitor.Tests.Simulations;

public sealed class HardwareFaultTests
{
    [Fact]
    public void A_command_is_obeyed_back_to_an_earlier_unit_which_has_kept_its_wear()
    {
        var flight = new Flight("wear: [{channel: watts, life: 8d}]");

        flight.Until(day: 2).Fleet.SwitchIfPossible("sat", "radio", 2);
        flight.Until(day: 5).Fleet.SwitchIfPossible("sat", "radio", 0);
        flight.Until(day: 6);

        Assert.Equal([2, 0], flight.Events(EventType.Switched).Select(report => report.Unit));
        Assert.Equal(flight.Day(11), flight.Fleet.Active("sat", "radio").CriticalAt);
        Assert.Equal([0.75, 0.625], flight.Truth.Commands.Select(command => Math.Round(command.From.LifeLeft, 3)));
    }

    [Fact]
    public void An_idle_unit_fails_by_name_and_protection_passes_it_over()
    {
        var flight = new Flight(
            """
            protection: 1h
            unit_failures: [{block: radio, unit: 1, at: 1d}, {block: radio, unit: 0, at: 2d}]
            """
        ).Until(day: 3);

        Assert.Equal([(1, true), (0, true)], flight.Events(EventType.Failure).Select(one => (one.Unit, one.Permanent)));
        Assert.Equal(5, flight.Value("watts", day: 1.5));
        Assert.Equal(2, flight.Fleet.Active("sat", "radio").Unit);
        Assert.Equal([CauseKind.IdleFailure, CauseKind.ActiveFailure], flight.Truth.Causes.Select(cause => cause.Kind));
        Assert.Equal([LossKind.LastReserve, LossKind.Mission], flight.Truth.Losses.Select(loss => loss.Kind));
    }

    [Theory]
    [InlineData("active", new[] { 0 })]
    [InlineData("idle", new[] { 1, 2 })]
    public void Random_failures_spare_the_units_on_the_other_duty(string duty, int[] failed)
    {
        var flight = new Flight($"unit_failures: [{{block: radio, every: 1h, while: {duty}}}]").Until(day: 5);

        Assert.Equal(failed, flight.Events(EventType.Failure).Select(report => report.Unit.Value).Order());
    }

    [Fact]
    public void A_cold_units_silent_failure_shows_only_once_it_is_switched_on()
    {
        var flight = new Flight(
            """
            unit_failures: [{block: radio, unit: 1, at: 1d, shows: reading}]
            switches: [{block: radio, unit: 1, at: 49h}]
            """
        ).Until(day: 3);

        Assert.Empty(flight.Events(EventType.Failure));
        Assert.Equal(5, flight.Value("watts", day: 2));
        Assert.True(flight.Value("watts", day: 3) < 3);
        Assert.Equal(flight.Day(0).AddHours(51), Assert.Single(flight.Truth.Causes).ShownAt);
    }

    [Fact]
    public void Units_report_on_their_own_channels_and_a_hot_standby_ages()
    {
        var flight = new Flight(
            """
            wear: [{channel: noise, life: 10d, units: [1]}]
            swaps: [{block: receiver, every: 2.5d}]
            """
        ).Until(day: 10);

        Assert.Empty(flight.Samples("noise"));
        Assert.Equal((10, 12), (flight.Value("a.noise", day: 2), flight.Value("b.noise", day: 2)));

        // By the third swap B is past its dangerous limit, and is left alone.
        var sides = flight.Samples("side").Where(sample => sample.Time.Hour == 0).Select(sample => sample.Text);
        Assert.Equal("AAABBAAAAAA", string.Concat(sides));
    }

    [Fact]
    public void A_visit_replaces_the_spent_units_and_no_other()
    {
        var flight = new Flight(
            """
            wear: [{channel: watts, life: 100d}]
            unit_failures: [{block: radio, unit: 2, at: 1d}, {block: bus, unit: 0, at: 1d}]
            replacements: [{every: 4d}]
            """
        );

        flight.Until(day: 2).Fleet.SwitchIfPossible("sat", "radio", 1);
        flight.Until(day: 9);

        var replaced = flight.Events(EventType.Replaced).Select(report => $"{report.Block} {report.Unit}");
        Assert.Equal(["bus 0", "radio 0", "radio 2"], replaced);
        Assert.Equal(28, flight.Value("volts", day: 5));
        Assert.All(flight.Truth.Causes, cause => Assert.Equal(flight.Day(4), cause.Until));
        flight.Fleet.SwitchIfPossible("sat", "radio", 0);
        Assert.Equal(flight.Day(109), flight.Fleet.Active("sat", "radio").CriticalAt);
    }

    [Fact]
    public void A_sag_drags_down_all_that_the_supply_feeds_as_one_cause()
    {
        var flight = new Flight("sags: [{block: bus, at: 1450min, lasts: 5min, interval: 10s}]").Until(day: 2);

        var cause = Assert.Single(flight.Truth.Causes);
        Assert.Equal(["radio", "receiver"], cause.Reached);
        Assert.Equal(cause.From.AddMinutes(5), cause.Until);
        Assert.Equal(30, flight.Samples("volts").Count(sample => sample.Value < 24));
        Assert.Equal(30, flight.Samples("watts").Count(sample => sample.Value < 3));
        Assert.Equal(30, flight.Samples("b.noise").Count(sample => sample.Value > 20));
    }

    [Fact]
    public void A_broken_supply_drags_its_loads_until_it_is_switched_off()
    {
        var flight = new Flight("unit_failures: [{block: bus, unit: 0, at: 1d, shows: reading, drags: true}]");

        flight.Until(day: 2).Fleet.SwitchIfPossible("sat", "bus", 1);
        flight.Until(day: 3);

        Assert.True(flight.Value("watts", day: 2) < 3);
        Assert.Equal(5, flight.Value("watts", day: 3));
    }

    [Fact]
    public void A_faulty_sensor_sends_its_code_and_a_gap_loses_samples_but_holds_events()
    {
        var flight = new Flight(
            """
            sensor_faults: [{channel: watts, reads: -127, at: 1d, lasts: 5h}]
            gaps: [{at: 2d, lasts: 10h}]
            unit_failures: [{block: radio, unit: 1, at: 50h}]
            """
        ).Until(day: 3);

        Assert.Equal(5, flight.Samples("watts").Count(sample => sample.Value == -127));
        Assert.Equal(73 - 10, flight.Samples("watts").Count());
        Assert.Equal(flight.Day(2).AddHours(10), flight.Truth.Causes[^1].ShownAt);
    }

    [Fact]
    public void Packets_overtake_and_repeat_but_each_channel_stays_in_order_and_whole()
    {
        var flight = new Flight("packets: {delay: 30s, twice: 0.2}", interval: "10s").Until(day: 0.2);
        var times = flight.Samples("watts").Select(sample => sample.Time).ToList();
        var firstInFrame = flight
            .Arrivals.Where(arrival => arrival.Sample.Channel is "volts" or "watts")
            .DistinctBy(arrival => arrival.Sample.Time)
            .Select(arrival => arrival.Sample.Channel);

        Assert.Equal(times.Order(), times);
        Assert.Equal(times.Distinct().Select((_, frame) => flight.Day(0).AddSeconds(10 * frame)), times.Distinct());
        Assert.Equal(1.2, times.Count / (double)times.Distinct().Count(), 0.04);
        Assert.Equal(["volts", "watts"], firstInFrame.Distinct().Order());
        Assert.InRange(flight.Arrivals.Max(arrival => (arrival.At - arrival.Sample.Time).TotalSeconds), 29, 30);
    }

    [Theory]
    [InlineData("unit_failures: [{block: radio, at: 1d}]", "needs the 'unit'")]
    [InlineData("unit_failures: [{block: radio, unit: 3, at: 1d}]", "from 0 to 2")]
    [InlineData("unit_failures: [{block: radio, every: 1d, drags: true}]", "needs 'shows: reading'")]
    [InlineData("sags: [{block: cable, at: 1d, lasts: 1h}]", "no numeric parameter with limits")]
    [InlineData("sags: [{block: bus, lasts: 1h}]", "a sag needs 'at'")]
    [InlineData("sensor_faults: [{channel: wats, reads: 0, at: 1d, lasts: 1h}]", "watts")]
    [InlineData("gaps: [{at: 1d}]", "lasts")]
    [InlineData("swaps: [{block: cable, every: 1d}]", "no reserve to swap to")]
    [InlineData("replacements: [{unit: 1, at: 1d}]", "needs its 'block'")]
    [InlineData("packets: {twice: 2}", "from 0 to 1")]
    public void A_wrong_entry_is_named_with_its_line(string entry, string expected)
    {
        var error = Assert.Throws<BadInputException>(() => new Flight(entry));

        Assert.Matches($@":5\b.*{expected}", error.Message);
    }
}
