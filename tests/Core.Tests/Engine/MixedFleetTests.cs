using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Core.Tests.Engine;

public class MixedFleetTests
{
    private const double YearHours = 8766;

    private const string Radio = """
        blocks:
          - id: radio
            mtbf: 1y
            reserves: 1
            parameters: [{channel: power, nominal: 5, low: {critical: 3}}]
        """;

    private const string HotRadio = """
        blocks:
          - id: radio
            mtbf: 10y
            mtbf_weight: 1000000
            reserves: 1
            standby: hot
            initial_reliability: 1
            parameters: [{channel: power, nominal: 5, low: {critical: 3}}]
        """;

    private FleetEngine _engine;
    private DateTime _now = Timeline.Start;

    [Theory]
    [InlineData("[sat-*]", "[sat-1]", "'sat-1' matches the assets of the models 'a' and 'b'")]
    [InlineData("[sat-*]", "[sat-1?]", "every asset that matches 'sat-1?' of the model 'b' also matches 'sat-*'")]
    [InlineData("", "", "the models 'a' and 'b' have no 'assets'")]
    public void Models_that_must_clash_are_refused(string first, string second, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<BadInputException>(() => new ModelSet([Model("a", first), Model("b", second)])).Message
        );

    [Fact]
    public void An_asset_that_matches_no_model_or_several_is_rejected()
    {
        Begin(Model("a", "[sat-*]"), Model("b", "['*-old', dish]"));
        Fly(1, "sat-1", "sat-old", "dush");
        Assert.Equal(["dish", "sat-1"], _engine.Assets.Select(asset => asset.Id).Order());
        Assert.Equal(
            [
                "'sat-old' matches the assets of several models: a, b",
                "no model's assets include 'dush'; did you mean 'dish'?",
            ],
            _engine.Input.Causes.Keys
        );
    }

    [Fact]
    public void The_model_with_no_assets_takes_the_rest_and_its_assets_share_it()
    {
        Begin(Model("a", ""), Model("b", "[dish-*]"));
        Fly(1, "x", "y", "dish-1");
        Assert.Equal(["b", "a", "a"], _engine.Status().Assets.Select(asset => asset.Model));
        Assert.Same(_engine.Find("x").Compiled, _engine.Find("y").Compiled);
    }

    [Fact]
    public void An_asset_that_moves_keeps_its_blocks_and_takes_its_experience_along()
    {
        Begin(Model("a", "[x, y]"), Model("b", "[z]"));
        Fly(48, "x", "y", "z");
        Fail("x");
        Fly(4, "x", "y", "z");
        var alarms = _engine.OpenAlarms.Select(alarm => alarm.Id).ToList();
        Assert.NotEmpty(alarms);

        _engine.ChangeModel(_now, new ModelSet([Model("a", "[y]"), Model("b", "[x, z]")]));
        Assert.Equal("b", Status("x").Model);
        Assert.Equal(52, RadioOf("x").Parameters[0].Samples);
        Assert.Equal(alarms, _engine.OpenAlarms.Select(alarm => alarm.Id));
        Assert.Equal(0, RadioOf("y").Mtbf.OtherAssetsFailures);
        Assert.Equal(1, RadioOf("z").Mtbf.OtherAssetsFailures);
    }

    [Fact]
    public void A_failure_rate_is_learned_from_the_same_hardware_and_from_no_other()
    {
        Begin(Model("sat", "{sat-*: {}, sat-new: {blocks: {radio: {mtbf: 2y}}}}"), Model("dish", "[dish-*]"));
        string[] fleet = ["sat-1", "sat-2", "sat-3", "sat-new", "dish-1"];
        Fly(1000, fleet);
        Fail("sat-1");
        Fail("sat-2");
        Fly(4, fleet);

        // Three radios ran 1000 h each, and two failed. Hours are reported up to 2% late.
        var pooled = (YearHours + 3000) / 3;
        Assert.InRange(RadioOf("sat-3").Mtbf.EstimateHours, pooled * 0.995, pooled * 1.001);
        Assert.InRange(RadioOf("sat-1").Mtbf.EstimateHours, pooled * 0.995, pooled * 1.001);
        Assert.Equal(1003, RadioOf("sat-3").Mtbf.OperatingHours);
        Assert.Equal((2 * YearHours) + 1003, RadioOf("sat-new").Mtbf.EstimateHours);
        Assert.Equal(YearHours + 1003, RadioOf("dish-1").Mtbf.EstimateHours);
        Assert.True(Status("sat-3").FailureProbability.Horizon > 3 * Status("dish-1").FailureProbability.Horizon);
    }

