using Microsoft.Data.Sqlite;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>
/// Writes and restores backups. A backup is one SQLite file with the store as one transaction saw it, or with
/// the stores of several shards as <see cref="ShardedBackups"/> packs them.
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

        ShardFolders.RefuseIfShard(folder);
        using var folderLock = FolderLock.Take(folder);
        ClusterFolder.RefuseIfMember(folder);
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
            var count = Recording.ReportingDamage(path, () => UnpackAndCheck(draft, path));
            ShardFolders.Create(folder, count, (place, shard) =>
            {
                Directory.CreateDirectory(shard);
                var unpacked = ShardFolders.FolderOf(draft, place);
                File.Move(Path.Combine(unpacked, Store.FileName), Path.Combine(shard, Store.FileName));
            });
        }
        finally
        {
            Directory.Delete(draft, recursive: true);
        }
    }

    private static int CopyStore(string folder, string path)
    {
        var isSharded = ShardFolders.CountIn(folder) > 1;
        using var store = Store.OpenToRead(folder) ?? throw Store.Missing(folder);
        int Copy(string draft) => isSharded ? ShardedBackups.Write(folder, draft) : store.Run("VACUUM INTO $1", draft);

        try
        {
            return AtomicFile.Write(path, Copy, hasSignature: true);
        }
        catch (SqliteException error) when (!SqliteErrors.IsDamage(error))
        {
            throw new IOException($"{path} cannot be written: {error.Message}", error);
        }
    }

    /// <summary>Makes a folder that holds a backup as its store into a data folder.</summary>
    /// <returns>The number of shards.</returns>
    private static int UnpackAndCheck(string folder, string name)
    {
        using var backup = Store.OpenToRead(folder, name)!;
        var count = ShardFolders.CountOf(backup);
        foreach (var place in ShardFolders.Places(count))
        {
            var shard = ShardFolders.FolderOf(folder, place);
            if (count > 1)
            {
                ShardedBackups.Unpack(backup, place, shard);
            }

            ShardFolders.CheckPlace(name, Check(shard, name).Engine.State.Shard, place);
        }

        return count;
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
