using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>What is yet to happen, in order of time and then of planning.</summary>
internal sealed class EventQueue(DateTime start)
{
    private readonly PriorityQueue<Action<IInputSink>, (DateTime Time, long Order)> _planned = new();
    private long _order;

    public DateTime Start { get; } = start;

    public DateTime Now { get; private set; } = start;

    public TimeSpan Elapsed => Now - Start;

    public DateTime NextDue => _planned.TryPeek(out _, out var due) ? due.Time : DateTime.MaxValue;

    public void After(TimeSpan wait, Action<IInputSink> happening) =>
        _planned.Enqueue(happening, (Now + wait, _order++));

    /// <summary>Plans each time that an incident comes.</summary>
    public void Plan(Incident incident, RandomStream dice, Action<IInputSink> happening)
    {
        if (incident.At is { } at)
        {
            After(at, happening);
        }

        if (incident.Every is not { } mean)
        {
            return;
        }

        void HappenAndPlanNext(IInputSink sink)
        {
            happening(sink);
            After(dice.Wait(mean), HappenAndPlanNext);
        }

        After(dice.Wait(mean), HappenAndPlanNext);
    }

    public void RunUntil(DateTime time, IInputSink sink)
    {
        while (_planned.TryPeek(out _, out var due) && due.Time <= time)
        {
            Now = due.Time;
            _planned.Dequeue()(sink);
        }

        Now = time > Now ? time : Now;
    }
}
