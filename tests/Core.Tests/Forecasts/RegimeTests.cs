using System.Text.Json;
using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using static Sparewatch.Core.Tests.Forecasts.Fleets;
using static Sparewatch.Core.Tests.Forecasts.WatchedUnit;

namespace Sparewatch.Core.Tests.Forecasts;

/// <summary>A pump runs at one of three loads, which move its channels far more than wear does.</summary>
public class RegimeTests
{
    private const double UnknownLoad = 6;

    private static readonly AssetModel Learned = Taught(
        Turbines,
        Fleet(unit => Pump(Life(unit), 1, unit)),
        runToFailure: true
    );

    [Theory]
    [InlineData(75)]
    [InlineData(130)]
    public void Regimes_are_found_unaided_and_wear_is_judged_within_them(double life)
    {
        var unit = new WatchedUnit(Learned).Feed(Pump(life, 0.85, 99));

        Assert.Equal(3, Learned.Learned.Lives["part"].Regimes.Count);
        Assert.Equal(life, unit.Median, 5.0);
        Assert.Single(unit.DueChanges);
    }

    [Fact]
    public void The_order_of_an_instants_channels_makes_no_difference()
    {
        var inOrder = Pump(100, 0.8, 99);
        var random = new Random(1);
        var shuffled = inOrder.Readings.OrderBy(reading => reading.Time).ThenBy(_ => random.Next());

        var unit = new WatchedUnit(Learned).Feed(new UnitRecord("unit", 0, [.. shuffled]));

        Assert.Equal(new WatchedUnit(Learned).Feed(inOrder).Median, unit.Median);
    }

    [Fact]
    public void Channels_need_not_share_their_timestamps()
    {
        var model = Taught(Turbines, Fleet(unit => Jittered(Pump(Life(unit), 1, unit))), runToFailure: true);

        Assert.Equal(100, new WatchedUnit(model).Feed(Jittered(Pump(100, 0.85, 99))).Median, 5.0);
    }

    [Fact]
    public void The_regime_is_told_from_the_other_channels_when_the_setting_is_silent()
    {
        var record = Pump(100, 0.85, 99);
        record.Readings.RemoveAll(reading => reading.Parameter == 3);

        Assert.Equal(100, new WatchedUnit(Learned).Feed(record).Median, 5.0);
    }

    [Fact]
    public void A_recorder_dump_between_live_samples_is_judged_by_its_own_regimes()
    {
        var readings = Pump(100, 0.84, 99).Readings;
        var half = readings.Count / 8 * 4;
        var unit = new WatchedUnit(Learned);
        foreach (var (late, live) in readings.Take(half).Zip(readings.Skip(half)))
        {
            unit.Add(unit.Day(live.Time), live.Value, parameter: live.Parameter);
            unit.Add(unit.Day(late.Time), late.Value, arrival: unit.Day(live.Time), late.Parameter);
        }

        Assert.Equal(100, unit.Finish().Median, 5.0);
    }

    [Fact]
    public void A_restart_within_an_instant_loses_nothing()
    {
        var readings = Pump(100, 0.8, 99).Readings;
        var before = new WatchedUnit(Learned).Feed(new UnitRecord("unit", 0, readings[..402]));
        var restarted = new WatchedUnit(
            Learned,
            JsonSerializer.Deserialize<UnitHistory>(before.Snapshot, Json.Compact)
        );
        var rest = new UnitRecord("unit", 0, readings[402..]);

        Assert.Equal(2, before.History.Regimes.Live.Count);
        Assert.Equal(before.Feed(rest).Snapshot, restarted.Feed(rest).Snapshot);
    }

    [Fact]
    public void A_unit_that_stays_in_an_unknown_regime_is_not_called_safe_and_recovers_when_it_returns()
    {
        var readings = Pump(100, 0.85, 99, load: day => day is > 30 and < 45 ? UnknownLoad : null).Readings;
        var back = readings.FindIndex(reading => reading.Time >= Epoch.AddDays(45));

        var unit = new WatchedUnit(Learned).Feed(new UnitRecord("unit", 0, readings[..back]));
        Assert.Equal((ForecastState.Insufficient, ForecastBasis.UnlikeLearned), (unit.Advice.State, unit.Advice.Basis));

        Assert.Equal(100, unit.Feed(new UnitRecord("unit", 0, readings[back..])).Median, 8.0);
    }

