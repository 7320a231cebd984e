using System.Text.Json;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using static Sparewatch.Core.Tests.Forecasts.WatchedUnit;

namespace Sparewatch.Core.Tests.Forecasts;

public class SwingTests
{
    private const double Orbit = 95.0 / 1440;
    private const double Minute = 60 * Second;

    private static readonly AssetModel Heater = Orbiting(Limited());
    private static readonly AssetModel Battery = Orbiting(Limited(8, 6) with { Unit = "V" });

    [Fact]
    public void The_peak_reaches_the_limit_before_the_mean()
    {
        var unit = new WatchedUnit(Heater).Feed(Series(day => (day / 100) + (0.35 * Sine(day)), 45, Minute, 0.005));

        Assert.InRange(unit.Median, 62, 68);
        Assert.StartsWith("The peak of wear in each period is rising by 0.01 a day", unit.Advice.Explanation);
    }

    [Fact]
    public void A_swing_that_grows_about_a_steady_mean_is_forecast_and_raises_the_alarm()
    {
        var unit = new WatchedUnit(Heater).Feed(Series(GrowingSwing, 80, 2 * Minute, 0.005));

        Assert.InRange(unit.Median, 96, 104);
        Assert.InRange(Assert.Single(unit.DueChanges), 40, 80);
    }

    [Fact]
    public void The_trough_at_the_end_of_eclipse_is_forecast_whatever_the_shape_of_the_swing()
    {
        var unit = new WatchedUnit(Battery).Feed(Series(Voltage, 60, Minute / 2, 0.005));
        var fan = unit.Forecaster.Fan(0, unit.Time(200));

        Assert.InRange(unit.Median, 95, 110);
        Assert.StartsWith("The trough of wear in each period is falling", unit.Advice.Explanation);
        Assert.Equal(6.6, fan[0].P50, 0.1);
        Assert.Equal(unit.Median, unit.Day(fan.First(point => point.P50 <= 6).Time), 4.0);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.008, true)]
    public void Short_passes_add_up_to_whole_cycles(double growthPerDay, bool crosses)
    {
        var samples = Series(day => (0.2 + (growthPerDay * day)) * Sine(day), 70, Minute, 0.005);

        var unit = new WatchedUnit(Heater).Feed(samples.Where(sample => sample.Day % (4.38 * Orbit) < 10 * Minute));

        Assert.Equal(crosses, unit.Advice.State == ForecastState.Crossing);
        Assert.Equal(crosses, unit.Median is > 90 and < 115);
    }

    [Theory]
    [InlineData(0.4)]
    [InlineData(0.5)]
    public void A_season_that_raises_the_peaks_part_of_the_way_and_passes_calls_nobody(double height)
    {
        double Season(double day) => height * Math.Sqrt(Math.Max(0, Math.Sin(Math.PI * (day - 45) / 45)));
        var samples = Series(day => Sine(day) > 0.3 ? Season(day) : 0, 100, 5 * Minute, 0.005);

        Assert.Empty(new WatchedUnit(Heater).Feed(samples).DueChanges);
    }

    [Fact]
    public void A_recorder_dump_shows_the_swing()
    {
        var unit = new WatchedUnit(Heater);
        unit.Add(60, 0);

        Series(GrowingSwing, 59.9, 2 * Minute, 0.005).ForEach(sample => unit.Add(sample.Day, sample.Value, 60));

        Assert.InRange(unit.Finish().Median, 95, 105);
    }

    [Fact]
    public void A_wide_steady_swing_with_wild_samples_calls_nobody()
    {
        var random = new Random(1);
        var samples = Series(day => random.Next(200) == 0 ? 3 : 0.8 * Sine(day), 40, 2 * Minute, 0.02);

        var unit = new WatchedUnit(Heater).Feed(samples);

        Assert.Equal(SwitchAdvice.Steady, unit.Advice);
        Assert.Empty(unit.DueChanges);
    }

    [Fact]
    public void Peaks_past_the_limit_have_crossed_and_cause_no_fit_in_each_orbit()
    {
        var unit = new WatchedUnit(Heater).Feed(Series(GrowingSwing, 115, 2 * Minute));

        Assert.Equal(ForecastState.Crossed, unit.Advice.State);
        Assert.InRange(unit.Median, 99, 104);
        Assert.InRange(unit.Updates, 50, 115 / Orbit / 3);
    }

    [Fact]
    public void Cycles_that_were_another_units_are_forgotten()
    {
        var unit = new WatchedUnit(Heater).Feed(
            Series(day => (0.2 + (0.05 * Math.Max(0, day - 20))) * Sine(day), 30, 2 * Minute, 0.005)
        );
        Assert.Equal(ForecastState.Crossing, unit.Advice.State);

        unit.Forecaster.CutFrom(0, unit.Time(20));

        Assert.Equal(ForecastState.NoneInHorizon, unit.Finish().Advice.State);
    }

    [Fact]
    public void A_history_that_was_stored_without_its_swing_goes_on()
    {
        var samples = Series(GrowingSwing, 70, 2 * Minute, 0.005);
        var stored = new WatchedUnit(Heater).Feed(samples.Where(sample => sample.Day < 30)).History;
        stored.Channels[0].Swing = null;
        var history = JsonSerializer.Deserialize<UnitHistory>(
            JsonSerializer.Serialize(stored, Json.Stored),
            Json.Stored
        );

        var unit = new WatchedUnit(Heater, history).Feed(samples.Where(sample => sample.Day >= 30));

        Assert.InRange(unit.Median, 95, 105);
    }

    private static AssetModel Orbiting(Parameter parameter) =>
        ModelOf(parameter with { Period = TimeSpan.FromDays(Orbit) });

    private static double Sine(double day) => Math.Sin(Math.Tau * day / Orbit);

    /// <summary>The peak reaches 1 on day 100.</summary>
    private static double GrowingSwing(double day) => (0.2 + (0.008 * day)) * Sine(day);

    /// <summary>The voltage falls through the eclipse, a third of the orbit. It ends at 6 V on day 100.</summary>
    private static double Voltage(double day)
    {
        var eclipseShare = 3 * (day / Orbit % 1);
        return eclipseShare < 1 ? 8 - (eclipseShare * (0.5 + (0.015 * day))) : 8;
    }
}
