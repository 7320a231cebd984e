using Sparewatch.Integration.Tests.Service;
using static Sparewatch.Integration.Tests.Mqtt.RunningLink;

namespace Sparewatch.Integration.Tests.Mqtt;

/// <summary>NATS speaks only MQTT 3.1.1, and hangs up on a topic that holds a space.</summary>
public sealed class NatsTests
{
    [Fact]
    public async Task The_main_job_runs_with_no_version_given()
    {
        await using var broker = await Nats.StartAsync();
        await MainJob.RunAsync(broker.Port, "--broker", broker.Url);
    }

    [Fact]
    public async Task A_version_that_is_given_is_kept()
    {
        await using var broker = await Nats.StartAsync();
        await using var link = To(broker.Url, "--broker-version", "5");
        await link.NotReadyAsync("MQTT 3.1.1");
    }

    [Fact]
    public async Task An_asset_with_a_space_in_its_id_pages_and_holds_up_no_other_alarm()
    {
        await using var broker = await Nats.StartAsync();
        using var files = new Scratch();
        var model = files.Write(
            "model.yaml",
            Stack.Model + "\nsources: [{topic: frames, format: json, asset: '{id}'}]\n"
        );
        using var pager = await MqttPeer.ConnectWith311Async(broker.Port, "sparewatch/+/alarms");
        using var service = await MonitorProcess.RunAsync(
            "--model",
            model,
            "--data",
            files.PathOf("data"),
            "--broker",
            broker.Url
        );

        await MqttPeer.PublishLinesAsync(broker.Port, "frames", Enumerable.Repeat("""{"id":"Sat 2","volts":6}""", 5));
        await MqttPeer.PublishLinesAsync(broker.Port, "frames", Enumerable.Repeat("""{"id":"sat-1","volts":6}""", 5));

        await Eventually.TrueAsync(() => pager.Heard.Any(heard => heard.Topic == "sparewatch/sat-1/alarms"));
        await Eventually.TrueAsync(() => pager.Heard.Any(heard => heard.Topic == "sparewatch/_monitor/alarms"));
        var page = Stack
            .AlarmsHeard(pager, "raised")
            .First(alarm => alarm.GetProperty("asset").GetString() == "_monitor");
        Assert.Equal("publish_refused", page.GetProperty("kind").GetString());
        Assert.True(page.GetProperty("pages").GetBoolean());
        Assert.Contains("'sparewatch/Sat 2/", page.GetProperty("message").GetString());
        Assert.True((await service.GetAsync("feed")).GetProperty("outputs")[0].GetProperty("refused").GetInt32() > 0);
    }
}
