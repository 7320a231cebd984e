using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Core.Structures.Spares;
using Sparewatch.Core.Tests.Engine;
using static Sparewatch.Core.Tests.Structures.Spares.SimulatedLives;

namespace Sparewatch.Core.Tests.Structures.Spares;

/// <summary>Compares the probabilities with seeded simulations, over random structures, stores and rates.</summary>
public class SimulationTests
{
    private const double Hours = 1000;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 20)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_studies_agree_with_a_simulation(int seed)
    {
        var model = RandomModel(seed);
        var study = FaultTreeEvaluator.Of(FaultTree.Of(model), new CompileLimits());
        var lives = new SimulatedLives(model, new Random(seed));
        var losses = lives.Losses(Hours);

        var chances = study.ChancesAt(Hours);
        AssertAgrees(chances.Evaluate(study.Diagram).True, lives.Failure(losses), "the system");
        Assert.Equal(1, chances.Joint.Cases(chances.Events).Sum(each => each.Weight), 1e-11);
        foreach (var (index, block) in model.Blocks.Index().Where(block => block.Item.Spares is not null))
        {
            AssertAgrees(chances.Joint.LossOf(index).Value, ShareLost(losses, block.Id), block.Id);
        }

        var damage = Damage.Of(study, Hours, [.. model.Blocks.Select(_ => (double?)0)]);
        var afterOneHit = damage.Exposed.Select(hit => damage.Survival([hit])).ToList();
        AssertAgrees(1 - afterOneHit[0], lives.Failure(losses, destroyed: model.Blocks[0].Id), "after a hit");
        Assert.Equal(afterOneHit.Average(), MeanSurvival.UpTo(1, damage)[1], 1e-10);
        Assert.Equal(afterOneHit.Min(), WorstSets.UpTo(1, 1, damage)[0][0].Survival, 1e-10);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_monitor_agrees_with_the_studies(int seed)
    {
        var model = RandomModel(seed);
        var study = FaultTreeEvaluator.Of(FaultTree.Of(model), new CompileLimits());

        // Each block has a channel that is never heard, so its first unit is as new as in a study.
        Block Unheard(Block block) =>
            block with
            {
                Parameters = Timeline.Parse(Timeline.Satellite).Blocks[0].Parameters,
            };
        var engine = new FleetEngine(model with { Blocks = [.. model.Blocks.Select(Unheard)] }, _ => { });
        engine.Take(Timeline.Start, Timeline.Asset, new BlockEvent(Timeline.Start, "0", EventType.Restored));
        var status = engine.StatusOf(engine.Find(Timeline.Asset));

        Assert.Equal(study.ChancesAt(0).Evaluate(study.Diagram).True, status.FailureProbability.Now, 1e-12);
        Assert.Equal(study.ChancesAt(Hours).Evaluate(study.Diagram).True, status.FailureProbability.Horizon, 1e-4);
        foreach (var importance in Importance.OfAll(study, Hours).Where(each => each.Event < 2 && each.Criticality > 0))
        {
            Assert.Equal(importance.Criticality, status.Blocks[importance.Event].Contribution, 1e-3);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Units_that_wear_out_agree_with_a_simulation(int seed)
    {
        const int steps = 96;
        var model = RandomModel(seed);
        var random = new Random(seed);

        // Lives are Weibull. The active units are partly worn, and some fail within a narrow time.
        var laws = model.Blocks.ToDictionary(
            block => block.Id,
            _ => (Scale: Hours * (0.4 + random.NextDouble()), Shape: 2 + (20 * random.NextDouble()))
        );
        double ScaleOf(Block block, int unit) => laws[block.Id].Scale * (unit == 0 ? 0.5 : 1);
        double[] Curve(Block block, int unit, double starts) =>
            [
                .. Enumerable
                    .Range(0, steps + 1)
                    .Select(step => Hours * step / steps)
                    .Select(hours =>
                        Math.Pow(hours / ScaleOf(block, unit), laws[block.Id].Shape)
                        + (hours / block.Mtbf?.TotalHours ?? 0)
                    )
                    .Select(hazard => 1 - (starts * Math.Exp(-hazard))),
            ];
        double[] OwnLoss(Block block) =>
            Enumerable
                .Range(0, block.Reserves + 1)
                .Select(unit => Curve(block, unit, block.InitialReliability))
                .Aggregate(StandbyFormulas.InSuccession);

        var joint = new ModelStores(model).Losses(
            (block, _) => new TabulatedDemand(OwnLoss(block), Curve(block, unit: 1, starts: 1), maxDraws: 3)
        );
        double[] failure = [.. model.Blocks.Select(block => OwnLoss(block)[^1])];
        joint.WriteLosses(failure);

        var lives = new SimulatedLives(model, random)
        {
            WearLife = (block, unit) =>
                ScaleOf(block, unit) * Math.Pow(-Math.Log(1 - random.NextDouble()), 1 / laws[block.Id].Shape),
        };
        var losses = lives.Losses(Hours);
        AssertAgrees(
            SystemStructure.Compile(model).FailureProbability(failure, joint),
            lives.Failure(losses),
            "system"
        );
        Assert.All(model.Blocks.Index(), block =>
            AssertAgrees(failure[block.Index], ShareLost(losses, block.Item.Id), block.Item.Id)
        );
    }

    /// <summary>The first two blocks share a store. Any other shares that, or a second one, or none.</summary>
    private static AssetModel RandomModel(int seed)
    {
        var random = new Random(seed);
        var shape = Enumerable
            .Range(seed * 100, 100)
            .Select(each => new RandomStructure(each, mostBlocks: 6).Model)
            .First(model => model.Blocks.Count > 2);
        double Reliability() => random.Next(3) == 0 ? 1 : 0.6 + (0.4 * random.NextDouble());
        string[] stores = ["a", "a", "b", "b", null];
        Block Fitted(Block block, int index) =>
            block with
            {
                Mtbf = random.Next(8) == 0 ? null : TimeSpan.FromHours(Hours * (0.4 + (2 * random.NextDouble()))),
                InitialReliability = Reliability(),
                Reserves = random.Next(3) == 0 ? random.Next(1, 3) : 0,
                Spares = stores[index < 2 ? 0 : random.Next(stores.Length)],
            };

        return shape with
        {
            Horizon = TimeSpan.FromHours(Hours),
            Blocks = [.. shape.Blocks.Select(Fitted)],
            Stores = [new("a", random.Next(1, 4), Reliability()), new("b", random.Next(3), Reliability())],
            CommonCauses = seed % 3 == 0 ? [new("cause", 0.3, ["1", "2"])] : [],
        };
    }
}
