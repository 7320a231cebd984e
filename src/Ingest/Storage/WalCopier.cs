using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Sparewatch.Ingest.Storage;

/// <summary>Copies SQLite's write-ahead log into the database on a thread of its own.</summary>
/// <remarks>
/// SQLite calls this a checkpoint, and would do it in the middle of a commit. The log starts again from its beginning
/// only if all of it has been copied, which a second thread never achieves while commits keep coming. So the writer
/// copies the last few pages itself.
/// </remarks>
internal sealed class WalCopier : IDisposable
{
    /// <summary>A copy starts after this many pages have been written, which is SQLite's own default.</summary>
    private const int PagesBetweenCopies = 1000;

    /// <summary>The writer copies no more than this many pages, unless the log is too long.</summary>
    private const int MaxPagesForWriter = 100;

    /// <summary>A log of this many pages (32 MB) shows that the thread does not catch up.</summary>
    private const int MaxLogPages = 8192;

    private readonly SqliteConnection _writer;
    private readonly SqliteConnection _own;
    private Task<Progress>? _copying;
    private int _pagesSinceCopyBegan;

    public WalCopier(SqliteConnection writer)
    {
        _writer = writer;
        _own = new SqliteConnection(writer.ConnectionString);
        _own.Open();
        raw.sqlite3_wal_autocheckpoint(writer.Handle, 0);
    }

    /// <summary>The writer calls this before each of its transactions.</summary>
    public void BeforeTransaction()
    {
        raw.sqlite3_db_status(_writer.Handle, raw.SQLITE_DBSTATUS_CACHE_WRITE, out var written, out _, resetFlg: 1);
        _pagesSinceCopyBegan += written;
        if (_copying is null)
        {
            if (_pagesSinceCopyBegan >= PagesBetweenCopies)
            {
                StartCopying();
            }
        }
        else if (_copying.IsCompleted)
        {
            FinishCopying(_copying.Result);
        }
    }

    public void Dispose()
    {
        _copying?.Wait();
        _own.Dispose();
    }

    /// <summary>A failure leaves the log as it is, and the writer meets the same fault at its next commit.</summary>
    private static Progress Copy(SqliteConnection connection)
    {
        // A connection finds the log only when it first reads.
        raw.sqlite3_exec(connection.Handle, "PRAGMA user_version");
        var result = raw.sqlite3_wal_checkpoint_v2(
            connection.Handle,
            "main",
            raw.SQLITE_CHECKPOINT_PASSIVE,
            out var logPages,
            out var copiedPages
        );
        return new Progress(logPages, IsWhole: result == raw.SQLITE_OK && copiedPages == logPages);
    }

    private void StartCopying()
    {
        _pagesSinceCopyBegan = 0;
        _copying = OwnThread.Run(() => Copy(_own));
    }

    private void FinishCopying(Progress progress)
    {
        _copying = null;

        // A long read, such as a backup, holds the copy back. What piles up meanwhile is never left to the writer.
        if (!progress.IsWhole)
        {
            return;
        }

        if (_pagesSinceCopyBegan > MaxPagesForWriter && progress.LogPages < MaxLogPages)
        {
            StartCopying();
            return;
        }

        Copy(_writer);
        _pagesSinceCopyBegan = 0;
    }

    private readonly record struct Progress(int LogPages, bool IsWhole);
}
