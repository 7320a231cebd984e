using Sparewatch.Core.Models;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Tests.Structures;

/// <summary>A seeded structure with shared and negated parts, and its answers by trying every state.</summary>
internal sealed class RandomStructure
{
    private readonly bool[] _fails;

    public RandomStructure(int seed, int mostBlocks = 10)
    {
        var random = new Random(seed);
        var blocks = random.Next(1, mostBlocks + 1);
        var negation = random.Next(3) * 0.15;
        Condition Member(List<Condition> from, int depth)
        {
            var member = depth > 0 && random.Next(3) > 0 ? Gate(from, depth - 1) : from[random.Next(from.Count)];
            return random.NextDouble() < negation ? new Negation(member) : member;
        }

        Condition Gate(List<Condition> from, int depth)
        {
            // Gates that draw on only a few blocks make modules.
            from = random.Next(3) == 0 ? [.. from.Skip(random.Next(from.Count)).Take(4)] : from;
            Condition[] members = [.. Enumerable.Range(0, random.Next(2, 5)).Select(_ => Member(from, depth))];
            var gate = new AtLeast(
                random.Next(5) switch
                {
                    0 => random.Next(1, members.Length + 1),
                    1 or 2 => 1,
                    _ => members.Length,
                },
                members
            );
            from.AddRange(random.Next(3) == 0 ? [gate] : []);
            return gate;
        }

        Failure =
        [
            .. Enumerable
                .Range(0, blocks)
                .Select(_ =>
                    random.Next(12) switch
                    {
                        0 => 0,
                        1 => 1,
                        2 => 0.5,
                        _ => random.Next(1, 1024) / 1024.0,
                    }
                ),
        ];
        Model = new AssetModel
        {
            Name = "random",
            Blocks = [.. Failure.Select((failure, id) => new Block { Id = $"{id}", InitialReliability = 1 - failure })],
            Structure = Gate([.. Enumerable.Range(0, blocks).Select(id => new BlockWorks($"{id}"))], random.Next(1, 4)),
        };
        var order = Model.Structure.InPostOrder().ToList();
        _fails = [.. States.Select(state => !Works(order, state))];
        Study = FaultTreeEvaluator.Of(FaultTree.Of(Model), new CompileLimits());
    }

    public AssetModel Model { get; }

    public double[] Failure { get; }

    public FaultTreeEvaluator Study { get; }

    /// <summary>Every set of failed blocks, as bits.</summary>
    public IEnumerable<int> States => Enumerable.Range(0, 1 << Failure.Length);

    public bool Fails(int state) => _fails[state];

    public int[] Members(int state) =>
        [.. Enumerable.Range(0, Failure.Length).Where(block => (state >> block & 1) == 1)];

    public double Enumerated(double[] failure) =>
        States
            .Where(Fails)
            .Sum(state =>
            {
                var probability = 1.0;
                for (var block = 0; block < failure.Length; block++)
                {
                    probability *= (state >> block & 1) == 1 ? failure[block] : 1 - failure[block];
                }

                return probability;
            });

    public double EnumeratedWith(int block, double failure) =>
        Enumerated([.. Failure[..block], failure, .. Failure[(block + 1)..]]);

    private static bool Works(List<Condition> order, int state)
    {
        var holds = new Dictionary<Condition, bool>();
        order.ForEach(condition =>
            holds[condition] = condition switch
            {
                BlockWorks works => (state >> (works.Block[0] - '0') & 1) == 0,
                AtLeast gate => gate.Of.Count(member => holds[member]) >= gate.Count,
                _ => !holds[condition.Members[0]],
            }
        );
        return holds[order[^1]];
    }
}
