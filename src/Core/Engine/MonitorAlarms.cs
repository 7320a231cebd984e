using System.Text.Json;
using Sparewatch.Core.Alarms;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Raises and clears the alarms on the monitor itself.</summary>
/// <remarks>
/// The service only journals when a fault comes and goes. The delays are applied here, so that a replay pages as the
/// service did. An on-delay lets a brief fault pass with no alarm, and an off-delay makes a flapping fault one alarm.
/// </remarks>
internal sealed class MonitorAlarms
{
    /// <summary>An alarm clears once its fault has stayed away this long.</summary>
    public static readonly TimeSpan OffDelay = TimeSpan.FromMinutes(5);

    /// <summary>This covers a broker's restart, with the longest pause between two tries to connect.</summary>
    public static readonly TimeSpan LinkOnDelay = TimeSpan.FromSeconds(10);

    /// <summary>A disk that is full only for a moment pages nobody. The value is only tuned.</summary>
    public static readonly TimeSpan DiskOnDelay = TimeSpan.FromSeconds(5);

    /// <summary>An output loses nothing by waiting, so its receiver has time for a restart or an upgrade.</summary>
    public static readonly TimeSpan OutputOnDelay = TimeSpan.FromMinutes(5);

    /// <summary>This covers the restart of a node or a NATS server, and the election that follows.</summary>
    public static readonly TimeSpan RedundancyOnDelay = TimeSpan.FromSeconds(20);

    /// <summary>Brief faults this close together add up, or a link that keeps dropping would never page.</summary>
    private static readonly TimeSpan AccumulationWindow = TimeSpan.FromMinutes(1);

    private readonly MonitorState _state;
    private readonly AssetClock _clock;

    public MonitorAlarms(MonitorState state, Action<Change> output)
    {
        _state = state;
        _clock = new AssetClock(state.Asset, output);
        Alarms = new AssetAlarms(state.Asset.Alarms, _clock);
    }

    public AssetAlarms Alarms { get; }

    public IEnumerable<MonitorFault> PresentFaults =>
        _state.Episodes.Where(episode => episode.IsPresent).Select(episode => episode.Fault);

    public DateTime NextDue
    {
        get
        {
            var next = Alarms.NextDue;
            foreach (var episode in _state.Episodes)
            {
                next = Times.Earlier(DueOf(episode), next);
            }

            return next;
        }
    }

