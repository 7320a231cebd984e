using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using Sparewatch.Integration.Tests.Simulations;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

/// <summary>The stock of a store of spares, read from a real InfluxDB.</summary>
public sealed class StockTests
{
    private const string Bucket = "db";

    private const string Model = """
        version: 1
        name: plant
        spares: [{id: 'pumps, large', count: 3}]
        blocks: [{id: p1, spares: 'pumps, large'}, {id: p2, spares: 'pumps, large'}]
        """;

    [Fact]
    public async Task A_draw_lowers_the_stock()
    {
        await using var influx = await InfluxServer.StartAsync();
        using var data = new Scratch();
        var settings = DemoTests.OnFreePorts(data) with
        {
            Model = ModelReader.Parse(Model),
            Influx = new InfluxSettings(new(influx.Url), Bucket, null, null),
        };
        await using var host = await MonitorHost.StartAsync(settings, TextWriter.Null);

        var drawn = new BlockEvent(DateTime.UtcNow.AddMinutes(-1), "p1", EventType.Switched) { Unit = 1 };
        await await host.Service.FirstShard.WriteLoop.QueueAsync(writer => writer.Add("plant", drawn));

        const string lowered = "store = 'pumps, large' AND stock = 2 AND \"count\" = 3";
        await Eventually.TrueAsync(async () => await influx.CountAsync(Bucket, "spares", "stock", lowered) > 0);
        Assert.Equal(0, await influx.CountAsync(Bucket, "spares", "stock", "stock < 2"));
    }
}
