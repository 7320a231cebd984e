using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>Locks the service's data folder, makes it if it is new, and opens its shards.</summary>
internal sealed partial class DataFolder : IDisposable
{
    private readonly FileStream _folderLock;
    private readonly ShardReader?[] _shards = [];

    public DataFolder(ServiceSettings settings, ILogger<DataFolder> logger)
    {
        CheckModel(settings);
        ShardFolders.RefuseIfShard(settings.Folder);
        _folderLock = FolderLock.Take(settings.Folder);
        try
        {
            if (settings.Cluster is null)
            {
                ClusterFolder.RefuseIfMember(settings.Folder);
            }

            var places = ShardFolders.Places(CreateIfNew(settings));
            _shards = new ShardReader?[places.Count];
            OpenInParallel(settings, places);
            Reader = new MonitorReader(_shards!, settings.Folder);

            // Numbers follow the clock, which may have been set back since the last run.
            var newest = Reader.QueryAll(store => store.LastChange()).Max();
            foreach (var shard in Reader.Shards)
            {
                shard.DurableEngine.ChangeNumbers.SkipTo(newest);
            }

            var blocks = Reader.Models.All.Sum(model => model.Blocks.Count);
            LogOpened(logger, settings.Folder, blocks);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public MonitorReader Reader { get; }

    /// <summary>Makes the folder's stores if it has none yet. The caller holds the folder's lock.</summary>
    /// <returns>The number of shards.</returns>
    public static int CreateIfNew(ServiceSettings settings)
    {
        if (ShardFolders.CountIn(settings.Folder) is null)
        {
            CheckModel(settings);
        }

        return CreateIfNew(settings.Folder, settings.Shards, settings.Model);
    }

    /// <param name="wanted">The number of shards, if one is given.</param>
    /// <param name="models">A new folder needs them.</param>
    /// <returns>The number of shards.</returns>
    public static int CreateIfNew(string folder, int? wanted, ModelSet? models)
    {
        if (ShardFolders.CountIn(folder) is not { } count)
        {
            count = wanted ?? 1;
            ShardFolders.Create(folder, count, (place, shard) =>
                DurableEngine.Create(shard, Snapshot.Initial(models!.Text, place))
            );
        }

        if (wanted is not null && wanted != count)
        {
            throw new BadInputException(
                $"{folder} has {DisplayText.Count(count, "shard")}, not {wanted}. Leave out --shards, "
                    + $"or make a folder with {wanted} by 'sparewatch split'."
            );
        }

        return count;
    }

    /// <summary>Opens a shard's store, and checks that it belongs in that place.</summary>
    public static DurableEngine OpenShard(string folder, ShardPlace place)
    {
        var durableEngine = DurableEngine.Open(folder, start: () => throw Store.Missing(folder));
        try
        {
            ShardFolders.CheckPlace(folder, durableEngine.Place, place);
            return durableEngine;
        }
        catch
        {
            durableEngine.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        foreach (var shard in _shards)
        {
            shard?.DurableEngine.Dispose();
        }

        _folderLock.Dispose();
    }

    private static void CheckModel(ServiceSettings settings)
    {
        if (settings.Model is not null)
        {
            // Compiling refuses a structure that is too large, before it is stored.
            _ = new CompiledModelSet(settings.Model);
        }
        else if (!File.Exists(Path.Combine(settings.Folder, Store.FileName)))
        {
            throw new BadInputException(
                $"{settings.Folder} holds no data yet, so give a model with --model. 'sparewatch init' drafts one."
            );
        }
    }

    private void OpenInParallel(ServiceSettings settings, List<ShardPlace> places)
    {
        void Open(ShardPlace place)
        {
            var durableEngine = OpenShard(ShardFolders.FolderOf(settings.Folder, place), place);
            _shards[place.Index] = new ShardReader(durableEngine, settings.Time);
        }

        // Unlike Parallel.ForEach, this throws the first error as it is.
        Task.WhenAll(places.Select(place => Task.Run(() => Open(place)))).GetAwaiter().GetResult();
    }

    [LoggerMessage(LogLevel.Debug, "Opened the data folder {Folder}. Blocks in its model: {Blocks}.")]
    private static partial void LogOpened(ILogger logger, string folder, int blocks);
}
