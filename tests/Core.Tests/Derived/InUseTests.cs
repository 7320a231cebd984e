using Sparewatch.Core.Derived;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Derived;

public class InUseTests
{
    private const string Thruster = """
        blocks:
          - id: thruster
            mtbf: 2000h
            reserves: 1
            in_use: open == 1
            parameters: [{channel: t, nominal: 400, low: {critical: 200}}]
        """;

    [Fact]
    public void Hours_count_only_in_use_and_belong_to_the_unit_that_ran()
    {
        // This is more changes of use than the record keeps.
        var run = Fly(new Timeline(Thruster), days: 140, hoursOfUse: 1, _ => 400);
        Fly(run.Report("thruster", EventType.Switched, unit: 1), days: 10, hoursOfUse: 1, _ => 400);

        var block = run.Block("thruster");
        Assert.Equal([140, 10], block.Units.Select(unit => unit.OperatingHours));
        Assert.Equal((150, Use.Idle, HealthState.Normal), (block.Mtbf.OperatingHours, block.Use, block.State));
        Assert.Empty(run.Pages);
    }

    [Fact]
    public void The_probability_of_failure_follows_the_duty()
    {
        var block = Fly(new Timeline(Thruster.Replace("reserves: 1", "")), 28, hoursOfUse: 6, _ => 400)
            .Block("thruster");
        var hoursAhead = 90 * 6;
        Assert.Equal(0.25, block.Duty.Value, 0.005);
        Assert.Equal(1 - Math.Exp(-hoursAhead / (2000.0 + (28 * 6))), block.FailureProbability.Horizon, 0.005);
    }

    [Fact]
    public void A_forecast_is_in_calendar_time_and_recedes_while_the_block_rests()
    {
        // At 0.5 an hour of use, the limit is 400 hours away. Six hours a day take 66.7 days.
        var run = Fly(new Timeline(Thruster), days: 30, hoursOfUse: 6, hours => 400 - (hours / 2));
        Assert.Equal(66.7, (run.Block("thruster").CriticalAt.P50.Value - Timeline.Start).TotalDays, 1.0);
        Assert.Contains("25% of the time", run.Block("thruster").Explanation);

        Fly(run, days: 60, hoursOfUse: 0, _ => 0);
        Assert.Equal(ForecastState.NoneInHorizon, run.Block("thruster").Forecast);
        Assert.Empty(run.Pages);
    }

