using Sparewatch.Core.Models;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Planning.Allocation;

/// <summary>A part of a structure whose designs can be compared without the rest.</summary>
/// <param name="Join">
/// Set when this is just two earlier subsystems in series or in parallel. It gives the failure probability from theirs.
/// </param>
internal sealed record Subsystem(Condition Works, Func<double, double, double>? Join = null);

/// <summary>Finds the independent subsystems (modules) of a structure.</summary>
/// <remarks>
/// Such a subsystem touches the rest only by working or not, and its working never harms the rest. So of two designs
/// for it, the dearer and less reliable one is never part of the best whole.
/// </remarks>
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

        foreach (var condition in model.Structure.InPostOrder().Where(condition => condition is not BlockWorks))
        {
            Link(condition, condition.Members.Select(Node));
            if (condition is Negation)
            {
                _negated.UnionWith(_below[condition]);
            }
        }
    }

    /// <summary>Lists the subsystems, each after those inside it.</summary>
    public static IEnumerable<Subsystem> InnermostFirst(AssetModel model)
    {
        var subsystems = new Subsystems(model);
        return model
            .Structure.InPostOrder()
            .OfType<AtLeast>()
            .Where(gate => !subsystems._negated.Contains(gate))
            .SelectMany(subsystems.Under);
    }

    private static object Node(Condition condition) => condition is BlockWorks works ? works.Block : condition;

    private static double BothFail(double first, double second) => first * second;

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

    /// <summary>The members of an <c>all</c> or <c>any</c> gate are joined one group at a time.</summary>
    private IEnumerable<Subsystem> Under(AtLeast gate)
    {
        var isParallel = gate.Count == 1;
        var isSeries = gate.Count == gate.Of.Count;
        Func<double, double, double> join = isParallel ? BothFail : StandbyFormulas.Either;
        AtLeast SameGateOver(List<Condition> members) => new(isParallel ? 1 : members.Count, [.. members]);

        var joined = new List<Condition>();
        foreach (var (members, nodes) in IndependentGroups(gate))
        {
            if (IsUsedOutside(nodes, gate))
            {
                continue;
            }

            if (isParallel || isSeries)
            {
                yield return new Subsystem(SameGateOver(members));
                joined.AddRange(members);
                if (joined.Count > members.Count)
                {
                    yield return new Subsystem(SameGateOver(joined), join);
                }
            }
            else if (members is [var only])
            {
                yield return new Subsystem(only);
            }
        }
    }

    private bool IsUsedOutside(HashSet<object> nodes, AtLeast gate) =>
        nodes.Any(node => _parents[node].Exists(parent => parent != gate && !nodes.Contains(parent)));

    /// <summary>The gate's members, in groups that share nothing with each other.</summary>
    private List<MemberGroup> IndependentGroups(AtLeast gate)
    {
        var groups = new List<MemberGroup>();
        foreach (var member in gate.Of)
        {
            var nodes = _below[Node(member)];
            var touched = groups.FindAll(group => group.Nodes.Overlaps(nodes));
            groups.RemoveAll(touched.Contains);
            var merged = new MemberGroup(
                Members: [.. touched.SelectMany(group => group.Members), member],
                Nodes: [.. touched.SelectMany(group => group.Nodes), .. nodes]
            );
            groups.Add(merged);
        }

        return groups;
    }

    private sealed record MemberGroup(List<Condition> Members, HashSet<object> Nodes);
}
