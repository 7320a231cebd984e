using System.Collections;

namespace Sparewatch.Core.Models;

/// <summary>Answers which blocks feed which, directly or indirectly.</summary>
/// <remarks>Blocks are identified by their index in the model. Any thread may use the graph.</remarks>
internal sealed class FeedGraph
{
    private readonly List<int>[] _feeders;

    /// <summary>
    /// For each block, one bit for every block upstream. An entry is filled in when it is first needed.
    /// </summary>
    private readonly BitArray?[] _upstream;

    public FeedGraph(AssetModel model, IReadOnlyDictionary<string, int> blockIndex)
    {
        _feeders = [.. model.Blocks.Select(_ => new List<int>())];
        _upstream = new BitArray[model.Blocks.Count];
        foreach (var (feeder, block) in model.Blocks.Index())
        {
            foreach (var fed in block.Feeds)
            {
                _feeders[blockIndex[fed]].Add(feeder);
            }
        }
    }

    public bool HasUpstream(int block) => _feeders[block].Count > 0;

    /// <summary>The blocks that feed this one directly.</summary>
    public IReadOnlyList<int> FeedersOf(int block) => _feeders[block];

    /// <summary>Whether one block feeds another, directly or not. No block is upstream of itself.</summary>
    public bool IsUpstream(int feeder, int block)
    {
        if (!HasUpstream(block))
        {
            return false;
        }

        _upstream[block] ??= MarkUpstream(block);
        return _upstream[block]![feeder];
    }

    /// <summary>Lists the blocks that feed this one, directly or not, in breadth-first order.</summary>
    public IEnumerable<(int Block, int Steps)> Upstream(int block, int maxSteps = int.MaxValue)
    {
        var seen = new HashSet<int> { block };
        var queue = new Queue<(int Block, int Steps)>([(block, 0)]);
        while (queue.TryDequeue(out var next) && next.Steps < maxSteps)
        {
            foreach (var feeder in _feeders[next.Block])
            {
                if (seen.Add(feeder))
                {
                    queue.Enqueue((feeder, next.Steps + 1));
                    yield return (feeder, next.Steps + 1);
                }
            }
        }
    }

    private BitArray MarkUpstream(int block)
    {
        var marks = new BitArray(_feeders.Length);
        foreach (var (feeder, _) in Upstream(block))
        {
            marks[feeder] = true;
        }

        return marks;
    }
}
