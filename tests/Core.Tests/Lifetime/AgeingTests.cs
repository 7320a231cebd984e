using System.Text.Json;
using Sparewatch.Core.Lifetime;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Core.Tests.Lifetime;

public sealed class AgeingTests
{
    private static AssetModel Model(string blocks, string more = "") =>
        ModelReader.Parse($"version: 1\nname: test\nblocks: [{blocks}]\n{more}");

    private static AgeingSystem Aged(AssetModel model, double hours)
    {
        var system = new AgeingSystem(model, SystemStructure.Compile(model));
        system.AdvanceTo(hours);
        return system;
    }

    [Fact]
    public void The_law_gives_the_reference_values()
    {
        var vector = JsonSerializer.Deserialize<JsonElement>(
            File.ReadAllText(Repository.PathOf("tests/Core.Tests/Lifetime/ageing.json"))
        )[0];
        var block = new Block
        {
            Id = "a",
            InitialReliability = vector.GetProperty("initial_reliability").GetDouble(),
            Ageing = new Ageing(vector.GetProperty("critical").GetDouble()),
        };
        var law = new AgeingLaw(block, TimeSpan.FromHours(vector.GetProperty("mtbf_hours").GetDouble()));

        Assert.Equal(vector.GetProperty("sigma").GetDouble(), law.Spread, 1e-9);
        Assert.All(vector.GetProperty("rows").EnumerateArray(), row =>
        {
            var hours = row.GetProperty("hours").GetDouble();
            Assert.Equal(row.GetProperty("expected_value").GetDouble(), law.DeviationAt(hours), 1e-9);
            Assert.Equal(
                row.GetProperty("failure_probability").GetDouble(),
                law.FailureProbability(law.DeviationAt(hours)),
                1e-9
            );
            Assert.Equal(hours, law.AgeAt(law.DeviationAt(hours)), 1e-6);
        });
    }

    [Theory]
    [InlineData("switch: {policy: predictive, margin: 0.5}", 5000, 10_000)]
    [InlineData("switch: {policy: expected}", 10_000, 20_000)]
    [InlineData("switch: {policy: raw}, ageing: {switch: 3000h}", 3000, 6000)]
    [InlineData("ageing: {switch: 9000h}", 8000, 16_000)]
    [InlineData("standby: hot", 10_000, 10_000)]
    public void Each_policy_switches_at_its_time(string rule, double first, double second)
    {
        var system = Aged(Model($"{{id: a, mtbf: 27000h, reserves: 2, {rule}}}", "ageing: {dangerous: 10000h}"), 1e6);

        Assert.Equal([first, second], system.Blocks[0].Switches, (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(rule.Contains("hot") ? 10_000 : second + 10_000, system.LostAt.Value, 1e-6);
        Assert.Equal(1, system.FailureProbability());
    }

    [Fact]
    public void A_worn_block_is_felt_two_steps_downstream_and_no_further()
    {
        var model = Model(
            "{id: worn, mtbf: 1000h, feeds: [a]}, {id: a, mtbf: 27000h, feeds: [b]}, {id: b, mtbf: 27000h, feeds: [c]}, {id: c, mtbf: 27000h}",
            "ageing: {dangerous: 0.1}"
        );

        var system = Aged(model, 1000);

        const double Own = 0.05887095,
            Membership = Own / 0.1;
        Assert.Equal(
            [Own * (1 + (0.05 * 2 * Membership)), Own * (1 + (0.05 * Membership)), Own],
            system.Blocks.Skip(1).Select(block => block.Deviation(1000)),
            (a, b) => Math.Abs(a - b) < 1e-8
        );
    }

    [Fact]
    public void A_unit_keeps_the_drift_that_a_neighbour_caused_after_that_is_replaced()
    {
        var model = Model(
            "{id: worn, mtbf: 5000h, reserves: 1, feeds: [a], switch: {policy: expected}}, {id: a, mtbf: 27000h}",
            "ageing: {dangerous: 0.1}"
        );
        var switched = Aged(model, 1e6).Blocks[0].Switches[0];

        var before = Aged(model, switched - 1e-6).Blocks[1].Deviation(switched - 1e-6);

        Assert.Equal(before, Aged(model, switched + 10).Blocks[1].Deviation(switched + 10), 1e-8);
    }

    [Theory]
    [InlineData(0.05, 0.1)]
    [InlineData(0.03, 0.06)]
    [InlineData(0.1, 0.05)]
    [InlineData(0, 0.1)]
    public void Going_from_change_to_change_agrees_with_stepping_hour_by_hour(double gain, double dangerous)
    {
        var model = Model(
            "{id: a, mtbf: 2000h}",
            FormattableString.Invariant($"coupling: {gain}\nageing: {{dangerous: {dangerous}}}")
        );
        var law = new AgeingLaw(model.Blocks[0], TimeSpan.FromHours(2000));
        var system = Aged(model, 0);
        var peak = 0.0;
        var hours = 0;
        while (peak < law.Critical)
        {
            system.AdvanceTo(hours);
            Assert.Equal(peak, system.Blocks[0].Deviation(hours), 5e-4);
            var own = law.DeviationAt(++hours);
            peak = Math.Max(
                peak,
                own < dangerous ? own : Coupling.Shift(own, dangerous, law.Critical, HealthState.Dangerous, 0, gain)
            );
        }

        Assert.Equal(hours, Aged(model, 1e6).LostAt.Value, 1.0);
    }

    [Theory]
    [InlineData("ageing: {dangerous: 20000h}", "reaches its critical limit, 0.15, at an age of 18607 h")]
    [InlineData("ageing: {dangerous: 10000}", "must be ages, such as 10000h, or deviations")]
    [InlineData("initial_reliability: 1", "needs an initial_reliability above 0 and below 1")]
    public void Limits_that_cannot_be_met_are_refused(string keys, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<BadInputException>(() => Aged(Model($"{{id: a, mtbf: 27000h, {keys}}}"), 0)).Message
        );
}
