using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Tests.Storage;

public sealed class WalCopierTests
{
    private const int RowBytes = 256 << 10;

    [Fact]
    public void The_log_starts_again_while_commits_keep_coming()
    {
        using var scratch = new Scratch();
        var folder = scratch.PathOf("data");
        Store.Create(folder, _ => { });
        using var store = Store.OpenToWrite(folder, durable: true);
        var log = new FileInfo(Path.Combine(folder, Store.FileName + "-wal"));
        var rows = 0L;

        // Every row goes through the log, so a log that is shorter than the rows has started again.
        do
        {
            rows++;
            store.Commit(() => store.AddPage(rows, rows, new byte[RowBytes]));
            log.Refresh();
        } while (log.Length >= rows * RowBytes && rows < 2000);

        Assert.InRange(log.Length, 0, (rows * RowBytes) - 1);
        Assert.Equal(0, store.Number("PRAGMA wal_autocheckpoint"));
        Assert.Equal(rows, store.Number("SELECT count(*) FROM journal"));
    }

    [Fact]
    public void Commits_are_synced_again_after_one_that_was_not_even_if_it_failed()
    {
        const long Full = 2;
        using var scratch = new Scratch();
        var folder = scratch.PathOf("data");
        Store.Create(folder, _ => { });
        using var store = Store.OpenToWrite(folder, durable: true);
        foreach (var _ in Enumerable.Range(0, 3))
        {
            store.CommitUnsynced(() => Assert.NotEqual(Full, store.Number("PRAGMA synchronous")));
            Assert.Equal(Full, store.Number("PRAGMA synchronous"));
            Assert.Throws<IOException>(() => store.CommitUnsynced(() => throw new IOException()));
            Assert.Equal(Full, store.Number("PRAGMA synchronous"));
        }
    }
}