    [Fact]
    public void The_failure_of_an_asset_that_is_dropped_at_once_still_counts_for_its_model_after_a_restart()
    {
        Begin(Model("a", "[x, y]"), Model("b", "[z]"));
        Fly(48, "x", "y", "z");
        Fail("x");
        var models = new ModelSet([Model("a", "[y]"), Model("b", "[z]")]);
        _engine.ChangeModel(_now, models);
        Fly(4, "y", "z");

        var assets = _engine.Assets.Select(asset => ThroughJson(asset.State));
        _engine = new FleetEngine(models, _ => { }, ThroughJson(_engine.State), assets);
        Assert.Equal(1, RadioOf("y").Mtbf.OtherAssetsFailures);
        Assert.Equal(0, RadioOf("z").Mtbf.OtherAssetsFailures);
    }

    [Fact]
    public void Wear_is_learned_within_a_model_only()
    {
        Begin(Model("a", "[a-*]"), Model("b", "[b-*]"));
        for (var hour = 0; hour < 1200; hour++)
        {
            _engine.Take(_now, "a-1", new Sample("power", _now, 5 - (hour / 500.0) + (0.01 * Math.Sin(hour * 7))));
            Fly(1, "b-1");
        }

        var histories = _engine.Exchange.History;
        Assert.True(histories.Of(_engine.Models.Named("a")).HasPaths);
        Assert.False(_engine.Find("b-1").State.Fleet.HasPaths);
        Assert.Equal([("a", 1), ("b", 0)], histories.Records.Select(record => (record.Model, record.Scored)));
    }

    [Fact]
    public void A_hot_reserve_has_aged_since_it_entered_service_until_it_is_replaced()
    {
        Begin(Model("sat", "{new: {}, old: {in_service: 2021-01-01}, late: {in_service: 2030-01-01}}", HotRadio));
        Fly(1, "new", "old", "late");
        static double LostIn(double days) => 1 - Math.Exp(-days / 3652.5);

        Assert.Equal(LostIn(90) * LostIn(1826 + 90), Status("old").FailureProbability.Horizon, 1e-5);
        Assert.Equal(Status("new").FailureProbability, Status("late").FailureProbability);

        _engine.Take(_now, "old", new BlockEvent(_now, "radio", EventType.Replaced) { Unit = 1 });
        Assert.Equal(Status("new").FailureProbability.Horizon, Status("old").FailureProbability.Horizon, 1e-6);
    }

    [Fact]
    public void Unwatched_years_are_no_evidence_and_do_not_age_a_cold_reserve()
    {
        Begin(Model("a", "[new]"), Model("b", "{old: {in_service: 2021-01-01}}"));
        Fly(100, "new", "old");
        Assert.Equal(RadioOf("new").Mtbf, RadioOf("old").Mtbf);
        Assert.Equal(Status("new").FailureProbability, Status("old").FailureProbability);
    }

    [Fact]
    public void An_old_hot_reserve_that_nothing_measures_is_expected_to_have_worn_like_its_twin()
    {
        var noRandomFailures = HotRadio.Replace("mtbf: 10y", "mtbf: 20000y");
        Begin(Model("sat", "{new: {}, old: {in_service: 2025-06-01}}", noRandomFailures));
        for (var hour = 0; hour < 60 * 24; hour++)
        {
            // Both primaries are far worn, and would have lasted 400 days from new.
            var value = 3.6 - (2.0 * hour / (400 * 24)) + (0.01 * Math.Sin(hour * 7));
            _engine.Take(_now, "new", new Sample("power", _now, value));
            _engine.Take(_now, "old", new Sample("power", _now, value));
            Fly(1);
        }

        Assert.InRange(Status("old").FailureProbability.Horizon, 0.2, 0.6);
        Assert.InRange(Status("new").FailureProbability.Horizon, 0, 0.02);
    }

    private static AssetModel Model(string name, string assets, string blocks = Radio) =>
        ModelReader.Parse($"version: 1\nname: {name}\n{(assets == "" ? "" : $"assets: {assets}")}\n{blocks}");

    private static T ThroughJson<T>(T state) =>
        JsonSerializer.Deserialize<T>(JsonSerializer.Serialize(state, Json.Stored), Json.Stored);

    private void Begin(params AssetModel[] models) => _engine = new FleetEngine(new ModelSet(models), _ => { });

    private AssetStatus Status(string asset) => _engine.StatusOf(_engine.Find(asset));

    private BlockStatus RadioOf(string asset) => Status(asset).Blocks[0];

    private void Fail(string asset) => _engine.Take(_now, asset, new BlockEvent(_now, "radio") { Permanent = true });

    /// <summary>Each asset sends a nominal value every hour.</summary>
    private void Fly(int hours, params string[] assets)
    {
        for (var hour = 0; hour < hours; hour++)
        {
            _now += TimeSpan.FromHours(1);
            foreach (var asset in assets)
            {
                _engine.Take(_now, asset, new Sample("power", _now, 5));
            }

            _engine.ExchangeIfDue(_now);
            _engine.Tick(_now);
        }
    }
}
