using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using static Sparewatch.Integration.Tests.Mqtt.RunningLink;

namespace Sparewatch.Integration.Tests.Mqtt;

public sealed class EmbeddedBrokerTests
{
    private static readonly EmbeddedBrokerSettings AnyPort = new() { Endpoint = new(IPAddress.Loopback, 0) };

    [Fact]
    public async Task A_burst_from_one_publisher_arrives_whole_and_in_order()
    {
        await using var link = await StartAsync(AnyPort);
        await MqttPeer.PublishLinesAsync(link.Port, Telemetry, Numbers(20_000));
        Assert.Equal(Numbers(20_000), link.Payloads);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Messages_share_a_commit_and_are_acknowledged_only_after_it(int qos)
    {
        await using var link = await StartAsync(AnyPort);
        using var peer = await MqttPeer.ConnectAsync(link.Port, "out");
        link.Hold();
        var sent = Numbers(10).Select(number => peer.PublishAsync(Telemetry, number, qos: qos)).ToArray();
        await Eventually.TrueAsync(() => link.Queued == 10);

        // An early acknowledgement would have come before this, on the same connection.
        await link.PublishAsync("out", "not held up");
        await Eventually.TrueAsync(() => !peer.Heard.IsEmpty);
        Assert.DoesNotContain(sent, task => task.IsCompleted);

        link.Release();
        await Task.WhenAll(sent);
        Assert.Equal(Numbers(10), link.Payloads.Order());
    }

    [Fact]
    public async Task A_message_that_was_not_stored_ends_the_connection_unacknowledged()
    {
        await using var link = await StartAsync(AnyPort);
        using var peer = await MqttPeer.ConnectAsync(link.Port);
        link.Hold();
        link.Fail();
        await Assert.ThrowsAnyAsync<Exception>(() => peer.PublishAsync(Telemetry, "lost"));
    }

    [Fact]
    public async Task Subscribers_hear_each_other_and_the_retained_status()
    {
        await using var link = await StartAsync(AnyPort);
        await link.PublishAsync("sparewatch/sat/status", "well", retain: true);
        using var listener = await MqttPeer.ConnectAsync(link.Port, "sparewatch/#");
        await Eventually.TrueAsync(() => !listener.Heard.IsEmpty);

        await MqttPeer.PublishLinesAsync(link.Port, Telemetry, ["sample"]);

        await Eventually.TrueAsync(() => listener.Heard.Count == 2);
        Assert.Equal([("sparewatch/sat/status", "well", true), (Telemetry, "sample", false)], listener.Heard);
        Assert.Equal(["sample"], link.Payloads);
    }

    [Theory]
    [InlineData("commands", MqttProtocolVersion.V311)]
    [InlineData("alarms", MqttProtocolVersion.V500)]
    [InlineData("status", MqttProtocolVersion.V500)]
    public async Task No_client_can_publish_as_the_monitor(string kind, MqttProtocolVersion version)
    {
        await using var link = await StartAsync(AnyPort);
        using var listener = await MqttPeer.ConnectAsync(link.Port, "#");
        using var peer = await MqttPeer.ConnectAsync(link.Port, configure: options =>
            options.WithProtocolVersion(version)
        );

        await Assert.ThrowsAnyAsync<Exception>(() => peer.PublishAsync($"sparewatch/sat/{kind}", "forged"));
        await Assert.ThrowsAsync<UnauthorizedAccessException>(() =>
            MqttPeer.ConnectAsync(link.Port, configure: options =>
                options.WithWillTopic($"sparewatch/sat/{kind}").WithWillPayload("forged")
            )
        );

        await link.PublishAsync("end", "end");
        await Eventually.TrueAsync(() => !listener.Heard.IsEmpty);
        Assert.Equal("end", Assert.Single(listener.Heard).Topic);
        Assert.Empty(link.Stored);
    }

    [Fact]
    public async Task The_will_of_a_client_that_vanishes_is_received()
    {
        await using var link = await StartAsync(AnyPort);
        using var proxy = new FaultProxy(link.Port);
        using var peer = await MqttPeer.ConnectAsync(proxy.Port, configure: options =>
            options.WithWillTopic("plant/death").WithWillPayload("gone")
        );

        proxy.Cut();

        await link.StoredAsync(1);
        Assert.Equal(["gone"], link.Payloads);
    }

    [Fact]
    public async Task Only_a_normal_disconnect_withdraws_a_will()
    {
        await using var link = await StartAsync(AnyPort);
        using var listener = await MqttPeer.ConnectAsync(link.Port, "plant/death");
        Task<PacketPeer> ConnectWithWillAsync(string will) =>
            PacketPeer.ConnectAsync(
                link.Port,
                new MqttConnectPacket
                {
                    ClientId = will,
                    WillFlag = true,
                    WillTopic = "plant/death",
                    WillMessage = System.Text.Encoding.UTF8.GetBytes(will),
                }
            );
        MqttDisconnectReasonCode[] reasons =
        [
            MqttDisconnectReasonCode.NormalDisconnection,
            MqttDisconnectReasonCode.DisconnectWithWillMessage,
            MqttDisconnectReasonCode.UnspecifiedError,
        ];

        foreach (var reason in reasons)
        {
            using var peer = await ConnectWithWillAsync($"{(int)reason}");
            peer.Send(new MqttDisconnectPacket { ReasonCode = reason });
            await Assert.ThrowsAnyAsync<IOException>(peer.ReadAsync<MqttPacket>);
        }

        using var evicted = await ConnectWithWillAsync("taken over");
        using var successor = await PacketPeer.ConnectAsync(link.Port, new() { ClientId = "taken over" });

        await Eventually.TrueAsync(() => listener.Heard.Count >= 3 && link.Stored.Count >= 3);
        Assert.Equal(["128", "4", "taken over"], link.Payloads.Order());
        Assert.Equal(link.Payloads.Order(), listener.Heard.Select(heard => heard.Payload).Order());
    }

    [Fact]
    public async Task A_subscriber_is_sent_no_more_than_its_receive_maximum_and_loses_nothing()
    {
        await using var link = await StartAsync(AnyPort);
        using var peer = await PacketPeer.ConnectAsync(link.Port, new() { ReceiveMaximum = 2 });
        await peer.SubscribeAsync("out");
        foreach (var number in Numbers(10))
        {
            await link.PublishAsync("out", number);
        }

        var heard = new List<string>();
        while (heard.Count < 10)
        {
            MqttPublishPacket[] window =
            [
                await peer.ReadAsync<MqttPublishPacket>(),
                await peer.ReadAsync<MqttPublishPacket>(),
            ];
            heard.AddRange(window.Select(PacketPeer.TextOf));

            // A third message would come before this one, which is at QoS 0 and so needs no room.
            peer.Publish("out", "echo");
            Assert.Equal("echo", PacketPeer.TextOf(await peer.ReadAsync<MqttPublishPacket>()));
            peer.Send(MqttPingReqPacket.Instance);
            await peer.ReadAsync<MqttPingRespPacket>();
            Array.ForEach(window, peer.Acknowledge);
        }

        Assert.Equal(Numbers(10), heard);
    }

    [Fact]
    public async Task Each_user_may_do_only_what_their_role_allows()
    {
        await using var link = await StartAsync(
            AnyPort with
            {
                Authorize = (user, password, _, _) =>
                {
                    if (user == "late")
                    {
                        throw new TimeoutException();
                    }

                    return Task.FromResult(
                        new BrokerGrant(password == "right" ? Enum.Parse<BrokerAccess>(user) : BrokerAccess.None)
                    );
                },
            }
        );
        Task<MqttPeer> As(string user, string password) =>
            MqttPeer.ConnectAsync(link.Port, "#", options =>
                options.WithCredentials(user, password).WithClientId("shared")
            );

        await Assert.ThrowsAsync<UnauthorizedAccessException>(() => MqttPeer.ConnectAsync(link.Port));
        await Assert.ThrowsAsync<UnauthorizedAccessException>(() => As("Publish", "wrong"));
        Assert.Equal(
            "ServerUnavailable",
            (await Assert.ThrowsAsync<UnauthorizedAccessException>(() => As("late", "right"))).Message
        );
        using var publisher = await As("Publish", "right");
        using var viewer = await As("Subscribe", "right");
        await publisher.PublishAsync(Telemetry, "allowed");
        await Eventually.TrueAsync(() => !viewer.Heard.IsEmpty);
        await Assert.ThrowsAnyAsync<Exception>(() => viewer.PublishAsync(Telemetry, "forbidden"));

        Assert.Equal(["allowed"], link.Payloads);
    }

    [Fact]
    public async Task With_a_certificate_it_speaks_only_tls()
    {
        using var files = new Scratch();
        var authority = new TestAuthority(files);
        var (certificate, key) = authority.Issue("broker");
        var identity = SslStreamCertificateContext.Create(
            X509Certificate2.CreateFromPemFile(certificate, key),
            null,
            offline: true
        );
        await using var link = await StartAsync(AnyPort with { Certificate = () => identity });

        await using var secure = await To(link.Link.Address, "--broker-ca", authority.File).ReadyAsync();
        await secure.PublishAsync(Telemetry, "secret");

        Assert.Equal(["secret"], link.Payloads);
        await Assert.ThrowsAnyAsync<Exception>(() => MqttPeer.ConnectAsync(link.Port));
    }

    [Theory]
    [InlineData("GET / HTTP/1.1\r\nHost: localhost\r\nUser-Agent: a browser pointed at the wrong port\r\n\r\n")]
    [InlineData("\x10\xff\xff\xff\x7f")]
    [InlineData("\x10\xff\xff\xff\xff\xff")]
    public async Task What_is_not_mqtt_is_hung_up_on(string bytes)
    {
        await using var link = await StartAsync(AnyPort);
        using var stranger = new TcpClient();
        await stranger.ConnectAsync(IPAddress.Loopback, link.Port);

        await stranger.GetStream().WriteAsync(System.Text.Encoding.Latin1.GetBytes(bytes));

        Assert.Equal(0, await stranger.GetStream().ReadAsync(new byte[1]));
        await MqttPeer.PublishLinesAsync(link.Port, Telemetry, ["still up"]);
        Assert.Equal(["still up"], link.Payloads);
    }

    [Fact]
    public async Task A_port_in_use_is_bad_input()
    {
        await using var first = await StartAsync(AnyPort);
        await using var second = new EmbeddedBroker(
            new() { Endpoint = new(IPAddress.Loopback, first.Port) },
            NullLogger.Instance
        );

        var error = await Assert.ThrowsAsync<BadInputException>(second.StartAsync);

        Assert.Contains($"127.0.0.1:{first.Port}: the port is in use", error.Message);
    }

    private static async Task<RunningLink> StartAsync(EmbeddedBrokerSettings settings)
    {
        var broker = new EmbeddedBroker(settings, NullLogger.Instance);
        await broker.StartAsync();
        return await new RunningLink(broker).ReadyAsync();
    }
}
