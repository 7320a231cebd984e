using Sparewatch.Core.Engine;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Collects the alarms, pages and commands of one engine of a replay, and passes its changes on.</summary>
internal sealed class ReplayFindings(ReplayPoints? points)
{
    private readonly OrderedDictionary<string, Alarm> _alarms = [];
    private FleetEngine? _engine;

    public ReplayPoints? Points => points;

    public List<ReplayedPage> Pages { get; } = [];

    public List<ReplayedCommand> Commands { get; } = [];

    /// <summary>The status of the engine's assets, with every alarm that they have had. Null until it is taken.</summary>
    public StatusDocument? FinalStatus { get; private set; }

    /// <summary>Starts to follow the engine, which may have alarms already.</summary>
    /// <returns>The handler for its samples, if they go anywhere.</returns>
    public SampleHandler? Follow(FleetEngine engine)
    {
        _engine = engine;
        foreach (var alarm in engine.OpenAlarms)
        {
            _alarms.TryAdd(alarm.Id, alarm);
        }

        return points?.Follow(engine);
    }

    public void Add(Change change)
    {
        points?.Add(change);
        if (change is AlarmChange alarmChange)
        {
            _alarms[alarmChange.Alarm.Id] = alarmChange.Alarm;
            if (alarmChange.Pages)
            {
                Pages.Add(ReplayedPage.Of(alarmChange));
            }
        }
        else if (change is CommandChange commandChange)
        {
            Commands.Add(ReplayedCommand.Of(commandChange));
        }
    }

    public void TakeFinalStatus()
    {
        // Open alarms are taken from the engine, not from its changes, because the upgrade of a data folder replaces
        // those that this engine raised with those that operators had.
        var alarms = _alarms.Values.Where(alarm => !alarm.Open).Concat(_engine!.OpenAlarms);
        FinalStatus = _engine.Status(alarms: alarms.OrderBy(alarm => Math.Max(0, _alarms.IndexOf(alarm.Id))));
    }
}
