using Sparewatch.Core.Models;

namespace Sparewatch.Core.Structures;

/// <summary>Says whether the system works, given which blocks do. Any thread may use it.</summary>
internal sealed class WorkingState
{
    private readonly Condition[] _membersFirst;

    // For each condition, the places of its members in _membersFirst, and its block's place in the model if it has one.
    private readonly int[][] _members;
    private readonly int[] _blocks;
    private readonly bool _worksWithAllBlocks;
    private readonly bool?[] _isEssential;

    public WorkingState(AssetModel model, IReadOnlyDictionary<string, int> blockIndex)
    {
        _membersFirst = [.. model.Structure.InPostOrder()];
        var places = new Dictionary<Condition, int>();
        foreach (var (place, condition) in _membersFirst.Index())
        {
            places.TryAdd(condition, place);
        }

        _members = Array.ConvertAll(_membersFirst, each => each.Members.Select(member => places[member]).ToArray());
        _blocks = Array.ConvertAll(_membersFirst, each => each is BlockWorks works ? blockIndex[works.Block] : -1);
        _worksWithAllBlocks = Evaluate([]);
        _isEssential = new bool?[model.Blocks.Count];
    }

    /// <param name="down">The blocks that do not work, by their place in the model.</param>
    public bool WorksWithout(HashSet<int> down) => down.Count == 0 ? _worksWithAllBlocks : Evaluate(down);

    /// <summary>Whether the system cannot do without this block, even if all others work.</summary>
    public bool IsEssential(int block) => _isEssential[block] ??= !Evaluate([block]);

    private bool Evaluate(HashSet<int> down)
    {
        var holds = new bool[_membersFirst.Length];
        for (var place = 0; place < holds.Length; place++)
        {
            var holding = 0;
            foreach (var member in _members[place])
            {
                holding += holds[member] ? 1 : 0;
            }

            holds[place] = _membersFirst[place] switch
            {
                BlockWorks => !down.Contains(_blocks[place]),
                AtLeast vote => holding >= vote.Count,
                _ => holding == 0,
            };
        }

        return holds[^1];
    }
}
