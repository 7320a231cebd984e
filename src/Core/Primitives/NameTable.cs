namespace Sparewatch.Core.Primitives;

/// <summary>Looks values up by name, and is fastest when the names come in a repeating order.</summary>
/// <remarks>
/// Each entry remembers which name was asked for after it. A lookup tries that name first, and hashes only if the guess
/// is wrong. The table is not thread-safe.
/// </remarks>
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
        var slot = _last?.Next;
        var isPredicted = slot?.Name == name;
        if (!isPredicted && !_slots.TryGetValue(name, out slot))
        {
            return default;
        }

        return Visit(slot!);
    }

    public T Add(string name, T value)
    {
        var slot = new Slot(name, value);
        _slots[name] = slot;
        return Visit(slot);
    }

    private T Visit(Slot slot)
    {
        if (_last is not null && _last.Next != slot)
        {
            _last.Next = slot;
        }

        _last = slot;
        return slot.Value;
    }

    private sealed class Slot(string name, T value)
    {
        public readonly string Name = name;
        public readonly T Value = value;
        public Slot? Next;
    }
}
