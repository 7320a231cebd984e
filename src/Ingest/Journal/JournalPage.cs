using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Journal;

/// <summary>
/// A run of journal entries in four columns (what, when, value and text), each written as its change from the one before.
/// Like is then next to like, which is what lets a page compress to a few bytes a sample.
/// </summary>
internal sealed class JournalPage
{
    /// <summary>A page is turned at the first end of a group after this many entries.</summary>
    public const int FullEntries = 1 << 16;

    /// <summary>More than a full page and the largest message together.</summary>
    private const int MaxEntries = 1 << 22;

    /// <summary>About the year 7000, which leaves room to add any horizon.</summary>
    private const long LatestTicks = 2_200_000_000_000_000_000;

    // The tag of an entry in the first column. A plain sample's number is the step from the series before it.
    private const int PlainSample = 0,
        TwinSample = 1,
        WordSample = 2,
        Other = 3;

    private readonly ByteWriter _kinds = new(),
        _times = new(),
        _values = new(),
        _texts = new(),
        _whole = new();
    private readonly Dictionary<int, LastDecimal> _lastValues = [];
    private long _time,
        _clock;
    private int _series;

    public int Count { get; private set; }

    public bool IsFull => Count >= FullEntries || _texts.Length >= 16 * FullEntries;

    /// <summary>Replaces the list's content with the page's entries.</summary>
    public static void Read(ReadOnlySpan<byte> page, List<JournalEntry> entries)
    {
        var whole = new ByteReader(ChecksumCodec.Open(page));
        ByteReader kinds = new(whole.ReadSized()),
            times = new(whole.ReadSized()),
            values = new(whole.ReadSized()),
            texts = new(whole.ReadSized());
        var lastValues = new Dictionary<int, LastDecimal>();
        var time = 0L;
        var clock = 0L;
        var series = 0;
        entries.Clear();
        while (!kinds.AtEnd && entries.Count < MaxEntries)
        {
            var (number, tag) = kinds.ReadTagged();
            if (tag == Other)
            {
                entries.Add(
                    (EntryKind)number switch
                    {
                        EntryKind.Clock => new JournalEntry(EntryKind.Clock, TimeOf(clock += times.ReadStep())),
                        EntryKind.Tick => new JournalEntry(EntryKind.Tick),
                        EntryKind.Note => JournalEntry.Of(
                            JsonSerializer.Deserialize<EntryPayload>(texts.ReadSized(), Json.Stored)
                                ?? throw new InvalidDataException("a note is empty")
                        ),
                        _ => throw new InvalidDataException("an entry is of an unknown kind"),
                    }
                );
                continue;
            }

            series += (int)number;
            var twins = tag == PlainSample ? 0 : (int)kinds.ReadCount();
            var text = tag == WordSample ? Encoding.UTF8.GetString(texts.ReadSized()) : null;
            var value = values.ReadValue(ref CollectionsMarshal.GetValueRefOrAddDefault(lastValues, series, out _));
            entries.Add(
                new JournalEntry(EntryKind.Sample, TimeOf(time += times.ReadStep()), series, value, text, twins)
            );
        }

        if (!kinds.AtEnd)
        {
            throw new InvalidDataException("a page has too many entries");
        }
    }

    /// <summary>The entries that follow the first groups of a page.</summary>
    public static IEnumerable<JournalEntry> After(List<JournalEntry> entries, long groups)
    {
        if (groups == 0)
        {
            return entries;
        }

        return entries.SkipWhile(entry => groups > 0 && (groups -= entry.Kind == EntryKind.Tick ? 1 : 0) >= 0);
    }

    public void Add(in JournalEntry entry)
    {
        Count++;
        if (entry.Kind != EntryKind.Sample)
        {
            _kinds.WriteTagged((int)entry.Kind, Other);
            if (entry.Kind == EntryKind.Clock)
            {
                _times.WriteStep(entry.Time.Ticks - _clock);
                _clock = entry.Time.Ticks;
            }
            else if (entry.Kind == EntryKind.Note)
            {
                _texts.WriteSized(JsonSerializer.SerializeToUtf8Bytes(entry.Payload, Json.Stored));
            }

            return;
        }

        var tag =
            entry.Text is not null ? WordSample
            : entry.TimestampOrdinal > 0 ? TwinSample
            : PlainSample;
        _kinds.WriteTagged(entry.Series - _series, tag);
        if (tag != PlainSample)
        {
            _kinds.WriteCount((ulong)entry.TimestampOrdinal);
        }

        if (entry.Text is not null)
        {
            _texts.WriteSized(Encoding.UTF8.GetBytes(entry.Text));
        }

        _values.WriteValue(
            entry.Value,
            ref CollectionsMarshal.GetValueRefOrAddDefault(_lastValues, entry.Series, out _)
        );
        _times.WriteStep(entry.Time.Ticks - _time);
        _series = entry.Series;
        _time = entry.Time.Ticks;
    }

    /// <summary>The page's bytes as it stands.</summary>
    public byte[] Pack(int effort)
    {
        _whole.Clear();
        foreach (var column in (ReadOnlySpan<ByteWriter>)[_kinds, _times, _values, _texts])
        {
            _whole.WriteSized(column.Written);
        }

        return ChecksumCodec.Close(_whole.Written, effort);
    }

    public void Clear()
    {
        foreach (var column in (ReadOnlySpan<ByteWriter>)[_kinds, _times, _values, _texts])
        {
            column.Clear();
        }

        _lastValues.Clear();
        Count = 0;
        _time = 0;
        _clock = 0;
        _series = 0;
    }

    /// <summary>Gives the page's bytes, and starts a new one.</summary>
    public byte[] Turn(int effort)
    {
        var bytes = Pack(effort);
        Clear();
        return bytes;
    }

    private static DateTime TimeOf(long ticks)
    {
        if (ticks is >= 0 and < LatestTicks)
        {
            return new DateTime(ticks, DateTimeKind.Utc);
        }

        throw new InvalidDataException("a time is out of range");
    }
}
