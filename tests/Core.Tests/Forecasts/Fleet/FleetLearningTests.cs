using System.Text.Json;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;
using static Sparewatch.Core.Tests.Forecasts.Fleet.WearingFleet;

namespace Sparewatch.Core.Tests.Forecasts.Fleet;

/// <summary>What a fleet learns from its own units, and what it must not.</summary>
public class FleetLearningTests
{
    private const double SecondsPerDay = TimeSpan.SecondsPerDay;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_unit_that_wore_out_gives_a_young_one_on_another_asset_its_forecast(bool isLive)
    {
        var fleet = new WearingFleet().Run("old", 0, 62, Usual).Run("young", 55, 15, Usual);
        _ = isLive ? fleet.PlayLive() : fleet.PlayAsFiles();

        var path = Assert.Single(fleet.Paths);
        Assert.InRange(path.Ages[^1] / SecondsPerDay, 59, 61);
        Assert.InRange(path.ObservedSteps, path.Ages.Length - 1, path.Ages.Length);
        var young = fleet.Pump("young");
        Assert.Equal(ForecastBasis.Learned, young.Basis);
        Assert.Contains("1 earlier unit", young.Explanation);
        Assert.InRange(young.CriticalAt.P50.Value, Day(55 + 45), Day(55 + 75));
    }

    [Fact]
    public void What_the_fleet_has_learned_raises_no_alarm_for_a_unit_that_only_settles()
    {
        var fleet = new WearingFleet().Run("new", 40, 60, age => 0.35 * (1 - Math.Exp(-age / 12)));
        foreach (var asset in (string[])["a", "b", "c"])
        {
            fleet.Run(asset, 0, 16, age => age / 14);
        }

        fleet.PlayAsFiles();

        Assert.Equal(3, fleet.Paths.Count);
        Assert.DoesNotContain(fleet.Engine.OpenAlarms, alarm => alarm is { Asset: "new", Kind: AlarmKind.SwitchDue });
    }

