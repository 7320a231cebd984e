using Sparewatch.Ingest.Mqtt;
using static Sparewatch.Integration.Tests.Mqtt.RunningLink;

namespace Sparewatch.Integration.Tests.Mqtt;

public sealed class WebSocketTests
{
    private readonly int _port = ServerProcess.FreePort();

    private string Url => $"ws://127.0.0.1:{_port}/mqtt";

    [Fact]
    public async Task The_main_job_runs()
    {
        await using var broker = await Mosquitto.StartAsync(Mosquitto.WebSocketListener(_port));
        await MainJob.RunAsync(broker.Port, "--broker", Url);
    }

    [Fact]
    public async Task A_burst_and_a_large_message_arrive_whole_and_a_restart_repeats_none_of_it()
    {
        await using var broker = await Mosquitto.StartAsync(Mosquitto.WebSocketListener(_port));
        var large = string.Join(',', Numbers(30_000));
        await using (var first = await To(Url).ReadyAsync())
        {
            await first.PublishAsync(Telemetry, large);
            await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, Numbers(5000));
            await first.StoredAsync(5001);
            Assert.Equal([large, .. Numbers(5000)], first.Payloads);
        }

        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, ["sent while away"]);
        await using var second = To(Url);
        await second.StoredAsync(1);
        Assert.Equal(["sent while away"], second.Payloads);
    }

    [Fact]
    public async Task A_cut_link_and_a_silent_one_are_opened_again()
    {
        await using var broker = await Mosquitto.StartAsync(Mosquitto.WebSocketListener(_port));
        using var proxy = new FaultProxy(_port);
        var settings = new BrokerSettings(new($"ws://127.0.0.1:{proxy.Port}")) { KeepAlive = TimeSpan.FromSeconds(2) };
        await using var link = await To(settings).ReadyAsync();

        proxy.Cut();
        await Eventually.TrueAsync(() => link.Status is { Ready: true, Connects: > 1 });
        proxy.Swallow();
        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, ["swallowed at first"]);

        await link.StoredAsync(1);
    }

    [Fact]
    public async Task Tls_checks_the_broker_and_a_wrong_port_is_named()
    {
        await using var broker = new Mosquitto();
        var authority = new TestAuthority(broker.Files);
        var server = authority.Issue("broker");
        await broker.ResumeAsync(
            $"{Mosquitto.WebSocketListener(_port)}certfile {server.Certificate}\nkeyfile {server.Key}"
        );
        var url = $"wss://127.0.0.1:{_port}";

        await using var trusting = await To(url, "--broker-ca", authority.File).ReadyAsync();
        await trusting.PublishAsync(Telemetry, "secret");
        await trusting.StoredAsync(1);

        await using var doubting = To(url, "--broker-ca", new TestAuthority(broker.Files, "another").File);
        await using var misled = To($"ws://127.0.0.1:{broker.Port}");
        await doubting.NotReadyAsync("TLS failed");
        await misled.NotReadyAsync("it opens no WebSocket");
    }
}
