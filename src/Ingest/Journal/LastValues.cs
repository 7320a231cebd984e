using System.Runtime.InteropServices;

namespace Sparewatch.Ingest.Journal;

/// <summary>The last value of each series in a page, from which its next value is delta-encoded.</summary>
/// <remarks>
/// Series are numbered from 0 and mostly come in that order, so an array is much quicker than a dictionary. Each slot
/// notes the page that it belongs to, so starting a page costs nothing, however many series there are.
/// </remarks>
/// <param name="maxSlots">Series from this number on go in a dictionary, so no number can make the array huge.</param>
internal sealed class LastValues(int maxSlots = SeriesList.MaxSeries)
{
    private readonly Dictionary<int, LastDecimal> _others = [];
    private Slot[] _slots = [];
    private long _page;

    /// <summary>A series that the page does not have yet starts from zero.</summary>
    public ref LastDecimal Of(int series)
    {
        if ((uint)series >= (uint)maxSlots)
        {
            return ref CollectionsMarshal.GetValueRefOrAddDefault(_others, series, out _);
        }

        if (series >= _slots.Length)
        {
            Array.Resize(ref _slots, Math.Max(series + 1, 2 * _slots.Length));
        }

        ref var slot = ref _slots[series];
        if (slot.Page != _page)
        {
            slot = new Slot { Page = _page };
        }

        return ref slot.Value;
    }

    public void Clear()
    {
        _page++;
        _others.Clear();
    }

    private struct Slot
    {
        public long Page;
        public LastDecimal Value;
    }
}
