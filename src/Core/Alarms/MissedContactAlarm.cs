using Sparewatch.Core.Contacts;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>Keeps one <c>missed_contact</c> alarm for all the contacts missed since an asset was last heard.</summary>
/// <remarks>
/// Its page is put off while the ground accounts for each of those contacts: the monitor's link was down, or the station
/// had brought nothing the time before either.
/// </remarks>
internal static class MissedContactAlarm
{
    /// <summary>An asset that is unheard for this long pages, even if its only station is known to be silent.</summary>
    private static readonly TimeSpan MaxWaitForOtherStation = TimeSpan.FromHours(24);

    /// <summary>An outage that leaves more than this share of a contact does not account for an empty one.</summary>
    private const double MaxShareLeftByOutage = 0.5;

    /// <param name="lastHeardAt">When the asset's last input arrived, if any has.</param>
    public static void Review(ContactPlan plan, DateTime? lastHeardAt, AssetAlarms alarms)
    {
        var heardAt = lastHeardAt ?? DateTime.MinValue;
        var missed = plan.Contacts.FindAll(each => each.Outcome == ContactOutcome.Missed && each.Contact.End > heardAt);
        var alarm = alarms.ActiveOf(AlarmKind.MissedContact, block: null);
        plan.HasMissed = missed.Count > 0;
        if (!plan.HasMissed)
        {
            alarms.Clear(alarm);
            return;
        }

        var stations = missed.Select(each => each.Contact.Station).Distinct().ToList();
        var subject = new AlarmSubject(Block: null) { Station = stations is [var only] ? only : null };
        var message = Describe(missed, lastHeardAt);
        var deferral = DeferralOf(missed, plan);
        if (alarm is null)
        {
            alarms.Raise(AlarmKind.MissedContact, subject, message, new AlarmFacts { Deferral = deferral });
            return;
        }

        alarms.FactsOf(alarm).Deferral = deferral;
        alarms.Reword(alarm, message, subject);
    }

    private static string Describe(List<PlannedContact> missed, DateTime? lastHeardAt)
    {
        var last = missed[^1].Contact.Describe();
        var what = missed.Count == 1 ? last : $"{missed.Count} contacts in a row, of which the last was {last}";
        var since = lastHeardAt is { } time ? $"was last heard at {DisplayText.Time(time)}" : "has never been heard";
        return $"Nothing was heard in {what}. The asset {since}.";
    }

    private static PageDeferral? DeferralOf(List<PlannedContact> missed, ContactPlan plan)
    {
        var listenedTo = missed.FindAll(each => !WasLinkDown(each));
        if (listenedTo.Count == 0)
        {
            const string linkWasDown =
                "The monitor could take no input during the contact. It pages if the next one is missed too.";
            return new PageDeferral(PageStep.LinkDown, linkWasDown, Until: null);
        }

        var before = plan.Contacts.GetRange(0, plan.Contacts.IndexOf(missed[0]));
        if (!listenedTo.TrueForAll(each => WasSilentBefore(each.Contact.Station, before)))
        {
            return null;
        }

        var until = listenedTo[0].Contact.End + MaxWaitForOtherStation;
        var stationIsSilent =
            "The station brought nothing the time before either. It pages if another station misses the asset too, "
            + $"or by {DisplayText.Time(until)}.";
        return new PageDeferral(PageStep.SameSource, stationIsSilent, until);
    }

    private static bool WasSilentBefore(string? station, List<PlannedContact> before) =>
        before.FindLast(each => each.Contact.Station == station && !WasLinkDown(each))?.Outcome
        == ContactOutcome.Missed;

    private static bool WasLinkDown(PlannedContact planned) =>
        1 - (planned.LinkDownFor / (planned.Contact.End - planned.Contact.Start)) <= MaxShareLeftByOutage;
}
