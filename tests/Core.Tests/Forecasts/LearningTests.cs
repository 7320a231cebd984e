using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using static Sparewatch.Core.Tests.Forecasts.Fleets;
using static Sparewatch.Core.Tests.Forecasts.WatchedUnit;

namespace Sparewatch.Core.Tests.Forecasts;

public class LearningTests
{
    private static readonly UnitRecord[] WornOut =
    [
        .. Enumerable.Range(1, 12).Select(unit => Record(Bathtub(Life(unit), 1.05, unit))),
    ];
    private static readonly AssetModel Learned = Taught(ModelOf(), WornOut);
    private static readonly AssetModel LearnedTurbines = Taught(
        Turbines,
        Enumerable.Range(1, 20).Select(unit => Turbine(Life(unit), 1, unit)),
        runToFailure: true
    );

    [Theory]
    [InlineData(70)]
    [InlineData(140)]
    public void Earlier_units_give_the_shape_and_the_unit_gives_the_pace(double life)
    {
        var learned = new WatchedUnit(Learned).Feed(Bathtub(life, 0.5, 99));
        var alone = new WatchedUnit(ModelOf()).Feed(Bathtub(life, 0.5, 99));

        Assert.Equal(ForecastBasis.Learned, learned.Advice.Basis);
        Assert.EndsWith("and 12 earlier units.", learned.Advice.Explanation);
        Assert.InRange(learned.Median / life, 0.9, 1.1);
        Assert.True(Math.Abs(alone.Median - life) > Math.Abs(learned.Median - life));
    }

    [Theory]
    [InlineData(1, 70)]
    [InlineData(1, 140)]
    [InlineData(2, 140)]
    [InlineData(3, 70)]
    public void A_few_earlier_units_give_a_wider_band_that_holds(int units, double life)
    {
        var few = new WatchedUnit(Taught(ModelOf(), WornOut.Take(units))).Feed(Bathtub(life, 0.6, 99));
        var many = new WatchedUnit(Learned).Feed(Bathtub(life, 0.6, 99));
        static double Width(WatchedUnit unit) =>
            (unit.Advice.CriticalAt.P95 - unit.Advice.CriticalAt.P05).Value.TotalDays;

        Assert.Equal(ForecastBasis.Learned, few.Advice.Basis);
        Assert.InRange(life, few.Day(few.Advice.CriticalAt.P05), few.Day(few.Advice.CriticalAt.P95));
        Assert.InRange(few.Median / life, 0.8, 1.2);
        Assert.True(Width(few) > Width(many));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(3)]
    public void The_shape_so_far_picks_between_two_kinds_of_unit_at_one_level_and_age(double power)
    {
        // Both kinds stand at 0.4 on day 50. One then needs 262 days more, and the other 18.
        static double Wear(double day, double power) => 0.4 * Math.Pow(day / 50, power);
        static double LifeOf(double power) => 50 * Math.Pow(2.5, 1 / power);
        static UnitRecord Earlier(double power, int unit) =>
            Record(
                Series(day => Wear(day * 100 / Life(unit), power), LifeOf(power) * Life(unit) / 95, 0.5, 0.004, unit)
            );
        var model = Taught(ModelOf(), Enumerable.Range(1, 12).Select(unit => Earlier(unit % 2 == 0 ? 0.5 : 3, unit)));

        var unit = new WatchedUnit(model).Feed(Series(day => Wear(day, power), 50, 0.5, 0.004, 99));

        Assert.Equal(ForecastBasis.Learned, unit.Advice.Basis);
        Assert.InRange((unit.Median - 50) / (LifeOf(power) - 50), 0.75, 1.3);
    }

    [Fact]
    public void A_unit_that_was_half_worn_when_watching_began_does_not_pass_for_new()
    {
        var lastPart = Bathtub(100, 0.85, 99).Where(sample => sample.Day >= 75);

        var unit = new WatchedUnit(Learned).Feed(lastPart);

        Assert.Equal(ForecastBasis.Learned, unit.Advice.Basis);
        Assert.Equal(100, unit.Median, 3.0);
    }

    [Theory]
    [InlineData(0.7, 88.6)]
    [InlineData(1.2, 104.8)]
    public void Paths_still_serve_when_the_limit_is_moved(double limit, double life)
    {
        var model = ModelOf(Limited(critical: limit)) with { Learned = Learned.Learned };

        Assert.Equal(life, new WatchedUnit(model).Feed(Bathtub(100, 0.7, 99)).Median, 5.0);
    }

    [Fact]
    public void Paths_that_begin_beyond_a_moved_limit_are_set_aside()
    {
        var model = ModelOf(Limited(nominal: -2, critical: -1)) with { Learned = Learned.Learned };

        var unit = new WatchedUnit(model).Feed(Series(day => (day / 100) - 2, 50, 1, 0.004));

        Assert.Equal(ForecastBasis.UnlikeLearned, unit.Advice.Basis);
        Assert.Equal(100, unit.Median, 15.0);
    }

    [Fact]
    public void A_new_unit_is_expected_to_live_as_the_others_did_and_calls_nobody()
    {
        var unit = new WatchedUnit(Learned).Feed(Series(_ => 0.01, 0.05, 0.01));

        Assert.InRange(unit.Median, 70, 140);
        Assert.False(unit.Advice.Due);
    }

    [Fact]
    public void A_far_faster_unit_falls_back_to_its_own_trend_and_says_so()
    {
        var unit = new WatchedUnit(Learned).Feed(Series(day => day / 5, 3, 0.05, 0.004));

        Assert.Equal(ForecastBasis.UnlikeLearned, unit.Advice.Basis);
        Assert.Contains("unlike the units learned", unit.Advice.Explanation);
        Assert.InRange(unit.Median, 4.7, 5.3);
    }

