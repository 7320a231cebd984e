using System.Text.Json;
using System.Text.Json.Serialization;
using System.Threading.Channels;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Playback;

/// <summary>What the simulated assets hear from the ground: switch commands, and switches that an operator has confirmed.</summary>
internal sealed class Uplink(Simulation simulation, Action<string> warn) : IMessageReceiver
{
    private const int MaxRemembered = 100_000;

    private readonly Channel<InboundMessage> _heard = Channel.CreateBounded<InboundMessage>(1000);
    private readonly HashSet<(string Asset, string Id)> _obeyed = [];
    private readonly Dictionary<(string Asset, string Block), TrueService> _knownToGround = [];

    public static string[] TopicFilters => [Topics.Commands("+"), Topics.Status("+")];

    public int CommandsObeyed { get; private set; }

    public async ValueTask ReceiveAsync(InboundMessage message, IAcknowledger receipt, CancellationToken stop)
    {
        await _heard.Writer.WriteAsync(message, stop);
        receipt.Stored();
    }

    /// <summary>Acts on what has been heard. Call it on the simulation's thread.</summary>
    /// <param name="now">The monitor's clock, on which commands expire.</param>
    public void Obey(DateTime now)
    {
        while (_heard.Reader.TryRead(out var message))
        {
            var asset = message.Topic.Split('/')[1];
            if (message.Payload.IsEmpty || !simulation.Has(asset))
            {
                continue;
            }

            try
            {
                if (message.Topic == Topics.Commands(asset))
                {
                    Obey(asset, JsonSerializer.Deserialize<Command>(message.Payload.Span, Json.Compact), now);
                }
                else
                {
                    var status = JsonSerializer.Deserialize<Status>(message.Payload.Span, Json.Compact);
                    foreach (var block in status?.Blocks ?? [])
                    {
                        Follow(asset, block?.Id ?? "", block?.ActiveUnit ?? 0, status?.LastDataTime?.UtcDateTime);
                    }
                }
            }
            catch (JsonException error)
            {
                warn($"{message.Topic}: ignored, as it cannot be read: {error.Message}");
            }
        }
    }

    private void Obey(string asset, Command? command, DateTime now)
    {
        if (command is not { Id: { } id, Block: { } block, Unit: { } unit, Expires: { } expires })
        {
            warn($"{asset} ignored a command: it needs id, block, unit and expires");
        }
        else if (
            (
                expires.UtcDateTime <= now
                    ? $"it expired at {DisplayText.Iso(expires.UtcDateTime)}"
                    : simulation.SwitchFault(asset, block, unit)
            ) is
            { } fault
        )
        {
            warn($"{asset} ignored the command '{id}': {fault}");
        }
        else if (_obeyed.Count >= MaxRemembered || _obeyed.Add((asset, id)))
        {
            simulation.Switch(asset, block, unit, id);
            CommandsObeyed++;
        }
    }

    /// <summary>
    /// The ground's view lags, so another unit in it is an operator's switch only if the view had caught up before,
    /// or if that unit has never been active.
    /// </summary>
    private void Follow(string asset, string block, int unit, DateTime? lastHeard)
    {
        if (simulation.SwitchFault(asset, block, unit) is not null)
        {
            return;
        }

        var active = simulation.Active(asset, block);
        if (unit == active.Unit)
        {
            if (lastHeard > active.From + (simulation.Scenario.Packets?.Delay ?? TimeSpan.Zero))
            {
                _knownToGround[(asset, block)] = active;
            }
        }
        else if (
            _knownToGround.GetValueOrDefault((asset, block)) == active
            || !simulation.HasServed(asset, block, unit)
        )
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
