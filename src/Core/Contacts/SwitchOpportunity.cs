using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Contacts;

/// <summary>The contact in which a switch can be made in time.</summary>
/// <param name="Last">The last contact that starts before the switch-by time and is not over. Null if none is left.</param>
/// <param name="Next">The first contact that is not over.</param>
/// <param name="IsPlanLongEnough">
/// False if the plan ends so early that later contacts will probably be added. A plan of one day must not bring a
/// switch forward by months.
/// </param>
internal sealed record SwitchOpportunity(Contact? Last, Contact Next, bool IsPlanLongEnough)
{
    /// <returns>Null if no contact lies ahead.</returns>
    public static SwitchOpportunity? Find(ContactPlan? plan, DateTime? switchBy, DateTime now)
    {
        if (plan is null || switchBy is not { } time || plan.Upcoming(now).FirstOrDefault() is not { } next)
        {
            return null;
        }

        var last = plan.Upcoming(now).TakeWhile(contact => contact.Start <= time).LastOrDefault();
        var windows = plan.Windows;
        var isLongEnough = windows.FirstFrom(time) is not null || time - last!.End <= windows.LastGap;
        return new SwitchOpportunity(last, next, isLongEnough);
    }

    /// <summary>When a switch must be acted on: at the start of its contact, or at once if none is left.</summary>
    public static DateTime Deadline(ContactPlan? plan, DateTime switchBy, DateTime now)
    {
        if (Find(plan, switchBy, now) is not { IsPlanLongEnough: true } opportunity)
        {
            return switchBy;
        }

        return opportunity.Last?.Start ?? now;
    }

    /// <summary>The contact to tell operators of. The end of a short plan is named only once the switch is due.</summary>
    public Contact? Advised(bool isSwitchDue) => IsPlanLongEnough || isSwitchDue ? Last : null;

    /// <summary>A sentence that follows one with the switch-by time.</summary>
    public string Describe()
    {
        if (Last is null)
        {
            return $"No contact is left before that time; the first chance is {Next.Describe()}.";
        }

        return IsPlanLongEnough
            ? $"The last chance is {Last.Describe()}."
            : $"The plan of contacts ends before that time, with {Last.Describe()}.";
    }
}
