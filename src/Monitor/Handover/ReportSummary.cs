using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Handover;

/// <summary>One line of the summary.</summary>
/// <param name="Tone">A CSS class.</param>
/// <param name="Lead">The point in a few words, which also serve in a subject.</param>
internal sealed record SummaryLine(string Topic, string Tone, string Lead, string Detail);

/// <summary>Sums up the whole fleet, including whatever the report has no room to list.</summary>
internal static class ReportSummary
{
    public const string Calm = "normal";

    public static List<SummaryLine> Of(ViewData view, IReadOnlyList<HistoryEntry> history)
    {
        if (view.Status.Assets.Count == 0)
        {
            return [new("Service", "unknown", "No asset has been heard", ""), Alarms(view)];
        }

        SummaryLine?[] lines =
        [
            Service(view),
            Alarms(view),
            Switches(view),
            Stores(view),
            Maintenance(view),
            Risk(view),
            Changes(history),
        ];
        return [.. lines.OfType<SummaryLine>()];
    }

    private static SummaryLine Service(ViewData view)
    {
        var byService = view.ByUrgency.ToLookup(UnknownState.ServiceOf, asset => asset.Id);
        var total = DisplayText.Count(view.ByUrgency.Count, "asset");
        KnownService[] gravestFirst = [KnownService.Lost, KnownService.Degraded, KnownService.Unknown];
        var present = gravestFirst.Where(byService.Contains).ToList();
        if (present.Count == 0)
        {
            return new("Service", Calm, $"{total} in full service", "");
        }

        var tone = present[0] switch
        {
            KnownService.Lost => "critical",
            KnownService.Degraded => "warning",
            _ => "unknown",
        };
        var counts = present.Select(level =>
            $"{DisplayText.Name(level)} on {DisplayFormat.Count(byService[level].Count())}"
        );
        var names = present.Select(level => $"{level}: {ReportText.Names(byService[level])}.");
        return new("Service", tone, $"Service {string.Join(", ", counts)} of {total}", string.Join(' ', names));
    }

    private static SummaryLine Alarms(ViewData view)
    {
        var problems = view.Problems;
        if (problems.Count == 0)
        {
            return new("Alarms", Calm, "No open alarm", "");
        }

        var critical = problems.Count(problem => problem.Cause.Severity == Severity.Critical);
        var unhandled = problems.Count(problem => problem.IsNew);
        var shelved = problems.Count(problem => problem.IsShelved);
        var lead =
            $"{DisplayText.Count(problems.Count, "open alarm")}, {DisplayFormat.Count(unhandled)} unacknowledged";
        var detail = $"{DisplayFormat.Count(critical)} critical, {DisplayFormat.Count(shelved)} shelved.";
        return new("Alarms", critical > 0 ? "critical" : "warning", lead, detail);
    }

    private static SummaryLine Switches(ViewData view)
    {
        var withoutReserve = view.LimitsAhead.Count;
        var wearing =
            withoutReserve == 0
                ? ""
                : $"{DisplayText.Count(withoutReserve, "block")} wearing out with nothing to switch to.";
        if (view.Switches is not [var (asset, block), ..])
        {
            var tone = view.AllBlocks().Any(entry => ViewData.LacksForecast(entry.Block)) ? "unknown" : Calm;
            return new("Switches", withoutReserve > 0 ? "warning" : tone, "No switch advised", wearing);
        }

        var kinds = view.Switches.ToLookup(entry => view.AdviceFor(entry.Block).Kind);
        AdviceKind[] gravestFirst = [AdviceKind.Overdue, AdviceKind.Due, AdviceKind.Planned];
        var counts = gravestFirst
            .Where(kinds.Contains)
            .Select(kind => $"{DisplayFormat.Count(kinds[kind].Count())} {DisplayText.Name(kind)}");
        var total = view.Switches.Count == 1 ? "1 switch" : $"{DisplayFormat.Count(view.Switches.Count)} switches";
        var advice = view.AdviceFor(block);
        var deadline = DisplayText.Time(advice.SwitchBy!.Value);
        var first = $"First: {DisplayFormat.Place(asset.Id, block.Id)} by {deadline}{ContactOf(block)}.";
        var firstTone = AdviceMarks.ToneOf(block, advice) ?? Calm;
        return new("Switches", firstTone, $"{total}: {string.Join(", ", counts)}", $"{first} {wearing}");
    }

    /// <summary>Words to follow a switch-by time, which alone would mislead when there are contacts.</summary>
    public static string ContactOf(BlockStatus block)
    {
        if (block.SwitchContact is { } contact)
        {
            return $", in the contact of {ReportText.Contact(contact)}";
        }

        return block.HasNoContactLeft ? ", with no contact left in time" : "";
    }

    private static SummaryLine? Stores(ViewData view)
    {
        var stores = LowStore.AllOf(view);
        if (stores.Count == 0)
        {
            return null;
        }

        var places = stores.Select(entry => DisplayFormat.Place(entry.Asset, entry.Store.Id));
        var lead = $"{DisplayText.Count(stores.Count, "store")} to restock";
        return new("Spares", stores[0].Tone, lead, $"{ReportText.Names(places)}.");
    }

    private static SummaryLine? Maintenance(ViewData view)
    {
        var places = new List<string>();
        foreach (var asset in view.ByUrgency)
        {
            var open = asset.Maintenance.Where(window => window.IsOpenAt(view.Now));
            places.AddRange(open.Select(window => DisplayFormat.Place(asset.Id, window.Block)));
        }

        var lead = $"{DisplayText.Count(places.Count, "maintenance window")} in force";
        return places.Count == 0 ? null : new("Maintenance", "unknown", lead, $"{ReportText.Names(places)}.");
    }

    private static SummaryLine Risk(ViewData view)
    {
        var asset = view.Status.Assets.MaxBy(each => each.FailureProbability.Horizon)!;
        var chance = DisplayText.Chance(asset.FailureProbability.Horizon);
        var horizon = Durations.Rounded(view.ModelOf(asset.Id).Horizon);
        return new("Risk", Calm, $"Highest failure probability {chance}", $"For {asset.Id}, within {horizon}.");
    }

    private static SummaryLine Changes(IReadOnlyList<HistoryEntry> history)
    {
        if (history.Count == 0)
        {
            return new("Changes", Calm, "No change recorded", "");
        }

        var hardware = DisplayFormat.Count(history.Count(entry => entry.Rank == HistoryRank.Hardware));
        var critical = DisplayFormat.Count(history.Count(entry => entry.Rank == HistoryRank.CriticalAlarm));
        var detail = $"{hardware} of hardware, {critical} of critical alarms.";
        return new("Changes", Calm, DisplayText.Count(history.Count, "change"), detail);
    }
}
