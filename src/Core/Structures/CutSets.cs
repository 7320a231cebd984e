using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>Finds the most probable minimal cut sets without listing the rest, which may number billions.</summary>
/// <remarks>
/// A cut set fails the system when its events occur and no others do. The search is a lazy k-best enumeration. Every
/// literal of the diagram has a stream of its own minimal sets, most probable first. A stream is merged from its
/// children's streams only as far as it is asked. A subset is always the more probable, so a set is minimal unless it
/// contains one that its stream has already given. A set's cost is minus the logarithm of its probability, scaled to
/// an integer so that sums are exact.
/// </remarks>
internal sealed class CutSets
{
    /// <summary>The most cut sets that a user may ask for.</summary>
    public const int MaxCount = 1000;

    /// <summary>The cost of a literal that no set makes true. Two of these can be added without overflow.</summary>
    private const long ImpossibleCost = long.MaxValue / 2;

    /// <summary>Costs are fixed-point numbers with 32 bits after the point.</summary>
    private const long CostScale = 1L << 32;

    /// <summary>This bounds the search's memory, at about 400 MB.</summary>
    private const long MaxEventsStored = 100_000_000;

    /// <summary>The objects around a set take about as much memory as this many events.</summary>
    private const int SetOverheadEvents = 25;

    private readonly Dictionary<int, SetStream> _streams = [];
    private readonly Diagram _diagram;

    // For each literal, this holds the cost of its most probable set.
    private readonly long[] _minCost;
    private long _eventsStored;

    private CutSets(Diagram diagram, double[] events)
    {
        _diagram = diagram;
        _minCost = new long[2 * diagram.Nodes];
        _minCost[GateGraph.False] = ImpossibleCost;
        for (var i = 0; i < events.Length; i++)
        {
            // Even a certain event costs 1, so that a subset always costs less.
            var probability = Math.Max(events[i], double.Epsilon);
            _minCost[GateGraph.Event(i)] = 1 + (long)(-Math.Log(probability) * CostScale);
        }

        for (var literal = GateGraph.Event(events.Length); literal < _minCost.Length; literal++)
        {
            var (yes, no) = FirstCandidates(literal);
            _minCost[literal] = Math.Min(ImpossibleCost, Math.Min(MinCost(yes), MinCost(no)));
        }
    }

    /// <returns>Each set's events, in order.</returns>
    public static List<int[]> MostProbable(Diagram diagram, double[] events, int count)
    {
        var search = new CutSets(diagram, events);
        var top = search.StreamOf(diagram.Top);
        var requests = new Stack<SetRequest>();
        requests.Push(new SetRequest(top, count - 1));
        while (requests.TryPeek(out var request))
        {
            if (request.Stream.IsResolved(request.Index))
            {
                requests.Pop();
            }
            else if (search.Advance(request.Stream) is { } needed)
            {
                requests.Push(needed);
            }
        }

        return top.Found.ConvertAll(set => set.Events);
    }

    private static bool Contains(CutSet whole, CutSet part) =>
        (part.Signature & ~whole.Signature) == 0
        && Array.TrueForAll(part.Events, member => Array.BinarySearch(whole.Events, member) >= 0);

    /// <summary>Gives the most probable candidate on each of a decision's two branches.</summary>
    private (Candidate Yes, Candidate No) FirstCandidates(int literal)
    {
        var (test, then, otherwise) = _diagram.Decisions[(literal >> 1) - 1 - _diagram.Events];
        var sign = literal & 1;
        var yes = new Candidate(test, TestIndex: 0, then ^ sign, BranchIndex: 0);
        var no = new Candidate(test ^ 1, TestIndex: 0, otherwise ^ sign, BranchIndex: 0);
        return (yes, no);
    }

    private long MinCost(Candidate candidate) => _minCost[candidate.Test] + _minCost[candidate.Branch];

    private SetStream StreamOf(int literal)
    {
        if (!_streams.TryGetValue(literal, out var stream))
        {
            stream = StartStream(literal);
            _streams[literal] = stream;
        }

        return stream;
    }

