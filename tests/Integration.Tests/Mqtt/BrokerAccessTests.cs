using System.Net;
using MQTTnet.Protocol;
using MQTTnet.Server;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using static Sparewatch.Integration.Tests.Mqtt.RunningLink;

namespace Sparewatch.Integration.Tests.Mqtt;

public sealed class BrokerAccessTests
{
    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public async Task A_wrong_password_is_the_reason_for_not_being_ready(string version)
    {
        await using var broker = new Mosquitto();
        await broker.ResumeAsync(broker.RequirePassword("monitor", "right één"));
        RunningLink With(string password) =>
            To(
                broker.Url,
                "--broker-version",
                version,
                "--broker-user",
                "monitor",
                "--broker-password-file",
                broker.Files.Write("secret", password + "\r\n")
            );

        await using (var wrong = With("hunter2"))
        {
            await wrong.NotReadyAsync("the user name or password is wrong");
            Assert.DoesNotContain("hunter2", wrong.Status.ToString());
        }

        await using var right = await With("right één").ReadyAsync();
    }

    [Fact]
    public async Task A_password_that_is_changed_at_the_broker_and_in_its_file_needs_no_restart()
    {
        await using var broker = new Mosquitto();
        await broker.ResumeAsync(broker.RequirePassword("monitor", "first"));
        var file = broker.Files.Write("secret", "first");
        await using var link = await To(broker.Url, "--broker-user", "monitor", "--broker-password-file", file)
            .ReadyAsync();

        await broker.StopAsync();
        await broker.ResumeAsync(broker.RequirePassword("monitor", "second"));
        await link.NotReadyAsync("the user name or password is wrong");
        File.WriteAllText(file, "second");

        await link.ReadyAsync();
    }

    [Fact]
    public async Task A_publication_that_the_access_list_forbids_fails()
    {
        await using var broker = new Mosquitto();
        await broker.ResumeAsync(
            $"acl_file {broker.Files.Write("acl", "topic read sparewatch/#\ntopic write allowed\n")}"
        );
        await using var link = await To(broker.Url).ReadyAsync();

        var refusal = await Assert.ThrowsAsync<PublishRefusedException>(() =>
            link.PublishAsync("sparewatch/sat/alarms", "{}")
        );

        Assert.Contains("'sparewatch/sat/alarms': the broker refused it: not authorized", refusal.Message);
        await link.PublishAsync("allowed", "{}");
        Assert.Null(link.Status.DroppedByBroker);
    }

    [Fact]
    public async Task A_subscription_that_could_lose_messages_is_the_reason_for_not_being_ready()
    {
        await using var broker = await Mosquitto.StartAsync("max_qos 0");
        await using var link = To(broker.Url);
        await link.NotReadyAsync("only QoS 0 on 'sparewatch/+/telemetry'");
    }

    /// <summary>Mosquitto refuses no subscription, and hangs up on none, so MQTTnet's server stands in for brokers that do.</summary>
    [Fact]
    public async Task A_refused_subscription_is_asked_for_again_and_a_broker_that_forbids_sys_is_left_in_peace()
    {
        var port = ServerProcess.FreePort();
        var refusing = true;
        using var broker = new MqttServerFactory().CreateMqttServer(
            new MqttServerOptionsBuilder()
                .WithDefaultEndpoint()
                .WithDefaultEndpointPort(port)
                .WithDefaultEndpointBoundIPAddress(IPAddress.Loopback)
                .WithDefaultEndpointBoundIPV6Address(IPAddress.None)
                .Build()
        );
        broker.InterceptingSubscriptionAsync += asked =>
        {
            asked.Response.ReasonCode = refusing ? MqttSubscribeReasonCode.NotAuthorized : asked.Response.ReasonCode;

            if (asked.TopicFilter.Topic.StartsWith('$'))
            {
                return broker.DisconnectClientAsync(asked.ClientId);
            }

            return Task.CompletedTask;
        };
        await broker.StartAsync();
        await using var link = To(
            new BrokerSettings(new($"mqtt://127.0.0.1:{port}")) { KeepAlive = TimeSpan.FromSeconds(3) }
        );

        await link.NotReadyAsync("refused the subscription to 'sparewatch/+/telemetry': not authorized");
        refusing = false;

        await link.ReadyAsync();
        await link.PublishAsync(Telemetry, "heard");
        await link.StoredAsync(1);
    }

