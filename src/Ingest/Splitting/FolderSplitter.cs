using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Splitting;

/// <summary>Makes a new data folder, with any number of shards, from all that another holds.</summary>
/// <remarks>
/// It works on a copy, which it can upgrade and bring to a checkpoint without changing the original. The new folder is
/// built under another name and renamed at the end, so a failure leaves no half of it.
/// </remarks>
internal static class FolderSplitter
{
    private const string AdviceIfInUse = "stop the service, split, and start it with the new folder";

    /// <returns>The number of assets in each new shard.</returns>
    public static List<int> Split(string folder, int count, string newFolder, CancellationToken stop)
    {
        // This comes before the lock, which would make the folder.
        _ = ShardFolders.All(folder);
        var target = Path.TrimEndingDirectorySeparator(Path.GetFullPath(newFolder));
        CheckTarget(folder, newFolder, target);

        using var folderLock = FolderLock.Take(folder, AdviceIfInUse);
        var scratch = Directory.CreateDirectory($"{target}.{Path.GetRandomFileName()}.part").FullName;
        var copy = Path.Combine(scratch, "before");
        try
        {
            var draft = Path.Combine(scratch, "after");
            var assetCounts = Recording.ReportingDamage(folder, () =>
            {
                using var source = new SplitSource(folder, copy, stop);
                return Build(source, draft, count, stop);
            });
            if (Directory.Exists(target))
            {
                Directory.Delete(target);
            }

            Directory.Move(draft, target);
            return assetCounts;
        }
        catch (BadInputException error) when (error.Message.Contains(copy, StringComparison.Ordinal))
        {
            // Damage that is found in the copy lies in the original.
            throw new BadInputException(error.Message.Replace(copy, folder, StringComparison.Ordinal), error);
        }
        finally
        {
            Directory.Delete(scratch, recursive: true);
        }
    }

    private static void CheckTarget(string folder, string name, string target)
    {
        if (File.Exists(target) || (Directory.Exists(target) && Directory.EnumerateFileSystemEntries(target).Any()))
        {
            throw new BadInputException($"{name} exists already; split makes a new folder, and replaces nothing");
        }

        var source = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        if (target.StartsWith(source + Path.DirectorySeparatorChar, StringComparison.Ordinal))
        {
            throw new BadInputException($"{name} lies inside {folder}; put the new folder beside it");
        }
    }

    private static List<int> Build(SplitSource source, string draft, int count, CancellationToken stop)
    {
        ShardFolders.Create(draft, count, (_, shard) => Store.Create(shard, _ => { }));
        using var targets = new SplitTargets(draft, count);
        var series = new JournalDivider(source, targets).Divide(stop);
        new HistoryDivider(source, targets, series).Divide(stop);
        OutboxDivider.Divide(source, targets, series, stop);
        SettingsDivider.Divide(source, targets);
        CursorDivider.Divide(source, targets);
        stop.ThrowIfCancellationRequested();
        targets.Commit();

        var assets = source.Shards.SelectMany(shard => shard.Engine.Assets).ToList();
        return ShardFolders.Places(count).ConvertAll(place => assets.Count(asset => place.Holds(asset.Id)));
    }
}
