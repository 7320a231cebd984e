using Sparewatch.Core.Models;

namespace Sparewatch.Core.Structures;

/// <summary>Says whether the system works, given which blocks do. Any thread may use it.</summary>
internal sealed class WorkingState
{
    private readonly IReadOnlyDictionary<string, int> _blockIndex;
    private readonly Condition[] _membersFirst;
    private readonly bool _worksWithAllBlocks;
    private readonly bool?[] _isEssential;

    public WorkingState(AssetModel model, IReadOnlyDictionary<string, int> blockIndex)
    {
        _blockIndex = blockIndex;
        _membersFirst = [.. model.Structure.InPostOrder()];
        _worksWithAllBlocks = Evaluate([]);
        _isEssential = new bool?[model.Blocks.Count];
    }

    /// <param name="down">The blocks that do not work, by their place in the model.</param>
    public bool WorksWithout(HashSet<int> down) => down.Count == 0 ? _worksWithAllBlocks : Evaluate(down);

    /// <summary>Whether the system cannot do without this block, even if all others work.</summary>
    public bool IsEssential(int block) => _isEssential[block] ??= !Evaluate([block]);

    private bool Evaluate(HashSet<int> down)
    {
        var holds = new Dictionary<Condition, bool>(_membersFirst.Length);
        foreach (var condition in _membersFirst)
        {
            holds[condition] = condition switch
            {
                BlockWorks works => !down.Contains(_blockIndex[works.Block]),
                AtLeast vote => vote.Of.Count(member => holds[member]) >= vote.Count,
                _ => !holds[condition.Members[0]],
            };
        }

        return holds[_membersFirst[^1]];
    }
}
