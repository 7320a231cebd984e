using System.Runtime.InteropServices;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Files.Sorting;

/// <summary>Sorts any amount of samples and events by time, in bounded memory.</summary>
/// <remarks>
/// This is a stable external merge sort. Input is packed into rows, each of one asset and instant. When the buffer is
/// full, its rows are sorted, unless they already are, and go to a temporary file as one run. At the end a priority
/// queue merges the runs. Input that fits in one buffer never touches the disk.
/// </remarks>
internal sealed class TimeSorter(IInputSink sink, int bufferEntries = TimeSorter.DefaultBufferEntries)
    : IInputSink,
        IDisposable
{
    /// <summary>This many entries take 24 MB.</summary>
    private const int DefaultBufferEntries = 1 << 21;

    // The buffer starts small and grows, so that a small file takes little memory.
    private const int InitialBufferEntries = 1 << 12;
    private const int BufferGrowthFactor = 8;

    // During the merge the runs share half a buffer's worth of memory, within these bounds for each run.
    private const int MinRunBufferEntries = 64;
    private const int MaxRunBufferEntries = 1 << 14;

    private const int EntriesBetweenReports = 1 << 14;

    /// <summary>A row is its own entry and at least one sample or event.</summary>
    private const int MinEntriesInRow = 2;

    private readonly NameNumbers _assets = new("assets");
    private readonly NameNumbers _channels = new("channels");
    private readonly NameNumbers _words = new("status words");
    private readonly EventSpillBuffer _events = new();
    private readonly List<long> _runEnds = [];
    private SortEntry[] _entries = new SortEntry[Math.Min(bufferEntries, InitialBufferEntries)];
    private SortEntry[] _scratch = [];
    private RowKey[] _keys = [];
    private FileStream? _file;

    /// <summary>The last run is written from <see cref="_scratch"/> while the next is filled.</summary>
    private Task _writing = Task.CompletedTask;
    private string? _rowAsset;
    private long _rowTicks;
    private int _entryCount;
    private int _rowCount;
    private long _inputCount;
    private bool _isBufferSorted = true;

    public void Add(string asset, in Sample sample)
    {
        var channel = _channels.Of(sample.Channel);
        var entry = sample.Text is null
            ? new SortEntry(SortEntryKind.Number, channel, BitConverter.DoubleToInt64Bits(sample.Value))
            : new SortEntry(SortEntryKind.Word, channel, _words.Of(sample.Text));
        Append(asset, sample.Time.Ticks, entry);
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        var (place, length) = _events.Put(blockEvent);
        Append(asset, blockEvent.Time.Ticks, new SortEntry(SortEntryKind.Event, length, place));
    }

    public void Reject(string place, string cause) => sink.Reject(place, cause);

    /// <summary>Passes everything on to the sink, in time order.</summary>
    public void Drain(Action<double> progress)
    {
        SortBuffer();
        _scratch = [];
        _keys = [];
        var queue = QueueRuns();
        var emitted = 0L;
        var reported = 0L;
        while (queue.TryDequeue(out var run, out var key))
        {
            // A run stays out of the queue while it is the earliest, so sorted input needs few queue operations.
            var nextRunKey = queue.TryPeek(out _, out var peeked) ? peeked : new RowKey(long.MaxValue, 0);
            while (true)
            {
                emitted += EmitRow(run);
                if (emitted - reported > EntriesBetweenReports)
                {
                    reported = emitted;
                    progress(emitted / (double)_inputCount);
                }

                if (!run.HasMore())
                {
                    break;
                }

                key = key with { Ticks = run.Current.Payload };
                if (key.CompareTo(nextRunKey) >= 0)
                {
                    queue.Enqueue(run, key);
                    break;
                }
            }
        }

        progress(1);
    }

    public void Dispose()
    {
        _writing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _file?.Dispose();
        _events.Dispose();
    }

    /// <summary>Queues the runs on disk and the one in the buffer, by the time of their first rows.</summary>
    private PriorityQueue<SortedRun, RowKey> QueueRuns()
    {
        _file?.Flush();
        var evenShare = bufferEntries / 2 / Math.Max(1, _runEnds.Count);
        var entriesPerRun = Math.Clamp(evenShare, MinRunBufferEntries, MaxRunBufferEntries);
        var runs = new List<SortedRun>();
        var start = 0L;
        foreach (var end in _runEnds)
        {
            runs.Add(new SortedRun(_file!.SafeFileHandle, start, end, entriesPerRun));
            start = end;
        }

        runs.Add(new SortedRun(_entries, _entryCount));
        var queue = new PriorityQueue<SortedRun, RowKey>();
        foreach (var (index, run) in runs.Index())
        {
            if (run.HasMore())
            {
                queue.Enqueue(run, new RowKey(run.Current.Payload, index));
            }
        }

        return queue;
    }

    private void Append(string asset, long ticks, SortEntry entry)
    {
        if (_entryCount + MinEntriesInRow > _entries.Length)
        {
            MakeRoom();
        }

        if (ticks != _rowTicks || !ReferenceEquals(asset, _rowAsset))
        {
            _isBufferSorted &= ticks >= _rowTicks;
            _rowAsset = asset;
            _rowTicks = ticks;
            _entries[_entryCount] = new SortEntry(SortEntryKind.Row, _assets.Of(asset), ticks);
            _entryCount++;
            _rowCount++;
        }

        _entries[_entryCount] = entry;
        _entryCount++;
        _inputCount++;
    }

    /// <summary>Grows the buffer or, once it has its full size, writes it out as a run.</summary>
    private void MakeRoom()
    {
        if (_entries.Length < bufferEntries)
        {
            Array.Resize(ref _entries, Math.Min(bufferEntries, BufferGrowthFactor * _entries.Length));
            return;
        }

        SortBuffer();
        StartWritingRun();
        _entryCount = 0;
        _rowCount = 0;
        _rowAsset = null;
        _rowTicks = 0;
        _isBufferSorted = true;
    }

    private void StartWritingRun()
    {
        var file = _file ??= TemporaryFile.Create();
        var run = _entries.AsMemory(0, _entryCount);
        _runEnds.Add(_runEnds.LastOrDefault() + ((long)run.Length * SortEntry.Bytes));
        _writing = Task.Factory.StartNew(
            () => file.Write(MemoryMarshal.AsBytes(run.Span)),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        SwapBuffers();
    }

    private void SwapBuffers()
    {
        EnsureScratch();
        (_entries, _scratch) = (_scratch, _entries);
    }

    private void EnsureScratch()
    {
        if (_scratch.Length < _entries.Length)
        {
            _scratch = GC.AllocateUninitializedArray<SortEntry>(_entries.Length);
        }
    }

    /// <summary>Sorts one key for each row, and then copies the rows in the order of their keys.</summary>
    private void SortBuffer()
    {
        _writing.GetAwaiter().GetResult();
        if (_isBufferSorted)
        {
            return;
        }

        EnsureScratch();
        if (_keys.Length < _rowCount)
        {
            _keys = GC.AllocateUninitializedArray<RowKey>(_entries.Length / MinEntriesInRow);
        }

        var keys = _keys.AsSpan(0, _rowCount);
        var row = 0;
        for (var at = 0; at < _entryCount; at++)
        {
            if (_entries[at].Kind == SortEntryKind.Row)
            {
                keys[row] = new RowKey(_entries[at].Payload, at);
                row++;
            }
        }

        keys.Sort();
        var written = 0;
        foreach (var key in keys)
        {
            var at = key.Place;
            do
            {
                _scratch[written] = _entries[at];
                written++;
                at++;
            } while (at < _entryCount && _entries[at].Kind != SortEntryKind.Row);
        }

        SwapBuffers();
    }

    /// <returns>How many samples and events the row held.</returns>
    private int EmitRow(SortedRun run)
    {
        var asset = _assets[run.Current.Name];
        var time = new DateTime(run.Current.Payload, DateTimeKind.Utc);
        var count = 0;
        run.Advance();
        while (run.HasMore() && run.Current.Kind != SortEntryKind.Row)
        {
            var entry = run.Current;
            if (entry.Kind == SortEntryKind.Number)
            {
                sink.Add(asset, new Sample(_channels[entry.Name], time, BitConverter.Int64BitsToDouble(entry.Payload)));
            }
            else if (entry.Kind == SortEntryKind.Word)
            {
                sink.Add(asset, new Sample(_channels[entry.Name], time, 0, _words[(int)entry.Payload]));
            }
            else
            {
                sink.Add(asset, _events.Get(place: entry.Payload, length: entry.Name));
            }

            run.Advance();
            count++;
        }

        return count;
    }

    /// <summary>A time, and the place in the input that keeps equal times in order.</summary>
    private readonly record struct RowKey(long Ticks, int Place) : IComparable<RowKey>
    {
        public int CompareTo(RowKey other) => Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks) : Place - other.Place;
    }
}
