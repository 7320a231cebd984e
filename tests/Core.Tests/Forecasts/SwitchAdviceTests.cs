using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using static Sparewatch.Core.Tests.Forecasts.WatchedUnit;

namespace Sparewatch.Core.Tests.Forecasts;

public class SwitchAdviceTests
{
    [Fact]
    public void The_planned_time_keeps_its_margin_from_when_the_crossing_was_first_forecast()
    {
        var unit = new WatchedUnit(With(new(Margin: 0.5))).Feed(Series(day => day / 100, 30, 1));

        // The fifth sample, on day 4, gave the first forecast.
        Assert.Equal(4 + (0.5 * 96), unit.Day(unit.Advice.SwitchBy), 0.3);
    }

    [Theory]
    [InlineData("Raw")]
    [InlineData("Expected")]
    public void The_other_policies_leave_the_planned_time_out(string policy)
    {
        var unit = new WatchedUnit(With(new(Enum.Parse<SwitchPolicy>(policy), Margin: 0.5))).Feed(
            Series(day => day / 100, 30, 1)
        );

        Assert.Equal(unit.Advice.CriticalAt.P05, unit.Advice.SwitchBy);
    }

    [Fact]
    public void An_early_switch_limit_sets_the_time()
    {
        var unit = new WatchedUnit(ModelOf(Limited(switchAt: 0.55))).Feed(Series(day => day / 100, 45, 1));

        Assert.Equal(55, unit.Day(unit.Advice.SwitchBy), 0.3);
        Assert.True(unit.Advice.Due);
    }

    [Fact]
    public void The_parameter_that_wears_out_first_is_named()
    {
        var unit = new WatchedUnit(ModelOf(Limited(), Limited() with { Channel = "faster" })).Feed(
            Record(Series(day => day / 200, 50, 1), Series(day => day / 100, 50, 1))
        );

        Assert.Equal("faster", unit.Advice.Channel);
        Assert.Equal(100, unit.Median, 0.5);
    }

    [Fact]
    public void A_noisy_drift_becomes_due_once_and_at_least_the_lead_time_ahead()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var unit = new WatchedUnit(ModelOf()).Feed(
                Series(day => (Math.Max(0, day - 50) / 100) + (0.03 * Math.Sin(day)), 150, 0.25, 0.08, seed)
            );

            Assert.InRange(Assert.Single(unit.DueChanges), 85, 136);
        }
    }

    [Fact]
    public void Wear_that_slows_after_a_fit_keeps_its_alarm()
    {
        static double Path(double day) => (day / 400) + Math.Clamp((day - 100) / 60, 0, 0.3);

        var unit = new WatchedUnit(ModelOf()).Feed(Series(Path, 270, 0.5, 0.005));

        Assert.InRange(Assert.Single(unit.DueChanges), 100, 120);
    }

    [Fact]
    public void A_clear_drift_after_a_long_calm_is_due_early()
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => Math.Max(0, day - 100) / 10, 104, 0.02, 0.01));

        Assert.InRange(Assert.Single(unit.DueChanges), 102, 103.5);
    }

    [Fact]
    public void A_step_past_the_limit_is_no_trend_however_short_the_history_and_is_forgotten_when_it_ends()
    {
        int[] calmCounts = [3, 5, 8, 30, 300];
        int[] pastCounts = [3, 4, 6, 10, 50];
        foreach (var (calm, past) in calmCounts.SelectMany(calm => pastCounts.Select(past => (calm, past))))
        {
            var unit = new WatchedUnit(ModelOf()).Feed(
                Series(day => day >= calm && day < calm + past ? 1.6 : 0, calm + past + 2, 1)
                    .Select(s => (s.Day / 1440, s.Value))
            );

            Assert.True(
                unit.DueChanges.Count == 0 && unit.Advice.CriticalAt is null,
                $"{calm} calm samples, then {past} past the limit: {unit.Advice}"
            );
        }
    }

    [Fact]
    public void A_short_run_of_wild_samples_calls_nobody()
    {
        for (var seed = 0; seed < 600; seed++)
        {
            var calm = 3 + (seed % 40);
            var wild = 1 + (seed % 3);
            var random = new Random(seed);
            var samples = Series(
                day => day >= calm && day < calm + wild ? 1.4 + (0.4 * random.NextDouble()) : 0,
                calm + 8,
                1,
                0.02 * (seed % 7 / 3),
                seed
            );

            Assert.True(
                new WatchedUnit(ModelOf()).Feed(samples).DueChanges.Count == 0,
                $"seed {seed}: {calm} calm samples, then {wild} wild"
            );
        }
    }

    [Fact]
    public void Seasons_and_noise_call_nobody()
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var phase = seed;
            var unit = new WatchedUnit(ModelOf()).Feed(
                Series(
                    day => (0.2 * Math.Sin(phase + (day / 58))) + (0.1 * Math.Sin(phase + (day / 9))),
                    730,
                    0.25,
                    0.08,
                    seed
                )
            );

            Assert.Empty(unit.DueChanges);
        }
    }

    [Fact]
    public void The_switch_becomes_due_on_time_in_a_gap_and_then_no_timer_is_left()
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => day / 100, 55, 1));
        var switchBy = unit.Day(unit.Advice.SwitchBy);
        var updates = unit.Updates;

        unit.AdvanceTo(5000);

        Assert.Equal(switchBy - 14, Assert.Single(unit.DueChanges), 1e-6);
        Assert.Equal((updates + 1, DateTime.MaxValue), (unit.Updates, unit.Forecaster.NextDue));
    }

    [Fact]
    public void A_repair_withdraws_the_advice_but_not_at_once()
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => day < 75 ? day / 100 : 0, 130, 0.1, 0.01));

        Assert.Equal(2, unit.DueChanges.Count);
        Assert.InRange(unit.DueChanges[1], 80, 95);
        Assert.Equal(ForecastState.NoneInHorizon, unit.Advice.State);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(3, false)]
    public void After_a_change_of_limits_the_history_is_judged_afresh(double critical, bool due)
    {
        var before = new WatchedUnit(ModelOf()).Feed(Series(day => day / 100, 75, 0.5));
        var after = new WatchedUnit(ModelOf(Limited() with { Channel = "new" }, Limited(0, critical)));

        after.Forecaster.Inherit(1, before.Forecaster, 0);
        after.Forecaster.Update(after.Time(75));

        Assert.True(before.Advice.Due);
        Assert.Equal(due, after.Advice.Due);
        Assert.Equal(100 * critical, after.Median, 2.0);
    }

    private static AssetModel With(SwitchRule rule) =>
        ModelOf() with
        {
            Blocks = [ModelOf().Blocks[0] with { Switch = rule }],
        };
}
