namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Collects the decision nodes of all modules into one <see cref="Diagram"/>.</summary>
internal sealed class DiagramBuilder(int events)
{
    private BddNode[] _decisions = [];

    public int Count { get; private set; }

    /// <summary>Makes room for more nodes. It must come before <see cref="Add"/>.</summary>
    public void Reserve(int more)
    {
        if (Count + more > _decisions.Length)
        {
            Array.Resize(ref _decisions, Math.Max(Count + more + events, 2 * Count));
        }
    }

    /// <returns>The new decision's literal.</returns>
    public int Add(int test, int then, int otherwise)
    {
        _decisions[Count] = new BddNode(test, then, otherwise);
        Count++;
        return 2 * (events + Count);
    }

    public Diagram Finish(int top) => new(events, _decisions, Count, top);
}
