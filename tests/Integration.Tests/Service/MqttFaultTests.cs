using System.Globalization;
using System.Text.RegularExpressions;

namespace Sparewatch.Integration.Tests.Service;

public class MqttFaultTests
{
    [Fact]
    public async Task Two_thousand_malformed_messages_are_counted_logged_sparingly_and_hold_nothing_up()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using var service = await stack.RunAsync();
        await stack.SendAsync([
            .. Enumerable.Range(0, 2000).Select(number => $"{{\"values\": {number}"),
            stack.Sample(0, 8),
        ]);
        await service.ReachAsync("accepted", 1);
        Assert.Equal(2000, await service.InputAsync("rejected"));
        Assert.InRange(Regex.Count(service.Log, "Rejected from sparewatch/sat/telemetry: .+"), 1, 20);
        Assert.Matches(
            "sparewatch_input_total{.*result=\"rejected\"} 2000",
            await service.Http.GetStringAsync("/metrics")
        );
    }

    [Fact]
    public async Task A_cut_between_receipt_and_acknowledgement_is_redelivered_and_counts_once()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using var proxy = new FaultProxy(stack.Broker.Port);
        using var service = await MonitorProcess.RunAsync(stack.Options(proxy.Port));
        proxy.Swallow(toServer: true, toClient: false);
        await stack.SendAsync(stack.Samples(0, 10));
        await service.ReachAsync("accepted", 10);
        proxy.Cut();
        await service.ReachAsync("duplicate", 10);
        Assert.Equal(10, await service.InputAsync("accepted"));
    }

    [Fact]
    public async Task When_every_input_raises_an_alarm_nothing_stalls()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using var pager = await MqttPeer.ConnectAsync(stack.Broker.Port, "sparewatch/+/alarms");
        using var service = await stack.RunAsync();
        await stack.SendAsync(
            Enumerable.Range(0, 1000).Select(number => $$"""{"time":"{{stack.TimeOf(number * 100)}}"}"""),
            "sparewatch/sat/events"
        );
        await service.ReachAsync("accepted", 1000);
        await Eventually.TrueAsync(() =>
            pager.Heard.Count(heard => heard.Payload.Contains("\"action\":\"raised\"")) == 1000
        );
    }

    [Fact]
    public async Task A_retained_message_with_no_time_is_not_taken_as_fresh()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using var sensor = await MqttPeer.ConnectAsync(stack.Broker.Port);
        await sensor.PublishAsync(Stack.Topic, """{"values":{"volts":8}}""", retain: true);
        using var service = await stack.RunAsync();
        await service.ReachAsync("rejected", 1);
        Assert.Empty((await service.GetAsync("status")).GetProperty("assets").EnumerateArray());
    }

    [Fact]
    public async Task Local_times_are_read_in_the_given_zone_and_a_steady_offset_is_reported()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using var service = await MonitorProcess.RunAsync([.. stack.Options(), "--zone", "+03:00"]);
        IEnumerable<string> Local(int hours) =>
            Enumerable
                .Range(0, 12)
                .Select(number =>
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $$$"""{"time":"{{{DateTime.UtcNow.AddHours(hours).AddMilliseconds(number):yyyy-MM-dd HH:mm:ss.fff}}}","values":{"volts":8}}"""
                    )
                );
        await stack.SendAsync(Local(3), "sparewatch/right/telemetry");
        await stack.SendAsync(Local(1), "sparewatch/wrong/telemetry");
        await service.ReachAsync("accepted", 24);

        Assert.Equal(
            DateTime.UtcNow,
            (await service.GetAsync("assets/right")).GetProperty("last_heard").GetDateTime(),
            TimeSpan.FromMinutes(5)
        );
        var offset = Assert.Single((await service.GetAsync("feed")).GetProperty("clock_offsets").EnumerateArray());
        Assert.Equal(
            ("wrong", -7200),
            (offset.GetProperty("asset").GetString(), offset.GetProperty("seconds").GetDouble())
        );
        Assert.Contains("The times of wrong are steadily 2h behind their arrival", service.Log);
    }

    [Fact]
    public async Task A_session_lost_while_the_service_was_down_is_shown()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using (var service = await stack.RunAsync())
        {
            await stack.SendAsync(stack.Samples(0, 1));
            await service.ReachAsync("accepted", 1);
            await service.TerminateAsync();
        }

        await stack.Broker.StopAsync(keepState: false);
        await stack.Broker.ResumeAsync();
        using var restarted = await stack.RunAsync();
        Assert.Equal(
            1,
            (await restarted.GetAsync("feed")).GetProperty("broker").GetProperty("sessions_lost").GetInt32()
        );
    }

    [Fact]
    public async Task A_topic_that_the_broker_forbids_is_counted_and_holds_up_no_other_alarm()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        var acl = stack.Broker.Files.Write(
            "acl",
            "topic readwrite sparewatch/+/events\ntopic readwrite sparewatch/allowed/#\n"
        );
        await stack.Broker.StopAsync();
        await stack.Broker.ResumeAsync($"acl_file {acl}\n");
        using var pager = await MqttPeer.ConnectAsync(stack.Broker.Port, "sparewatch/allowed/alarms");
        using var service = await stack.RunAsync();
        await stack.SendAsync(
            Enumerable.Range(0, 300).Select(number => $$"""{"time":"{{stack.TimeOf(number * 100)}}"}"""),
            "sparewatch/forbidden/events"
        );
        await stack.SendAsync(["""{"type":"failure"}"""], "sparewatch/allowed/events");

        await Eventually.TrueAsync(() => pager.Heard.Any(heard => heard.Payload.Contains("\"pages\":true")));
        var output = (await service.GetAsync("feed")).GetProperty("outputs")[0];
        Assert.InRange(output.GetProperty("refused").GetInt32(), 300, int.MaxValue);
        Assert.Contains("not authorized", output.GetProperty("refusal_cause").GetString());
    }
}
