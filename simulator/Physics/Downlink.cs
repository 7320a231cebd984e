using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>Simulates one asset's contact with the ground.</summary>
/// <remarks>Between passes, its events wait, and its samples are lost or go to the recorder.</remarks>
internal sealed class Downlink
{
    private readonly GroundNetwork _network;
    private readonly bool _hasRecorder;
    private readonly List<Sample> _recorder = [];
    private readonly List<BlockEvent> _waitingEvents = [];

    /// <summary>Stands at the pass that is under way or next. Null for unbroken contact.</summary>
    private readonly IEnumerator<Pass>? _passes;

    public Downlink(GroundNetwork network, Scenario scenario, string asset)
    {
        _network = network;
        if (scenario.Passes is { } plan)
        {
            _hasRecorder = plan.Recorder;
            _passes = PassSchedule.Of(plan, scenario.Seed, asset).Where(pass => !pass.IsMissed).GetEnumerator();
            _passes.MoveNext();
        }
    }

    public bool HasWaitingEvents => _waitingEvents.Count > 0;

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
            if (_hasRecorder)
            {
                _recorder.AddRange(frame);
            }

            return false;
        }

        // As in a real pass, live data comes first and the recorder after it, so recorded samples arrive late.
        SendWaitingEvents(sink);
        _network.Send(frame, sink);
        _network.Send(_recorder, sink);
        _recorder.Clear();
        return true;
    }

    private void SendWaitingEvents(IInputSink sink)
    {
        foreach (var blockEvent in _waitingEvents)
        {
            _network.Send(blockEvent, sink);
        }

        _waitingEvents.Clear();
    }

    private bool InContact(TimeSpan elapsed)
    {
        while (elapsed >= _passes?.Current.End)
        {
            _passes!.MoveNext();
        }

        var isInPass = _passes is null || elapsed >= _passes.Current.Start;
        return isInPass && OpenGaps == 0;
    }
}
