using System.Buffers;
using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Journal;

/// <summary>A part of a snapshot, in a pooled array.</summary>
internal readonly record struct PackedPart(int Number, ArraySegment<byte> Bytes);

/// <summary>Takes a snapshot of one point of the journal a part at a time, while the engine goes on.</summary>
/// <remarks>
/// It is copy-on-write. The head is packed at once. An asset is packed when there is time to spare, or else just before
/// the first entry that may change it. So the parts are the same bytes as those of a snapshot that was taken whole.
/// </remarks>
internal sealed class SnapshotCapture
{
    private readonly JournalApplier _applier;
    private readonly SnapshotPartCodec _codec;
    private readonly List<PackedPart> _packed = [];

    /// <summary>What goes in each part. It is null once the part is packed.</summary>
    private readonly object?[] _contents;

    /// <summary>The numbers of the parts of the assets that are not packed yet.</summary>
    private readonly Dictionary<string, int> _unpackedAssets = [];
    private string? _lastAsset;
    private int _nextPart;

    /// <summary>Call it only between groups.</summary>
    public SnapshotCapture(JournalApplier applier, SnapshotPartCodec codec)
    {
        _applier = applier;
        _codec = codec;
        _contents = Snapshot.ContentsOf(applier.Engine, applier.Series);
        foreach (var (number, content) in _contents.Index())
        {
            if (content is AssetState asset)
            {
                _unpackedAssets[asset.Id] = number;
            }
        }

        Pack(0);
    }

    public int PartCount => _contents.Length;

    /// <summary>Lists the next parts to store, and packs more if too few wait. None are left when it is empty.</summary>
    /// <param name="maxBytes">The part that reaches this is the last.</param>
    public List<PackedPart> NextParts(int maxParts, int maxBytes)
    {
        var count = 0;
        var bytes = 0;
        while (count < maxParts && bytes < maxBytes && (count < _packed.Count || TryPackNext()))
        {
            bytes += _packed[count].Bytes.Count;
            count++;
        }

        return _packed.GetRange(0, count);
    }

    /// <summary>Drops the parts that <see cref="NextParts"/> gave, once they are stored.</summary>
    public void Release(List<PackedPart> parts)
    {
        _packed.RemoveRange(0, parts.Count);
        foreach (var part in parts)
        {
            ArrayPool<byte>.Shared.Return(part.Bytes.Array!);
        }
    }

    /// <summary>Packs the assets that an entry may change. Call it before the entry is played.</summary>
    public void Before(in JournalEntry entry)
    {
        if (_unpackedAssets.Count == 0)
        {
            return;
        }

        var engine = _applier.Engine;
        if (engine.IsImporting || (entry.Kind == EntryKind.Clock && engine.Exchange.Relay.NextDue <= entry.Time))
        {
            PackAllAssets();
            return;
        }

        switch (entry.Kind)
        {
            case EntryKind.Sample:
                PackAsset(_applier.Series[entry.Series].Asset);
                break;
            case EntryKind.Tick:
                PackDueAssets();
                break;
            case EntryKind.Note:
                Before(entry.Payload);
                break;
        }
    }

    /// <summary>A payload that is not named here is taken to change every asset, which is always safe.</summary>
    private void Before(EntryPayload? payload)
    {
        switch (payload)
        {
            case SeriesEntry or RejectedEntry or UnmatchedEntry or DuplicatesEntry or FaultEntry:
            case CopiedReportsEntry or ReportsReceivedEntry:
                break;
            case EventEntry report:
                PackAsset(report.Asset);
                break;
            case RepeatEntry repeat:
                PackAsset(repeat.Asset);
                break;
            case OutdatedEntry outdated:
                PackAsset(outdated.Asset);
                break;
            case PresenceEntry presence:
                PackAsset(presence.Presence.Asset);
                break;
            case CommandEntry command:
                PackAsset(command.Command.Asset);
                break;
            case ExchangeEntry { EffectiveAt: not null }:
                PackDueAssets();
                break;
            default:
                PackAllAssets();
                break;
        }
    }

    private bool TryPackNext()
    {
        while (_nextPart < _contents.Length && _contents[_nextPart] is null)
        {
            _nextPart++;
        }

        if (_nextPart == _contents.Length)
        {
            return false;
        }

        Pack(_nextPart);
        return true;
    }

    /// <summary>Packs the assets that have a timer or a report due.</summary>
    private void PackDueAssets()
    {
        var engine = _applier.Engine;
        var clock = _applier.Clock;
        if (engine.NextDue > clock && engine.Exchange.NextDue > clock)
        {
            return;
        }

        foreach (var asset in engine.Assets)
        {
            if (asset.NextDue <= clock || asset.State.ReportsDueAt <= clock)
            {
                PackAsset(asset.Id);
            }
        }
    }

    private void PackAllAssets()
    {
        foreach (var number in _unpackedAssets.Values.ToList())
        {
            Pack(number);
        }
    }

    private void PackAsset(string asset)
    {
        // Samples come in runs of one asset, so this saves most look-ups.
        if (asset != _lastAsset && _unpackedAssets.TryGetValue(asset, out var number))
        {
            Pack(number);
        }

        _lastAsset = asset;
    }

    private void Pack(int number)
    {
        var content = _contents[number]!;
        _packed.Add(new PackedPart(number, _codec.Pack(content)));
        _contents[number] = null;
        if (content is AssetState asset)
        {
            _unpackedAssets.Remove(asset.Id);
        }
    }
}
