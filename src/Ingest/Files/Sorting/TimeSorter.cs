using System.Runtime.InteropServices;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Files.Sorting;

/// <summary>
/// A stable external merge sort by time. Input is packed into rows of one asset and instant; each full buffer has its rows
/// sorted, unless they already are, and goes to a temporary file as one run. Input that fits one buffer never touches the disk.
/// </summary>
internal sealed class TimeSorter(IInputSink sink, int bufferEntries = 1 << 21) : IInputSink, IDisposable
{
    private const int EntriesBetweenReports = 1 << 14;

    private readonly NameNumbers _assets = new("assets");
    private readonly NameNumbers _channels = new("channels");
    private readonly NameNumbers _words = new("status words");
    private readonly EventSpillBuffer _events = new();
    private readonly List<long> _runEnds = [];
    private SortEntry[] _entries = new SortEntry[Math.Min(bufferEntries, 1 << 12)];
    private SortEntry[] _spare = [];
    private RowKey[] _keys = [];
    private FileStream? _file;
    private string? _asset;
    private long _ticks;
    private int _count;
    private int _rows;
    private long _total;
    private bool _inOrder = true;

    public void Add(string asset, in Sample sample) =>
        Append(
            asset,
            sample.Time.Ticks,
            sample.Text is null
                ? new SortEntry(
                    SortEntryKind.Number,
                    _channels.Of(sample.Channel),
                    BitConverter.DoubleToInt64Bits(sample.Value)
                )
                : new SortEntry(SortEntryKind.Word, _channels.Of(sample.Channel), _words.Of(sample.Text))
        );

    public void Add(string asset, BlockEvent blockEvent)
    {
        var (place, length) = _events.Put(blockEvent);
        Append(asset, blockEvent.Time.Ticks, new SortEntry(SortEntryKind.Event, length, place));
    }

    public void Reject(string place, string cause) => sink.Reject(place, cause);

    /// <summary>Passes everything on to the sink, in order.</summary>
    public void Drain(Action<double> progress)
    {
        SortBuffer();
        _spare = [];
        _keys = [];
        _file?.Flush();
        var share = Math.Clamp(bufferEntries / 2 / Math.Max(1, _runEnds.Count), 64, 1 << 14);
        List<SortedRun> runs =
        [
            .. _runEnds.Select(
                (end, run) => new SortedRun(_file!.SafeFileHandle, run == 0 ? 0 : _runEnds[run - 1], end, share)
            ),
            new(_entries, _count),
        ];
        var waiting = new PriorityQueue<SortedRun, RowKey>(
            runs.Index()
                .Where(run => run.Item.HasMore())
                .Select(run => (run.Item, new RowKey(run.Item.Current.Payload, run.Index)))
        );
        var done = 0L;
        var reported = 0L;
        while (waiting.TryDequeue(out var run, out var key))
        {
            var rival = waiting.TryPeek(out _, out var next) ? next : new RowKey(long.MaxValue, 0);
            do
            {
                done += EmitRow(run);
                if (done - reported > EntriesBetweenReports)
                {
                    progress((reported = done) / (double)_total);
                }
            } while (run.HasMore() && (key = key with { Ticks = run.Current.Payload }).CompareTo(rival) < 0);

            if (run.HasMore())
            {
                waiting.Enqueue(run, key);
            }
        }

        progress(1);
    }

    public void Dispose()
    {
        _file?.Dispose();
        _events.Dispose();
    }

    private void Append(string asset, long ticks, SortEntry entry)
    {
        if (_count + 2 > _entries.Length)
        {
            MakeRoom();
        }

        if (ticks != _ticks || !ReferenceEquals(asset, _asset))
        {
            _inOrder &= ticks >= _ticks;
            _asset = asset;
            _ticks = ticks;
            _entries[_count++] = new SortEntry(SortEntryKind.Row, _assets.Of(asset), ticks);
            _rows++;
        }

        _entries[_count++] = entry;
        _total++;
    }

    private void MakeRoom()
    {
        if (_entries.Length < bufferEntries)
        {
            Array.Resize(ref _entries, Math.Min(bufferEntries, 8 * _entries.Length));
            return;
        }

        SortBuffer();
        _file ??= TemporaryFile.Create();
        _file.Write(MemoryMarshal.AsBytes(_entries.AsSpan(0, _count)));
        _runEnds.Add(_file.Position);
        _count = 0;
        _rows = 0;
        _asset = null;
        _ticks = 0;
        _inOrder = true;
    }

    private void SortBuffer()
    {
        if (_inOrder)
        {
            return;
        }

        if (_spare.Length < _entries.Length)
        {
            (_spare, _keys) = (
                GC.AllocateUninitializedArray<SortEntry>(_entries.Length),
                GC.AllocateUninitializedArray<RowKey>(_entries.Length / 2)
            );
        }

        var keys = _keys.AsSpan(0, _rows);
        for (int at = 0, row = 0; at < _count; at++)
        {
            if (_entries[at].Kind == SortEntryKind.Row)
            {
                keys[row++] = new RowKey(_entries[at].Payload, at);
            }
        }

        keys.Sort();
        var written = 0;
        foreach (var key in keys)
        {
            var at = key.Place;
            do
            {
                _spare[written++] = _entries[at++];
            } while (at < _count && _entries[at].Kind != SortEntryKind.Row);
        }

        (_entries, _spare) = (_spare, _entries);
    }

    private int EmitRow(SortedRun run)
    {
        var asset = _assets[run.Current.Name];
        var time = new DateTime(run.Current.Payload, DateTimeKind.Utc);
        var count = 0;
        for (
            run.Advance();
            run.HasMore() && run.Current is { Kind: not SortEntryKind.Row } entry;
            run.Advance(), count++
        )
        {
            if (entry.Kind == SortEntryKind.Event)
            {
                sink.Add(asset, _events.Get(entry.Payload, entry.Name));
            }
            else
            {
                sink.Add(
                    asset,
                    entry.Kind == SortEntryKind.Number
                        ? new Sample(_channels[entry.Name], time, BitConverter.Int64BitsToDouble(entry.Payload))
                        : new Sample(_channels[entry.Name], time, 0, _words[(int)entry.Payload])
                );
            }
        }

        return count;
    }

    /// <summary>A time, and the place in the input that keeps equal times in order.</summary>
    private readonly record struct RowKey(long Ticks, int Place) : IComparable<RowKey>
    {
        public int CompareTo(RowKey other) => Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks) : Place - other.Place;
    }
}
