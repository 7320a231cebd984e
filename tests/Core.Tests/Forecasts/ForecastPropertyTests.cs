using System.Text.Json;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using static Sparewatch.Core.Tests.Forecasts.WatchedUnit;
using Samples = System.Collections.Generic.List<(double Day, double Value)>;

namespace Sparewatch.Core.Tests.Forecasts;

/// <summary>Each property is tried on seeded random histories: any curvature, noise, spikes, a step, bursts and gaps.</summary>
public class ForecastPropertyTests
{
    private const int Histories = 40;

    [Theory]
    [InlineData(1000, 0, false)]
    [InlineData(1.8, 32, false)]
    [InlineData(-1, 0, false)]
    [InlineData(-3e-9, 7e-6, false)]
    [InlineData(-1.8, 32, true)]
    public void A_forecast_does_not_depend_on_the_unit_of_measure_or_the_sign(double gain, double offset, bool learned)
    {
        Samples Converted(Samples samples) =>
            samples.ConvertAll(sample => (sample.Day, offset + (gain * sample.Value)));
        var earlier = Enumerable.Range(100, learned ? 8 : 0).Select(seed => History(seed, 130)).ToList();
        var crossings = 0;
        for (var seed = 0; seed < Histories; seed++)
        {
            var plain = new WatchedUnit(Taught(Model(seed, Limited()), earlier.Select(unit => Record(unit)))).Feed(
                History(seed)
            );
            var other = new WatchedUnit(
                Taught(Model(seed, Limited(offset, offset + gain)), earlier.Select(unit => Record(Converted(unit))))
            ).Feed(Converted(History(seed)));

            AssertAlike(plain, other, 1e-3);
            crossings += plain.Advice.State == ForecastState.Crossing ? 1 : 0;
        }

        Assert.True(crossings > Histories / 2);
    }

    [Theory]
    [InlineData(1971)]
    [InlineData(2187)]
    public void A_forecast_does_not_depend_on_the_time_origin(int year)
    {
        for (var seed = 0; seed < Histories; seed++)
        {
            var moved = new WatchedUnit(Model(seed, Limited()))
            {
                Start = new DateTime(year, 3, 7, 11, 13, 17, 19, DateTimeKind.Utc),
            };

            AssertAlike(new WatchedUnit(Model(seed, Limited())).Feed(History(seed)), moved.Feed(History(seed)), 1e-6);
        }
    }

    [Fact]
    public void A_learned_life_does_not_depend_on_a_channels_unit_or_sign_or_the_time_origin()
    {
        WatchedUnit Watch(double gain, DateTime start) =>
            new WatchedUnit(
                Taught(
                    Fleets.Turbines,
                    Enumerable.Range(1, 6).Select(unit => Fleets.Turbine(Fleets.Life(unit), 1, unit, gain)),
                    true
                )
            )
            {
                Start = start,
            }.Feed(Fleets.Turbine(100, 0.8, 99, gain));

        AssertAlike(Watch(1, Epoch), Watch(-0.001, Epoch.AddYears(31)), 1e-3);
    }

    [Fact]
    public void A_restored_history_goes_on_bit_for_bit()
    {
        var earlier = Enumerable.Range(100, 5).Select(seed => Record(History(seed, 130))).ToList();
        for (var seed = 0; seed < Histories; seed++)
        {
            var model = Taught(
                Model(seed, Limited(switchAt: 0.9)),
                earlier.Take(seed % 2 * 5),
                runToFailure: seed == 1
            );
            var samples = History(seed);
            var original = new WatchedUnit(model);
            var cut = new Random(seed).Next(samples.Count);
            samples[..cut].ForEach(sample => SendWithSomeLate(original, sample));
            var restored = new WatchedUnit(
                model,
                JsonSerializer.Deserialize<UnitHistory>(original.Snapshot, Json.Compact)
            );

            Assert.Equal(
                (original.Advice, original.Forecaster.ForecastOf(0)),
                (restored.Advice, restored.Forecaster.ForecastOf(0))
            );
            samples[cut..]
                .ForEach(sample => Array.ForEach([original, restored], unit => SendWithSomeLate(unit, sample)));
            Assert.Equal(original.Finish().Snapshot, restored.Finish().Snapshot);
        }

        static void SendWithSomeLate(WatchedUnit unit, (double Day, double Value) sample) =>
            unit.Add(sample.Day - (sample.Day % 7 > 6 ? 3 : 0), sample.Value, sample.Day);
    }

