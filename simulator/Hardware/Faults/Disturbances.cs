using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware.Faults;

/// <summary>The faults of one asset that pass and leave its units as they were: sags, sensor faults and gaps.</summary>
internal sealed class Disturbances(SimulatedAsset asset, EventQueue agenda, int seed)
{
    /// <summary>How long a sag's faster frames go on after it, so that its end is seen as promptly.</summary>
    private static readonly TimeSpan FastFramesAfterSag = TimeSpan.FromMinutes(2);

    public void Plan(Sag sag, int index)
    {
        var dice = new RandomStream(seed, $"sags/{asset.Id}/{index}");
        agenda.Plan(sag, dice, _ => Begin(sag, dice));
    }

    public void Plan(SensorFault fault, int index)
    {
        var dice = new RandomStream(seed, $"sensor-faults/{asset.Id}/{index}");
        agenda.Plan(fault, dice, _ => Begin(fault, dice));
    }

    public void Plan(Gap gap, int index)
    {
        var dice = new RandomStream(seed, $"gaps/{asset.Id}/{index}");
        agenda.Plan(gap, dice, _ => Begin(gap, dice));
    }

    private void Begin(Sag sag, RandomStream dice)
    {
        var supply = asset.Blocks[sag.Block];
        var cause = asset.Truth.Begin(CauseKind.Sag, sag.Block);
        var loads = asset.LoadsOf(supply);
        cause.Reached.UnionWith(loads.Select(load => load.Block.Id));
        List<SimulatedBlock> blocks = [supply, .. loads];
        blocks.ForEach(block => block.Sags.Add(cause));
        asset.RecordLosses();

        var lasts = dice.Around(sag.Lasts, sag.Scatter);
        End(cause, lasts, () => blocks.ForEach(block => block.Sags.Remove(cause)));
        if (sag.Interval is { } interval)
        {
            MeasureUntil(agenda.Now + lasts + FastFramesAfterSag, interval);
        }
    }

    private void Begin(SensorFault fault, RandomStream dice)
    {
        var block = asset.Blocks[fault.Block];
        var cause = asset.Truth.Begin(CauseKind.SensorFault, fault.Block);
        var sensor = new FaultySensor(fault.Parameter, fault.Reads, cause);
        block.SensorFaults.Add(sensor);
        End(cause, dice.Around(fault.Lasts, fault.Scatter), () => block.SensorFaults.Remove(sensor));
    }

    private void Begin(Gap gap, RandomStream dice)
    {
        asset.Downlink.OpenGaps++;
        End(asset.Truth.Begin(CauseKind.Gap, null), dice.Around(gap.Lasts, gap.Scatter), () =>
            asset.Downlink.OpenGaps--
        );
    }

    private void End(TrueCause cause, TimeSpan after, Action undo) => agenda.After(after, _ =>
        {
            undo();
            cause.Until = agenda.Now;
            asset.RecordLosses();
        });

    private void MeasureUntil(DateTime end, TimeSpan interval)
    {
        void Measure(IInputSink sink)
        {
            asset.Measure(interval, sink);
            if (agenda.Now + interval <= end)
            {
                agenda.After(interval, Measure);
            }
        }

        agenda.After(TimeSpan.Zero, Measure);
    }
}
