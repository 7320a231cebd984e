using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Text;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Bench;

/// <summary>
/// The release's engine behind the runtime's own types, so that a later build can drive it.
/// It is compiled in the release's tree by build.sh, and is no part of this solution.
/// </summary>
public sealed class ReleasedEngine
{
    /// <summary>A number that no unit has, from which any unit can be switched in.</summary>
    private const int NoUnit = 31;

    private readonly FleetEngine _engine;

    /// <param name="paged">Takes the time, asset, block, kind, alarm id and message.</param>
    /// <param name="commanded">Takes the asset, block, unit and command id.</param>
    public ReleasedEngine(
        string modelText,
        string policy,
        Action<DateTime, string, string?, string, string, string> paged,
        Action<string, string, int, string> commanded
    )
    {
        void Tell(Change change)
        {
            if (change is AlarmChange { Pages: true, Alarm: var alarm })
            {
                paged(change.Time, change.Asset, alarm.Block, Wording.Name(alarm.Kind), alarm.Id, alarm.Message);
            }
            else if (change is CommandChange { Command: var command })
            {
                commanded(change.Asset, command.Block, command.Unit, command.Id);
            }
        }

        var model = ModelReader.Parse(modelText);
        var blocks = model.Blocks.Select(block =>
            block with
            {
                Switch = block.Switch with { Policy = Enum.Parse<SwitchPolicy>(policy), Mode = SwitchMode.Command },
            }
        );
        _engine = new FleetEngine(model with { Blocks = [.. blocks] }, Tell);
    }

    public DateTime NextDue => _engine.NextDue;

    public void TakeSample(DateTime now, string asset, string channel, DateTime time, double value, string? text) =>
        _engine.Take(now, asset, new Sample(channel, time, value, text));

    public void TakeEvent(
        DateTime now,
        string asset,
        DateTime time,
        string? block,
        string type,
        string? id,
        int? unit,
        bool permanent
    )
    {
        var report = new BlockEvent(time, block, Enum.Parse<EventType>(type));
        _engine.Take(now, asset, report with { Id = id, Unit = unit, Permanent = permanent });
    }

    /// <summary>
    /// The release cannot be told of a replacement, and would soon be out of reserves for good. So its memory is
    /// mended: an idle unit is unused again, and an active one has just been switched in.
    /// </summary>
    public void Replace(DateTime now, string asset, DateTime time, string block, int unit)
    {
        _engine.Tick(now);
        var memory = _engine.Find(asset)!.Find(block)!.Memory;
        memory.UsedUnits &= ~(1 << unit);
        memory.LostUnits &= ~(1 << unit);
        if (memory.ActiveUnit == unit)
        {
            memory.ActiveUnit = NoUnit;
            _engine.Take(now, asset, new BlockEvent(time, block, EventType.Switched) { Unit = unit });
        }
    }

    public void Tick(DateTime now) => _engine.Tick(now);

    public void Acknowledge(DateTime now, string asset, string alarm) =>
        _engine.Obey(now, new OperatorCommand(OperatorAction.Acknowledge, asset, "operator") { Alarm = alarm });
}