    [Fact]
    public void An_asset_whose_data_has_ended_learns_nothing_from_later_times()
    {
        string Early(WearingFleet fleet) => JsonSerializer.Serialize(fleet.PlayAsFiles().Pump("early"), Json.Compact);
        var withOther = new WearingFleet().Run("early", 0, 30, Usual).Run("other", 0, 62, Usual);

        Assert.Equal(Early(new WearingFleet().Run("early", 0, 30, Usual)), Early(withOther));
        Assert.Single(withOther.Paths);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_unit_that_is_retired_early_gives_the_next_one_a_path_whose_end_is_a_forecast(bool isReplaced)
    {
        var (type, unit) = isReplaced ? (EventType.Replaced, 0) : (EventType.Switched, 1);
        var fleet = new WearingFleet().Run("a", 0, 50, Usual).Report("a", 50, type, unit).Run("a", 50.1, 20, Usual);
        fleet.PlayLive();

        var path = Assert.Single(fleet.Paths);
        Assert.InRange((double)path.ObservedSteps / path.Ages.Length, 0.55, 0.7);
        Assert.InRange(path.Ages[^1] / SecondsPerDay, 55, 75);
        Assert.Equal((0, 1), (fleet.Record.Scored, fleet.Record.PartWorn));
        Assert.Equal(ForecastBasis.Learned, fleet.Pump("a").Basis);
    }

    [Fact]
    public void A_unit_that_returns_is_not_compared_with_itself_and_counts_once_without_its_rest()
    {
        var fleet = new WearingFleet().Run("a", 0, 45, Usual).Report("a", 45, EventType.Switched, 1);
        fleet.Run("a", 45.1, 20, _ => 0).Report("a", 65.2, EventType.Switched, 0);
        fleet.Run("a", 65.3, 5, age => Usual(45 + age)).PlayLive(waitDays: 0);
        Assert.Equal(1, fleet.Record.PartWorn);
        Assert.Equal(ForecastBasis.OwnTrend, fleet.Pump("a").Basis);

        fleet.Run("a", 70.3, 12, age => Usual(50 + age)).PlayLive();
        Assert.Equal((1, 0, 0), (fleet.Record.Scored, fleet.Record.PartWorn, fleet.Record.Unforeseen));
        Assert.InRange(Assert.Single(fleet.Paths).Ages[^1] / SecondsPerDay, 59, 61.5);
    }

    [Theory]
    [InlineData(0, 1.3)]
    [InlineData(0.5, 1.05)]
    [InlineData(0.5, 20)]
    public void A_leap_to_the_limit_teaches_nothing(double wearBefore, double wearAfter)
    {
        var fleet = new WearingFleet().Run("a", 0, 42, age => age < 40 ? wearBefore * age / 40 : wearAfter).PlayLive();

        Assert.Empty(fleet.Paths);
        Assert.Equal((0, 1), (fleet.Record.Scored, fleet.Record.Sudden));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_healthy_unit_that_fails_or_is_swapped_teaches_no_wear(bool fails)
    {
        var (type, unit) = fails ? (EventType.Failure, 0) : (EventType.Switched, 1);
        var fleet = new WearingFleet().Run("a", 0, 40, age => 0.15 * Math.Sin(age / 4)).Report("a", 40, type, unit);

        Assert.Empty(fleet.PlayLive().Paths);
    }

    [Fact]
    public void What_a_unit_reads_after_it_has_failed_is_not_its_wear()
    {
        var fleet = new WearingFleet().Run("a", 0, 60, age => Math.Max(0, age - 30) / 25);

        Assert.Empty(fleet.Report("a", 30, EventType.Failure).PlayLive().Paths);
    }

    [Fact]
    public void A_load_that_its_supply_drags_down_teaches_nothing_but_the_supply_does()
    {
        var fleet = new WearingFleet().Run("a", 0, 65, Usual, supplyWear: Usual).PlayLive();
        fleet.Report("a", 66, EventType.Switched, 1).PlayLive();

        var taught = fleet.Engine.State.UnitReports.Where(report => report.Paths.Count > 0);
        Assert.Equal("supply", Assert.Single(taught).Identity.Block);
        Assert.Equal(0, fleet.Record.Scored);
    }

    [Fact]
    public void A_sensor_that_drifts_to_the_limit_and_is_mended_has_its_path_withdrawn()
    {
        var fleet = new WearingFleet().Run("a", 0, 62, Usual).PlayLive(waitDays: 0);
        Assert.Single(fleet.Paths);

        fleet.Run("a", 62, 10, _ => 0).Report("a", 72, EventType.Switched, 1).PlayLive();
        Assert.Empty(fleet.Paths);
        Assert.Equal(0, fleet.Record.Scored);
    }

    [Fact]
    public void A_replacement_that_is_reported_late_restores_the_path_that_the_recovery_withdrew()
    {
        var fleet = new WearingFleet().Run("a", 0, 62, Usual).Run("a", 62, 3, _ => 0).PlayLive();
        Assert.Empty(fleet.Paths);

        fleet.Report("a", 61.9, EventType.Replaced, 0, arrives: 66).PlayLive();
        Assert.InRange(Assert.Single(fleet.Paths).Ages[^1] / SecondsPerDay, 59, 61);
        Assert.Equal(1, fleet.Record.Scored);
    }

    [Theory]
    [InlineData(1.5)]
    [InlineData(-1.5)]
    [InlineData(-129)]
    public void A_passing_sensor_fault_is_left_out_of_a_true_path(double faultyWear)
    {
        var fleet = new WearingFleet().Run("a", 0, 62, age => age is >= 20 and < 21 ? faultyWear : Usual(age));

        var path = Assert.Single(fleet.PlayLive().Paths).ToWearPath();
        Assert.InRange(path.AgeAt(2 + Usual(45)) / SecondsPerDay, 44, 46);
        Assert.Equal((1, 0), (fleet.Record.Scored, fleet.Record.Sudden));
    }

    [Fact]
    public void A_noisy_unit_that_hovers_at_its_limit_counts_once()
    {
        var fleet = new WearingFleet().Run("a", 0, 80, age => Math.Min(age / 60, 1), noise: 0.12).PlayLive();

        Assert.InRange(Assert.Single(fleet.Paths).Ages[^1] / SecondsPerDay, 54, 66);
        Assert.Equal((1, 0), (fleet.Record.Scored, fleet.Record.Sudden));
    }

    [Fact]
    public void A_unit_whose_peak_reaches_the_limit_is_scored_and_gives_the_path_of_its_mean()
    {
        var fleet = new WearingFleet(Timeline.Parse(Plant.Replace("unit: A,", "unit: A, period: 2d,")));
        fleet.Run("a", 0, 75, age => (age / 80) + (0.35 * Math.Sin(Math.PI * age))).PlayLive();

        Assert.InRange(Assert.Single(fleet.Paths).Ages[^1] / SecondsPerDay, 74, 86);
        Assert.Equal((1, 0), (fleet.Record.Scored, fleet.Record.Sudden));
    }

    [Fact]
    public void A_swing_that_grows_to_the_limit_about_a_steady_mean_is_scored_and_is_not_sudden()
    {
        var fleet = new WearingFleet(Timeline.Parse(Plant.Replace("unit: A,", "unit: A, period: 2d,")));
        fleet.Run("a", 0, 90, age => (0.2 + (age / 80)) * Math.Sin(Math.PI * age)).PlayLive();

        Assert.Equal((1, 0), (fleet.Record.Scored, fleet.Record.Sudden));
        Assert.Empty(fleet.Paths);
    }

    [Fact]
    public void A_leap_of_a_channel_whose_steady_swing_comes_near_the_limit_is_sudden()
    {
        var fleet = new WearingFleet(Timeline.Parse(Plant.Replace("unit: A,", "unit: A, period: 2d,")));
        fleet.Run("a", 0, 60, age => age < 50 ? 0.85 * Math.Sin(Math.PI * age) : 1.5).PlayLive();

        Assert.Equal((0, 1), (fleet.Record.Scored, fleet.Record.Sudden));
    }

    [Fact]
    public void Units_that_outlive_a_worn_one_tell_the_fleet_that_not_every_unit_wears()
    {
        var fleet = new WearingFleet().Run("worn", 0, 62, Usual).Run("new", 66, 4, _ => 0);
        foreach (var asset in new[] { "b", "c", "d" })
        {
            fleet.Run(asset, 0, 70, _ => 0);
        }

        fleet.PlayAsFiles();
        Assert.Equal(3, PathsFor(fleet).SteadyUnits);
        Assert.Null(fleet.Pump("new").CriticalAt?.P50);
        Assert.DoesNotContain(fleet.Engine.OpenAlarms, alarm => alarm.Asset != "worn");
    }

    [Fact]
    public void The_units_of_an_asset_that_is_removed_are_retired()
    {
        var fleet = new WearingFleet().Run("a", 0, 50, Usual).PlayLive();
        Assert.Null(fleet.Engine.Execute(Day(51), new OperatorCommand(OperatorAction.Remove, "a", "operator")));

        Assert.Equal(1, fleet.PlayLive(waitDays: 2).Record.PartWorn);
        Assert.Empty(fleet.Engine.State.WaitingReports);
    }

    [Fact]
    public void The_paths_of_the_fleet_stand_beside_those_of_the_model()
    {
        var learned = new WearPaths([new WearPath(2, 3, [3e6, 4e6, 4.6e6, 5e6], ObservedSteps: 4)], SteadyUnits: 2);
        var byChannel = new Dictionary<(string, string), WearPaths> { [("pump", "amps")] = learned };
        var model = Timeline.Parse(Plant) with { Learned = new(byChannel, new Dictionary<string, RulModel>()) };
        var paths = PathsFor(new WearingFleet(model).Run("a", 0, 62, Usual).PlayLive());

        Assert.Equal((2, 2), (paths.Units.Count, paths.SteadyUnits));
    }

    [Theory]
    [InlineData("critical: 3}", "critical: 3.2}", true)]
    [InlineData("unit: A", "unit: mA", false)]
    [InlineData("high: {critical: 3}", "low: {critical: 1}", false)]
    [InlineData("pump", "fan", false)]
    public void A_path_applies_under_a_new_model_that_still_measures_the_same_thing(
        string old,
        string now,
        bool applies
    )
    {
        var fleet = new WearingFleet().Run("a", 0, 62, Usual).PlayLive();
        fleet.Engine.ChangeModel(Day(63), Timeline.Parse(Plant.Replace(old, now)));

        Assert.Equal(applies, PathsFor(fleet) is not null);
    }

    [Fact]
    public void Forecasts_of_an_old_limit_are_not_scored_against_a_new_one()
    {
        var fleet = new WearingFleet().Run("a", 0, 50, Usual).PlayLive(waitDays: 0);
        var tighter = Timeline.Parse(Plant.Replace("critical: 3}", "critical: 2.85}"));
        fleet.Engine.ChangeModel(Day(49.9), tighter);
        fleet.Run("a", 50, 8, age => Usual(50 + age)).PlayLive();

        Assert.InRange(fleet.Record.NoticeHours.Value / 24, 2.5, 3.5);
        Assert.InRange(fleet.Record.MedianErrorHours.Value / 24, 0, 2);
    }

    [Fact]
    public void The_record_scores_the_forecast_that_stood_a_lead_time_before_the_limit()
    {
        // Ten days before its limit, the second unit is about to wear far faster, and the third has not begun to.
        var fleet = new WearingFleet().Run("steady", 0, 62, age => age / 60, noise: 0.03);
        fleet.Run("cliff", 0, 52, age => (age / 150) + (Math.Max(0, age - 42) / 12));
        fleet.Run("unseen", 0, 52, age => Math.Max(0, age - 42) / 8).PlayAsFiles();

        var record = fleet.Record;
        Assert.Equal((3, 1, 2, 1), (record.Scored, record.WithinBand, record.BeforeBand, record.Unforeseen));
        Assert.Equal(240, record.NoticeHours);
        var errors = fleet
            .Engine.State.UnitReports.Where(report => report.Score is not null)
            .ToDictionary(report => report.Identity.Asset, report => report.Score.ErrorSeconds / SecondsPerDay);
        Assert.InRange(errors["steady"].Value, -3, 3);
        Assert.InRange(errors["cliff"].Value, 30, 300);
    }

    [Fact]
    public void What_is_kept_is_bounded_and_healthy_units_push_out_no_worn_one()
    {
        var fleet = new WearingFleet().Run("a", 0, 62, Usual).PlayLive();
        var worn = fleet.Engine.State.UnitReports.Single(report => report.Outcome == UnitOutcome.WornOut);
        var healthy = new UnitReport(
            worn.Identity,
            UnitOutcome.NoWear,
            [],
            new Dictionary<string, double> { ["amps"] = 1 }
        );
        List<UnitReport> Many(UnitReport report, string name) =>
            [
                .. Enumerable
                    .Range(0, 500)
                    .Select(i => report with { Identity = report.Identity with { Asset = name + i } }),
            ];
        fleet.Engine.Deliver(Day(70), Many(worn, "worn"));
        fleet.Engine.Deliver(Day(71), Many(healthy, "healthy"));

        Assert.Equal(2 * FleetHistory.MaxReportsPerOutcome, fleet.Engine.State.UnitReports.Count);
        Assert.Equal(FleetHistory.MaxReportsPerOutcome, fleet.Record.Scored);
        Assert.Equal(FleetHistory.MaxPaths, PathsFor(fleet).Units.Count);
        Assert.InRange(fleet.Engine.Find("a").Blocks[1].State.Units[0].Reporting.Log.Forecasts.Count, 1, 16);
    }

    private static WearPaths PathsFor(WearingFleet fleet)
    {
        var model = fleet.Engine.Models.Only;
        var scale = Core.Forecasts.Binning.WearScale.AllOf(model, model.Blocks[1])[0];
        return fleet
            .Engine.Exchange.History.Of(model)
            .PathsFor(new UnitIdentity("any", model.Blocks[1].Id, 0, default), scale);
    }
}
