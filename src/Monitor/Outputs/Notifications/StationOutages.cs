using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Keeps a station that hears nobody from paging one receiver for every asset of the fleet.</summary>
/// <remarks>
/// No asset knows of another's contacts, so only a receiver can see this. One missed contact may be its asset's fault,
/// but a second asset's points to the station. Further assets are then held back for a while. One that another station
/// misses too, or that is still unheard afterwards, is sent like any open alarm that the receiver has not heard of.
/// </remarks>
internal sealed class StationOutages
{
    private const int PagesPerOutage = 2;

    /// <summary>About a shift, so that each shift hears of an outage that goes on.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromHours(8);

    private readonly List<(Alarm Alarm, DateTime At)> _recentPages = [];

    /// <summary>The outputs of all shards share one of these.</summary>
    private readonly Lock _lock = new();

    /// <summary>Whether to send a receiver this alarm, which it has not heard of. It is then taken as sent.</summary>
    public bool Admit(Alarm alarm, DateTime now)
    {
        if (alarm.Station is null)
        {
            return true;
        }

        using var scope = _lock.EnterScope();
        _recentPages.RemoveAll(page => (now - page.At).Duration() >= QuietTime);
        var atStation = _recentPages.FindAll(page => page.Alarm.Station == alarm.Station);

        // A request that failed is made again, and an asset's own next alarm is not a further asset's.
        if (atStation.Exists(page => page.Alarm.Asset == alarm.Asset))
        {
            return true;
        }

        if (atStation.Count >= PagesPerOutage)
        {
            return false;
        }

        _recentPages.Add((alarm, now));
        return true;
    }

    /// <summary>A sentence for the last page before others are held back, or null for any other.</summary>
    public string? RemarkOn(Alarm alarm)
    {
        using var scope = _lock.EnterScope();
        var atStation = _recentPages.FindAll(page => page.Alarm.Station == alarm.Station);
        if (atStation.Count < PagesPerOutage || atStation[^1].Alarm.Id != alarm.Id)
        {
            return null;
        }

        var until = DisplayText.Time(atStation[0].At + QuietTime);
        return $"{alarm.Station} has missed {atStation[0].Alarm.Asset} too, so check the station. "
            + $"Further assets that only it misses will not page before {until}.";
    }
}