    [Fact]
    public async Task Tls_checks_the_broker_and_shows_the_client_certificate_as_their_files_now_are()
    {
        await using var broker = new Mosquitto();
        var authority = new TestAuthority(broker.Files);
        var server = authority.Issue("broker");
        var client = authority.Issue("monitor");
        await broker.ResumeAsync(
            $"cafile {authority.File}\ncertfile {server.Certificate}\nkeyfile {server.Key}\nrequire_certificate true"
        );
        var url = $"mqtts://127.0.0.1:{broker.Port}";
        string[] identity = ["--broker-certificate", client.Certificate, "--broker-key", client.Key];

        await using var trusting = await To(url, ["--broker-ca", authority.File, .. identity]).ReadyAsync();
        await trusting.PublishAsync(Telemetry, "secret");
        await trusting.StoredAsync(1);

        var wrongAuthority = new TestAuthority(broker.Files, "another").File;
        await using var doubting = To(url, ["--broker-ca", wrongAuthority, .. identity]);
        await using var nameless = To(url, "--broker-ca", authority.File);
        await using var plain = To(broker.Url);
        await doubting.NotReadyAsync("TLS failed");
        await nameless.NotReadyAsync("client certificate");
        await plain.NotReadyAsync("mqtts://");

        File.Copy(authority.File, wrongAuthority, overwrite: true);
        await doubting.ReadyAsync();
    }

    [Fact]
    public async Task A_certificate_for_another_host_is_refused()
    {
        await using var broker = new Mosquitto();
        var authority = new TestAuthority(broker.Files);
        var server = authority.Issue("elsewhere.invalid", forLoopback: false);
        await broker.ResumeAsync($"certfile {server.Certificate}\nkeyfile {server.Key}");

        await using var link = To($"mqtts://127.0.0.1:{broker.Port}", "--broker-ca", authority.File);

        await link.NotReadyAsync("NameMismatch");
    }

    [Theory]
    [InlineData("--broker localhost:1883", "must be mqtt://host[:port]")]
    [InlineData("--broker mqtt://localhost/topic", "must be mqtt://host[:port]")]
    [InlineData("--broker mqtt://me:hunter2@localhost", "cannot hold credentials")]
    [InlineData("--broker wss://localhost/mqtt?token=hunter2", "cannot hold a query")]
    [InlineData("--broker ws://localhost --broker-ca PEM", "begin it with wss://")]
    [InlineData("--broker mqtt://localhost --broker-version 4", "must be 5 or 3.1.1")]
    [InlineData("--broker-user me", "--broker-user needs --broker")]
    [InlineData("--broker mqtt://localhost --broker-password-file TEXT", "needs --broker-user")]
    [InlineData("--broker mqtt://localhost --broker-ca PEM", "is not encrypted")]
    [InlineData("--broker mqtts://localhost --broker-ca TEXT", "needs a PEM certificate")]
    [InlineData("--broker mqtts://localhost --broker-certificate PEM", "no unencrypted PEM key")]
    [InlineData("--broker mqtts://localhost --broker-key TEXT", "needs --broker-certificate")]
    public void Bad_options_are_named_and_show_no_password(string arguments, string expected)
    {
        using var files = new Scratch();
        var text = files.Write("text", "hunter2");
        var pem = new TestAuthority(files).File;

        var error = Assert.Throws<BadInputException>(() =>
            Settings([
                .. arguments
                    .Split(' ')
                    .Select(word =>
                        word switch
                        {
                            "TEXT" => text,
                            "PEM" => pem,
                            _ => word,
                        }
                    ),
            ])
        );

        Assert.Contains(expected, error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }

    [Theory]
    [InlineData("mqtt://localhost", "mqtt://localhost:1883")]
    [InlineData("mqtts://localhost/", "mqtts://localhost:8883")]
    [InlineData("ws://localhost", "ws://localhost:80")]
    [InlineData("wss://localhost/mqtt", "wss://localhost:443/mqtt")]
    [InlineData("mqtt://[::1]:99", "mqtt://[::1]:99")]
    public void The_port_follows_the_scheme(string given, string address) =>
        Assert.Equal(address, Settings("--broker", given).Address);
}
