using Sparewatch.Ingest.Mqtt;
using static Sparewatch.Integration.Tests.Mqtt.RunningLink;

namespace Sparewatch.Integration.Tests.Mqtt;

/// <summary>The limited user may not read $SYS, and RabbitMQ hangs up when asked for it.</summary>
public sealed class RabbitMqTests(RabbitMq broker) : IClassFixture<RabbitMq>
{
    [Fact]
    public async Task The_main_job_runs_for_a_user_who_may_not_read_sys()
    {
        await broker.StartAsync();
        await MainJob.RunAsync(broker.Port, ["--broker", broker.Url, .. broker.LimitedOptions]);
    }

    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public async Task A_forbidden_publish_is_refused_and_those_around_it_arrive(string version)
    {
        await using var link = await (await LimitedLinkAsync(version)).ReadyAsync();
        using var pager = await MqttPeer.ConnectAsync(broker.Port, "sparewatch/allowed/alarms");

        var before = link.PublishAsync("sparewatch/allowed/alarms", "before");
        var forbidden = link.PublishAsync("sparewatch/forbidden/alarms", "refused");
        var after = link.PublishAsync("sparewatch/allowed/alarms", "after");

        var refusal = await Assert.ThrowsAsync<PublishRefusedException>(() => forbidden);
        Assert.Contains("'sparewatch/forbidden/alarms': the broker hangs up on it", refusal.Message);
        await Task.WhenAll(before, after);
        await Eventually.TrueAsync(() => pager.Heard.Any(heard => heard.Payload == "after"));
        Assert.Equal(["before", "after"], pager.Heard.Select(heard => heard.Payload).Distinct());
        Assert.True(link.Status.Ready);
    }

    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public async Task A_forbidden_subscription_is_named_and_the_others_deliver(string version)
    {
        await using var link = await (await LimitedLinkAsync(version)).ReadyAsync();
        using var asset = await MqttPeer.ConnectAsync(broker.Port);

        link.Link.Subscribe(["forbidden/#", "sparewatch/later/frames"]);

        await Eventually.TrueAsync(async () =>
        {
            await asset.PublishAsync("sparewatch/later/frames", "heard");
            return !link.Stored.IsEmpty;
        });
        await link.NotReadyAsync("'forbidden/#'");
        Assert.DoesNotContain("another client", link.Status.Reason);
        await Eventually.TrueAsync(() => link.Link.IsConnected);
    }

    [Fact]
    public async Task A_short_session_and_each_kind_of_dot_are_warned_of()
    {
        await using var link = await (await LimitedLinkAsync("5")).ReadyAsync();
        using var asset = await MqttPeer.ConnectAsync(broker.Port);
        Assert.Contains("for only 1d, and not for 7d", Assert.Single(link.Link.Warnings));

        await link.PublishAsync("sparewatch/sat.3/alarms", "astray");
        link.Link.Subscribe(["sparewatch/+/telemetry", "sparewatch/plant.north/frames"]);
        await link.ReadyAsync();
        await Eventually.TrueAsync(async () =>
        {
            await asset.PublishAsync("sparewatch/sat.2/telemetry", "vanishes");
            return link.Link.Warnings.Any(warning => warning.Contains("'sparewatch/sat/2/telemetry'"));
        });

        Assert.Empty(link.Stored);
        Assert.Contains(link.Link.Warnings, warning => warning.Contains("'sparewatch/sat.3/alarms' goes astray"));
        Assert.Contains(link.Link.Warnings, warning => warning.Contains("match 'sparewatch/plant.north/frames'"));
    }

    private async Task<RunningLink> LimitedLinkAsync(string version)
    {
        await broker.StartAsync();
        var ownSession = $"{Guid.NewGuid():N}";
        return To(
            broker.Url,
            ["--broker-version", version, "--broker-client-id", ownSession, .. broker.LimitedOptions]
        );
    }
}
