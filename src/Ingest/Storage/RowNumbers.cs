using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Storage;

/// <summary>Numbers the rows of one shard, so that the rows of all shards can be read in one order.</summary>
/// <remarks>
/// A fleet of one shard counts 1, 2, 3. With several, a number is the time in microseconds, rounded up to leave the
/// shard's index as its remainder. So shards need not ask each other, and every node of a cluster has the same numbers.
/// A reader may pass a number only when no shard will store a lower one, which <see cref="Settled"/> tells.
/// </remarks>
internal sealed class RowNumbers(ShardPlace place, long last)
{
    private readonly Lock _lock = new();
    private long _floor = last;
    private long _confirmed = last;
    private long? _firstUnstored;

    /// <summary>In a cluster, only a promise that the shard's stream holds also binds the next owner.</summary>
    public bool NeedsConfirmation { get; set; }

    /// <summary>Every row with a number up to this one is in the store.</summary>
    public long Settled => NeedsConfirmation ? Volatile.Read(ref _confirmed) : Promise();

    private static long NowInMicroseconds =>
        (DateTime.UtcNow - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>Takes a number for a row that is about to be stored.</summary>
    public long Next()
    {
        lock (_lock)
        {
            var next = place.Count == 1 ? _floor + 1 : Math.Max(_floor + 1, NowInMicroseconds);
            _floor = next + ((place.Index - (next % place.Count) + place.Count) % place.Count);
            _firstUnstored ??= _floor;
            return _floor;
        }
    }

    /// <summary>Returns a number that no row still to be stored will be at or below.</summary>
    public long Promise()
    {
        lock (_lock)
        {
            if (_firstUnstored is { } first)
            {
                return first - 1;
            }

            _floor = place.Count == 1 ? _floor : Math.Max(_floor, NowInMicroseconds);
            return _floor;
        }
    }

    /// <summary>Notes that all the rows which have taken a number are stored.</summary>
    public void NoteStored()
    {
        lock (_lock)
        {
            _firstUnstored = null;
        }
    }

    /// <summary>Makes later rows lie above a number.</summary>
    public void SkipTo(long number)
    {
        lock (_lock)
        {
            _floor = Math.Max(_floor, number);
        }
    }

    /// <summary>Notes that every row up to a number is stored, and that later rows must lie above it.</summary>
    public void Confirm(long settled)
    {
        lock (_lock)
        {
            SkipTo(settled);
            Volatile.Write(ref _confirmed, Math.Max(_confirmed, settled));
        }
    }
}
