using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>The clock and the pending actions of a discrete-event simulation.</summary>
/// <remarks>Actions run in time order, and those of one time run in the order in which they were planned.</remarks>
internal sealed class EventQueue(DateTime start)
{
    private readonly PriorityQueue<Action<IInputSink>, (DateTime Time, long Order)> _planned = new();
    private long _order;

    public DateTime Start { get; } = start;

    public DateTime Now { get; private set; } = start;

    public TimeSpan Elapsed => Now - Start;

    public DateTime NextDue => _planned.TryPeek(out _, out var due) ? due.Time : DateTime.MaxValue;

    public void After(TimeSpan wait, Action<IInputSink> action)
    {
        _planned.Enqueue(action, (Now + wait, _order));
        _order++;
    }

    /// <summary>Plans an action for each occurrence of an incident: once, as a Poisson flow, or both.</summary>
    public void Plan(Incident incident, RandomStream random, Action<IInputSink> action)
    {
        if (incident.At is { } at)
        {
            After(at, action);
        }

        if (incident.Every is not { } mean)
        {
            return;
        }

        void RunAndPlanNext(IInputSink sink)
        {
            action(sink);
            After(random.Wait(mean), RunAndPlanNext);
        }

        After(random.Wait(mean), RunAndPlanNext);
    }

    public void RunUntil(DateTime time, IInputSink sink)
    {
        while (_planned.TryPeek(out _, out var due) && due.Time <= time)
        {
            Now = due.Time;
            var action = _planned.Dequeue();
            action(sink);
        }

        Now = Times.Later(time, Now);
    }
}
