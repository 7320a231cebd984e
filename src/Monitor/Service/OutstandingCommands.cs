using System.Text.Json;
using Sparewatch.Core.Health;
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
internal sealed class OutstandingCommands(DurableEngine durableEngine, TimeProvider time) : IOutstandingCommands
{
    public IReadOnlyList<(string Topic, byte[] Payload)> OnTopics(Func<string, bool> isWanted)
    {
        var found = new List<(string, byte[])>();
        lock (durableEngine.SyncRoot)
        {
            foreach (var asset in durableEngine.Engine.Assets)
            {
                foreach (var block in asset.Blocks)
                {
                    // A command that is not stored yet is published once it is.
                    if (CommandOf(block) is { } command && isWanted(Topics.Commands(asset.Id)) && IsStored(command))
                    {
                        var payload = JsonSerializer.SerializeToUtf8Bytes(command, Json.Compact);
                        found.Add((Topics.Commands(asset.Id), payload));
                    }
                }
            }
        }

        return found;
    }

    public TimeSpan? TimeLeft(string topic, ReadOnlySpan<byte> payload)
    {
        var command = JsonSerializer.Deserialize<SwitchCommand>(payload, Json.Compact)!;
        lock (durableEngine.SyncRoot)
        {
            var block = durableEngine.Engine.Find(Topics.AssetOf(topic))?.Find(command.Block);
            if (block is null || CommandOf(block)?.Id != command.Id)
            {
                return null;
            }
        }

        return command.Expires - time.GetUtcNow().UtcDateTime;
    }

    private static SwitchCommand? CommandOf(BlockMonitor block) =>
        block.State.CommandDecision?.Outcome == CommandOutcome.Sent ? block.State.Command : null;

    private bool IsStored(SwitchCommand command) =>
        !durableEngine.UnstoredChanges.OfType<CommandChange>().Any(change => change.Command == command);
}
