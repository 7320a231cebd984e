using Sparewatch.Ingest.Models;
using Sparewatch.Integration.Tests.Access;
using Sparewatch.Monitor.Hosting;

namespace Sparewatch.Integration.Tests.Mqtt;

/// <summary>A switch command that the broker's access list refuses does not wait for its renewal.</summary>
public sealed class RefusedCommandTests
{
    private const string Model = """
        version: 1
        name: sat
        stale_after: 30d
        blocks:
          - {id: radio, reserves: 1, switch: {mode: command, expires: 30d}}
        """;

    private const string AllButCommands = """
        topic read sparewatch/#
        topic write sparewatch/+/events
        topic write sparewatch/+/status
        topic write sparewatch/+/alarms

        """;

    [Fact]
    public async Task It_goes_out_once_when_the_list_is_mended_unless_the_switch_was_made()
    {
        await using var broker = new Mosquitto();
        await broker.ResumeAsync($"acl_file {broker.Files.Write("acl", AllButCommands)}");
        await using var site = new Site();
        var settings = Site.Read(
            "--listen",
            "http://127.0.0.1:0",
            "--data",
            site.Files.PathOf("data"),
            "--broker",
            broker.Url
        ) with
        {
            Model = ModelReader.Parse(Model),
            Time = site,
        };
        await using var host = await MonitorHost.StartAsync(settings, TextWriter.Null);
        await Eventually.TrueAsync(() => host.Service.FirstShard.Link.Status.Ready);
        var output = host.Service.FirstShard.Outputs.Single(each => each.Name == "mqtt");
        using var store = host.Service.FirstShard.Reader.OpenStore();

        const string Failure = """{"block": "radio", "permanent": true}""";
        await MqttPeer.PublishLinesAsync(broker.Port, "sparewatch/made/events", [Failure]);
        await MqttPeer.PublishLinesAsync(broker.Port, "sparewatch/waits/events", [Failure]);
        await Eventually.TrueAsync(() => output.Health(store).Refused == 2);
        await MqttPeer.PublishLinesAsync(
            broker.Port,
            "sparewatch/made/events",
            ["""{"block": "radio", "type": "switched", "unit": 1}"""]
        );
        await Eventually.TrueAsync(() =>
            host.Service.FirstShard.Reader.Read(engine => engine.Find("made").Find("radio").State.Command is null)
        );

        // A retry may come before the subscriber is back, so the broker keeps a session for it.
        (await SubscribeAsync(broker)).Dispose();
        await broker.StopAsync();
        await broker.ResumeAsync($"acl_file {broker.Files.Write("acl", "topic readwrite #\n")}");
        using var assets = await SubscribeAsync(broker);
        await Eventually.TrueAsync(() =>
        {
            site.PutClockForward(TimeSpan.FromSeconds(10));
            return !assets.Heard.IsEmpty;
        });

        Assert.Equal("sparewatch/waits/commands", Assert.Single(assets.Heard).Topic);
        Assert.Equal(2, output.Health(store).Refused);
    }

    private static Task<MqttPeer> SubscribeAsync(Mosquitto broker) =>
        MqttPeer.ConnectAsync(broker.Port, "sparewatch/+/commands", options =>
            options.WithClientId("assets").WithCleanSession(false).WithSessionExpiryInterval(3600)
        );
}
