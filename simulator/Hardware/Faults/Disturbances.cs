using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware.Faults;

/// <summary>Simulates the faults that end and leave the units as they were: sags, sensor faults and gaps.</summary>
internal sealed class Disturbances(SimulatedAsset asset, EventQueue queue, int seed)
{
    /// <summary>How long a sag's faster frames go on after it, so that its end is seen as promptly.</summary>
    private static readonly TimeSpan FastFramesAfterSag = TimeSpan.FromMinutes(2);

    public void Plan(Sag sag, int index)
    {
        var random = new RandomStream(seed, $"sags/{asset.Id}/{index}");
        queue.Plan(sag, random, _ => Begin(sag, random));
    }

    public void Plan(SensorFault fault, int index)
    {
        var random = new RandomStream(seed, $"sensor-faults/{asset.Id}/{index}");
        queue.Plan(fault, random, _ => Begin(fault, random));
    }

    public void Plan(Gap gap, int index)
    {
        var random = new RandomStream(seed, $"gaps/{asset.Id}/{index}");
        queue.Plan(gap, random, _ => Begin(gap, random));
    }

    private void Begin(Sag sag, RandomStream random)
    {
        var supply = asset.Blocks[sag.Block];
        var cause = asset.Truth.Begin(CauseKind.Sag, sag.Block);
        var loads = asset.LoadsOf(supply);
        cause.Reached.UnionWith(loads.Select(load => load.Block.Id));
        List<SimulatedBlock> blocks = [supply, .. loads];
        foreach (var block in blocks)
        {
            block.Sags.Add(cause);
        }

        asset.RecordLosses();

        void EndSag()
        {
            foreach (var block in blocks)
            {
                block.Sags.Remove(cause);
            }
        }

        var lasts = random.Around(sag.Lasts, sag.Scatter);
        PlanEnd(cause, lasts, EndSag);
        if (sag.Interval is { } interval)
        {
            MeasureUntil(queue.Now + lasts + FastFramesAfterSag, interval);
        }
    }

    private void Begin(SensorFault fault, RandomStream random)
    {
        var block = asset.Blocks[fault.Block];
        var cause = asset.Truth.Begin(CauseKind.SensorFault, fault.Block);
        var sensor = new FaultySensor(fault.Parameter, fault.Reads, cause);
        block.SensorFaults.Add(sensor);
        var lasts = random.Around(fault.Lasts, fault.Scatter);
        PlanEnd(cause, lasts, () => block.SensorFaults.Remove(sensor));
    }

    private void Begin(Gap gap, RandomStream random)
    {
        asset.Downlink.OpenGaps++;
        var cause = asset.Truth.Begin(CauseKind.Gap, block: null);
        var lasts = random.Around(gap.Lasts, gap.Scatter);
        PlanEnd(cause, lasts, () => asset.Downlink.OpenGaps--);
    }

    private void PlanEnd(TrueCause cause, TimeSpan after, Action undo)
    {
        void End(IInputSink sink)
        {
            undo();
            cause.Until = queue.Now;
            asset.RecordLosses();
        }

        queue.After(after, End);
    }

    private void MeasureUntil(DateTime end, TimeSpan interval)
    {
        void Measure(IInputSink sink)
        {
            asset.Measure(interval, sink);
            if (queue.Now + interval <= end)
            {
                queue.After(interval, Measure);
            }
        }

        queue.After(TimeSpan.Zero, Measure);
    }
}
