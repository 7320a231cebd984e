using System.Text.Json;
using Sparewatch.Core.Alarms;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>
/// Alarms on the monitor itself. The service only journals when a fault comes and goes. The delays are applied here,
/// so a replay pages as the service did: an on-delay lets a blip pass, and an off-delay makes flapping one alarm.
/// </summary>
internal sealed class MonitorAlarms
{
    /// <summary>An alarm clears once its fault has stayed away this long.</summary>
    public static readonly TimeSpan OffDelay = TimeSpan.FromMinutes(5);

    /// <summary>Covers a broker's restart, with the longest pause between two tries to connect.</summary>
    public static readonly TimeSpan LinkOnDelay = TimeSpan.FromSeconds(10);

    public static readonly TimeSpan DiskOnDelay = TimeSpan.FromSeconds(5);

    /// <summary>An output loses nothing by waiting, so its receiver has time for a restart or an upgrade.</summary>
    public static readonly TimeSpan OutputOnDelay = TimeSpan.FromMinutes(5);

    /// <summary>Blips closer together than this add up, or a link that keeps dropping would never page.</summary>
    private static readonly TimeSpan BlipWindow = TimeSpan.FromMinutes(1);

    private readonly MonitorState _memory;
    private readonly AssetClock _clock;

    public MonitorAlarms(MonitorState memory, Action<Change> output)
    {
        _memory = memory;
        _clock = new AssetClock(memory.Asset, output);
        Alarms = new AssetAlarms(memory.Asset.Alarms, _clock);
    }

    public AssetAlarms Alarms { get; }

    public IEnumerable<MonitorFault> PresentFaults =>
        _memory.Episodes.Where(episode => episode.IsPresent).Select(episode => episode.Fault);

    public DateTime NextDue
    {
        get
        {
            var next = Alarms.NextDue;
            foreach (var episode in _memory.Episodes)
            {
                var due = DueOf(episode);
                next = due < next ? due : next;
            }

            return next;
        }
    }

    /// <summary>
    /// A copy that tells nobody of its changes, to see what entries would do before they can be stored.
    /// </summary>
    public MonitorAlarms Copy()
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(_memory, Json.Stored);
        return new MonitorAlarms(JsonSerializer.Deserialize<MonitorState>(json, Json.Stored)!, _ => { });
    }

    /// <summary>Fires the timers that are due up to and at the time, each at its own.</summary>
    public void AdvanceTo(DateTime time)
    {
        while (NextDue <= time)
        {
            _clock.MoveTo(NextDue);
            Alarms.ExpireShelves();
            foreach (var episode in _memory.Episodes.FindAll(episode => DueOf(episode) <= _clock.Now))
            {
                if (episode.IsPresent)
                {
                    Alarms.Raise(episode.Fault.Kind, episode.Fault.Subject(), MessageOf(episode));
                }
                else
                {
                    Finish(episode);
                }
            }
        }

        _clock.MoveTo(time);
    }

    /// <summary>Takes the news that a fault came, has another cause, or went.</summary>
    public void Report(DateTime time, MonitorFault fault, bool isPresent)
    {
        AdvanceTo(time);
        var episode = _memory.Episodes.Find(episode => episode.Fault.IsSameAs(fault));
        if (episode is null)
        {
            episode = new FaultEpisode
            {
                Fault = fault,
                Since = _clock.Now,
                ChangedAt = _clock.Now,
            };
            _memory.Episodes.Add(episode);
        }

        episode.Fault = fault;
        SetPresent(episode, isPresent);
        if (AlarmOf(episode) is { } alarm)
        {
            Alarms.Reword(alarm, MessageOf(episode));
        }

        AdvanceTo(time);
    }

    /// <summary>Nobody was looking after the last tick, so the time since then counts towards no on-delay.</summary>
    public void Interrupt()
    {
        foreach (var episode in _memory.Episodes.Where(episode => AlarmOf(episode) is null))
        {
            SetPresent(episode, isPresent: false);
        }
    }

    /// <summary>Whether the command is about one of these alarms.</summary>
    public bool Owns(OperatorCommand command) =>
        command.Action is OperatorAction.Acknowledge or OperatorAction.Shelve or OperatorAction.Unshelve
        && Alarms.Find(command.Alarm) is not null;

    /// <returns>Null when the command was carried out.</returns>
    public CommandError? Obey(OperatorCommand command)
    {
        if (CommandValidator.OfMonitorAlarm(command, _clock.Now) is { } refusal)
        {
            return refusal;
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
                Alarms.Shelve(alarm.Kind, alarm.Block, null);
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
            _ => TimeSpan.Zero,
        };

    private static string MessageOf(FaultEpisode episode) =>
        episode.Fault.Describe(episode.Since, episode.IsPresent ? null : episode.ChangedAt);

    private Alarm? AlarmOf(FaultEpisode episode) => Alarms.ActiveOf(episode.Fault.Kind, episode.Fault.Subject());

    /// <summary>When a present fault gets its alarm, or an absent one is over.</summary>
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
        return episode.Fault.Kind == AlarmKind.OutputStuck ? episode.ChangedAt : episode.ChangedAt + BlipWindow;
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
        if (_memory.Episodes.Find(episode => AlarmOf(episode)?.Id == alarm.Id) is { IsPresent: false } gone)
        {
            Finish(gone);
        }
    }

    private void Finish(FaultEpisode episode)
    {
        Alarms.Clear(AlarmOf(episode));
        _memory.Episodes.Remove(episode);
    }
}
