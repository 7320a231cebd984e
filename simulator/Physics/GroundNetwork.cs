using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>
/// The way from the ground station to the monitor, for one asset. Each block's samples travel as a packet, and each
/// event as another. Packets overtake each other, but those of one block stay in order.
/// </summary>
/// <param name="senders">The block whose packet carries each channel. All other channels share one packet.</param>
/// <param name="arrived">Told of each event as it reaches the monitor.</param>
internal sealed class GroundNetwork(
    Scenario scenario,
    string asset,
    Dictionary<string, string> senders,
    EventQueue agenda,
    Action<BlockEvent> arrived
)
{
    private readonly RandomStream _dice = new(scenario.Seed, $"packets/{asset}");
    private readonly Dictionary<string, DateTime> _lastArrivals = [];

    public void Send(BlockEvent report, IInputSink sink)
    {
        void Deliver(IInputSink receiver)
        {
            arrived(report);
            receiver.Add(asset, report);
        }

        if (scenario.Packets is { } plan)
        {
            Dispatch(plan, agenda.Now, Deliver);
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

    /// <returns>When the last copy arrives.</returns>
    private DateTime Dispatch(PacketPlan plan, DateTime earliest, Action<IInputSink> deliver)
    {
        var copies = _dice.Chance(plan.Twice) ? 2 : 1;
        for (var copy = 0; copy < copies; copy++)
        {
            var arrival = agenda.Now + _dice.UpTo(plan.Delay);
            earliest = arrival > earliest ? arrival : earliest;
            agenda.After(earliest - agenda.Now, deliver);
        }

        return earliest;
    }
}