    private SetStream StartStream(int literal)
    {
        var stream = new SetStream();
        var node = literal >> 1;
        if (_minCost[literal] == 0)
        {
            // The literal is true when no event occurs, so the empty set is its only minimal set.
            stream.Found.Add(new CutSet([], Cost: 0, Signature: 0));
        }
        else if (node > _diagram.Events)
        {
            var (yes, no) = FirstCandidates(literal);
            var possible = new[] { no, yes }.Where(candidate => MinCost(candidate) < ImpossibleCost);
            stream.Ranked.EnqueueRange(possible.Select(candidate => (candidate, MinCost(candidate))));
        }
        else if (literal != GateGraph.False)
        {
            stream.Found.Add(new CutSet([node - 1], _minCost[literal], Signature: 1UL << node));
        }

        return stream;
    }

    /// <summary>Ranks one of a stream's candidates or, when all are ranked, takes the best.</summary>
    /// <returns>Null after a step, or else the set of another stream that must be resolved first.</returns>
    private SetRequest? Advance(SetStream stream)
    {
        var isRanking = stream.Unranked.Count > 0;
        var candidate = isRanking ? stream.Unranked.Peek() : stream.Ranked.Peek();
        var tests = StreamOf(candidate.Test);
        var branches = StreamOf(candidate.Branch);
        if (!tests.IsResolved(candidate.TestIndex))
        {
            return new SetRequest(tests, candidate.TestIndex);
        }

        if (!branches.IsResolved(candidate.BranchIndex))
        {
            return new SetRequest(branches, candidate.BranchIndex);
        }

        if (!isRanking)
        {
            TakeBest(stream, tests.Found[candidate.TestIndex].Union(branches.Found[candidate.BranchIndex]));
            return null;
        }

        stream.Unranked.Pop();
        var testSet = tests.Found.ElementAtOrDefault(candidate.TestIndex);
        var branchSet = branches.Found.ElementAtOrDefault(candidate.BranchIndex);
        if (testSet is not null && branchSet is not null)
        {
            stream.Ranked.Enqueue(candidate, testSet.Cost + branchSet.Cost);
        }

        return null;
    }

    /// <summary>Keeps the best candidate's set if it is minimal, and queues the candidates that follow it.</summary>
    private void TakeBest(SetStream stream, CutSet set)
    {
        _eventsStored += set.Events.Length + SetOverheadEvents;
        if (_eventsStored > MaxEventsStored)
        {
            throw new BadInputException("the search for cut sets has grown too large; ask for fewer");
        }

        if (!stream.Found.Exists(earlier => Contains(set, earlier)))
        {
            stream.Found.Add(set);
        }

        // The test's index only advances from the branch's first set, so each pair of indexes is reached once.
        var taken = stream.Ranked.Dequeue();
        stream.Unranked.Push(taken with { BranchIndex = taken.BranchIndex + 1 });
        if (taken.BranchIndex == 0)
        {
            stream.Unranked.Push(taken with { TestIndex = taken.TestIndex + 1 });
        }
    }

    /// <summary>Names the union of one set of a decision's test and one set of the branch that it leads to.</summary>
    private readonly record struct Candidate(int Test, int TestIndex, int Branch, int BranchIndex);

    private readonly record struct SetRequest(SetStream Stream, int Index);

    /// <param name="Signature">One bit for each event, modulo 64. It rules out most subset tests quickly.</param>
    private sealed record CutSet(int[] Events, long Cost, ulong Signature)
    {
        public CutSet Union(CutSet other)
        {
            int[] events = [.. Events, .. other.Events];
            Array.Sort(events);
            return new CutSet(events, Cost + other.Cost, Signature | other.Signature);
        }
    }

    /// <summary>The minimal sets of one literal that are found so far, and the candidates for the next.</summary>
    private sealed class SetStream
    {
        public List<CutSet> Found { get; } = [];

        public PriorityQueue<Candidate, long> Ranked { get; } = new();

        /// <summary>The candidates whose cost is not yet known.</summary>
        public Stack<Candidate> Unranked { get; } = new();

        /// <summary>Whether the set with this index is found, or is known not to exist.</summary>
        public bool IsResolved(int index) => index < Found.Count || Ranked.Count + Unranked.Count == 0;
    }
}
