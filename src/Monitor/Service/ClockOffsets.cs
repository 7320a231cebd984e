using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Monitor.Service;

/// <param name="Seconds">How far the asset's times lie ahead of their arrival; negative when behind.</param>
internal sealed record ClockOffset(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("seconds")] double Seconds
)
{
    [JsonPropertyName("warning")]
    public string Warning =>
        $"The times of {DisplayText.Printable(Asset)} are steadily {Durations.Exact(TimeSpan.FromSeconds(Math.Abs(Seconds)))} {(Seconds > 0 ? "ahead of" : "behind")} "
        + "their arrival. If it sends local time with no zone, set --zone or the source's zone.";
}

/// <summary>Notices an asset whose times differ from their arrival by a steady number of quarter hours, as a wrong time zone makes them.</summary>
internal sealed class ClockOffsets
{
    private const int MessagesInARow = 10;
    private const double Quarter = 900,
        Slack = 90,
        MaxZone = 15 * 3600;

    private readonly Dictionary<string, (double Seconds, int Run)> _assets = [];

    public IEnumerable<ClockOffset> Steady =>
        _assets
            .Where(asset => asset.Value.Run >= MessagesInARow)
            .Select(asset => new ClockOffset(asset.Key, asset.Value.Seconds));

    /// <returns>The offset, once, when it has become steady.</returns>
    public ClockOffset? Observe(string asset, DateTime time, DateTime arrival)
    {
        var seconds = (time - arrival).TotalSeconds;
        var zone = Math.Round(seconds / Quarter) * Quarter;
        if (zone == 0 || Math.Abs(seconds - zone) > Slack || Math.Abs(zone) > MaxZone)
        {
            _assets.Remove(asset);
            return null;
        }

        var run =
            _assets.TryGetValue(asset, out var seen) && seen.Seconds == zone
                ? Math.Min(seen.Run, MessagesInARow) + 1
                : 1;
        if (run > 1 || _assets.Count < CompiledModel.MaxFleetAssets)
        {
            _assets[asset] = (zone, run);
        }

        return run == MessagesInARow ? new ClockOffset(asset, zone) : null;
    }
}
