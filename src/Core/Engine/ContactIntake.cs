using Sparewatch.Core.Contacts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Applies contact events and operators' plans to an asset's plan of contacts.</summary>
/// <remarks>They come from the ground, so none of them shows that the asset has been heard.</remarks>
internal sealed class ContactIntake(AssetState state, AssetClock clock, AssessmentScheduler scheduler)
{
    public static readonly string PlanIsFull =
        $"an asset's plan holds at most {ContactPlan.MaxPending} contacts ahead, so the furthest is left out";

    /// <returns>False if the plan was full.</returns>
    public bool Take(BlockEvent report, int timestampOrdinal)
    {
        clock.Emit(new EventChange(report, timestampOrdinal));
        state.Contacts ??= new ContactPlan();
        var hadRoom = state.Contacts.Apply(report, clock.Now);
        scheduler.RequestStaleCheck();
        return hadRoom;
    }

    public void Take(OperatorCommand command)
    {
        var plan = state.Contacts ??= new ContactPlan();
        var reports = command.Contacts ?? [];
        var time = command.At ?? TimeAfterAllPlanning(plan);
        if (command.ReplacesPlan)
        {
            var listed = reports.Select(report => report.ToContact()).OfType<Contact>();
            plan.CancelAllBut(listed.ToHashSet(), time, clock.Now);
        }

        foreach (var report in reports)
        {
            plan.Apply(report with { Time = time }, clock.Now);
        }

        scheduler.RequestStaleCheck();
    }

    /// <summary>An operator decides after all that is known, even if a planner's clock is ahead.</summary>
    private DateTime TimeAfterAllPlanning(ContactPlan plan) =>
        plan
            .Contacts.Select(planned => planned.PlannedAt)
            .Concat(plan.Cancellations.Select(cancellation => cancellation.At))
            .Append(clock.Now)
            .Max();
}
