using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>Finds the most probable minimal cut sets without listing the rest, of which there may be billions.</summary>
/// <remarks>
/// A cut set fails the system when its events occur and no others do. Every literal of the diagram has a stream of its own minimal sets,
/// most probable first, which is merged from its children's streams only as far as somebody asks. A subset is always the more probable,
/// so a set is minimal unless it contains one that its stream has already given. Costs are scaled logarithms, whose sums are exact.
/// </remarks>
internal sealed class CutSets
{
    public const int Most = 1000;

    private const long Impossible = long.MaxValue / 2;
    private const long MaxEventsStored = 100_000_000;

    private readonly Dictionary<int, Stream> _streams = [];
    private readonly Diagram _diagram;
    private readonly long[] _leastCost;
    private long _stored;

    private CutSets(Diagram diagram, double[] events)
    {
        (_diagram, _leastCost) = (diagram, new long[2 * diagram.Nodes]);
        _leastCost[GateGraph.False] = Impossible;
        for (var i = 0; i < events.Length; i++)
        {
            _leastCost[GateGraph.Event(i)] = 1 + (long)(-Math.Log(Math.Max(events[i], double.Epsilon)) * (1L << 32));
        }

        for (var literal = GateGraph.Event(events.Length); literal < _leastCost.Length; literal++)
        {
            var (yes, no) = Branches(literal);
            _leastCost[literal] = Math.Min(Impossible, Math.Min(MinCost(yes), MinCost(no)));
        }
    }

    /// <returns>Each set's events, in order.</returns>
    public static List<int[]> MostProbable(Diagram diagram, double[] events, int count)
    {
        var search = new CutSets(diagram, events);
        var wanted = new Stack<(Stream Stream, int Index)>([(search.StreamOf(diagram.Top), count - 1)]);
        while (wanted.TryPeek(out var next))
        {
            if (next.Stream.Knows(next.Index))
            {
                wanted.Pop();
            }
            else if (search.Advance(next.Stream) is { } needed)
            {
                wanted.Push(needed);
            }
        }

        return search.StreamOf(diagram.Top).Found.ConvertAll(set => set.Events);
    }

    private static bool Contains(CutSet whole, CutSet part) =>
        (part.Signature & ~whole.Signature) == 0
        && Array.TrueForAll(part.Events, member => Array.BinarySearch(whole.Events, member) >= 0);

    private (Pair Yes, Pair No) Branches(int literal)
    {
        var (test, then, otherwise) = _diagram.Decisions[(literal >> 1) - 1 - _diagram.Events];
        return (new Pair(test, 0, then ^ (literal & 1), 0), new Pair(test ^ 1, 0, otherwise ^ (literal & 1), 0));
    }

    private long MinCost(Pair pair) => _leastCost[pair.Test] + _leastCost[pair.Branch];

    private Stream StreamOf(int literal)
    {
        if (_streams.TryGetValue(literal, out var stream))
        {
            return stream;
        }

        _streams[literal] = stream = new Stream();
        if (_leastCost[literal] == 0)
        {
            stream.Found.Add(new CutSet([], 0, 0));
        }
        else if (literal >> 1 > _diagram.Events)
        {
            var (yes, no) = Branches(literal);
            stream.Ranked.EnqueueRange(
                new[] { no, yes }.Where(pair => MinCost(pair) < Impossible).Select(pair => (pair, MinCost(pair)))
            );
        }
        else if (literal != GateGraph.False)
        {
            stream.Found.Add(new CutSet([(literal >> 1) - 1], _leastCost[literal], 1UL << (literal >> 1)));
        }

        return stream;
    }

    /// <summary>Takes one step, or names the set of another stream that must be known first.</summary>
    private (Stream, int)? Advance(Stream stream)
    {
        var ranking = stream.Unranked.TryPeek(out var pair);
        pair = ranking ? pair : stream.Ranked.Peek();
        var tests = StreamOf(pair.Test);
        var branches = StreamOf(pair.Branch);
        if (!tests.Knows(pair.TestIndex) || !branches.Knows(pair.BranchIndex))
        {
            return tests.Knows(pair.TestIndex) ? (branches, pair.BranchIndex) : (tests, pair.TestIndex);
        }

        var a = tests.Found.ElementAtOrDefault(pair.TestIndex);
        var b = branches.Found.ElementAtOrDefault(pair.BranchIndex);
        if (ranking)
        {
            stream.Unranked.Pop();
            if (a is not null && b is not null)
            {
                stream.Ranked.Enqueue(pair, a.Cost + b.Cost);
            }
        }
        else
        {
            Take(stream, new CutSet([.. a!.Events, .. b!.Events], a.Cost + b.Cost, a.Signature | b.Signature));
        }

        return null;
    }

    private void Take(Stream stream, CutSet set)
    {
        const int Overhead = 25;
        if ((_stored += set.Events.Length + Overhead) > MaxEventsStored)
        {
            throw new BadInputException("the search for cut sets has grown too large; ask for fewer");
        }

        Array.Sort(set.Events);
        if (!stream.Found.Exists(earlier => Contains(set, earlier)))
        {
            stream.Found.Add(set);
        }

        var pair = stream.Ranked.Dequeue();
        stream.Unranked.Push(pair with { BranchIndex = pair.BranchIndex + 1 });
        if (pair.BranchIndex == 0)
        {
            stream.Unranked.Push(pair with { TestIndex = pair.TestIndex + 1 });
        }
    }

    /// <summary>The union of a set of a decision's test and a set of the branch that it leads to.</summary>
    private readonly record struct Pair(int Test, int TestIndex, int Branch, int BranchIndex);

    private sealed record CutSet(int[] Events, long Cost, ulong Signature);

    private sealed class Stream
    {
        public List<CutSet> Found { get; } = [];

        public PriorityQueue<Pair, long> Ranked { get; } = new();

        /// <summary>Pairs whose cost is not yet known.</summary>
        public Stack<Pair> Unranked { get; } = new();

        /// <summary>Whether that set is found, or known not to exist.</summary>
        public bool Knows(int index) => index < Found.Count || Ranked.Count + Unranked.Count == 0;
    }
}
