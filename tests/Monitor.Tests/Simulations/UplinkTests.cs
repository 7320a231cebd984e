using System.Text.Json;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Simulator.Playback;

namespace Sparewatch.Monitor.Tests.Simulations;

public sealed class UplinkTests : IAcknowledger
{
    [Fact]
    public async Task An_operators_switch_back_is_followed_but_a_status_that_lags_is_not()
    {
        var flight = new Flight("switches: [{block: radio, unit: 1, at: 1d}]").Until(day: 2);
        var uplink = new Uplink(flight.Fleet, Assert.Fail);
        async Task<int> ActiveAfterStatusAsync(int unit, double heardOnDay)
        {
            var blocks = new[] { new { id = "radio", active_unit = unit } };
            var status = JsonSerializer.SerializeToUtf8Bytes(new { last_heard = flight.Day(heardOnDay), blocks });
            await uplink.ReceiveAsync(new InboundMessage(Topics.Status("sat"), status), this, default);
            uplink.ProcessReceived(flight.Fleet.Now);
            return flight.Fleet.Active("sat", "radio").Unit;
        }

        Assert.Equal(1, await ActiveAfterStatusAsync(0, heardOnDay: 0.9));
        Assert.Equal(1, await ActiveAfterStatusAsync(1, heardOnDay: 1.5));
        Assert.Equal(0, await ActiveAfterStatusAsync(0, heardOnDay: 2));
        Assert.Equal(0, await ActiveAfterStatusAsync(1, heardOnDay: 2));
    }

    void IAcknowledger.Stored() { }

    void IAcknowledger.Dropped() => Assert.Fail("The uplink dropped a message.");
}