    /// <summary>
    /// Makes a copy that emits no changes. It shows what journal entries would do before they can be stored.
    /// </summary>
    public MonitorAlarms Copy()
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(_state, Json.Stored);
        return new MonitorAlarms(JsonSerializer.Deserialize<MonitorState>(json, Json.Stored)!, _ => { });
    }

    /// <summary>Fires the timers that are due up to and at the time, each at its own due time.</summary>
    public void AdvanceTo(DateTime time)
    {
        while (NextDue <= time)
        {
            _clock.MoveTo(NextDue);
            Alarms.ExpireShelves();
            foreach (var episode in _state.Episodes.FindAll(episode => DueOf(episode) <= _clock.Now))
            {
                if (episode.IsPresent)
                {
                    Alarms.Raise(episode.Fault.Kind, episode.Fault.Subject(), MessageOf(episode));
                }
                else
                {
                    EndEpisode(episode);
                }
            }
        }

        _clock.MoveTo(time);
    }

    /// <summary>Notes that a fault has begun, has another cause now, or has ended.</summary>
    public void Report(DateTime time, MonitorFault fault, bool isPresent)
    {
        AdvanceTo(time);
        var episode = _state.Episodes.Find(episode => episode.Fault.IsSameAs(fault));
        if (episode is null)
        {
            episode = new FaultEpisode
            {
                Fault = fault,
                Since = _clock.Now,
                ChangedAt = _clock.Now,
            };
            _state.Episodes.Add(episode);
        }

        episode.Fault = fault;
        SetPresent(episode, isPresent);
        if (AlarmOf(episode) is { } alarm)
        {
            Alarms.Reword(alarm, MessageOf(episode));
        }

        AdvanceTo(time);
    }

    /// <summary>The service has not run since the last tick, so that time counts towards no on-delay.</summary>
    public void Interrupt()
    {
        foreach (var episode in _state.Episodes.Where(episode => AlarmOf(episode) is null))
        {
            SetPresent(episode, isPresent: false);
        }
    }

    /// <summary>Whether the command is about one of these alarms.</summary>
    public bool Owns(OperatorCommand command) =>
        CommandValidator.IsAlarmCommand(command) && Alarms.Find(command.Alarm) is not null;

    /// <returns>Null when the command was carried out.</returns>
    public CommandError? Execute(OperatorCommand command)
    {
        if (CommandValidator.CheckOnMonitorAlarm(command, _clock.Now) is { } error)
        {
            return error;
        }

        var alarm = Alarms.Find(command.Alarm)!;
        _clock.Emit(new OperatorChange(command));
        switch (command.Action)
        {
            case OperatorAction.Acknowledge:
                Acknowledge(alarm, new Acknowledgement(command.By, _clock.Now, command.Note));
                break;
            case OperatorAction.Shelve:
                var shelving = new Shelving(command.By, _clock.Now, command.Until!.Value, command.Note);
                Alarms.Shelve(alarm.Kind, alarm.Block, shelving);
                break;
            case OperatorAction.Unshelve:
                Alarms.Shelve(alarm.Kind, alarm.Block, shelving: null);
                break;
        }

        return null;
    }

    private static TimeSpan OnDelayOf(AlarmKind kind) =>
        kind switch
        {
            AlarmKind.LinkDown => LinkOnDelay,
            AlarmKind.DiskFull => DiskOnDelay,
            AlarmKind.OutputStuck => OutputOnDelay,
            AlarmKind.RedundancyLost => RedundancyOnDelay,
            _ => TimeSpan.Zero,
        };

    private static string MessageOf(FaultEpisode episode)
    {
        DateTime? endedAt = episode.IsPresent ? null : episode.ChangedAt;
        return episode.Fault.Describe(episode.Since, endedAt);
    }

    private Alarm? AlarmOf(FaultEpisode episode) => Alarms.ActiveOf(episode.Fault.Kind, episode.Fault.Subject());

    /// <summary>When a present fault gets its alarm, or the episode of an absent one ends.</summary>
    private DateTime DueOf(FaultEpisode episode)
    {
        var hasAlarm = AlarmOf(episode) is not null;
        if (episode.IsPresent)
        {
            return hasAlarm ? DateTime.MaxValue : episode.ChangedAt + OnDelayOf(episode.Fault.Kind) - episode.Lasted;
        }

        if (hasAlarm)
        {
            return episode.ChangedAt + OffDelay;
        }

        // An output that gets something through now and then is not stuck.
        if (episode.Fault.Kind == AlarmKind.OutputStuck)
        {
            return episode.ChangedAt;
        }

        return episode.ChangedAt + AccumulationWindow;
    }

    private void SetPresent(FaultEpisode episode, bool isPresent)
    {
        if (episode.IsPresent == isPresent)
        {
            return;
        }

        if (episode.IsPresent)
        {
            episode.Lasted += _clock.Now - episode.ChangedAt;
        }

        episode.IsPresent = isPresent;
        episode.ChangedAt = _clock.Now;
    }

    private void Acknowledge(Alarm alarm, Acknowledgement acknowledgement)
    {
        Alarms.Acknowledge(alarm, acknowledgement);

        // The operator has seen a fault that is gone, so its return would be news.
        if (_state.Episodes.Find(episode => AlarmOf(episode)?.Id == alarm.Id) is { IsPresent: false } gone)
        {
            EndEpisode(gone);
        }
    }

    private void EndEpisode(FaultEpisode episode)
    {
        Alarms.Clear(AlarmOf(episode));
        _state.Episodes.Remove(episode);
    }
}
