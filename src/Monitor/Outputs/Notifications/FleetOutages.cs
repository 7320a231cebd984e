using System.Collections.Concurrent;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Holds one <see cref="StationOutages"/> for each receiver, since a station serves assets of all shards.</summary>
internal sealed class FleetOutages
{
    private readonly ConcurrentDictionary<string, StationOutages> _byReceiver = [];

    public StationOutages Of(string receiver) => _byReceiver.GetOrAdd(receiver, _ => new StationOutages());
}
