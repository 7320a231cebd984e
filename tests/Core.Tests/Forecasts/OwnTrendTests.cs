using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using static Sparewatch.Core.Tests.Forecasts.WatchedUnit;

namespace Sparewatch.Core.Tests.Forecasts;

public class OwnTrendTests
{
    private const double Orbit = 95.0 / 1440;

    /// <summary>Each reaches 1 on day 100.</summary>
    private static readonly Dictionary<string, Func<double, double>> Paths = new()
    {
        ["linear"] = day => day / 100,
        ["accelerating"] = day => (Math.Exp(0.03 * day) - 1) / (Math.Exp(3) - 1),
        ["levelling off"] = day => Math.Sqrt(day / 100),
        ["late onset"] = day => Math.Max(0, day - 40) / 60,
        ["knee"] = day => day < 50 ? day / 250 : 0.2 + (0.016 * (day - 50)),
    };

    public static TheoryData<string> PathNames => [.. Paths.Keys];

    [Theory]
    [MemberData(nameof(PathNames))]
    public void Each_shape_of_wear_is_forecast_within_a_fifth_and_inside_its_band(string shape)
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(Paths[shape], 70, 0.05, 0.01));

        Assert.Equal((ForecastState.Crossing, ForecastBasis.OwnTrend), (unit.Advice.State, unit.Advice.Basis));
        Assert.InRange(unit.Median, 94, 106);
        Assert.InRange(100, unit.Day(unit.Advice.CriticalAt.P05), unit.Day(unit.Advice.CriticalAt.P95));
    }

    [Theory]
    [InlineData(2 * 60 * Second)]
    [InlineData(1)]
    [InlineData(1500)]
    public void Time_scales_run_from_minutes_to_years(double life)
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => day / life, life / 2, life / 120, 0.005));

        Assert.InRange(unit.Median / life, 0.95, 1.05);
    }

    [Theory]
    [InlineData(5, 190)]
    [InlineData(6, 195)]
    public void A_coarse_sensor_that_stands_between_two_steps_is_still_heading_for_its_limit(int steps, int today)
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => Math.Floor(day / 200 * steps) / steps, today, 1));

        Assert.InRange(unit.Median, today, today + 90);
        Assert.InRange(unit.Day(unit.Advice.CriticalAt.P05), today, 200 + (200.0 / steps / 2));
    }

    [Fact]
    public void Every_limit_and_the_rate_are_given()
    {
        var unit = new WatchedUnit(ModelOf(Limited(8, 6, switchAt: 6.4) with { Unit = "V" })).Feed(
            Series(day => 8 - (0.02 * day), 40, 1)
        );

        var forecast = unit.Forecaster.ForecastOf(0);
        Assert.Equal(70, unit.Day(forecast.DangerousAt.P50), 0.3);
        Assert.Equal(80, unit.Day(forecast.SwitchAt.P50), 0.3);
        Assert.Equal(100, unit.Day(forecast.CriticalAt.P50), 0.3);
        Assert.Equal(-0.02, forecast.RatePerDay.Value, 1e-4);
        Assert.Equal(
            "wear is falling by 0.02 V a day towards its critical limit of 6 V, judged from 41 samples over 40 d.",
            unit.Advice.Explanation
        );
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 0.002)]
    [InlineData(-0.05, 0.002)]
    public void A_flat_constant_or_improving_signal_has_no_crossing_at_once(double slope, double noise)
    {
        var twoSided = Limited() with { Envelope = new(0, new(-0.7, null, -1), new(0.7, null, 1)) };

        var unit = new WatchedUnit(ModelOf(twoSided)).Feed(Series(day => 0.6 + (slope * day), 4, 1, noise));

        Assert.Equal(SwitchAdvice.Steady, unit.Advice);
        Assert.Equal(0, unit.Forecaster.CrossingChance(DateTime.MaxValue));
    }

    [Fact]
    public void Too_little_data_is_never_called_safe()
    {
        var few = new WatchedUnit(ModelOf()).Feed(Series(_ => 0, 3, 1));
        var oneSilent = new WatchedUnit(ModelOf(Limited(), Limited() with { Channel = "silent" })).Feed(
            Series(_ => 0, 30, 1)
        );
        var noLimits = new WatchedUnit(ModelOf(new Parameter { Channel = "free" })).Feed(Series(day => day, 30, 1));
        var twoPasses = new WatchedUnit(ModelOf()).Feed(
            Series(_ => 0, 0.002, 0.0001).Concat(Series(_ => 0.4, 0.002, 0.0001).Select(s => (s.Day + 1, s.Value)))
        );

        Assert.All([few, oneSilent, noLimits, twoPasses], unit =>
            Assert.Equal(ForecastState.Insufficient, unit.Advice.State)
        );
    }

    [Fact]
    public void A_plain_move_is_forecast_although_an_earlier_excursion_hides_it_but_calls_nobody_yet()
    {
        var unit = new WatchedUnit(ModelOf()).Feed(
            Series(day => (day / 200) + (day is > 8 and < 9.3 ? 0.9 : 0), 55, 0.1, 0.01)
        );

        Assert.InRange(unit.Median, 140, 230);
        Assert.Empty(unit.DueChanges);
    }

    [Fact]
    public void A_worn_unit_that_has_paused_is_not_called_safe()
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => 0.6 * Math.Tanh(day / 12), 50, 0.25, 0.005));

        Assert.Equal(ForecastState.Crossing, unit.Advice.State);
        Assert.True(unit.Median > 100);
    }

    [Fact]
    public void A_channel_that_wanders_as_far_as_its_limit_is_not_called_safe_but_calls_nobody()
    {
        var unit = new WatchedUnit(ModelOf()).Feed(
            Series(day => (0.4 * Math.Cos(day / 5)) + (0.1 * Math.Sin(day / 1.7)), 97, 0.25, 0.02)
        );

        Assert.Contains("wanders widely enough to reach", unit.Advice.Explanation);
        Assert.Null(unit.Advice.CriticalAt.P95);
        Assert.False(unit.Advice.Due);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.6)]
    [InlineData(0.85)]
    public void The_band_holds_wear_that_comes_in_random_fits(double shareOfLife)
    {
        const int Units = 100;
        var surprises = 0;
        var held = 0;
        for (var seed = 0; seed < Units; seed++)
        {
            // This is a gamma process, which takes about 25 fits to reach the limit.
            var random = new Random(seed);
            List<(double Day, double Value)> path = [(0, 0)];
            while (path[^1].Value < 1)
            {
                path.Add((path.Count, path[^1].Value + Gamma.Sample(random, shape: 0.25, rate: 25)));
            }

            var life = path[^1].Day;
            var unit = new WatchedUnit(ModelOf()).Feed(path.Where(sample => sample.Day <= shareOfLife * life));
            var isSurprise = life < unit.Day(unit.Advice.CriticalAt?.P05);
            surprises += isSurprise ? 1 : 0;
            held += !isSurprise && life <= unit.Day(unit.Advice.CriticalAt?.P95) ? 1 : 0;
        }

        Assert.InRange(surprises, 0, 10);
        Assert.InRange(held, 80, Units);
    }

    [Fact]
    public void The_band_is_wider_for_a_unit_that_scatters_more()
    {
        double Width(double noise)
        {
            var unit = new WatchedUnit(ModelOf()).Feed(Series(day => day / 100, 80, 2, noise));
            return unit.Day(unit.Advice.CriticalAt.P95) - unit.Day(unit.Advice.CriticalAt.P05);
        }

        Assert.True(Width(0.04) > 1.5 * Width(0.002));
    }

    [Fact]
    public void A_crossing_beyond_the_horizon_is_not_quoted()
    {
        var unit = new WatchedUnit(ModelOf() with { Horizon = TimeSpan.FromDays(20) }).Feed(
            Series(day => day / 100, 30, 1)
        );

        Assert.Equal(SwitchAdvice.Steady, unit.Advice);
        Assert.NotNull(unit.Forecaster.ForecastOf(0).RatePerDay);
    }

    [Fact]
    public void Spikes_do_not_move_a_forecast_even_when_they_come_first_last_or_in_pairs()
    {
        var samples = Series(day => day / 100, 60, 0.1, 0.01);
        foreach (var i in (int[])[0, 50, 200, 201, 333, 590, 600])
        {
            samples[i] = (samples[i].Day, i == 333 ? -1e30 : 65535);
        }

        Assert.InRange(new WatchedUnit(ModelOf()).Feed(samples).Median, 95, 105);
    }

    [Theory]
    [InlineData(30.2, 0.001)]
    [InlineData(50, 0.02)]
    [InlineData(58, 0)]
    public void A_step_is_no_trend(double at, double noise)
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => day > at ? 0.65 : 0, 60, 0.05, noise));

        Assert.Equal(ForecastState.NoneInHorizon, unit.Advice.State);
        Assert.Empty(unit.DueChanges);
    }

    [Theory]
    [InlineData(0.2, 80)]
    [InlineData(-0.3, 130)]
    public void A_level_shift_or_a_recovery_moves_the_crossing_but_not_the_rate(double shift, double crossing)
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => (day / 100) + (day > 41 ? shift : 0), 60, 0.05, 0.01));

        Assert.Equal(0.01, unit.Forecaster.ForecastOf(0).RatePerDay.Value, 0.0015);
        Assert.InRange(unit.Median - 60, 0.8 * (crossing - 60), 1.25 * (crossing - 60));
    }

    [Fact]
    public void Coarse_steps_of_a_converter_are_a_trend() =>
        Assert.InRange(
            new WatchedUnit(ModelOf()).Feed(Series(day => Math.Round(day / 10) / 10, 68, 0.1)).Median,
            88,
            115
        );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_declared_orbit_is_no_trend_and_hides_none(bool inPasses)
    {
        // Passes come a little later in each orbit, so the swing that they see creeps like wear.
        var model = ModelOf(Limited() with { Period = TimeSpan.FromDays(Orbit) });
        WatchedUnit Watch(double slope) =>
            new WatchedUnit(model).Feed(
                Series(day => (slope * day) + (0.35 * Math.Sin(Math.Tau * day / Orbit)), 50, 0.002, 0.01)
                    .Where(s => !inPasses || s.Day % (7.03 * Orbit) < 0.006)
            );

        Assert.Empty(Watch(0).DueChanges);
        Assert.Equal(ForecastState.NoneInHorizon, Watch(0).Advice.State);
        Assert.Equal(0.01, Watch(0.01).Forecaster.ForecastOf(0).RatePerDay.Value, 0.002);
    }

    [Fact]
    public void The_first_rise_of_an_orbit_is_not_judged()
    {
        var unit = new WatchedUnit(ModelOf(Limited() with { Period = TimeSpan.FromDays(Orbit) })).Feed(
            Series(day => 0.5 * Math.Sin(Math.Tau * day / Orbit), Orbit / 6, 10 * Second)
        );

        Assert.Equal(ForecastState.Insufficient, unit.Advice.State);
    }

    [Fact]
    public void A_ramp_of_minutes_is_seen_after_months_of_health()
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(_ => 0, 200, 0.02, 0.005));

        Series(day => day / (200 * Second), 160 * Second, Second, 0.005)
            .ForEach(sample => unit.Add(200.01 + sample.Day, sample.Value));

        Assert.True(unit.Advice.Due);
        Assert.InRange((unit.Median - 200.01) / Second, 180, 220);
    }

    [Fact]
    public void Late_samples_feed_the_trend()
    {
        var unit = new WatchedUnit(ModelOf());
        unit.Add(60, 0.6);

        Series(day => day / 100, 59.9, 0.1, 0.01).ForEach(sample => unit.Add(sample.Day, sample.Value, arrival: 60));

        Assert.InRange(unit.Finish().Median, 95, 105);
    }

    [Fact]
    public void A_history_that_arrives_in_seconds_is_forecast_in_seconds()
    {
        var unit = new WatchedUnit(ModelOf());

        Series(day => day / 100, 60, 0.1, 0.01)
            .ForEach(sample => unit.Add(sample.Day, sample.Value, arrival: 60 + (sample.Day * Second / 10)));
        unit.AdvanceTo(60 + (10 * Second));

        Assert.False(unit.Forecaster.HasNewSamples);
        Assert.InRange(unit.Median, 95, 105);
    }

    [Fact]
    public void Wear_is_followed_across_modes_with_their_own_limits()
    {
        var eclipse = Limited(10, 14).Envelope;
        var unit = new WatchedUnit(
            ModelOf(
                Limited() with
                {
                    ModeChannel = "light",
                    Modes = new Dictionary<string, Envelope> { ["eclipse"] = eclipse },
                }
            )
        );

        foreach (var (day, wear) in Series(day => day / 100, 60, 0.1, 0.01))
        {
            var dark = day % 3 < 1;
            unit.Add(day, dark ? 10 + (4 * wear) : wear, envelope: dark ? eclipse : null);
        }

        Assert.InRange(unit.Finish().Median, 95, 105);
    }

    [Fact]
    public void A_channel_past_its_limit_has_crossed()
    {
        var unit = new WatchedUnit(ModelOf()).Feed(Series(day => day / 100, 120, 0.5));

        Assert.Equal(ForecastState.Crossed, unit.Advice.State);
        Assert.InRange(unit.Median, 99, 104);
        Assert.Equal(1, unit.Forecaster.CrossingChance(unit.Time(120)));
    }

    [Fact]
    public void An_excursion_shorter_than_the_persistence_is_no_crossing()
    {
        var patient = Limited() with { Persistence = new(1, TimeSpan.FromDays(1)) };

        var unit = new WatchedUnit(ModelOf(patient)).Feed(Series(day => day > 29.5 ? 1.5 : 0, 30, 0.01));

        Assert.Equal(ForecastState.NoneInHorizon, unit.Advice.State);
    }

    [Fact]
    public void The_chance_and_the_fan_agree_with_the_quantiles()
    {
        var unit = new WatchedUnit(ModelOf(Limited(8, 6))).Feed(Series(day => 8 - (day / 50), 60, 0.1, 0.02));
        var at = unit.Advice.CriticalAt;
        var fan = unit.Forecaster.Fan(0, unit.Time(200));

        Assert.Equal(
            [0.05, 0.5, 0.95],
            ((DateTime?[])[at.P05, at.P50, at.P95]).Select(time =>
                Math.Round(unit.Forecaster.CrossingChance(time.Value), 4)
            )
        );
        var chances = Enumerable.Range(0, 400).Select(day => unit.Forecaster.CrossingChance(unit.Time(day))).ToList();
        Assert.Equal(chances.Order(), chances);
        Assert.Equal((0, 1), (chances[60], chances[^1]));
        Assert.All(fan, point => Assert.InRange(point.P50, point.P05, point.P95));
        Assert.Equal(unit.Day(at.P05), unit.Day(fan.First(point => point.P05 <= 6).Time), 3.0);
        Assert.Equal(unit.Day(at.P50), unit.Day(fan.First(point => point.P50 <= 6).Time), 3.0);
    }
}
