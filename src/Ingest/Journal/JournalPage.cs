using System.Text;
using System.Text.Json;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Journal;

/// <summary>Packs a run of journal entries into bytes, and reads them back.</summary>
/// <remarks>
/// A page has four columns: kinds, times, values and texts. Series numbers, times and values are delta-encoded, that
/// is, written as their change from the one before. Similar bytes then lie together, so a page compresses to a few
/// bytes a sample.
/// </remarks>
internal sealed class JournalPage
{
    /// <summary>A new page is started at the first end of a group after this many entries.</summary>
    public const int FullEntries = 1 << 16;

    /// <summary>A page of long texts is full at this size, however few entries it has.</summary>
    private const int FullTextBytes = 16 * FullEntries;

    /// <summary>This is more than a full page and the largest message hold together.</summary>
    private const int MaxEntries = 1 << 22;

    /// <summary>This is about the year 7000, which leaves room to add any horizon.</summary>
    private const long MaxTicks = 2_200_000_000_000_000_000;

    // Each entry has a tagged number in the column of kinds. For a sample, the number is the step from the series
    // before, and a sample that is not plain is followed by its timestamp ordinal. Otherwise it is the EntryKind.
    private const int PlainSampleTag = 0;
    private const int SharedTimeSampleTag = 1;
    private const int TextSampleTag = 2;
    private const int NonSampleTag = 3;

    private readonly ByteWriter _kinds = new();
    private readonly ByteWriter _times = new();
    private readonly ByteWriter _values = new();
    private readonly ByteWriter _texts = new();
    private readonly ByteWriter _joinedColumns = new();
    private readonly LastValues _lastValues = new();
    private long _lastSampleTicks;
    private long _lastClockTicks;
    private int _lastSeries;

    public int Count { get; private set; }

    public bool IsFull => Count >= FullEntries || _texts.Length >= FullTextBytes;

    /// <summary>Replaces the list's content with the page's entries.</summary>
    /// <param name="lastValues">Working space, which makes reading many pages quicker.</param>
    public static void Read(ReadOnlySpan<byte> page, List<JournalEntry> entries, LastValues? lastValues = null)
    {
        var columns = new ByteReader(ChecksumCodec.Decode(page));
        var kinds = new ByteReader(columns.ReadSized());
        var times = new ByteReader(columns.ReadSized());
        var values = new ByteReader(columns.ReadSized());
        var texts = new ByteReader(columns.ReadSized());
        lastValues ??= new LastValues(maxSlots: 0);
        lastValues.Clear();
        var sampleTicks = 0L;
        var clockTicks = 0L;
        var series = 0;
        entries.Clear();
        while (!kinds.AtEnd && entries.Count < MaxEntries)
        {
            var (number, tag) = kinds.ReadTagged();
            if (tag == NonSampleTag)
            {
                entries.Add(ReadNonSample((EntryKind)number, ref times, ref texts, ref clockTicks));
                continue;
            }

            series += (int)number;
            var ordinal = tag == PlainSampleTag ? 0 : (int)kinds.ReadCount();
            var text = tag == TextSampleTag ? Encoding.UTF8.GetString(texts.ReadSized()) : null;
            var value = values.ReadValue(ref lastValues.Of(series));
            sampleTicks += times.ReadStep();
            entries.Add(new JournalEntry(EntryKind.Sample, TimeOf(sampleTicks), series, value, text, ordinal));
        }

        if (!kinds.AtEnd)
        {
            throw new InvalidDataException("a page has too many entries");
        }
    }

    /// <summary>The entries that follow the first groups of a page. A tick ends each group.</summary>
    public static IEnumerable<JournalEntry> SkipGroups(List<JournalEntry> entries, long groups)
    {
        if (groups == 0)
        {
            return entries;
        }

        var skipped = 0;
        while (groups > 0 && skipped < entries.Count)
        {
            if (entries[skipped].Kind == EntryKind.Tick)
            {
                groups--;
            }

            skipped++;
        }

        return entries.Skip(skipped);
    }

    public void Add(in JournalEntry entry)
    {
        Count++;
        if (entry.Kind != EntryKind.Sample)
        {
            AddNonSample(entry);
            return;
        }

        var tag = TagOf(entry);
        _kinds.WriteTagged(entry.Series - _lastSeries, tag);
        if (tag != PlainSampleTag)
        {
            _kinds.WriteCount((ulong)entry.TimestampOrdinal);
        }

        if (entry.Text is not null)
        {
            _texts.WriteSized(Encoding.UTF8.GetBytes(entry.Text));
        }

        _values.WriteValue(entry.Value, ref _lastValues.Of(entry.Series));
        _times.WriteStep(entry.Time.Ticks - _lastSampleTicks);
        _lastSeries = entry.Series;
        _lastSampleTicks = entry.Time.Ticks;
    }

    /// <summary>Gives the page's bytes. More entries can still be added.</summary>
    public byte[] Pack(int quality)
    {
        _joinedColumns.Clear();
        _joinedColumns.WriteSized(_kinds.Written);
        _joinedColumns.WriteSized(_times.Written);
        _joinedColumns.WriteSized(_values.Written);
        _joinedColumns.WriteSized(_texts.Written);
        return ChecksumCodec.Encode(_joinedColumns.Written, quality);
    }

    public void Clear()
    {
        _kinds.Clear();
        _times.Clear();
        _values.Clear();
        _texts.Clear();
        _lastValues.Clear();
        Count = 0;
        _lastSampleTicks = 0;
        _lastClockTicks = 0;
        _lastSeries = 0;
    }

    /// <summary>Gives the page's bytes, and starts a new page.</summary>
    public byte[] PackAndClear(int quality)
    {
        var bytes = Pack(quality);
        Clear();
        return bytes;
    }

    private static JournalEntry ReadNonSample(
        EntryKind kind,
        ref ByteReader times,
        ref ByteReader texts,
        ref long clockTicks
    )
    {
        switch (kind)
        {
            case EntryKind.Clock:
                clockTicks += times.ReadStep();
                return new JournalEntry(EntryKind.Clock, TimeOf(clockTicks));
            case EntryKind.Tick:
                return new JournalEntry(EntryKind.Tick);
            case EntryKind.Note:
                var payload = JsonSerializer.Deserialize<EntryPayload>(texts.ReadSized(), Json.Stored);
                return JournalEntry.Of(payload ?? throw new InvalidDataException("a note is empty"));
            default:
                throw new InvalidDataException("an entry is of an unknown kind");
        }
    }

    private static int TagOf(in JournalEntry sample)
    {
        if (sample.Text is not null)
        {
            return TextSampleTag;
        }

        return sample.TimestampOrdinal > 0 ? SharedTimeSampleTag : PlainSampleTag;
    }

    private static DateTime TimeOf(long ticks)
    {
        if (ticks is >= 0 and < MaxTicks)
        {
            return new DateTime(ticks, DateTimeKind.Utc);
        }

        throw new InvalidDataException("a time is out of range");
    }

    private void AddNonSample(in JournalEntry entry)
    {
        _kinds.WriteTagged((int)entry.Kind, NonSampleTag);
        if (entry.Kind == EntryKind.Clock)
        {
            _times.WriteStep(entry.Time.Ticks - _lastClockTicks);
            _lastClockTicks = entry.Time.Ticks;
        }
        else if (entry.Kind == EntryKind.Note)
        {
            _texts.WriteSized(JsonSerializer.SerializeToUtf8Bytes(entry.Payload, Json.Stored));
        }
    }
}
