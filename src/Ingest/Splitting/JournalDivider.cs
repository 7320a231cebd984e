using System.Text.Json;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Splitting;

/// <summary>Writes the new shards' journals and snapshots.</summary>
/// <remarks>
/// Every shard gets every group, with the entries of its own assets and those that concern all. The journal is also
/// played, to make a snapshot wherever the first old shard kept one, since replays start and retention cuts there. The
/// last snapshot is the old shards' own state, so the present does not depend on that replay.
/// </remarks>
internal sealed class JournalDivider(SplitSource source, SplitTargets targets)
{
    private readonly List<JournalPage> _pages = targets.Stores.ConvertAll(_ => new JournalPage());

    /// <summary>For each shard, the last group that is in a stored page.</summary>
    private readonly long[] _storedSeqs = new long[targets.Count];
    private long _seq;
    private long _snapshotSeq;

    public SeriesPlaces Divide(CancellationToken stop)
    {
        const string KeptClocks = "SELECT clock FROM snapshots WHERE kept ORDER BY seq";
        using var recording = Recordings.Open(source.Folder);
        var player = new JournalApplier(recording.Start, _ => { });
        var places = new SeriesPlaces(player.Series, targets.Count);
        var keptTicks = new Queue<long>(source.Stores[0].Rows(row => row.GetInt64(0), KeptClocks));
        TakeUpTo(player.Clock.Ticks, keptTicks);
        AddSnapshots(recording.Start, player.Clock);
        foreach (var entry in recording.Entries())
        {
            if (entry.Kind == EntryKind.Clock && TakeUpTo(entry.Time.Ticks - 1, keptTicks))
            {
                AddSnapshots(player.TakeSnapshot(), player.Clock);
            }

            player.Apply(entry);
            Add(entry, places);
            if (entry.Kind == EntryKind.Tick)
            {
                stop.ThrowIfCancellationRequested();
                _seq++;
                StorePages(page => page.IsFull);
            }
        }

        StorePages(page => page.Count > 0);
        AddLastSnapshots(player);
        return places;
    }

    /// <returns>Whether the queue had any such time.</returns>
    private static bool TakeUpTo(long ticks, Queue<long> times)
    {
        var countBefore = times.Count;
        while (times.TryPeek(out var next) && next <= ticks)
        {
            times.Dequeue();
        }

        return times.Count < countBefore;
    }

    /// <summary>The asset that an entry belongs to. What belongs to none is the monitor's.</summary>
    private static string AssetOf(EntryPayload payload) =>
        payload switch
        {
            SeriesEntry series => series.Asset,
            EventEntry report => report.Asset,
            RepeatEntry repeat => repeat.Asset,
            OutdatedEntry outdated => outdated.Asset,
            ImportEntry import => import.Asset,
            PresenceEntry presence => presence.Presence.Asset,
            CommandEntry command => command.Command.Asset,
            RejectedEntry or UnmatchedEntry or DuplicatesEntry or FaultEntry => MonitorState.AssetName,
            _ => throw new InvalidOperationException($"No shard is defined for a {payload.GetType().Name}."),
        };

    private void Add(in JournalEntry entry, SeriesPlaces places)
    {
        if (entry.Kind == EntryKind.Sample)
        {
            var place = places.Of(entry.Series);
            _pages[place.Shard].Add(entry with { Series = place.Number });
            return;
        }

        switch (entry.Payload)
        {
            case null or ModelEntry or InputEntry or InterruptionEntry:
                AddToAll(entry);
                break;
            case ExchangeEntry:
                // Each shard has all the reports, so there are none for the others to copy.
                AddToAll(entry);
                if (targets.Count > 1)
                {
                    AddToAll(JournalEntry.Of(new ReportsReceivedEntry(UpTo: long.MaxValue)));
                }

                break;
            case UpgradeEntry upgrade:
                AddUpgrade(upgrade.Assets);
                break;
            default:
                _pages[targets.IndexOf(AssetOf(entry.Payload))].Add(entry);
                break;
        }
    }

    private void AddToAll(in JournalEntry entry)
    {
        foreach (var page in _pages)
        {
            page.Add(entry);
        }
    }

    private void AddUpgrade(List<JsonElement> assets)
    {
        var byShard = assets.ToLookup(asset => targets.IndexOf(asset.GetProperty("id").GetString()!));
        foreach (var (shard, page) in _pages.Index())
        {
            page.Add(JournalEntry.Of(new UpgradeEntry([.. byShard[shard]])));
        }
    }

    private void StorePages(Predicate<JournalPage> isDue)
    {
        for (var shard = 0; shard < _pages.Count; shard++)
        {
            if (isDue(_pages[shard]))
            {
                var bytes = _pages[shard].PackAndClear(ChecksumCodec.CompactQuality);
                targets.Stores[shard].AddPage(_storedSeqs[shard] + 1, _seq, bytes);
                _storedSeqs[shard] = _seq;
            }
        }
    }

    private void AddLastSnapshots(JournalApplier player)
    {
        // With no group since the last snapshot, that one is the old shards' state already.
        if (_seq == _snapshotSeq)
        {
            return;
        }

        var series = ShardStates.ListOf(
            player.Series.All.Select(each =>
                source.Shards[ShardPlace.IndexOf(each.Asset, source.Shards.Count)].Applier.Series.Of(each.Asset)![
                    each.Channel
                ]
            )
        );
        var state = ShardStates.Merge(source.Shards.ConvertAll(shard => shard.Applier), series);
        AddSnapshots(state, player.Clock);
    }

    private void AddSnapshots(Snapshot whole, DateTime clock)
    {
        foreach (var (store, snapshot) in targets.Stores.Zip(ShardStates.Divide(whole, targets.Count)))
        {
            store.AddSnapshot(_seq, clock, snapshot, kept: true);
        }

        _snapshotSeq = _seq;
    }
}
