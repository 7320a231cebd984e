using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Tests.Service;

public sealed class SnapshotCaptureTests
{
    /// <summary>The idle ticks make groups in which timers, exchanges and operators change assets that have no input.</summary>
    [Fact]
    public void A_capture_begun_after_any_group_gives_the_snapshot_of_that_moment()
    {
        const int GroupsUntilRead = 3;
        using var files = new Scratch();
        SimulatedRun.Write(files.PathOf("run"), _ => (false, false), idleTicks: 2);
        using var journal = Recordings.Open(files.PathOf("run"));
        var player = new JournalApplier(journal.Start, _ => { });
        var codec = new SnapshotPartCodec();
        var open = new Queue<(SnapshotCapture Capture, Snapshot Whole)>();
        var compared = 0;
        foreach (var entry in journal.Entries())
        {
            foreach (var (capture, _) in open)
            {
                capture.Before(entry);
            }

            player.Apply(entry);
            if (entry.Kind != EntryKind.Tick)
            {
                continue;
            }

            open.Enqueue((new SnapshotCapture(player, codec), player.TakeSnapshot()));
            if (open.Count > GroupsUntilRead)
            {
                var (capture, whole) = open.Dequeue();
                var parts = capture.NextParts(int.MaxValue, int.MaxValue).OrderBy(part => part.Number);
                Assert.Equal(whole.Parts, parts.Select(part => part.Bytes.ToArray()));
                compared++;
            }
        }

        Assert.InRange(compared, 3 * SimulatedRun.Groups, int.MaxValue);
    }
}
