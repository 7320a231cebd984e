using System.Collections.Concurrent;
using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs;

/// <summary>Publishes each alarm change and switch command, and keeps each asset's retained status fresh.</summary>
/// <remarks>
/// Statuses go out in rounds. A round holds each asset that has changed or is due for a refresh, and is sent a few
/// assets at a time, between the batches of changes.
/// </remarks>
internal sealed class MqttOutput(ShardService service, ILogger<MqttOutput> logger) : Output("mqtt", service, logger)
{
    /// <summary>This bounds the publications that are in flight at once. The value is only tuned.</summary>
    private const int MaxChangesInBatch = 200;

    /// <summary>Statuses go out a few at a time, so that an alarm never waits long behind them.</summary>
    private const int MaxParametersInStep = 200;

    /// <summary>A large fleet's statuses are refreshed more slowly, which bounds their share of the machine.</summary>
    private const double MaxParametersPerSecond = 2000;

    /// <summary>A small fleet's statuses are not sent for every sample either. The value is only tuned.</summary>
    private const double MinSecondsBetweenRounds = 0.2;

    /// <summary>A status changes with time alone, so an asset with no input is published this often too.</summary>
    private static readonly TimeSpan RefreshInterval = TimeSpan.FromMinutes(1);

    /// <summary>A refused command goes out this soon after the broker's access list is mended.</summary>
    private static readonly TimeSpan CommandRetryInterval = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, DateTime> _publishedAt = [];
    private readonly HashSet<string> _changedAssets = [];
    private readonly Queue<string> _round = [];
    private readonly RecentRefusals _refusals = new();

    /// <summary>The ids of the changes after the cursor that are done, so that a retry does not repeat them.</summary>
    private readonly HashSet<long> _doneChanges = [];

    /// <summary>The engine renews a command only when it expires, which is too late for one that never left.</summary>
    private readonly ConcurrentQueue<CommandChange> _refusedCommands = [];
    private DateTime _nextCommandRetryAt;
    private DateTime _nextRoundAt;
    private long _connects;

    /// <summary>The alarm that was published before it could be stored.</summary>
    private string? _publishedUnstored;

    /// <summary>While the link is down, that is the fault, and it has an alarm of its own.</summary>
    public override string? Fault => Service.Link.Status.Ready ? base.Fault : null;

    public override string? RefusedPublish => _refusals.Describe(Service.Reader.Now);

    /// <summary>Switch commands wait behind a retry, so the backoff stays short.</summary>
    protected override TimeSpan MaxRetryDelay => TimeSpan.FromSeconds(1);

    /// <summary>Makes an alarm topic's payload: the alarm's own fields, with what happened to it.</summary>
    public static byte[] Describe(AlarmChange change)
    {
        var alarm = JsonSerializer.SerializeToNode(change.Alarm, Json.Compact)!;
        alarm["action"] = DisplayText.Name(change.Action);
        alarm["pages"] = change.Pages;
        alarm["time"] = change.Time;
        return JsonSerializer.SerializeToUtf8Bytes(alarm, Json.Compact);
    }

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        // The link reports its own faults.
        if (!Service.Link.IsConnected)
        {
            return false;
        }

        var changes = Store.ChangesAfter(Cursor, MaxChangesInBatch);
        if (changes.Count > 0)
        {
            await PublishBatchAsync(changes, stop);
        }

        // An unstored alarm waits until the stored changes are sent, since they may hold an earlier such alarm.
        if (changes.Count == 0 && UnstoredRaise() is { } raise && raise.Alarm.Id != _publishedUnstored)
        {
            await PublishAsync(raise, stop);
            _publishedUnstored = raise.Alarm.Id;
        }

