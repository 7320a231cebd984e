using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Storage;

/// <summary>Packs the stores of several shards into one backup, and unpacks them.</summary>
/// <remarks>The backup is a copy of the folder's top store, with a table that holds each shard's file in parts.</remarks>
internal static class ShardedBackups
{
    /// <summary>One part is in memory at a time.</summary>
    private const int PartBytes = 4 << 20;

    /// <returns>The number of shards.</returns>
    public static int Write(string folder, string path)
    {
        var scratch = path + ".shards";
        var shards = ShardFolders.ReadAtOneInstant(folder);
        try
        {
            Store.Create(scratch, backup =>
            {
                ShardFolders.MarkAsSharded(backup, shards.Count);
                backup.Run(
                    "CREATE TABLE shard_files (shard INTEGER NOT NULL, part INTEGER NOT NULL, data BLOB NOT NULL, "
                        + "PRIMARY KEY (shard, part))"
                );
                foreach (var (index, shard) in shards.Index())
                {
                    AddShard(backup, index, shard, Path.Combine(scratch, "copy"));

                    // An open transaction makes the service's write-ahead log grow.
                    shard.Run("COMMIT");
                }
            });
            File.Move(Path.Combine(scratch, Store.FileName), path);
            return shards.Count;
        }
        finally
        {
            shards.ForEach(shard => shard.Dispose());
            if (Directory.Exists(scratch))
            {
                Directory.Delete(scratch, recursive: true);
            }
        }
    }

    /// <summary>Writes one shard's store into a new folder.</summary>
    public static void Unpack(Store backup, ShardPlace place, string folder)
    {
        const string Sql = "SELECT data FROM shard_files WHERE shard = $1 ORDER BY part";
        if (backup.Value("SELECT 1 FROM sqlite_schema WHERE name = 'shard_files'") is null)
        {
            throw new InvalidDataException("it is the top store of a folder with shards, and holds none of them");
        }

        Directory.CreateDirectory(folder);
        using var file = File.Create(Path.Combine(folder, Store.FileName));
        foreach (var part in backup.Rows(row => (byte[])row[0], Sql, place.Index))
        {
            file.Write(part);
        }

        file.Flush(flushToDisk: true);
    }

    private static void AddShard(Store backup, int index, Store shard, string scratch)
    {
        shard.CopyTo(scratch);
        using (var file = new BinaryReader(File.OpenRead(Path.Combine(scratch, Store.FileName))))
        {
            var number = 0;
            while (file.ReadBytes(PartBytes) is [_, ..] part)
            {
                backup.Run("INSERT INTO shard_files VALUES ($1, $2, $3)", index, number++, part);
            }
        }

        Directory.Delete(scratch, recursive: true);
    }
}
