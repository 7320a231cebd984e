using Microsoft.Data.Sqlite;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>
/// Writes and restores backups. A backup is one SQLite file with the store as one transaction saw it.
/// </summary>
internal static class Backups
{
    public static void Write(string folder, string path) =>
        Recording.ReportingDamage(folder, () => CopyStore(folder, path));

    /// <summary>Checks a backup and makes it a folder's store. The folder must hold no data yet.</summary>
    public static void Restore(string path, string folder)
    {
        if (!File.Exists(path))
        {
            throw new BadInputException($"{path}: no such file");
        }

        using var folderLock = FolderLock.Take(folder);
        if (Directory.EnumerateFiles(folder, Store.FileName + "*").Any())
        {
            throw new BadInputException(
                $"{folder} already holds data; restore into a new folder, or move this one away first"
            );
        }

        var draft = Directory.CreateDirectory(Path.Combine(folder, $"restoring-{Path.GetRandomFileName()}")).FullName;
        try
        {
            File.Copy(path, Path.Combine(draft, Store.FileName));
            Recording.ReportingDamage(path, () => Check(draft, path));
            File.Move(Path.Combine(draft, Store.FileName), Path.Combine(folder, Store.FileName));
        }
        finally
        {
            Directory.Delete(draft, recursive: true);
        }
    }

    private static int CopyStore(string folder, string path)
    {
        using var store = Store.OpenToRead(folder) ?? throw Store.Missing(folder);
        try
        {
            return AtomicFile.Write(path, draft => store.Run("VACUUM INTO $1", draft), hasSignature: true);
        }
        catch (SqliteException error) when (!SqliteErrors.IsDamage(error))
        {
            throw new IOException($"{path} cannot be written: {error.Message}", error);
        }
    }

    /// <summary>Throws unless SQLite's own check passes, every page is intact and the newest snapshot loads.</summary>
    private static JournalApplier Check(string folder, string name)
    {
        using var store = Store.OpenToRead(folder, name)!;
        if (store.Value("PRAGMA quick_check(1)") is string verdict and not "ok")
        {
            throw new InvalidDataException(verdict.ReplaceLineEndings(" "));
        }

        var firstSeq = store.SnapshotBefore(DateTime.MinValue).Seq;
        foreach (var page in store.PagesFrom(firstSeq))
        {
            ChecksumCodec.Decode(page.Bytes);
        }

        return new JournalApplier(store.SnapshotBefore(DateTime.MaxValue).Snapshot, _ => { });
    }
}
