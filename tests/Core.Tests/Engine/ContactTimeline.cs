using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Tests.Engine;

/// <summary>Adds contacts to a <see cref="Timeline"/>. Times are in hours from its start.</summary>
internal static class ContactTimeline
{
    public static DateTime Hour(double hours) => Timeline.Start.AddMinutes(Math.Round(hours * 60));

    public static BlockEvent Pass(double hour, string id = null, string station = "north", double minutes = 10) =>
        new(Timeline.Start, null, EventType.Contact)
        {
            Id = id,
            Station = station,
            Start = Hour(hour),
            End = Hour(hour).AddMinutes(minutes),
        };

    public static Timeline Plan(this Timeline timeline, params IEnumerable<BlockEvent> reports)
    {
        foreach (var report in reports)
        {
            timeline.Engine.Take(timeline.Now, Timeline.Asset, report with { Time = timeline.Now });
        }

        return timeline.Wait(0);
    }

    /// <summary>Plans a pass of ten minutes at each of these hours, with its hour as its id.</summary>
    public static Timeline PlanAt(this Timeline timeline, params IEnumerable<int> hours) =>
        timeline.Plan(hours.Select(hour => Pass(hour, $"{hour}")));

    public static Timeline Cancel(this Timeline timeline, string id) =>
        timeline.Plan(new BlockEvent(default, null, EventType.Contact) { Id = id, Cancelled = true });

    public static Timeline Until(this Timeline timeline, double hour) =>
        timeline.Wait((Hour(hour) - timeline.Now).TotalMinutes);

    /// <summary>Sends a row in each of the first eight minutes of the pass at this hour.</summary>
    public static Timeline Hear(this Timeline timeline, double hour, params (string Channel, double Value)[] row) =>
        timeline.Until(hour).Rows(8, row);
}