        await RetryRefusedCommandsAsync(stop);
        var hasMoreStatuses = await PublishStatusesAsync(stop);
        return hasMoreStatuses || changes.Count == MaxChangesInBatch;
    }

    private async Task PublishBatchAsync(IReadOnlyList<StoredChange> changes, CancellationToken stop)
    {
        var publications = changes
            .Where(stored => !_doneChanges.Contains(stored.Id) && !WasSentBeforeSplit(stored.Id))
            .ToDictionary(stored => stored.Id, stored => PublishAsync(stored.Change, stop));
        try
        {
            await Task.WhenAll(publications.Values);
        }
        catch (IOException)
        {
            _doneChanges.UnionWith(publications.Keys.Where(id => publications[id].IsCompletedSuccessfully));
            throw;
        }

        _doneChanges.Clear();
        MoveCursorTo(changes[^1].Id);
    }

    private Task PublishAsync(Change change, CancellationToken stop)
    {
        if (change.Asset != MonitorState.AssetName)
        {
            _changedAssets.Add(change.Asset);
        }

        return change switch
        {
            AlarmChange alarm => PublishAlarmAsync(alarm, stop),
            CommandChange sent => PublishCommandAsync(sent, stop),
            _ => Task.CompletedTask,
        };
    }

    private Task PublishAlarmAsync(AlarmChange change, CancellationToken stop)
    {
        var isAlreadyPublished = change.Action == AlarmAction.Raised && change.Alarm.Id == _publishedUnstored;
        if (isAlreadyPublished)
        {
            return Task.CompletedTask;
        }

        var message = new Message(Topics.Alarms(change.Asset), Describe(change))
        {
            PagesIfRefused = !IsAboutThisOutput(change.Alarm),
        };
        return SendAsync(message, stop);
    }

    /// <summary>If the end of such an alarm is refused, that must not raise another, or they would never end.</summary>
    private bool IsAboutThisOutput(Alarm alarm) =>
        alarm.Kind == AlarmKind.PublishRefused || (alarm.Kind == AlarmKind.OutputStuck && alarm.Block == Name);

    private async Task PublishCommandAsync(CommandChange change, CancellationToken stop)
    {
        if (MessageOf(change) is { } message && !await SendAsync(message, stop))
        {
            _refusedCommands.Enqueue(change);
        }
    }

    private async Task RetryRefusedCommandsAsync(CancellationToken stop)
    {
        var now = Service.Reader.Now;
        if (_refusedCommands.IsEmpty || now < _nextCommandRetryAt)
        {
            return;
        }

        _nextCommandRetryAt = now + CommandRetryInterval;
        var commands = _refusedCommands.ToList();
        _refusedCommands.Clear();
        await Task.WhenAll(commands.Select(change => RetryCommandAsync(change, stop)));
    }

    /// <summary>The command was counted when it was first refused, so another refusal only prolongs the fault.</summary>
    private async Task RetryCommandAsync(CommandChange change, CancellationToken stop)
    {
        if (MessageOf(change) is not { } message)
        {
            return;
        }

        try
        {
            await DeliverAsync(message, stop);
        }
        catch (PublishRefusedException refusal)
        {
            _refusals.Add(message.Topic, refusal.Cause, Service.Reader.Now);
            _refusedCommands.Enqueue(change);
        }
        catch (IOException)
        {
            _refusedCommands.Enqueue(change);
            throw;
        }
    }

    /// <returns>Null for a command that must no longer be sent.</returns>
    private Message? MessageOf(CommandChange change)
    {
        var command = change.Command;

        // MQTT counts an expiry in whole seconds, so a command with less than one left has expired.
        var timeLeft = command.Expires - Service.Reader.Now;
        if (timeLeft.TotalSeconds < 1 || !IsStillWanted(change.Asset, command))
        {
            return null;
        }

        var payload = JsonSerializer.SerializeToUtf8Bytes(command, Json.Compact);
        return new Message(Topics.Commands(change.Asset), payload) { Expiry = timeLeft };
    }

    /// <summary>A message that the broker will never take is counted and skipped, or it would block the rest.</summary>
    /// <returns>Whether the broker took it.</returns>
    private async Task<bool> SendAsync(Message message, CancellationToken stop)
    {
        try
        {
            await DeliverAsync(message, stop);
            return true;
        }
        catch (PublishRefusedException refusal)
        {
            CountRefused(1, sent: 1, refusal.Message);
            if (message.PagesIfRefused)
            {
                _refusals.Add(message.Topic, refusal.Cause, Service.Reader.Now);
            }

            return false;
        }
    }

    private async Task DeliverAsync(Message message, CancellationToken stop)
    {
        await Service.Link.PublishAsync(message.Topic, message.Payload, message.Retain, message.Expiry, stop);
        CountRefused(0, sent: 1, cause: null);
        _refusals.Remove(message.Topic);
    }

    /// <summary>After an outage the switch may have been made by other means, or may no longer be needed.</summary>
    private bool IsStillWanted(string asset, SwitchCommand command) =>
        Service.Reader.Read(engine => engine.Find(asset)?.Find(command.Block)?.OutstandingCommand == command);

    /// <returns>Whether more statuses wait.</returns>
    private async Task<bool> PublishStatusesAsync(CancellationToken stop)
    {
        var now = Service.Reader.Now;

        // A block counts as one more parameter, for its own fields.
        var parametersPerAsset = Service.Reader.Models.All.Max(model =>
            model.Blocks.Sum(block => block.Parameters.Count + 1)
        );
        if (_round.Count == 0 && now >= _nextRoundAt)
        {
            PlanRound(now);
            var roundSeconds = _round.Count * parametersPerAsset / MaxParametersPerSecond;
            _nextRoundAt = now.AddSeconds(Math.Max(MinSecondsBetweenRounds, roundSeconds));
        }

        var assets = _round.Take(Math.Max(1, MaxParametersInStep / parametersPerAsset)).ToList();
        var statuses = Service
            .Reader.StatusOf(assets)
            .ToDictionary(status => status.Id, status => JsonSerializer.SerializeToUtf8Bytes(status, Json.Compact));

        // An empty retained message makes the broker forget a removed asset.
        await Task.WhenAll([
            .. assets.Select(asset =>
                SendAsync(new Message(Topics.Status(asset), statuses.GetValueOrDefault(asset)) { Retain = true }, stop)
            ),
        ]);
        foreach (var asset in assets)
        {
            _round.Dequeue();
            if (statuses.ContainsKey(asset))
            {
                _publishedAt[asset] = now;
            }
            else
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

        var outdated = Service.Reader.Read(engine =>
            engine.Assets.Where(asset => IsStatusOutdated(asset, now)).Select(asset => asset.Id).ToList()
        );
        _changedAssets.UnionWith(outdated);
        foreach (var asset in _changedAssets)
        {
            _round.Enqueue(asset);
        }

        _changedAssets.Clear();
    }

    private bool IsStatusOutdated(AssetEngine asset, DateTime now)
    {
        var publishedAt = _publishedAt.GetValueOrDefault(asset.Id);

        // The journal's clock is rounded down to a millisecond, so the input may have come that much later.
        var hasNewInput = asset.State.LastInputAt.AddMilliseconds(1) > publishedAt;
        return hasNewInput || now - publishedAt >= RefreshInterval;
    }

    private sealed record Message(string Topic, byte[]? Payload)
    {
        public bool Retain { get; init; }

        public TimeSpan? Expiry { get; init; }

        public bool PagesIfRefused { get; init; } = true;
    }
}
