using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Hardware;

/// <summary>Simulates the planning of one asset's passes, which it announces as <c>contact</c> events.</summary>
/// <remarks>The events come from the ground, so they wait for no pass.</remarks>
/// <param name="assetNumber">Shifts the stations' turns, so that simultaneous passes have different ones.</param>
internal sealed class ContactPlanner(
    Scenario scenario,
    PassPlan plan,
    SimulatedAsset asset,
    int assetNumber,
    EventQueue queue
)
{
    private readonly IEnumerator<Pass> _unannounced = PassSchedule.Of(plan, scenario.Seed, asset.Id).GetEnumerator();

    public void Plan()
    {
        _unannounced.MoveNext();
        queue.After(TimeSpan.Zero, ExtendPlan);
    }

    private void ExtendPlan(IInputSink sink)
    {
        while (_unannounced.Current.Start < queue.Elapsed + plan.Notice)
        {
            var pass = _unannounced.Current;
            sink.Add(asset.Id, ContactOf(pass));
            queue.After(pass.Start - queue.Elapsed, SendFirstFrame);
            _unannounced.MoveNext();
        }

        queue.After(PassPlan.PlanningInterval, ExtendPlan);
    }

    /// <summary>A pass may be shorter than the time between two frames, and would then seem missed.</summary>
    private void SendFirstFrame(IInputSink sink) => asset.Measure(scenario.IntervalAt(queue.Elapsed), sink);

    private BlockEvent ContactOf(Pass pass) =>
        new(queue.Now, Block: null, EventType.Contact)
        {
            Id = $"pass-{pass.Number + 1}",
            Start = queue.Start + pass.Start,
            End = queue.Start + pass.End,
            Station = plan.Stations[(int)((pass.Number + assetNumber) % plan.Stations.Count)],
        };
}
