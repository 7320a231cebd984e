using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Knows where a data folder keeps its shards.</summary>
/// <remarks>
/// A folder of one shard is that shard's store. With several, each has a subfolder, and the store at the top holds only
/// their number. Its format version makes a release that knows no shards refuse the folder, and not start it afresh.
/// </remarks>
internal static class ShardFolders
{
    private const string CountSetting = "shards";

    /// <summary>How many shards the folder has, or null if it holds no data yet.</summary>
    public static int? CountIn(string folder) => Recording.ReportingDamage(folder, () =>
        {
            using var store = Store.OpenToRead(folder);
            if (store is null)
            {
                return (int?)null;
            }

            return store.Version == Store.ShardedFormatVersion ? ReadCount(store) : 1;
        });

    public static string FolderOf(string folder, ShardPlace place) =>
        place.Count == 1 ? folder : Path.Combine(folder, $"shard-{place.Index}");

    public static List<ShardPlace> Places(int count) =>
        [.. Enumerable.Range(0, count).Select(index => new ShardPlace(index, count))];

    /// <summary>Lists the folder of each shard, in order.</summary>
    /// <exception cref="BadInputException">The folder holds no data.</exception>
    public static List<string> All(string folder) =>
        Places(CountIn(folder) ?? throw Store.Missing(folder)).ConvertAll(place => FolderOf(folder, place));

    /// <summary>Makes the stores of a new data folder. The top one comes last, so a crash leaves no half.</summary>
    /// <param name="createStore">Makes a shard's store in the folder that it is given.</param>
    public static void Create(string folder, int count, Action<ShardPlace, string> createStore)
    {
        var places = Places(count);
        if (count > 1 && places.Exists(place => File.Exists(Path.Combine(FolderOf(folder, place), Store.FileName))))
        {
            throw new BadInputException(
                $"{folder} has shards but no {Store.FileName}. If its first start was cut short, remove the folder; "
                    + "otherwise restore a backup."
            );
        }

        foreach (var place in places)
        {
            createStore(place, FolderOf(folder, place));
        }

        if (count > 1)
        {
            Store.Create(folder, store => MarkAsSharded(store, count));
        }
    }

    /// <summary>Makes a store the top one of a folder with several shards.</summary>
    public static void MarkAsSharded(Store store, int count)
    {
        store.Run($"PRAGMA user_version = {Store.ShardedFormatVersion}");
        store.Set(CountSetting, (long)count);
    }

    private static int ReadCount(Store store) =>
        store.Setting(CountSetting) is long count and > 1 and <= ShardPlace.MaxCount
            ? (int)count
            : throw new InvalidDataException("it does not say how many shards it has");
}
