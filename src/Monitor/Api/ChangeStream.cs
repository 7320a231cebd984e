using System.Globalization;
using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Api;

/// <summary>Follows the stored changes as server-sent events. Each event's id is that of its change.</summary>
internal static class ChangeStream
{
    /// <summary>Well below the minute after which many proxies close a silent connection.</summary>
    private static readonly TimeSpan KeepAliveInterval = TimeSpan.FromSeconds(15);

    /// <summary>A change that waits for another shard's commit or heartbeat is looked at again this often.</summary>
    private static readonly TimeSpan ShardPollInterval = TimeSpan.FromMilliseconds(20);

    public static async IAsyncEnumerable<SseItem<Change?>> FollowAsync(
        LiveService service,
        long lastId,
        CancellationToken hostStopping,
        [EnumeratorCancellation] CancellationToken clientGone
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(hostStopping, clientGone);
        var isKeepAliveDue = true;
        while (!stop.IsCancellationRequested)
        {
            // Taken before the read, so that a commit between the two is not missed.
            var nextCommit = service.Changed.Next;
            var isWaitingForShard = service.Reader.HasUnsettledChanges;
            var changes = service.Reader.ChangesAfter(lastId, PageSizes.MaxItems);
            foreach (var (id, change) in changes)
            {
                lastId = id;
                yield return EventOf(change, ChangeTables.TypeOf(change), id);
            }

            if (isKeepAliveDue && changes.Count == 0)
            {
                // This also sends the headers at once, and tells a new client where to resume from.
                yield return EventOf(null, "alive", lastId);
            }

            if (changes.Count < PageSizes.MaxItems)
            {
                await nextCommit
                    .WaitAsync(isWaitingForShard ? ShardPollInterval : KeepAliveInterval, stop.Token)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            isKeepAliveDue = !nextCommit.IsCompleted && !isWaitingForShard;
        }
    }

    private static SseItem<Change?> EventOf(Change? change, string type, long id) =>
        new(change, type) { EventId = id.ToString(CultureInfo.InvariantCulture) };
}
