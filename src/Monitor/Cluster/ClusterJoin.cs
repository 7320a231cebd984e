using System.Security.Cryptography;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Makes a data folder a member of the cluster, before the service opens it.</summary>
/// <remarks>
/// A folder with data founds the cluster. An empty one takes the cluster's copies, and founds it first if there is
/// none and it has a model. No folder's data is ever replaced here.
/// </remarks>
internal sealed partial class ClusterJoin(ServiceSettings settings, NatsLink nats, ILogger<ClusterJoin> logger)
{
    private const int IdHexDigits = 12;

    private readonly ClusterCatalog _catalog = new(nats);

    private string Folder => settings.Folder;

    private string Scratch => Path.Combine(Folder, "joining");

    /// <summary>A folder that is a member already needs no server here, so its console comes up without one.</summary>
    public async Task PrepareFolderAsync(CancellationToken stop)
    {
        await using var folderLock = FolderLock.Take(Folder);
        var hasData = ShardFolders.CountIn(Folder) is not null;
        if (hasData && Membership.Read(Folder) is not null)
        {
            return;
        }

        await nats.RetryAsync(() => ServerCheck.RunAsync(nats, stop), stop);
        if (hasData)
        {
            await FoundWithOwnDataAsync(stop);
        }
        else
        {
            await JoinEmptyAsync(stop);
        }
    }

    /// <summary>Checks that NATS holds the cluster that the folder belongs to.</summary>
    public async Task VerifyAsync(ClusterIdentity own, MonitorReader fleet, CancellationToken stop)
    {
        var found = await _catalog.FindAsync(stop);

        // A founder that was stopped halfway has yet to finish.
        if (found is null && fleet.Shards.All(shard => shard.DurableEngine.Position == 0))
        {
            found = await _catalog.FoundAsync(own, Folder, stop);
        }

        if (found?.Id != own.Id)
        {
            var holds = found is null ? "no cluster" : "another cluster";
            throw new BadInputException(
                $"{Folder} belongs to the cluster {own.Id}, but NATS at {nats.Settings.Address} holds {holds}. "
                    + "Check the address. If NATS has lost its data, see the manual's page on the cluster."
            );
        }

        CheckOptions(own);
    }

    private void CheckOptions(ClusterIdentity cluster)
    {
        if (settings.Shards is { } wanted && wanted != cluster.Shards)
        {
            var shards = DisplayText.Count(cluster.Shards, "shard");
            throw new BadInputException($"The cluster has {shards}, not {wanted}. Leave out --shards.");
        }

        var clientId = settings.Broker!.ClientId;
        if (clientId.Length > 0 && clientId != cluster.ClientId)
        {
            throw new BadInputException(
                $"The cluster's MQTT session has the client id '{cluster.ClientId}', and a node with another would "
                    + "miss what waits there. Leave out --broker-client-id."
            );
        }
    }

    private async Task FoundWithOwnDataAsync(CancellationToken stop)
    {
        if (await nats.RetryAsync(() => _catalog.FindAsync(stop), stop) is not null)
        {
            throw ClusterExists();
        }

        var own = PrepareToFound(settings);
        new Membership(own, ModelFile: ModelFileAtLastStart()).Write(Folder);
        var winner = await nats.RetryAsync(() => _catalog.FoundAsync(own, Folder, stop), stop);
        if (winner.Id != own.Id)
        {
            File.Delete(ClusterFolder.MembershipPath(Folder));
            throw ClusterExists();
        }

        LogFounded(logger, own.Shards);
    }

    private async Task JoinEmptyAsync(CancellationToken stop)
    {
        var cluster = await nats.RetryAsync(() => FindOrFoundAsync(stop), stop);
        CheckOptions(cluster);
        var copies = new ShardCopies(nats, cluster);
        ClearScratch();
        foreach (var place in ShardFolders.Places(cluster.Shards))
        {
            await nats.RetryAsync(
                () => copies.DownloadAsync(place.Index, ShardFolders.FolderOf(Scratch, place), stop),
                stop
            );
        }

        // A node that joins has edited nothing, so its model file does not replace the cluster's model.
        new Membership(cluster, settings.Model?.Text).Write(Folder);
        ShardFolders.Create(Folder, cluster.Shards, (place, target) =>
        {
            Directory.CreateDirectory(target);
            var downloaded = Path.Combine(ShardFolders.FolderOf(Scratch, place), Store.FileName);
            File.Move(downloaded, Path.Combine(target, Store.FileName));
        });
        ClearScratch();
        LogJoined(logger, cluster.Shards);
    }

    private async Task<ClusterIdentity> FindOrFoundAsync(CancellationToken stop)
    {
        if (await _catalog.FindAsync(stop) is { } found)
        {
            return found;
        }

        if (settings.Model is null)
        {
            throw new TimeoutException("it holds no cluster yet. Start a node that has data or a --model.");
        }

        ClearScratch();
        var own = PrepareToFound(settings with { Folder = Scratch });
        return await nats.RetryAsync(() => _catalog.FoundAsync(own, Scratch, stop), stop);
    }

    /// <summary>Brings each store to the present format, and forgets its place in any earlier cluster.</summary>
    private static ClusterIdentity PrepareToFound(ServiceSettings founder)
    {
        var count = DataFolder.CreateIfNew(founder);
        var clientId = "";
        foreach (var place in ShardFolders.Places(count))
        {
            using var shard = DataFolder.OpenShard(ShardFolders.FolderOf(founder.Folder, place), place);
            shard.Commit(new SettingWrite(DurableEngine.PositionSetting));
            if (place.IsFirst)
            {
                clientId = BrokerSession.ClientIdOf(founder.Broker!, shard.Store);
            }
        }

        return new ClusterIdentity(RandomNumberGenerator.GetHexString(IdHexDigits, lowercase: true), count, clientId);
    }

    private string? ModelFileAtLastStart()
    {
        using var first = Store.OpenToRead(ShardFolders.All(Folder)[0])!;
        return (string?)first.Setting(LocalShards.ModelFileSetting);
    }

    private void ClearScratch()
    {
        if (Directory.Exists(Scratch))
        {
            Directory.Delete(Scratch, recursive: true);
        }
    }

    private BadInputException ClusterExists() =>
        new(
            $"{Folder} has data of its own, and NATS at {nats.Settings.Address} holds a cluster already. Nothing was "
                + "changed. Join with an empty --data folder. To bring this data into a cluster, start this node first."
        );

    [LoggerMessage(LogLevel.Information, "Founded the cluster with this folder's data. Shards: {Shards}.")]
    private static partial void LogFounded(ILogger logger, int shards);

    [LoggerMessage(LogLevel.Information, "Joined the cluster. Shards: {Shards}.")]
    private static partial void LogJoined(ILogger logger, int shards);
}
