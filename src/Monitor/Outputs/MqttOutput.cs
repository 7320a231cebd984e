using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs;

/// <summary>Publishes each alarm change and switch command, and keeps each asset's retained status fresh.</summary>
internal sealed class MqttOutput(LiveService service, ILogger logger) : Output("mqtt", service, logger)
{
    private const int ChangesInBatch = 200;

    /// <summary>Statuses go out a few at a time, so that an alarm never waits long behind them.</summary>
    private const int ParametersInStep = 200;

    /// <summary>A large fleet's statuses are refreshed more slowly, so that they take a bounded share of the machine.</summary>
    private const double ParametersPerSecond = 2000;

    private static readonly TimeSpan Heartbeat = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, DateTime> _publishedAt = [];
    private readonly HashSet<string> _changed = [];
    private readonly Queue<string> _round = [];
    private DateTime _nextRound;
    private long _connects;

    /// <summary>The alarm that was published before it could be stored.</summary>
    private string? _publishedUnstored;

    /// <summary>While the link is down, that is the fault, and it has an alarm of its own.</summary>
    public override string? Fault => Service.Link.Status.Ready ? base.Fault : null;

    protected override TimeSpan Pace => TimeSpan.FromMilliseconds(250);

    protected override TimeSpan MaxRetry => TimeSpan.FromSeconds(1);

    /// <summary>The alarm's own fields, with what happened to it.</summary>
    public static byte[] Describe(AlarmChange change)
    {
        var alarm = JsonSerializer.SerializeToNode(change.Alarm, Json.Compact)!;
        (alarm["action"], alarm["pages"], alarm["time"]) = (DisplayText.Name(change.Action), change.Pages, change.Time);
        return JsonSerializer.SerializeToUtf8Bytes(alarm, Json.Compact);
    }

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        // The link reports its own faults.
        if (!Service.Link.Status.Ready)
        {
            return false;
        }

        var changes = Reader.ChangesAfter(Cursor, ChangesInBatch);
        if (changes.Count > 0)
        {
            await Task.WhenAll([.. changes.Select(stored => PublishAsync(stored.Change, stop))]);
            MoveTo(changes[^1].Id);
        }

        // Only with nothing left in the store, which may hold the last such alarm.
        if (changes.Count == 0 && UnstoredRaise() is { } raise && raise.Alarm.Id != _publishedUnstored)
        {
            await PublishAsync(raise, stop);
            _publishedUnstored = raise.Alarm.Id;
        }

        return await PublishStatusesAsync(stop) || changes.Count == ChangesInBatch;
    }

    private Task PublishAsync(Change change, CancellationToken stop)
    {
        if (change.Asset != MonitorState.AssetName)
        {
            _changed.Add(change.Asset);
        }

        return change switch
        {
            AlarmChange { Action: AlarmAction.Raised } alarm when alarm.Alarm.Id == _publishedUnstored =>
                Task.CompletedTask,
            AlarmChange alarm => SendAsync(
                Topics.Alarms(change.Asset),
                Describe(alarm),
                retain: false,
                expiry: null,
                stop
            ),
            CommandChange { Command: var command }
                when command.Expires - Service.Reader.Now is { TotalSeconds: >= 1 } left
                    && IsStillWanted(change.Asset, command) => SendAsync(
                Topics.Commands(change.Asset),
                JsonSerializer.SerializeToUtf8Bytes(command, Json.Compact),
                retain: false,
                left,
                stop
            ),
            _ => Task.CompletedTask,
        };
    }

    /// <summary>A message that the broker will never take is counted and passed over, or it would hold up every later alarm.</summary>
    private async Task SendAsync(string topic, byte[]? payload, bool retain, TimeSpan? expiry, CancellationToken stop)
    {
        try
        {
            await Service.Link.PublishAsync(topic, payload, retain, expiry, stop);
            CountRefused(0, sent: 1, cause: null);
        }
        catch (PublishRefusedException refusal)
        {
            CountRefused(1, sent: 1, refusal.Message);
        }
    }

    /// <summary>After an outage the switch may have been made by other means, or the need for it have passed.</summary>
    private bool IsStillWanted(string asset, SwitchCommand command) =>
        Service.Reader.Read(engine =>
            engine.Find(asset)?.Find(command.Block)?.State is { CommandDecision.Outcome: CommandOutcome.Sent } block
            && block.Command == command
        );

    /// <returns>Whether more statuses wait.</returns>
    private async Task<bool> PublishStatusesAsync(CancellationToken stop)
    {
        var now = Service.Reader.Now;
        var size = Service.Reader.Model.Blocks.Sum(block => block.Parameters.Count + 1);
        if (_round.Count == 0 && now >= _nextRound)
        {
            PlanRound(now);
            _nextRound = now.AddSeconds(Math.Max(0.2, _round.Count * size / ParametersPerSecond));
        }

        var assets = _round.Take(Math.Max(1, ParametersInStep / size)).ToList();
        var statuses = Service
            .Reader.StatusOf(assets)
            .ToDictionary(status => status.Id, status => JsonSerializer.SerializeToUtf8Bytes(status, Json.Compact));

        // An empty retained message makes the broker forget a removed asset.
        await Task.WhenAll([
            .. assets.Select(asset =>
                SendAsync(Topics.Status(asset), statuses.GetValueOrDefault(asset), retain: true, expiry: null, stop)
            ),
        ]);
        foreach (var asset in assets)
        {
            _publishedAt[_round.Dequeue()] = now;
            if (!statuses.ContainsKey(asset))
            {
                _publishedAt.Remove(asset);
            }
        }

        return _round.Count > 0;
    }

    private void PlanRound(DateTime now)
    {
        // A broker that restarted may have lost what it retained.
        if (_connects != Service.Link.Status.Connects)
        {
            _connects = Service.Link.Status.Connects;
            _publishedAt.Clear();
        }

        _changed.UnionWith(
            Service.Reader.Read(engine =>
                engine
                    .Assets.Where(asset =>
                        _publishedAt.GetValueOrDefault(asset.Id) is var at
                        && (asset.State.LastInputAt.AddMilliseconds(1) > at || now - at >= Heartbeat)
                    )
                    .Select(asset => asset.Id)
                    .ToList()
            )
        );
        foreach (var asset in _changed)
        {
            _round.Enqueue(asset);
        }

        _changed.Clear();
    }
}
