using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>One asset's contact with the ground. Between passes its events wait, and its samples are lost or go to the recorder.</summary>
internal sealed class Downlink(GroundNetwork network, PassPlan? plan, RandomStream dice)
{
    private readonly List<Sample> _recorder = [];
    private readonly List<BlockEvent> _waiting = [];
    private TimeSpan _passStart = (plan?.Every - plan?.Length ?? TimeSpan.Zero) * dice.NextDouble();
    private long _pass;

    /// <summary>While a gap is open there is no contact, in a pass or not.</summary>
    public int OpenGaps { get; set; }

    public void Send(TimeSpan elapsed, BlockEvent blockEvent, IInputSink sink)
    {
        _waiting.Add(blockEvent);
        if (InContact(elapsed))
        {
            SendWaiting(sink);
        }
    }

    /// <returns>Whether the frame went at once.</returns>
    public bool Send(TimeSpan elapsed, List<Sample> frame, IInputSink sink)
    {
        if (!InContact(elapsed))
        {
            _recorder.AddRange(plan is { Recorder: true } ? frame : []);
            return false;
        }

        // As in a real pass, the present comes first and the recorder after it, so its samples arrive late.
        SendWaiting(sink);
        network.Send(frame, sink);
        network.Send(_recorder, sink);
        _recorder.Clear();
        return true;
    }

    private void SendWaiting(IInputSink sink)
    {
        foreach (var blockEvent in _waiting)
        {
            network.Send(blockEvent, sink);
        }

        _waiting.Clear();
    }

    private bool InContact(TimeSpan elapsed)
    {
        // Each pass falls at a random place in its slot, as a ground track shifts from orbit to orbit.
        while (plan is not null && elapsed >= _passStart + plan.Length)
        {
            do
            {
                _pass++;
            } while (dice.Chance(plan.Missed));
            _passStart = (plan.Every * _pass) + ((plan.Every - plan.Length) * dice.NextDouble());
        }

        return elapsed >= _passStart && OpenGaps == 0;
    }
}
