using Sparewatch.Monitor.Outputs.Influx;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

public sealed class UnsentHeartbeatsTests
{
    [Fact]
    public void A_long_outage_keeps_an_even_spread_and_the_newest()
    {
        var heartbeats = new UnsentHeartbeats(maxLines: 6);
        foreach (var number in Enumerable.Range(0, 1000))
        {
            heartbeats.Add([$"{number}"]);
        }

        Assert.Equal(["0", "256", "512", "768", "999"], heartbeats.Lines);
    }

    [Fact]
    public void A_fleet_too_large_for_the_bound_keeps_only_the_newest()
    {
        var heartbeats = new UnsentHeartbeats(maxLines: 1);
        heartbeats.Add(["old", "old"]);
        heartbeats.Add(["new", "new"]);

        Assert.Equal(["new", "new"], heartbeats.Lines);
    }
}
