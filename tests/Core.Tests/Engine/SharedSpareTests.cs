using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.OpenPsa;

namespace Sparewatch.Core.Tests.Engine;

/// <summary>Three pumps share a store, and the third has a reserve of its own.</summary>
public class SharedSpareTests
{
    private static readonly string[] Pumps = ["p1", "p2", "p3"];

    [Fact]
    public void A_spare_counts_for_every_sharer_and_comes_after_its_own_reserves()
    {
        var plant = Plant();

        Assert.Equal([1, 1, 2], ReservesLeft(plant));
        Assert.Equal([1, 1, 1], Pumps.Select(pump => plant.Block(pump).NextUnit));
        Assert.Equal([null, null, "store"], plant.Block("p3").Units.Select(unit => unit.Store));
    }

    [Fact]
    public void The_last_draw_is_one_page_for_all_that_it_leaves_without_a_reserve()
    {
        var plant = Plant().Report("p3", EventType.Switched, unit: 2);

        Assert.Equal([0, 0, 2], ReservesLeft(plant));
        Assert.Equal(["p1", "p2"], plant.Open.Select(alarm => alarm.Block));
        var page = Assert.Single(plant.Pages);
        Assert.Matches("^The last spare of store went to p3 at .*no reserve for p1, p2.$", page.Message);
        Assert.Equal([1, 0], plant.Changes.OfType<StoreChange>().Select(change => change.Stock));

        plant.Obey(OperatorAction.Acknowledge, page).Wait(120);
        Assert.Empty(plant.Open);
        Assert.Single(plant.Pages);
    }

    [Fact]
    public void Two_blocks_are_never_both_commanded_to_the_last_spare()
    {
        var plant = Plant().Report("p2", permanent: true).Wait(1).Report("p1", permanent: true).Wait(200);

        Assert.All(plant.Commands, command => Assert.Equal(("p2", 1), (command.Block, command.Unit)));
        Assert.Equal(4, plant.Commands.Count);
        Assert.Contains("to unit 1 (a spare from store)", plant.OpenOf(AlarmKind.SwitchDue, "p2").Message);
        Assert.Null(plant.Block("p1").NextUnit);
        Assert.Equal(CommandStep.SparePromised, plant.Block("p1").CommandDecision.Step);
        Assert.Equal(["p2"], plant.Status.Stores[0].PromisedTo);
        Assert.Equal([1, 0], Pumps[..2].Select(pump => plant.Block(pump).FailureProbability.Now));
    }

    [Fact]
    public void A_spare_that_is_no_longer_needed_goes_to_the_other_block_when_its_command_has_expired()
    {
        var plant = Plant().Report("p2", permanent: true).Wait(1).Report("p1", permanent: true);

        plant.Report("p2", EventType.Replaced, unit: 0).Wait(58);
        Assert.Equal(["p2"], plant.Commands.Select(command => command.Block));
        plant.Wait(2);
        Assert.Equal(["p2", "p1"], plant.Commands.Select(command => command.Block));
    }

    [Fact]
    public void A_command_is_dropped_when_another_block_takes_its_spare()
    {
        var plant = Plant().Report("p2", permanent: true).Wait(1).Report("p1", EventType.Switched, unit: 1);

        Assert.Null(plant.Block("p2").Command);
        Assert.Equal(CommandStep.NoReserve, plant.Block("p2").CommandDecision.Step);
    }

    [Fact]
    public void Draws_and_a_restocking_give_one_stock_in_any_order()
    {
        (string Block, EventType Type, int? Unit, int Minute)[] events =
        [
            ("p1", EventType.Switched, 1, 1),
            ("p1", EventType.Failure, 1, 2),
            ("store", EventType.Replaced, null, 3),
            ("p1", EventType.Switched, 2, 4),
        ];
        var random = new Random(1);
        for (var order = 0; order < 30; order++)
        {
            random.Shuffle(events);
            var plant = Plant(count: 2).Wait(10);
            foreach (var (block, type, unit, minute) in events)
            {
                plant.Report(block, type, unit, type == EventType.Failure, time: Timeline.Start.AddMinutes(minute));
            }

            Assert.Equal([2, 1, 2], ReservesLeft(plant));
            Assert.Equal(
                [UnitCondition.Spare, UnitCondition.Lost, UnitCondition.Active, UnitCondition.Spare],
                plant.Conditions("p1")
            );
        }
    }

    [Fact]
    public void An_operator_or_a_new_count_restocks_the_store()
    {
        var plant = Plant().Report("p1", EventType.Switched, unit: 1);

        plant.Obey(OperatorAction.Replace, block: "store");
        Assert.Equal([2, 1, 2], ReservesLeft(plant));
        Assert.DoesNotContain(plant.Open, alarm => alarm.Active);

        plant.Wait(1).Report("p2", EventType.Switched, unit: 1).ChangeModel(Model(count: 3));
        Assert.Equal(2, plant.Status.Stores[0].Stock);
    }

    [Fact]
    public void A_model_without_the_store_ends_its_alarms_and_keeps_the_active_unit()
    {
        var plant = Plant().Report("p1", EventType.Switched, unit: 1).ChangeModel("blocks: [{id: p1}, {id: p2}]");

        Assert.Empty(plant.Open);
        Assert.Empty(plant.Status.Stores);
        Assert.Equal(UnitCondition.Active, plant.Block("p1").Units[1].Condition);
    }

