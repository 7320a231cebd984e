using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>Simulates the network from the ground station to the monitor, for one asset.</summary>
/// <remarks>
/// Each block's samples travel as one packet, and each event as another. Packets overtake each other, but those of one
/// block stay in order.
/// </remarks>
/// <param name="senders">The block whose packet carries each channel. All other channels share one packet.</param>
/// <param name="onArrival">Called with each event as it reaches the monitor.</param>
internal sealed class GroundNetwork(
    Scenario scenario,
    string asset,
    Dictionary<string, string> senders,
    EventQueue queue,
    Action<BlockEvent> onArrival
)
{
    private readonly RandomStream _random = new(scenario.Seed, $"packets/{asset}");
    private readonly Dictionary<string, DateTime> _lastArrivals = [];

    public void Send(BlockEvent report, IInputSink sink)
    {
        void Deliver(IInputSink receiver)
        {
            onArrival(report);
            receiver.Add(asset, report);
        }

        if (scenario.Packets is { } plan)
        {
            Dispatch(plan, queue.Now, Deliver);
        }
        else
        {
            Deliver(sink);
        }
    }

    public void Send(List<Sample> samples, IInputSink sink)
    {
        if (scenario.Packets is not { } plan)
        {
            Deliver(samples, sink);
            return;
        }

        // Each run of samples from one sender is a packet.
        var first = 0;
        while (first < samples.Count)
        {
            var sender = SenderOf(samples[first]);
            var end = first + 1;
            while (end < samples.Count && SenderOf(samples[end]) == sender)
            {
                end++;
            }

            var packet = samples[first..end];
            var earliest = _lastArrivals.GetValueOrDefault(sender);
            _lastArrivals[sender] = Dispatch(plan, earliest, receiver => Deliver(packet, receiver));
            first = end;
        }
    }

    private string SenderOf(Sample sample) => senders.GetValueOrDefault(sample.Channel, "");

    private void Deliver(List<Sample> samples, IInputSink sink)
    {
        foreach (var sample in samples)
        {
            sink.Add(asset, sample);
        }
    }

    /// <summary>Plans the delivery of a packet after a random delay, and perhaps of a second copy.</summary>
    /// <returns>When the last copy arrives.</returns>
    private DateTime Dispatch(PacketPlan plan, DateTime earliest, Action<IInputSink> deliver)
    {
        var copies = _random.Chance(plan.Twice) ? 2 : 1;
        for (var copy = 0; copy < copies; copy++)
        {
            var arrival = queue.Now + _random.UpTo(plan.Delay);
            earliest = Times.Later(arrival, earliest);
            queue.After(earliest - queue.Now, deliver);
        }

        return earliest;
    }
}
