using System.Text.Json;
using System.Text.Json.Serialization;
using System.Threading.Channels;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Playback;

/// <summary>Makes the simulated assets follow switch commands, and switches that an operator has confirmed.</summary>
internal sealed class Uplink(Simulation simulation, Action<string> warn) : IMessageReceiver
{
    /// <summary>This bounds the memory for the ids by which a command that comes twice is carried out once.</summary>
    private const int MaxRememberedCommands = 100_000;

    /// <summary>When this many messages wait for the simulation's thread, the receiver waits too.</summary>
    private const int MaxQueuedMessages = 1000;

    private readonly Channel<InboundMessage> _received = Channel.CreateBounded<InboundMessage>(MaxQueuedMessages);
    private readonly HashSet<(string Asset, string Id)> _executed = [];

    /// <summary>For each block, the last period of service that the monitor's status has caught up with.</summary>
    private readonly Dictionary<(string Asset, string Block), TrueService> _knownToGround = [];

    public static string[] TopicFilters => [Topics.Commands("+"), Topics.Status("+")];

    public int CommandsExecuted { get; private set; }

    public async ValueTask ReceiveAsync(InboundMessage message, IAcknowledger acknowledger, CancellationToken stop)
    {
        await _received.Writer.WriteAsync(message, stop);
        acknowledger.Stored();
    }

    /// <summary>Acts on the messages that have been received. Call it on the simulation's thread.</summary>
    /// <param name="now">The monitor's clock, on which commands expire.</param>
    public void ProcessReceived(DateTime now)
    {
        while (_received.Reader.TryRead(out var message))
        {
            var asset = message.Topic.Split('/')[1];
            if (message.Payload.IsEmpty || !simulation.Has(asset))
            {
                continue;
            }

            try
            {
                Handle(asset, message, now);
            }
            catch (JsonException error)
            {
                warn($"{message.Topic}: ignored, as it cannot be read: {error.Message}");
            }
        }
    }

    private void Handle(string asset, InboundMessage message, DateTime now)
    {
        if (message.Topic == Topics.Commands(asset))
        {
            var command = JsonSerializer.Deserialize<Command>(message.Payload.Span, Json.Compact);
            Execute(asset, command, now);
            return;
        }

        var status = JsonSerializer.Deserialize<Status>(message.Payload.Span, Json.Compact);
        var lastDataTime = status?.LastDataTime?.UtcDateTime;
        foreach (var block in status?.Blocks ?? [])
        {
            FollowStatus(asset, block?.Id ?? "", block?.ActiveUnit ?? 0, lastDataTime);
        }
    }

    private void Execute(string asset, Command? command, DateTime now)
    {
        if (command is not { Id: { } id, Block: { } block, Unit: { } unit, Expires: { } expires })
        {
            warn($"{asset} ignored a command: it needs id, block, unit and expires");
            return;
        }

        if (expires.UtcDateTime <= now)
        {
            warn($"{asset} ignored the command '{id}': it expired at {DisplayText.Iso(expires.UtcDateTime)}");
            return;
        }

        if (simulation.SwitchFault(asset, block, unit) is { } fault)
        {
            warn($"{asset} ignored the command '{id}': {fault}");
            return;
        }

        // Once the set is full, every command counts as new.
        var isNew = _executed.Count >= MaxRememberedCommands || _executed.Add((asset, id));
        if (isNew)
        {
            simulation.Switch(asset, block, unit, id);
            CommandsExecuted++;
        }
    }

    /// <summary>
    /// The monitor's status lags behind the asset. So another active unit in it means an operator's switch only if the
    /// status had caught up before, or if that unit has never been active.
    /// </summary>
    private void FollowStatus(string asset, string block, int unit, DateTime? lastDataTime)
    {
        if (simulation.SwitchFault(asset, block, unit) is not null)
        {
            return;
        }

        var active = simulation.Active(asset, block);
        if (unit == active.Unit)
        {
            var maxPacketDelay = simulation.Scenario.Packets?.Delay ?? TimeSpan.Zero;
            if (lastDataTime > active.From + maxPacketDelay)
            {
                _knownToGround[(asset, block)] = active;
            }

            return;
        }

        var hadCaughtUp = _knownToGround.GetValueOrDefault((asset, block)) == active;
        if (hadCaughtUp || !simulation.HasServed(asset, block, unit))
        {
            simulation.Switch(asset, block, unit);
        }
    }

    private sealed record Command(
        [property: JsonPropertyName("id")] string? Id,
        [property: JsonPropertyName("block")] string? Block,
        [property: JsonPropertyName("unit")] int? Unit,
        [property: JsonPropertyName("expires")] DateTimeOffset? Expires
    );

    private sealed record Status(
        [property: JsonPropertyName("last_heard")] DateTimeOffset? LastDataTime,
        [property: JsonPropertyName("blocks")] List<BlockStatus?>? Blocks
    );

    private sealed record BlockStatus(
        [property: JsonPropertyName("id")] string? Id,
        [property: JsonPropertyName("active_unit")] int ActiveUnit
    );
}
