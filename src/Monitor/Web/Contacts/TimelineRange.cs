using System.Globalization;

namespace Sparewatch.Monitor.Web.Contacts;

/// <summary>The time that the timeline of contacts shows, and where a time lies on it.</summary>
internal sealed record TimelineRange(DateTime Now, TimeSpan Ahead)
{
    /// <summary>The past gets this share of the time ahead, which is enough to show the last contacts.</summary>
    private const double PastShare = 0.25;

    /// <summary>A pass of minutes would vanish on an axis of weeks. This is about two pixels.</summary>
    private const double MinWidthShare = 0.002;

    public static readonly TimeSpan[] Choices =
    [
        TimeSpan.FromHours(6),
        TimeSpan.FromDays(1),
        TimeSpan.FromDays(7),
        TimeSpan.FromDays(30),
        TimeSpan.FromDays(180),
    ];

    public DateTime From => Now - (Ahead * PastShare);

    public DateTime To => Now + Ahead;

    /// <summary>The shortest choice that reaches this far.</summary>
    public static TimeSpan AheadToShow(TimeSpan needed) =>
        Choices.FirstOrDefault(ahead => ahead >= needed, Choices[^1]);

    /// <summary>A time's place as an SVG length. A time outside the range is put at its edge.</summary>
    public string X(DateTime time) => Percent(ShareOf(time));

    public string Width(DateTime start, DateTime end) =>
        Percent(Math.Max(MinWidthShare, ShareOf(end) - ShareOf(start)));

    private static string Percent(double share) => (share * 100).ToString("0.###", CultureInfo.InvariantCulture) + "%";

    private double ShareOf(DateTime time) => Math.Clamp((time - From) / (To - From), 0, 1);
}