    [Fact]
    public void A_unit_that_suddenly_turns_worse_is_not_held_to_the_learned_pace()
    {
        var unit = new WatchedUnit(Learned).Feed(
            Bathtub(100, 0.3, 99)
                .Concat(Series(day => 0.22 + (day / 2), 0.6, 0.01).Select(s => (30.01 + s.Day, s.Value)))
        );

        Assert.Equal(ForecastBasis.UnlikeLearned, unit.Advice.Basis);
        Assert.InRange(unit.Median, 31.2, 32.2);
    }

    [Fact]
    public void A_unit_that_does_not_wear_is_left_in_peace()
    {
        var unit = new WatchedUnit(Learned).Feed(Series(_ => 0, 300, 0.5, 0.004));

        Assert.Equal(
            (ForecastState.NoneInHorizon, ForecastBasis.UnlikeLearned),
            (unit.Advice.State, unit.Advice.Basis)
        );
        Assert.Empty(unit.DueChanges);
    }

    [Fact]
    public void Units_that_never_failed_lengthen_the_forecast()
    {
        var slow = Enumerable.Range(20, 12).Select(unit => Record(Bathtub(2 * Life(unit), 0.7, unit)));
        var model = Taught(ModelOf(), WornOut.Concat(slow));
        double NewUnit(AssetModel taught) => new WatchedUnit(taught).Feed(Series(_ => 0.01, 0.05, 0.01)).Median;

        Assert.Equal(
            12,
            model.Learned.Paths[("part", "wear")].Units.Count(path => path.ObservedSteps < path.Ages.Length)
        );
        Assert.True(NewUnit(model) > 1.15 * NewUnit(Learned));
    }

    [Fact]
    public void Units_that_never_wore_leave_room_for_never()
    {
        var model = Taught(
            ModelOf(),
            WornOut.Concat(Enumerable.Range(0, 4).Select(unit => Record(Series(_ => 0, 200, 1, 0.004, unit))))
        );

        var unit = new WatchedUnit(model).Feed(Series(_ => 0.01, 0.05, 0.01));

        Assert.Null(unit.Advice.CriticalAt.P95);
        Assert.Equal(0.5, unit.Forecaster.CrossingChance(unit.Time(1000)), 0.26);
    }

    [Fact]
    public void Wear_is_learned_although_no_unit_reached_the_limit()
    {
        var model = Taught(
            ModelOf(),
            Enumerable.Range(1, 6).Select(unit => Record(Series(day => day / Life(unit), 50, 1, 0.004, unit)))
        );

        Assert.InRange(new WatchedUnit(model).Feed(Series(day => day / 100, 30, 1, 0.004)).Median, 85, 115);
    }

    [Fact]
    public void The_library_is_bounded() =>
        Assert.Equal(
            PathLearner.MaxUnits,
            Taught(ModelOf(), Enumerable.Range(1, 100).Select(unit => Record(Bathtub(Life(unit), 1.05, unit))))
                .Learned.Paths.Single()
                .Value.Units.Count
        );

    [Theory]
    [InlineData(75)]
    [InlineData(130)]
    public void A_block_with_no_limits_gets_its_remaining_life_and_one_timely_alarm(double life)
    {
        var unit = new WatchedUnit(LearnedTurbines).Feed(Turbine(life, 0.85, 99));

        Assert.Equal((ForecastState.Crossing, ForecastBasis.Learned), (unit.Advice.State, unit.Advice.Basis));
        Assert.Equal(life, unit.Median, 5.0);
        Assert.InRange(life - Assert.Single(unit.DueChanges), 14, 60);
        Assert.Contains("20 earlier units", unit.Advice.Explanation);
    }

    [Fact]
    public void One_silent_channel_does_not_stop_the_remaining_life()
    {
        var record = Turbine(100, 0.8, 99);
        record.Readings.RemoveAll(reading => reading.Parameter == 1);

        Assert.Equal(100, new WatchedUnit(LearnedTurbines).Feed(record).Median, 8.0);
    }

    [Fact]
    public void A_turbine_that_fails_in_a_new_way_gets_no_forecast_and_is_not_called_safe()
    {
        var unit = new WatchedUnit(LearnedTurbines).Feed(Turbine(100, 0.5, 99, oddity: 1));

        Assert.Equal((ForecastState.Insufficient, ForecastBasis.UnlikeLearned), (unit.Advice.State, unit.Advice.Basis));
    }

    [Fact]
    public void Records_begin_at_a_switch_end_at_a_permanent_failure_and_count_a_repeat_once()
    {
        var recorder = new UnitRecorder(ModelOf(), Epoch.AddDays(10));
        void Send(int day) => recorder.Add("sat", new Sample("wear", Epoch.AddDays(day), day));

        Array.ForEach([0, 1, 1], Send);
        recorder.Add("sat", new BlockEvent(Epoch.AddDays(1.5), "part") { Permanent = true });
        Send(2);
        recorder.Add("sat", new BlockEvent(Epoch.AddDays(2.5), "part", EventType.Switched) { Unit = 1 });
        Array.ForEach([3, 4, 5, 11], Send);

        Assert.Equal(
            [(0, 2, true), (1, 3, false)],
            recorder.Units["part"].Select(unit => (unit.Unit, unit.Readings.Count, unit.Failed))
        );
        Assert.Equal(1, recorder.Rejected);
    }
}
