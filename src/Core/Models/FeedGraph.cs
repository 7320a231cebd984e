using System.Collections;

namespace Sparewatch.Core.Models;

/// <summary>Which blocks feed which, directly or not. Blocks are known by their place in the model. For any thread.</summary>
internal sealed class FeedGraph
{
    private readonly List<int>[] _feeders;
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

    /// <summary>Whether one block feeds another, directly or not. None is upstream of itself.</summary>
    public bool IsUpstream(int feeder, int block) =>
        HasUpstream(block) && (_upstream[block] ??= MarkUpstream(block))[feeder];

    /// <summary>The blocks that feed this one, directly or not, nearest first.</summary>
    public IEnumerable<(int Block, int Steps)> Upstream(int block, int maxSteps = int.MaxValue)
    {
        var seen = new HashSet<int> { block };
        var waiting = new Queue<(int Block, int Steps)>([(block, 0)]);
        while (waiting.TryDequeue(out var next) && next.Steps < maxSteps)
        {
            foreach (var feeder in _feeders[next.Block].Where(seen.Add))
            {
                waiting.Enqueue((feeder, next.Steps + 1));
                yield return (feeder, next.Steps + 1);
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
