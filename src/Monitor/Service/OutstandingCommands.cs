using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Reads from the engine the switch commands that await their answer.</summary>
/// <remarks>
/// The broker keeps no copy of its own. So a command outlives a restart with the engine's state, and is gone as soon as
/// the engine has taken the switch, or no longer wants it.
/// </remarks>
internal sealed class OutstandingCommands(MonitorReader fleet) : IOutstandingCommands
{
    public IReadOnlyList<(string Topic, byte[] Payload)> OnTopics(Func<string, bool> isWanted) =>
        [.. fleet.Shards.SelectMany(shard => shard.Read(_ => OnTopics(shard.DurableEngine, isWanted)))];

    public TimeSpan? TimeLeft(string topic, ReadOnlySpan<byte> payload)
    {
        var command = JsonSerializer.Deserialize<SwitchCommand>(payload, Json.Compact)!;
        var asset = Topics.AssetOf(topic);
        var outstanding = fleet.Read(asset, engine => engine.Find(asset)?.Find(command.Block)?.OutstandingCommand);
        return outstanding?.Id == command.Id ? command.Expires - fleet.Now : null;
    }

    private static List<(string Topic, byte[] Payload)> OnTopics(DurableEngine shard, Func<string, bool> isWanted)
    {
        // A command that is not stored yet is published once it is.
        var unstored = shard.UnstoredChanges.OfType<CommandChange>().Select(change => change.Command).ToHashSet();
        var found = new List<(string, byte[])>();
        foreach (var asset in shard.Engine.Assets)
        {
            var topic = Topics.Commands(asset.Id);
            foreach (var block in asset.Blocks)
            {
                if (block.OutstandingCommand is { } command && isWanted(topic) && !unstored.Contains(command))
                {
                    found.Add((topic, JsonSerializer.SerializeToUtf8Bytes(command, Json.Compact)));
                }
            }
        }

        return found;
    }
}