    [Fact]
    public void A_switch_falls_due_while_the_asset_is_silent()
    {
        var run = Fly(new Timeline(Thruster), days: 36, hoursOfUse: 6, hours => 400 - (hours / 2));
        Assert.DoesNotContain(run.Raised, alarm => alarm.Kind == AlarmKind.SwitchDue);
        var dueAt = run.Block("thruster").SwitchBy.Value.AddDays(-14);
        Assert.Equal(0, (run.Wait(20 * 24 * 60).OpenOf(AlarmKind.SwitchDue).RaisedAt - dueAt).TotalDays, 1.0);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.5, true)]
    public void A_derived_condition_tells_load_from_wear_in_a_block_that_rests(double wearPerDay, bool isDue)
    {
        var run = new Timeline(
            """
            derived: {load: volts * amps}
            blocks:
              - id: pump
                reserves: 1
                in_use: amps > 0
                parameters: [{channel: t, nominal: 50, high: {critical: 90}, conditions: [load]}]
            """
        );
        for (var hour = 0; hour < 65 * 24; hour++)
        {
            var day = hour / 24.0;
            var addedLoad = wearPerDay == 0 ? 1.3 * Math.Max(0, day - 40) : 0;
            var load = hour % 24 < 12 ? 30 + (5 * Math.Sin(hour / 5.0)) + addedLoad : 0;
            var temperature = 20 + load + (wearPerDay * day) + (0.2 * Math.Sin(hour * hour));
            run.Rows(1, ("volts", 10), ("amps", load / 10), ("t", temperature)).Wait(59);
        }

        Assert.Equal(isDue, run.Raised.Exists(alarm => alarm.Kind == AlarmKind.SwitchDue));
    }

    [Fact]
    public void Silence_is_stale_only_by_the_time_in_use()
    {
        var run = Fly(new Timeline(Thruster), days: 1, hoursOfUse: 1, _ => 400);
        Fly(run, days: 11, hoursOfUse: 1, _ => double.NaN);
        Assert.Empty(run.Pages);

        Fly(run, days: 2, hoursOfUse: 1, _ => double.NaN);
        Assert.Contains("no sample of t", Assert.Single(run.Pages).Message);
    }

    [Fact]
    public void A_block_that_was_critical_when_it_stopped_stays_so_until_it_runs_well()
    {
        var run = new Timeline(Thruster).Rows(5, ("open", 1), ("t", 400)).Rows(5, ("open", 1), ("t", 100));
        for (var swing = 0; swing < 40; swing++)
        {
            run.Rows(4, ("open", 0), ("t", 400)).Rows(1, ("open", 0), ("t", 10));
        }

        // A value that comes ahead of the valve's has the whole log evaluated again.
        run.Rows(1, ("t", 400), ("open", 1)).Rows(1, ("open", 0));
        Assert.Equal(HealthState.Critical, run.Block("thruster").State);
        Assert.True(run.OpenOf(AlarmKind.Critical).Active);
        Assert.Equal(HealthState.Normal, run.Rows(5, ("open", 1), ("t", 400)).Block("thruster").State);
    }

    [Theory]
    [InlineData(true, "has not been heard since")]
    [InlineData(false, "has never been heard")]
    public void A_use_that_is_not_known_is_blind(bool wasHeard, string cause)
    {
        var run = new Timeline("stale_after: 1h\n" + Thruster);
        run.Rows(wasHeard ? 5 : 0, ("open", 1), ("t", 400)).Rows(1, wasHeard ? ("open", 0) : ("t", 10));
        run.Rows(70, ("t", 10));

        Assert.Equal((HealthState.Unknown, Use.Unknown), (run.Block("thruster").State, run.Block("thruster").Use));
        Assert.Contains($"its in_use needs open, which {cause}", Assert.Single(run.Pages).Message);
    }

    [Fact]
    public void A_block_with_no_parameters_is_blind_without_its_use()
    {
        var run = new Timeline("stale_after: 1h\nblocks: [{id: pump, in_use: running}]").Rows(70, ("other", 1));
        Assert.Equal(HealthState.Unknown, run.Block("pump").State);
        Assert.Equal(AlarmKind.Stale, Assert.Single(run.Pages).Kind);
        Assert.Equal(HealthState.Normal, run.Rows(1, ("running", 0)).Block("pump").State);
    }

    [Fact]
    public void A_value_does_not_hold_for_its_persistence_past_the_end_of_use()
    {
        var run = new Timeline("persistence: 10min\n" + Thruster).Rows(5, ("open", 1), ("t", 400));
        run.Rows(2, ("open", 1), ("t", 100)).Rows(30, ("open", 0), ("t", 10));
        Assert.Empty(run.Pages);
    }

    /// <summary>Sends the valve and the temperature every half hour. A temperature of NaN is not sent.</summary>
    /// <param name="temperature">The temperature in use, by the hours of use so far.</param>
    private static Timeline Fly(Timeline run, int days, int hoursOfUse, Func<double, double> temperature)
    {
        for (var step = 0; step < days * 48; step++)
        {
            var hour = step % 48 / 2.0;
            var isOpen = hour < hoursOfUse;
            var value = temperature((step / 48 * hoursOfUse) + hour) + (0.3 * Math.Sin(step * step));
            run.Engine.Take(run.Now, Timeline.Asset, new Sample("open", run.Now, isOpen ? 1 : 0));
            if (!double.IsNaN(value))
            {
                run.SendAt(run.Now, "t", isOpen ? value : 10);
            }

            run.Wait(30);
        }

        return run;
    }
}
