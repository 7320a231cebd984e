using Sparewatch.Core.Models;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Planning.Allocation;

/// <param name="Join">Set when this is just two earlier subsystems in series or in parallel: its failure probability from theirs.</param>
internal sealed record Subsystem(Condition Works, Func<double, double, double>? Join = null);

/// <summary>
/// Finds the subsystems that touch the rest of a structure only by working or not, and whose working never harms it.
/// Of two designs for such a subsystem, the dearer and less reliable one is never part of the best whole.
/// </summary>
internal sealed class Subsystems
{
    // A node is a gate, a block's id, or a common cause, which counts as lying below each of its blocks.
    private readonly Dictionary<object, HashSet<object>> _below = [];
    private readonly Dictionary<object, List<object>> _parents = [];
    private readonly HashSet<object> _negated = [];

    private Subsystems(AssetModel model)
    {
        foreach (var block in model.Blocks)
        {
            Link(block.Id, model.CommonCauses.Where(cause => cause.Blocks.Contains(block.Id)));
        }

        foreach (var condition in model.Structure.MembersFirst().Where(condition => condition is not BlockWorks))
        {
            Link(condition, condition.Members.Select(Node));
            _negated.UnionWith(condition is Negation ? _below[condition] : []);
        }
    }

    /// <summary>Each subsystem comes after those inside it. The members of an <c>all</c> or <c>any</c> are gathered one by one.</summary>
    public static IEnumerable<Subsystem> InnermostFirst(AssetModel model)
    {
        var subsystems = new Subsystems(model);
        return model
            .Structure.MembersFirst()
            .OfType<AtLeast>()
            .Where(gate => !subsystems._negated.Contains(gate))
            .SelectMany(subsystems.Under);
    }

    private static object Node(Condition condition) => condition is BlockWorks works ? works.Block : condition;

    private void Link(object node, IEnumerable<object> children)
    {
        _below[node] = [node];
        foreach (var child in children)
        {
            _below[node].UnionWith(_below.GetValueOrDefault(child) ?? [child]);
            _parents.TryAdd(child, []);
            _parents[child].Add(node);
        }
    }

    private IEnumerable<Subsystem> Under(AtLeast gate)
    {
        AtLeast Like(List<Condition> members) => new(gate.Count == 1 ? 1 : members.Count, [.. members]);
        var gathered = new List<Condition>();
        foreach (var (members, nodes) in Entangled(gate))
        {
            if (!nodes.All(node => _parents[node].TrueForAll(parent => parent == gate || nodes.Contains(parent))))
            {
                continue;
            }

            if (gate.Count == 1 || gate.Count == gate.Of.Count)
            {
                yield return new Subsystem(Like(members));
                gathered.AddRange(members);
                if (gathered.Count > members.Count)
                {
                    yield return new Subsystem(
                        Like(gathered),
                        gate.Count == 1 ? (first, second) => first * second : StandbyFormulas.Either
                    );
                }
            }
            else if (members is [var only])
            {
                yield return new Subsystem(only);
            }
        }
    }

    /// <summary>The gate's members, in groups that share nothing with each other.</summary>
    private List<(List<Condition> Members, HashSet<object> Nodes)> Entangled(AtLeast gate)
    {
        var groups = new List<(List<Condition> Members, HashSet<object> Nodes)>();
        foreach (var member in gate.Of)
        {
            var nodes = _below[Node(member)];
            var touched = groups.FindAll(group => group.Nodes.Overlaps(nodes));
            groups.RemoveAll(touched.Contains);
            groups.Add(
                (
                    [.. touched.SelectMany(group => group.Members), member],
                    [.. touched.SelectMany(group => group.Nodes), .. nodes]
                )
            );
        }

        return groups;
    }
}
