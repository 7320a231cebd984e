using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>Simulates one asset's contact with the ground.</summary>
/// <remarks>Between passes, its events wait, and its samples are lost or go to the recorder.</remarks>
/// <param name="plan">Null for unbroken contact.</param>
internal sealed class Downlink(GroundNetwork network, PassPlan? plan, RandomStream random)
{
    private readonly List<Sample> _recorder = [];
    private readonly List<BlockEvent> _waitingEvents = [];
    private TimeSpan _passStart = plan is null ? TimeSpan.Zero : OffsetInSlot(plan, random);
    private long _passNumber;

    /// <summary>While a gap is open there is no contact, in a pass or not.</summary>
    public int OpenGaps { get; set; }

    public void Send(TimeSpan elapsed, BlockEvent blockEvent, IInputSink sink)
    {
        _waitingEvents.Add(blockEvent);
        if (InContact(elapsed))
        {
            SendWaitingEvents(sink);
        }
    }

    /// <returns>Whether the frame went at once.</returns>
    public bool Send(TimeSpan elapsed, List<Sample> frame, IInputSink sink)
    {
        if (!InContact(elapsed))
        {
            if (plan is { Recorder: true })
            {
                _recorder.AddRange(frame);
            }

            return false;
        }

        // As in a real pass, live data comes first and the recorder after it, so recorded samples arrive late.
        SendWaitingEvents(sink);
        network.Send(frame, sink);
        network.Send(_recorder, sink);
        _recorder.Clear();
        return true;
    }

    /// <summary>Each pass falls at a random place in its slot, as a ground track shifts from orbit to orbit.</summary>
    private static TimeSpan OffsetInSlot(PassPlan plan, RandomStream random) =>
        (plan.Every - plan.Length) * random.NextDouble();

    private void SendWaitingEvents(IInputSink sink)
    {
        foreach (var blockEvent in _waitingEvents)
        {
            network.Send(blockEvent, sink);
        }

        _waitingEvents.Clear();
    }

    private bool InContact(TimeSpan elapsed)
    {
        while (plan is not null && elapsed >= _passStart + plan.Length)
        {
            PlanNextPass(plan);
        }

        return elapsed >= _passStart && OpenGaps == 0;
    }

    private void PlanNextPass(PassPlan passes)
    {
        _passNumber++;
        while (random.Chance(passes.Missed))
        {
            _passNumber++;
        }

        _passStart = (passes.Every * _passNumber) + OffsetInSlot(passes, random);
    }
}
