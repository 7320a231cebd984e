using Sparewatch.Core.Models;

namespace Sparewatch.Core.Tests.Structures.Spares;

/// <summary>Plays out a model's life, one failure after another. It shares no formula with the solver.</summary>
internal sealed class SimulatedLives(AssetModel model, Random random)
{
    public const int Trials = 20_000;

    /// <summary>Of a few hundred honest comparisons, none should be this many standard errors out.</summary>
    private const double MostStandardErrors = 4.5;

    private readonly List<Condition> _conditions = [.. model.Structure.InPostOrder()];

    /// <summary>
    /// Draws the hours after which a unit wears out, from its block and its place in the order of use.
    /// </summary>
    public Func<Block, int, double> WearLife { get; init; } = (_, _) => double.PositiveInfinity;

    public static void AssertAgrees(double exact, double simulated, string what)
    {
        var error = Math.Sqrt(((exact * (1 - exact)) + (1.0 / Trials)) / Trials);
        Assert.True(Math.Abs(exact - simulated) <= MostStandardErrors * error, $"{what}: {exact}, but {simulated}");
    }

    /// <summary>For each trial, the blocks that are lost by a time.</summary>
    public List<HashSet<string>> Losses(double hours) => [.. Enumerable.Range(0, Trials).Select(_ => Play(hours))];

    /// <summary>The share of trials in which the system fails, after the common causes have had their say.</summary>
    /// <param name="destroyed">A block that is lost at the end, whatever came before.</param>
    public double Failure(List<HashSet<string>> losses, string destroyed = null)
    {
        var shares = model.Blocks.ToDictionary(block => block.Id, block => ShareLost(losses, block.Id));
        var failures = 0;
        foreach (var trial in losses)
        {
            var lost = trial.ToHashSet();
            foreach (var cause in model.CommonCauses)
            {
                var common = cause.Beta * cause.Blocks.Min(id => shares[id]);
                lost.RemoveWhere(id =>
                    cause.Blocks.Contains(id) && random.NextDouble() * shares[id] * (1 - common) > shares[id] - common
                );
                lost.UnionWith(random.NextDouble() < common ? cause.Blocks : []);
            }

            lost.Add(destroyed);
            failures += Works(lost) ? 0 : 1;
        }

        return (double)failures / Trials;
    }

    public static double ShareLost(List<HashSet<string>> losses, string block) =>
        (double)losses.Count(lost => lost.Contains(block)) / Trials;

    private HashSet<string> Play(double hours)
    {
        var stock = model.Stores.ToDictionary(store => store.Id, store => store.Count);
        var needs = new PriorityQueue<(Block Block, int Used), (double Hours, double Lot)>();
        foreach (var block in model.Blocks)
        {
            needs.Enqueue((block, 0), (0, random.NextDouble()));
        }

        HashSet<string> lost = [];
        while (needs.TryDequeue(out var need, out var when) && when.Hours <= hours)
        {
            var (block, used) = need;
            var isOwn = used <= block.Reserves;
            if (!isOwn && (block.Spares is null || stock[block.Spares]-- <= 0))
            {
                lost.Add(block.Id);
                continue;
            }

            var reliability = isOwn ? block.InitialReliability : model.FindStore(block.Spares).InitialReliability;
            var life = random.NextDouble() < reliability ? Math.Min(RandomLife(block), WearLife(block, used)) : 0;
            needs.Enqueue((block, used + 1), (when.Hours + life, when.Lot));
        }

        return lost;
    }

    private double RandomLife(Block block) =>
        -Math.Log(1 - random.NextDouble()) * (block.Mtbf?.TotalHours ?? double.PositiveInfinity);

    private bool Works(HashSet<string> lost)
    {
        var holds = new Dictionary<Condition, bool>();
        foreach (var condition in _conditions)
        {
            holds[condition] = condition switch
            {
                BlockWorks works => !lost.Contains(works.Block),
                AtLeast gate => gate.Of.Count(member => holds[member]) >= gate.Count,
                _ => !holds[condition.Members[0]],
            };
        }

        return holds[_conditions[^1]];
    }
}
