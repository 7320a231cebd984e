using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>What an event or an operator said about a maintenance window, and when.</summary>
/// <param name="EndsAll">Whether it ends every open window on its block, whatever their ids.</param>
internal sealed record MaintenanceNotice(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("window")] MaintenanceWindow Window,
    [property: JsonPropertyName("ends_all")] bool EndsAll = false
);

/// <summary>Keeps an asset's maintenance notices in time order, so that the order of arrival does not matter.</summary>
/// <remarks>
/// The windows are worked out afresh from the notices. A notice with the id of an earlier one takes over from its own
/// time on, which extends, moves or ends that window. Windows with different ids may overlap.
/// </remarks>
internal sealed class MaintenanceLog
{
    /// <summary>An asset has at most this many windows that are open or planned.</summary>
    public const int MaxWindows = 100;

    /// <summary>The number of notices that a late one can still be sorted among.</summary>
    private const int MaxNotices = 3 * MaxWindows;

    private List<MaintenanceWindow>? _windows;

    [JsonPropertyName("notices")]
    public List<MaintenanceNotice> Notices { get; set; } = [];

    /// <summary>When the next window opens or ends.</summary>
    [JsonPropertyName("due_at")]
    public DateTime? DueAt { get; set; }

    /// <summary>The past, open and planned windows, by their start.</summary>
    [JsonIgnore]
    public List<MaintenanceWindow> Windows => _windows ??= BuildWindows();

    public void Add(MaintenanceNotice notice)
    {
        // Of two notices at one time, an event's comes before an operator's, and the longer window has the last word.
        var ordered = Notices
            .Append(notice)
            .OrderBy(each => each.Time)
            .ThenBy(each => each.Window.By is not null)
            .ThenBy(each => each.Window.By is null ? each.Window.Until : default);
        Notices = [.. ordered];
        _windows = null;
        if (Notices.Count > MaxNotices)
        {
            ForgetOldNotices();
        }
    }

    /// <summary>
    /// Finds the window that is open over a block at a time. Of several, it is the one that ends last.
    /// </summary>
    /// <param name="block">Null for the asset itself.</param>
    public MaintenanceWindow? OpenAt(string? block, DateTime time)
    {
        MaintenanceWindow? found = null;
        foreach (var window in Windows)
        {
            if (window.IsOpenAt(time) && window.Covers(block) && !(window.Until <= found?.Until))
            {
                found = window;
            }
        }

        return found;
    }

    /// <summary>Finds the window over a block that began by a time and ends last, whether or not it is over.</summary>
    public MaintenanceWindow? LatestBy(string? block, DateTime time) =>
        Windows.Where(window => window.Start <= time && window.Covers(block)).MaxBy(window => window.Until);

    /// <summary>The windows that are open or planned.</summary>
    public List<MaintenanceWindow> NotEndedBy(DateTime time) => Windows.FindAll(window => window.Until > time);

    public void ScheduleAfter(DateTime now) =>
        DueAt = NotEndedBy(now).Min(window => (DateTime?)(window.Start > now ? window.Start : window.Until));

    private static void Apply(MaintenanceNotice notice, List<MaintenanceWindow> windows)
    {
        var next = notice.Window;
        foreach (var earlier in windows.FindAll(window => IsReplacedBy(notice, window)))
        {
            windows.Remove(earlier);
            var goesOn = earlier.Block == next.Block && next.Start <= notice.Time && !notice.EndsAll;
            if (earlier.Start <= notice.Time && goesOn)
            {
                next = next with { Start = Times.Earlier(earlier.Start, next.Start), Note = next.Note ?? earlier.Note };
            }
            else if (earlier.Start < notice.Time)
            {
                windows.Add(earlier with { Until = notice.Time });
            }
        }

        if (next.Start < next.Until)
        {
            windows.Add(next);
        }
    }

    private static bool IsReplacedBy(MaintenanceNotice notice, MaintenanceWindow window)
    {
        if (notice.EndsAll)
        {
            return window.Block == notice.Window.Block && window.IsOpenAt(notice.Time);
        }

        return window.Id == notice.Window.Id && window.Until >= notice.Time;
    }

    private List<MaintenanceWindow> BuildWindows()
    {
        var windows = new List<MaintenanceWindow>();
        foreach (var notice in Notices)
        {
            Apply(notice, windows);
        }

        return [.. windows.OrderBy(window => window.Start).ThenBy(window => window.Id, StringComparer.Ordinal)];
    }

    /// <summary>Keeps the windows that end last, with one notice for each.</summary>
    private void ForgetOldNotices()
    {
        var lastTime = Notices[^1].Time;
        var kept = Windows.OrderBy(window => window.Until).TakeLast(2 * MaxWindows).OrderBy(window => window.Start);
        Notices = [.. kept.Select(window => new MaintenanceNotice(Times.Earlier(window.Start, lastTime), window))];
        _windows = null;
    }
}