    [Fact]
    public void A_history_of_another_version_is_discarded()
    {
        var stored = new WatchedUnit(ModelOf()).Feed(History(1)).History;
        stored.Version++;

        Assert.Equal(ForecastState.Insufficient, new WatchedUnit(ModelOf(), stored).Forecaster.ForecastOf(0).State);
    }

    [Fact]
    public void Memory_and_updates_stay_bounded_and_a_sample_allocates_nothing()
    {
        var model = ModelOf();
        var unit = new WatchedUnit(model).Feed(Series(_ => 0, 20, 0.0002, 0.05));
        var envelope = model.Blocks[0].Parameters[0].Envelope;
        var before = GC.GetAllocatedBytesForCurrentThread();

        for (var minute = 0; minute < 100_000; minute++)
        {
            var time = Epoch.AddDays(20).AddMinutes(minute);
            unit.Forecaster.Add(0, time, 0.01 * (minute % 7), envelope, time);
        }

        // The runtime may allocate a little once, on first use. An object for each sample would make megabytes.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1000);
        Assert.InRange(unit.Updates, 20, 150);
        Assert.InRange(unit.Snapshot.Length, 1000, 4500);
    }

    [Fact]
    public void Wild_values_and_times_never_give_a_fault_or_a_disordered_forecast()
    {
        double[] wild = [0, 1, -1, 0.5, 1e-300, 1e300, -1e300, double.MaxValue, double.Epsilon];
        var earlier = Enumerable.Range(100, 3).Select(seed => Record(History(seed, 130))).ToList();
        var learned = Taught(ModelOf(), earlier, runToFailure: true).Learned;
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var now = 0.0;
            var unit = new WatchedUnit(
                Model(seed, Limited(switchAt: 0.8)) with
                {
                    Learned = seed % 2 == 0 ? learned : null,
                }
            );
            for (var i = 0; i < 120; i++)
            {
                now += random.Next(3) == 0 ? 0 : Math.Pow(10, random.Next(-8, (seed % 11) - 7));
                unit.Add(
                    now - (random.Next(9) == 0 ? random.Next(9000) : 0),
                    random.Next(1 + (seed % 30)) == 0 ? wild[random.Next(wild.Length)] : i / 100.0,
                    now
                );
                var at = unit.Advice.CriticalAt;
                Assert.True(
                    unit.Day(at?.P05) <= unit.Day(at?.P50) && unit.Day(at?.P50) <= unit.Day(at?.P95),
                    $"seed {seed}"
                );
                Assert.InRange(unit.Forecaster.CrossingChance(unit.Time(now + 10)), 0, 1);
                Assert.True(double.IsFinite(unit.Forecaster.ForecastOf(0).RatePerDay ?? 0), $"seed {seed}");
                Assert.DoesNotContain("NaN", unit.Advice.Explanation);
            }

            Assert.All(unit.Forecaster.Fan(0, unit.Time(now + 100)), point =>
                Assert.True(double.IsFinite(point.P05 + point.P50 + point.P95), $"seed {seed}")
            );
        }
    }

    private static AssetModel Model(int seed, Parameter parameter) =>
        ModelOf(parameter with { Period = seed % 5 == 0 ? TimeSpan.FromHours(7) : null });

    private static Samples History(int seed, double? until = null)
    {
        var random = new Random(seed);
        var power = Math.Exp(random.NextDouble() - 0.4);
        var noise = 0.03 * random.NextDouble();
        var step = 0.2 * random.NextDouble();
        var stepAt = random.Next(200);
        return Series(
                day => Math.Pow(day / 100, power) + (day > stepAt ? step : 0),
                until ?? random.Next(30, 80),
                Math.Pow(10, -1.5 * random.NextDouble()),
                noise,
                seed
            )
            .Where(sample => seed % 3 > 0 || sample.Day % 5 < 2)
            .Select(sample => random.Next(100) == 0 ? (sample.Day, 3) : sample)
            .ToList();
    }

    private static void AssertAlike(WatchedUnit one, WatchedUnit other, double days)
    {
        Assert.Equal(
            (one.Advice.State, one.Advice.Basis, one.Advice.Due),
            (other.Advice.State, other.Advice.Basis, other.Advice.Due)
        );
        Assert.All(Times(one).Zip(Times(other)), pair => Assert.Equal(pair.First, pair.Second, days));

        static double[] Times(WatchedUnit unit) =>
            [
                unit.Day(unit.Advice.CriticalAt?.P05),
                unit.Median,
                unit.Day(unit.Advice.CriticalAt?.P95),
                unit.Day(unit.Advice.SwitchBy),
                .. unit.DueChanges,
            ];
    }
}
