using System.Text.Json;

namespace Sparewatch.Integration.Tests.Service;

public class InfluxFaultTests
{
    [Fact]
    public async Task Every_point_arrives_through_an_outage_and_a_sigterm_while_alarms_go_on()
    {
        await using var stack = await Stack.StartAsync();
        using var pager = await MqttPeer.ConnectAsync(stack.Broker.Port, "sparewatch/+/alarms");
        using (var service = await stack.RunAsync())
        {
            await stack.Influx.StopAsync();
            await stack.SendAsync([
                .. stack.Samples(0, 49_997, inMessage: 100),
                .. Enumerable.Range(49_997, 3).Select(second => stack.Sample(second, 6)),
            ]);
            await Eventually.TrueAsync(() => !pager.Heard.IsEmpty);
            async Task<JsonElement> OutputAsync() =>
                (await service.GetAsync("feed"))
                    .GetProperty("outputs")
                    .EnumerateArray()
                    .Single(output => output.GetProperty("name").GetString() == "influxdb");
            await Eventually.TrueAsync(async () => (await OutputAsync()).GetProperty("fault").GetString() is not null);
            Assert.InRange((await OutputAsync()).GetProperty("behind").GetInt64(), 50_000, 51_000);

            await stack.Influx.ResumeAsync();
            var sending = stack.SendAsync(stack.Samples(50_000, 50_000, inMessage: 20));
            await service.ReachAsync("accepted", 50_001);
            Assert.Equal(0, await service.TerminateAsync());
            await sending;
        }

        using var restarted = await stack.RunAsync();
        await stack.ExpectInInfluxAsync(100_000);
        Assert.Equal(100_000, await restarted.InputAsync("accepted"));
    }

    [Fact]
    public async Task Odd_names_twins_and_a_silent_block_are_all_there()
    {
        const string Asset = "спутник 1,a=\"b\"",
            Block = "a b,c=d",
            Channel = "напр. \"1\", =";
        string Quoted(string text) => JsonSerializer.Serialize(text);
        await using var stack = await Stack.StartAsync(
            model: $$"""
            version: 1
            name: sat
            stale_after: 30d
            blocks:
              - {id: {{Quoted(Block)}}, parameters: [{channel: {{Quoted(Channel)}} }]}
              - {id: silent, stale_after: 1h, parameters: [{channel: old}]}
            """
        );
        using var service = await stack.RunAsync();
        string Sample(string channel, string value) =>
            $$$"""{"time":"{{{stack.TimeOf(0)}}}","values":{ {{{Quoted(channel)}}}:{{{value}}} }}""";
        await stack.SendAsync(
            [
                Sample(Channel, "1"),
                Sample(Channel, "1e308"),
                Sample(Channel, "\"NaN\""),
                Sample("old", "1"),
                Sample("new\nline", "1"),
                Sample("end\\", "1"),
            ],
            $"sparewatch/{Asset}/telemetry"
        );
        const string Message = "x\" y\\\nfailure,run=live count=1i \\";
        await stack.SendAsync(
            "ab".Select(id =>
                $$"""{"time":"{{stack.TimeOf(5)}}","block":{{Quoted(Block)}},"id":"{{id}}","message":{{Quoted(Message)}}}"""
            ),
            $"sparewatch/{Asset}/events"
        );

        await stack.ExpectInInfluxAsync(3);
        await stack.ExpectInInfluxAsync(2, "failure", "count");
        var points = await stack.Influx.QueryAsync("db", "SELECT * FROM parameter WHERE channel != 'old'");
        Assert.Equal([1, 1e308], points.Select(point => point["value"].GetDouble()));
        Assert.All(points, point =>
            Assert.Equal(
                (Asset, Block, Channel),
                (point["asset"].GetString(), point["block"].GetString(), point["channel"].GetString())
            )
        );
        Assert.All(await stack.Influx.QueryAsync("db", "SELECT * FROM failure"), point =>
            Assert.Equal(Message.Replace("\n", "\\u000a"), point["message"].GetString())
        );
        var causes = (await service.GetAsync("status"))
            .GetProperty("input")
            .GetProperty("rejection_causes")
            .GetRawText();
        Assert.Contains("holds a backslash", causes);
        Assert.Contains("holds a control character", causes);

        await Eventually.TrueAsync(async () =>
            await stack.Influx.CountAsync(
                "db",
                "block",
                "age_seconds",
                "block = 'silent' AND stale = 1 AND age_seconds > 86400"
            ) > 0
        );
        Assert.All((await service.GetAsync("feed")).GetProperty("outputs").EnumerateArray(), output =>
            Assert.Equal(0, output.GetProperty("refused").GetInt32())
        );
    }
}
