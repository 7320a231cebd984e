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
    private const string SubfolderPrefix = "shard-";

    /// <summary>An attempt takes far less time than a commit, so few fail. This only bounds the wait.</summary>
    private const int MaxAttemptsAtOneInstant = 1000;

    /// <summary>How many shards the folder has, or null if it holds no data yet.</summary>
    /// <exception cref="BadInputException">It is the subfolder of one shard.</exception>
    public static int? CountIn(string folder)
    {
        RefuseIfShard(folder);
        return ReadCountIn(folder);
    }

    /// <summary>One shard holds only some of the assets, so no command may take it for a data folder.</summary>
    public static void RefuseIfShard(string folder)
    {
        var directory = new DirectoryInfo(folder);
        var isNamedAsShard = directory.Name.StartsWith(SubfolderPrefix, StringComparison.Ordinal);
        if (isNamedAsShard && directory.Parent is { } parent && ReadCountIn(parent.FullName) > 1)
        {
            throw new BadInputException(
                $"{folder} is only one shard of the data folder {parent.FullName}. Give that folder instead."
            );
        }
    }

    /// <summary>Checks that a store belongs in the place where it was found.</summary>
    public static void CheckPlace(string folder, ShardPlace found, ShardPlace needed)
    {
        if (found != needed)
        {
            throw new BadInputException(
                $"{folder} holds shard {found.Index} of {found.Count}, where shard {needed.Index} of {needed.Count} "
                    + "is needed. Give --data the whole data folder, and move nothing inside it."
            );
        }
    }

    /// <summary>
    /// Opens each shard's store in a transaction, such that no shard has committed between the first and the last. So
    /// none has copied a model or a report that its sender lacks.
    /// </summary>
    public static List<Store> ReadAtOneInstant(string folder)
    {
        var stores = new List<Store>();
        var watchers = new List<Store>();
        try
        {
            foreach (var shard in All(folder))
            {
                stores.Add(Store.OpenToRead(shard) ?? throw Store.Missing(shard));
                watchers.Add(Store.OpenToRead(shard)!);
            }

            var attempts = 1;
            while (!BeginTogether(stores, watchers) && attempts++ < MaxAttemptsAtOneInstant)
            {
                stores.ForEach(store => store.Run("COMMIT"));
            }

            return stores;
        }
        catch
        {
            stores.ForEach(store => store.Dispose());
            throw;
        }
        finally
        {
            watchers.ForEach(watcher => watcher.Dispose());
        }
    }

    public static string FolderOf(string folder, ShardPlace place) =>
        place.Count == 1 ? folder : Path.Combine(folder, $"{SubfolderPrefix}{place.Index}");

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

    /// <summary>How many shards the folder or backup with this top store has.</summary>
    public static int CountOf(Store top) => top.Version == Store.ShardedFormatVersion ? ReadCount(top) : 1;

    /// <summary>Makes a store the top one of a folder with several shards.</summary>
    public static void MarkAsSharded(Store store, int count)
    {
        store.Run($"PRAGMA user_version = {Store.ShardedFormatVersion}");
        store.Set(CountSetting, (long)count);
    }

    /// <returns>Whether no store changed meanwhile.</returns>
    private static bool BeginTogether(List<Store> stores, List<Store> watchers)
    {
        List<long?> Versions() => watchers.ConvertAll(watcher => watcher.Number("PRAGMA data_version"));

        var before = Versions();
        foreach (var store in stores)
        {
            // What a transaction sees is fixed by its first read.
            store.Run("BEGIN");
            store.Number("SELECT max(last) FROM journal");
        }

        return stores.Count == 1 || before.SequenceEqual(Versions());
    }

    private static int? ReadCountIn(string folder) => Recording.ReportingDamage(folder, () =>
        {
            using var store = Store.OpenToRead(folder);
            return store is null ? (int?)null : CountOf(store);
        });

    private static int ReadCount(Store store) =>
        store.Setting(CountSetting) is long count and > 1 and <= ShardPlace.MaxCount
            ? (int)count
            : throw new InvalidDataException("it does not say how many shards it has");
}
