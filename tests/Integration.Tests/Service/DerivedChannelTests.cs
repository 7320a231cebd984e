namespace Sparewatch.Integration.Tests.Service;

public class DerivedChannelTests
{
    private const string Model = """
        version: 1
        name: sat
        stale_after: 30d
        derived: {watts: volts * amps}
        blocks:
          - id: bus
            in_use: volts > 0
            parameters:
              - {channel: watts, nominal: 56, high: {critical: 100}, contexts: [{name: boost, when: amps > 3, high: {critical: 200}}]}
        """;

    [Fact]
    public async Task Derived_values_reach_charts_and_influx_once_across_a_kill()
    {
        await using var stack = await Stack.StartAsync(model: Model);
        string Value(int second, string channel, int value) =>
            $$$"""{"time":"{{{stack.TimeOf(second)}}}","values":{"{{{channel}}}":{{{value}}}}}""";
        IEnumerable<string> Rows(int first, int amps) =>
            Enumerable.Range(first, 10).SelectMany(at => new[] { Value(at, "volts", 28), Value(at, "amps", amps) });

        using (var first = await stack.RunAsync())
        {
            await stack.SendAsync(Rows(0, amps: 2));
            await stack.ExpectInInfluxAsync(10, where: "channel = 'watts' AND value = 56");
        }

        using var service = await stack.RunAsync();
        await stack.SendAsync([.. Rows(0, amps: 2), .. Rows(10, amps: 4)]);
        await stack.ExpectInInfluxAsync(10, where: "channel = 'watts' AND value = 112");

        var chart = await service.GetAsync($"assets/sat/samples?channel=watts&from={stack.TimeOf(0)}");
        Assert.Equal(20, chart.GetProperty("count").GetInt32());
        Assert.Equal((40, 0), (await service.InputAsync("accepted"), await service.InputAsync("unknown")));
        await stack.ExpectInInfluxAsync(60);
        await Eventually.TrueAsync(async () =>
            await stack.Influx.CountAsync("db", "limits", "high_critical", "high_critical = 200") > 0
        );
    }
}
