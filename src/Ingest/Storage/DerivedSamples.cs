using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Puts the samples that the engine derives where measured ones go: in the history and the outbox.</summary>
/// <remarks>They are not journaled. A restart and a replay derive them again, by the model that they run under.</remarks>
internal sealed class DerivedSamples(SeriesList seriesList, SampleHistory history)
{
    private readonly JournalPage _page = new();
    private readonly List<double> _expectedValues = [];

    /// <summary>Packing empties the page, so its bytes are held here until the commit succeeds.</summary>
    private byte[]? _bytes;

    public void Add(string asset, in Sample sample, double expected, bool isForOutbox)
    {
        // A replay under another model cannot add series to the recording's own.
        if (seriesList.Of(asset)?.GetValueOrDefault(sample.Channel) is not { } series)
        {
            return;
        }

        var point = new HistoryPoint(sample.Time.Ticks, sample.Identity, (float)expected);
        if (sample.Time > series.Newest || !history.TryReplace(series.Number, point))
        {
            history.Add(series.Number, series.Newest, point);
        }

        if (sample.Time > series.Newest)
        {
            series.Newest = sample.Time;
        }

        if (isForOutbox)
        {
            _page.Add(new JournalEntry(EntryKind.Sample, sample.Time, series.Number, sample.Value, sample.Text));
            _expectedValues.Add(expected);
        }
    }

    /// <summary>Writes the samples since the last commit to the outbox. After a failure it can be called again.</summary>
    public void StorePending(Store store, DateTime clock)
    {
        if (_expectedValues.Count > 0)
        {
            _bytes ??= _page.PackAndClear(ChecksumCodec.Uncompressed);
            store.AddToOutbox(clock, _bytes, _expectedValues);
        }
    }

    public void MarkCommitted()
    {
        _bytes = null;
        _expectedValues.Clear();
    }
}