    [Theory]
    [InlineData("store", null)]
    [InlineData("p1", 1)]
    public void A_spare_that_fails_in_the_store_is_lost_to_all_with_one_page(string block, int? unit)
    {
        var plant = Plant().Report(block, unit: unit, permanent: true).Wait(30);

        Assert.Equal([0, 0, 1], ReservesLeft(plant));
        Assert.Single(plant.Pages);
    }

    [Fact]
    public void A_number_that_a_switch_skips_is_no_reserve()
    {
        var plant = Plant(count: 2).Report("p1", EventType.Switched, unit: 3);

        Assert.Equal([2, 1, 2], ReservesLeft(plant));
    }

    [Theory]
    [InlineData("Switched", "must name one of its blocks")]
    [InlineData("Replaced", "names no unit")]
    public void An_event_that_makes_no_sense_for_a_store_is_rejected(string type, string cause) =>
        Assert.Contains(
            cause,
            Plant()
                .Engine.EventFault(
                    Timeline.Asset,
                    new BlockEvent(Timeline.Start, "store", Enum.Parse<EventType>(type)) { Unit = 1 }
                )
        );

    [Fact]
    public void A_switch_to_the_spare_costs_the_others_their_reserve_in_a_what_if()
    {
        var plant = Plant().Report("p1", permanent: true);

        var outlook = BlockOutlookReport.Of(plant.Engine, Timeline.Asset, "p1");
        var (_, ifSwitched, ifLost, _) = outlook;
        plant.Report("p1", EventType.Switched, unit: 1);

        // Two pumps have no reserve then, and the third has one. Each expects half a failure.
        var expected = 1 - (1.5 * Math.Exp(-1.5));
        Assert.Equal(expected, ifSwitched.FailureProbability.Horizon, 1e-4);
        Assert.Equal(expected, plant.Status.FailureProbability.Horizon, 1e-4);
        Assert.Equal(1, ifLost.FailureProbability.Horizon);
    }

    [Fact]
    public void With_one_sharer_a_spare_is_as_good_as_a_reserve_even_as_the_unit_wears()
    {
        double Risk(string reserve)
        {
            var plant = new Timeline(
                "spares: [{id: s, count: 1}]\n"
                    + $"blocks: [{{id: p, mtbf: 2y, {reserve}, "
                    + "parameters: [{channel: v, nominal: 10, low: {critical: 5}}]}]"
            );
            var noise = new Random(1);
            for (var hour = 0; hour < 40 * 24; hour += 4)
            {
                plant.Wait(240).SendAt(plant.Now, "v", 10 - (5.0 * hour / (65 * 24)) + (0.05 * noise.NextDouble()));
            }

            return plant.Status.FailureProbability.Horizon;
        }

        var withReserve = Risk("reserves: 1");
        Assert.InRange(withReserve, 0.3, 0.8);
        Assert.Equal(withReserve, Risk("spares: s"), 1e-4);
    }

    [Theory]
    [InlineData("blocks: [{id: p, spares: s}]", "unknown store of spares 's'; list it")]
    [InlineData("spares: [{id: store, count: 1}]\nblocks: [{id: p, spares: stroe}]", "did you mean 'store'")]
    [InlineData("spares: [{id: p, count: 1}]\nblocks: [{id: p}]", "already names a block")]
    [InlineData("spares: [{id: s}]\nblocks: [{id: p}]", "count")]
    [InlineData("spares: [{id: s, count: 31}]\nblocks: [{id: p}]", "30")]
    [InlineData("spares: [{id: s, count: 1}]\nblocks: [{id: p, standby: hot, spares: s}]", "are cold")]
    public void A_wrong_store_is_an_error(string model, string cause) =>
        Assert.Contains(cause, Assert.ThrowsAny<BadInputException>(() => Timeline.Parse(model)).Message);

    [Fact]
    public void What_cannot_be_exact_is_refused()
    {
        var blocks = string.Join(", ", Enumerable.Range(0, 13).Select(i => $"{{id: p{i}, spares: s}}"));
        var tooMany = $"spares: [{{id: s, count: 1}}]\nblocks: [{blocks}]";

        Assert.Contains(
            "at most 12 blocks",
            Assert.ThrowsAny<BadInputException>(() => Timeline.Parse(tooMany)).Message
        );
        var export = Assert.ThrowsAny<BadInputException>(() => OpenPsaWriter.Write(Timeline.Parse(Model(count: 1))));
        Assert.Contains("a fault tree cannot express", export.Message);
    }

    private static string Model(int count)
    {
        const string pump =
            "mtbf: 180d, mtbf_weight: 1000000, initial_reliability: 1, spares: store, switch: {mode: command}";
        return $$"""
            spares: [{id: store, count: {{count}}, initial_reliability: 1}]
            blocks:
              - {id: p1, {{pump}}}
              - {id: p2, {{pump}}}
              - {id: p3, reserves: 1, {{pump}}}
            """;
    }

    private static Timeline Plant(int count = 1) =>
        new Timeline(Model(count)).Send("heard", 1).Report("p1", EventType.Restored).Wait(1);

    private static IEnumerable<int> ReservesLeft(Timeline plant) =>
        Pumps.Select(pump => plant.Block(pump).ReservesLeft);
}
