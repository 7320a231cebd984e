using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Storage;

/// <summary>Recognises an event that has been seen before, whether it is stored or still to be committed.</summary>
internal sealed class EventIdentities
{
    /// <summary>Only the times with an event to commit are kept, or a long run of repeats would fill the memory.</summary>
    private readonly Dictionary<(string Asset, DateTime Time), HashSet<string>> _pending = [];

    public void Add(Store store, string asset, BlockEvent report)
    {
        var known = At(store, asset, report.Time);
        known.Add(Identity(report));
        _pending[(asset, report.Time)] = known;
    }

    /// <summary>How many events the asset has at this one's time, and whether it is one of them.</summary>
    public (int Ordinal, bool IsKnown) TimestampOrdinalOf(Store store, string asset, BlockEvent report)
    {
        var known = At(store, asset, report.Time);
        return (known.Count, known.Contains(Identity(report)));
    }

    public void StorePending(Store store)
    {
        foreach (var ((asset, time), identities) in _pending)
        {
            foreach (var identity in identities)
            {
                store.Run("INSERT OR IGNORE INTO events VALUES ($1, $2, $3)", asset, time, identity);
            }
        }
    }

    public void MarkCommitted() => _pending.Clear();

    /// <summary>The stored text that tells an event from the asset's others at the same time.</summary>
    private static string Identity(BlockEvent report)
    {
        var unit = (object?)report.UnitName ?? report.Unit;
        object?[] fields = [report.Type, report.Block, report.Id, unit, report.Permanent, report.Message];
        if (report.Type == EventType.Contact)
        {
            fields = [.. fields, report.Start, report.End, report.Station, report.Cancelled];
        }

        if (report.Until is not null)
        {
            fields = [.. fields, report.Start, report.Until];
        }

        return JsonSerializer.Serialize(fields, Json.Compact);
    }

    private HashSet<string> At(Store store, string asset, DateTime time)
    {
        const string Sql = "SELECT event FROM events WHERE asset = $1 AND time = $2";
        return _pending.GetValueOrDefault((asset, time)) ?? [.. store.Rows(row => row.GetString(0), Sql, asset, time)];
    }
}
