using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>How a shard stands where its journal begins to be merged.</summary>
/// <param name="Clock">The clock of its last group.</param>
internal sealed record ShardStart(int SeriesCount, DateTime Clock, bool InputIsCut);

/// <summary>Makes the groups of several shards into those that one shard would have journalled.</summary>
/// <remarks>
/// Groups of one clock become one group, with one exchange. Series are numbered anew, the first shard's before the
/// second's. Models are taken from the first shard, and what shards only copy from each other is dropped. Input counts
/// as cut while it is cut in every shard.
/// </remarks>
internal sealed class JournalMerger
{
    private readonly List<Shard> _shards = [];
    private readonly List<JournalEntry> _merged = [];
    private readonly List<UnitReport> _reports = [];
    private ExchangeEntry? _exchange;
    private int _seriesCount;
    private bool _isCut;

    public JournalMerger(IReadOnlyList<ShardStart> starts, IReadOnlyList<ShardJournal> journals)
    {
        foreach (var (index, start) in starts.Index())
        {
            var numbers = Enumerable.Range(_seriesCount, start.SeriesCount);
            _shards.Add(
                new Shard(new ShardPlace(index, starts.Count), journals[index], [.. numbers])
                {
                    HasBegun = start.Clock != default,
                    InputIsCut = start.InputIsCut,
                }
            );
            _seriesCount += start.SeriesCount;
        }

        _isCut = starts.Any(start => start.InputIsCut);
    }

    private bool IsCutEverywhere => _shards.TrueForAll(shard => shard.InputIsCut || !shard.HasBegun);

    /// <summary>Reads the next group, from its clock to its tick. The list is reused.</summary>
    /// <returns>Null at the end of all journals.</returns>
    public List<JournalEntry>? NextGroup()
    {
        var unread = _shards.FindAll(shard => shard.Journal.HasGroup);
        if (unread.Count == 0)
        {
            return null;
        }

        var clock = unread.Min(shard => shard.Journal.Clock);
        _merged.Clear();
        _merged.Add(new JournalEntry(EntryKind.Clock, clock));
        AddGroups(unread.FindAll(shard => shard.Journal.Clock == clock));
        AddExchange();
        _merged.Add(new JournalEntry(EntryKind.Tick));
        return _merged;
    }

    private static bool ConcernsAllAssets(in JournalEntry entry) =>
        entry.Payload is ModelEntry or InputEntry or InterruptionEntry;

    /// <summary>An entry for all assets waits until each shard's input before it has been added.</summary>
    private void AddGroups(List<Shard> shards)
    {
        foreach (var shard in shards)
        {
            shard.HasBegun = true;
            shard.Position = 0;
        }

        while (shards.Exists(shard => shard.HasEntry))
        {
            shards.ForEach(AddOwnEntries);
            foreach (var shard in shards.Where(shard => shard.HasEntry))
            {
                AddFleetEntry(shard, shard.Journal.Group[shard.Position++]);
            }
        }

        shards.ForEach(shard => shard.Journal.MoveNext());
    }

    private void AddOwnEntries(Shard shard)
    {
        while (shard.HasEntry && !ConcernsAllAssets(shard.Journal.Group[shard.Position]))
        {
            AddOwnEntry(shard, shard.Journal.Group[shard.Position++]);
        }
    }

    private void AddOwnEntry(Shard shard, in JournalEntry entry)
    {
        switch (entry.Payload)
        {
            case null:
                _merged.Add(entry with { Series = shard.SeriesNumbers[entry.Series] });
                break;
            case SeriesEntry:
                shard.SeriesNumbers.Add(_seriesCount++);
                _merged.Add(entry);
                break;
            case ExchangeEntry exchange:
                // In the journal from before a split, every shard has the whole fleet's reports.
                _exchange = exchange;
                _reports.AddRange(exchange.Reports.Where(report => shard.Place.Holds(report.Identity.Asset)));
                break;
            case CopiedReportsEntry or ReportsReceivedEntry:
                break;
            default:
                _merged.Add(entry);
                break;
        }
    }

    private void AddFleetEntry(Shard shard, in JournalEntry entry)
    {
        bool isTaken;
        if (entry.Payload is ModelEntry)
        {
            isTaken = shard.Place.IsFirst;
        }
        else if (entry.Payload is InputEntry { IsCut: false })
        {
            isTaken = _isCut;
            shard.InputIsCut = false;
            _isCut = false;
        }
        else
        {
            shard.InputIsCut = true;
            isTaken = IsCutEverywhere;
            _isCut |= isTaken;
        }

        if (isTaken)
        {
            _merged.Add(entry);
        }
    }

    private void AddExchange()
    {
        if (_exchange is null)
        {
            return;
        }

        List<UnitReport> reports = [.. _reports.OrderBy(report => report.Identity.Asset, StringComparer.Ordinal)];
        _merged.Add(JournalEntry.Of(_exchange with { Reports = reports }));
        _exchange = null;
        _reports.Clear();
    }

    /// <param name="SeriesNumbers">The merged number of each of its series.</param>
    private sealed record Shard(ShardPlace Place, ShardJournal Journal, List<int> SeriesNumbers)
    {
        public bool HasBegun { get; set; }

        public bool InputIsCut { get; set; }

        /// <summary>How many entries of its present group have been read.</summary>
        public int Position { get; set; }

        public bool HasEntry => Position < Journal.Group.Count;
    }
}