    [Fact]
    public void A_unit_that_was_in_service_before_its_regimes_were_learned_does_not_pass_for_new()
    {
        var readings = Pump(100, 0.88, 99).Readings;
        var learnedAt = readings.FindIndex(reading => reading.Time >= Epoch.AddDays(75));
        var before = new WatchedUnit(Turbines).Feed(new UnitRecord("unit", 0, readings[..learnedAt]));

        var unit = new WatchedUnit(Learned, before.History).Feed(new UnitRecord("unit", 0, readings[learnedAt..]));

        Assert.Equal(100, unit.Median, 7.0);
    }

    [Fact]
    public void A_limit_still_applies_to_the_values_as_measured()
    {
        var limited = Limited(nominal: 500, critical: 600) with { Channel = "a" };
        var model = ModelOf([limited, .. Turbines.Blocks[0].Parameters.Skip(1)]);
        model = Taught(model, Fleet(unit => Pump(Life(unit), 1, unit)), runToFailure: true);

        var unit = new WatchedUnit(model).Feed(Pump(100, 0.85, 99));

        Assert.Equal(100, unit.Median, 5.0);
        Assert.All(unit.History.Channels[0].Points, point => Assert.InRange(point.Value, 499, 522));
    }

    [Fact]
    public void Wild_samples_make_no_regime()
    {
        var random = new Random(1);
        Reading Spoil(Reading reading) => random.Next(300) == 0 ? reading with { Value = 1e6 } : reading;

        var regimes = RegimesOf(unit => new UnitRecord(
            "unit",
            0,
            Pump(Life(unit), 1, unit).Readings.ConvertAll(Spoil)
        ));

        Assert.Equal(3, regimes.Count);
    }

    [Theory]
    [InlineData("smooth wear")]
    [InlineData("wear in steps")]
    [InlineData("units that differ")]
    [InlineData("rounding")]
    [InlineData("a sine wave")]
    public void These_are_no_regimes(string kind)
    {
        Func<double, double> PathOf(int unit) =>
            kind switch
            {
                "smooth wear" => day => day / 10,
                "wear in steps" => day => 10 * Math.Floor(day / 12),
                "units that differ" => _ => 10 * (unit % 3),
                "a sine wave" => day => 10 * Math.Sin(day),
                _ => _ => 0.5,
            };

        UnitRecord Unit(int unit) =>
            Record(
                Series(PathOf(unit), Life(unit), 1, 0.2, unit)
                    .Select(sample => (sample.Day, kind == "rounding" ? Math.Round(sample.Value) : sample.Value)),
                Series(_ => 0, Life(unit), 1, 1, unit + 100)
            );

        Assert.Null(RegimesOf(Unit));
    }

    private static List<UnitRecord> Fleet(Func<int, UnitRecord> unit) => [.. Enumerable.Range(1, 12).Select(unit)];

    private static OperatingRegimes RegimesOf(Func<int, UnitRecord> unit) =>
        RegimeLearner.Learn(Fleet(unit), WearScale.AllOf(Turbines, Turbines.Blocks[0]));

    /// <summary>
    /// Two channels wear, one is noise and one is the setting. The second reads alike at two of the loads.
    /// </summary>
    private static UnitRecord Pump(double life, double share, int seed, Func<double, double?> load = null)
    {
        var random = new Random(seed);
        List<Reading> readings = [];
        for (var day = 0.0; day <= share * life; day += 0.5)
        {
            var setting = load?.Invoke(day) ?? random.Next(3);
            var wear = Math.Exp((day - life) / 25);
            double[] values =
            [
                500 + (10 * setting) + wear + Normal.Sample(random, 0, 0.05),
                20 + (100 * Math.Abs(setting - 1)) - ((1 + setting) * ((8 * wear) + Normal.Sample(random, 0, 0.5))),
                Normal.Sample(random, 0, 1),
                setting,
            ];
            readings.AddRange(values.Select((value, parameter) => new Reading(Epoch.AddDays(day), value, parameter)));
        }

        return new UnitRecord("unit", 0, readings);
    }

    private static UnitRecord Jittered(UnitRecord record)
    {
        var random = new Random(1);
        var readings = record.Readings.Select(reading =>
            reading with
            {
                Time = reading.Time.AddSeconds(random.Next(600)),
            }
        );
        return new UnitRecord("unit", 0, [.. readings.OrderBy(reading => reading.Time)]);
    }
}
