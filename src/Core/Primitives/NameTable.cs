namespace Sparewatch.Core.Primitives;

/// <summary>A table by name, for names that mostly come in the same order: the one that followed last time is tried before any hashing. For one thread.</summary>
internal sealed class NameTable<T>
{
    private readonly Dictionary<string, Slot> _slots = [];
    private Slot? _last;

    public NameTable(IEnumerable<KeyValuePair<string, T>>? entries = null)
    {
        foreach (var (name, value) in entries ?? [])
        {
            Add(name, value);
        }
    }

    public int Count => _slots.Count;

    /// <returns>The default when there is no such name.</returns>
    public T? Find(string name)
    {
        var slot = _last?.Follower;
        if (slot?.Name != name && !_slots.TryGetValue(name, out slot))
        {
            return default;
        }

        return Visit(slot!);
    }

    public T Add(string name, T value) => Visit(_slots[name] = new Slot(name, value));

    private T Visit(Slot slot)
    {
        if (_last is not null && _last.Follower != slot)
        {
            _last.Follower = slot;
        }

        return (_last = slot).Value;
    }

    private sealed class Slot(string name, T value)
    {
        public readonly string Name = name;
        public readonly T Value = value;
        public Slot? Follower;
    }
}
