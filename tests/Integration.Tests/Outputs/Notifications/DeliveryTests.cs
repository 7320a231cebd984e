using System.Net.Http.Json;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Integration.Tests.Access;
using Sparewatch.Integration.Tests.Service;
using Sparewatch.Monitor.Outputs.Notifications;

namespace Sparewatch.Integration.Tests.Outputs.Notifications;

/// <summary>Receivers that fail, and a service that does.</summary>
public sealed class DeliveryTests
{
    [Theory]
    [InlineData(503)]
    [InlineData(404)]
    [InlineData(302)]
    public async Task A_receiver_that_is_down_delays_no_other_and_catches_up_in_order_after_a_restart(int status)
    {
        await using var site = new Site();
        await using Hook down = await Hook.StartAsync(),
            up = await Hook.StartAsync();
        down.Status = status;
        await site.StartAsync("--notify", Hook.WriteFile(site.Files, down.As("json", name: "down"), up.As("json")));
        string[] assets = ["c", "a", "b"];

        foreach (var asset in assets)
        {
            await site.MeasureAsync(6, asset);
        }

        await up.NextAsync(3);
        await Eventually.TrueAsync(() =>
            site
                .Service.Health()
                .Outputs.Any(output => output is { Name: "notify/down", Behind: >= 3, Fault: not null })
        );
        await site.RestartAsync();
        down.Status = 200;

        await down.NextAsync(3);
        Assert.Equal(assets, down.Taken.Select(post => post.Alarm.GetProperty("asset").GetString()));
        Assert.Equal(
            down.TurnedAway[0].Json.GetProperty("id").GetString(),
            down.Taken[0].Json.GetProperty("id").GetString()
        );
        Assert.Equal(3, up.Taken.Count);
        await Eventually.TrueAsync(() =>
            Logged(site, "down").Count(delivery => delivery.Result == DeliveryResult.Delivered) == 3
        );
        var first = (await site.GetAsync("/api/v1/deliveries?receiver=down"))
            .GetProperty("deliveries")
            .EnumerateArray()
            .Last();
        Assert.Equal(
            ("failed", "c", 1),
            (
                first.GetProperty("result").GetString(),
                first.GetProperty("asset").GetString(),
                first.GetProperty("attempt").GetInt32()
            )
        );
        Assert.StartsWith($"it answered {status}", first.GetProperty("cause").GetString());
    }

    [Fact]
    public async Task A_message_that_is_refused_for_good_holds_up_no_other_and_its_reminder_tries_again()
    {
        await using var site = new Site();
        await using var hook = await Hook.StartAsync();
        hook.Status = 400;
        await site.StartAsync("--notify", Hook.WriteFile(site.Files, hook.As("json")));

        await site.MeasureAsync(6);
        await Eventually.TrueAsync(() =>
            Logged(site) is [{ Result: DeliveryResult.Refused }] && site.Log.Contains("refused 1 items for good")
        );
        Assert.Contains(
            "its last message was refused",
            site.Service.Health()
                .Outputs.Single(output => output.Name.StartsWith("notify/", StringComparison.Ordinal))
                .Fault
        );
        hook.Status = 200;
        await site.PassAsync(TimeSpan.FromMinutes(31));

        await hook.NextAsync(1);
        Assert.Equal(["reminder"], hook.Types);
    }

    [Fact]
    public async Task A_receiver_that_asks_for_a_pause_gets_it()
    {
        await using var site = new Site();
        await using var hook = await Hook.StartAsync();
        hook.Status = 429;
        hook.RetryAfter = "2";
        await site.StartAsync("--notify", Hook.WriteFile(site.Files, hook.As("slack")));

        await site.MeasureAsync(6);

        await Eventually.TrueAsync(() => Logged(site).Count >= 2);
        var log = Logged(site);
        Assert.True(log[^2].Time - log[^1].Time > TimeSpan.FromSeconds(1.9), string.Join("\n", log));
    }

    [Fact]
    public async Task A_backlog_says_what_is_already_over_and_pages_only_for_what_is_not()
    {
        await using var site = new Site();
        await using Hook json = await Hook.StartAsync(),
            slack = await Hook.StartAsync();
        json.Status = slack.Status = 503;
        await site.StartAsync("--notify", Hook.WriteFile(site.Files, json.As("json"), slack.As("slack")));
        await site.MeasureAsync(7.2, "over");
        await site.MeasureAsync(8, "over");
        await site.MeasureAsync(6, "latched");
        await site.MeasureAsync(8, "latched");
        await site.MeasureAsync(6, "in-hand");
        await site.ObeyAsync(OperatorAction.Acknowledge, site.Open(AlarmKind.Critical, "in-hand"));
        await site.MeasureAsync(6, "live");

        await site.PassAsync(TimeSpan.FromHours(6));
        await site.RestartAsync();
        json.Status = slack.Status = 200;

        await json.NextAsync(4);
        await slack.NextAsync(2);

        // After these, each may hear that the other was stuck.
        Assert.Equal(["missed", "missed", "missed", "page"], json.Types[..4]);
        Assert.Equal([false, false, false, true], json.Taken[..4].Select(post => post.Pages));
        Assert.Matches("^Already over \\(no page\\): warning of .* on over: .*\nIt ended at", json.Texts[0]);
        Assert.Contains("waits to be acknowledged", json.Texts[1]);
        Assert.StartsWith("Already in hand (no page)", json.Texts[2]);
        Assert.Contains("could not be sent sooner", json.Texts[3]);
        Assert.Equal(
            [3, 0],
            slack
                .Texts[..2]
                .Select(text => text.Split('\n').Count(line => line.StartsWith("Already", StringComparison.Ordinal)))
        );
    }

    [Fact]
    public async Task The_log_is_bounded_and_paged()
    {
        await using var site = new Site();
        await site.StartAsync();
        const int Written = DeliveryWrite.MaxKept + 10;
        DeliveryWrite Numbered(int id) =>
            DeliveryTable.WriteOf(
                new Delivery(
                    id,
                    site.Now,
                    "chat",
                    $"alarm-{id % 2}",
                    "sat-1",
                    null,
                    AlarmKind.Stale,
                    NotificationType.Page,
                    true,
                    DeliveryResult.Delivered,
                    1,
                    null
                )
            );

        site.Service.FirstShard.WriteLoop.WriteSoon(
            new TestWrite(store =>
            {
                foreach (var row in Enumerable.Range(1, Written - 1).Select(Numbered))
                {
                    store.Run("INSERT INTO deliveries VALUES ($1, $2, $3)", row.Id, row.Time, row.Json);
                }

                Numbered(Written).ApplyTo(store);
            })
        );
        await Eventually.TrueAsync(() => Logged(site).Count > 0);

        static IEnumerable<long> Ids(JsonElement page) =>
            page.GetProperty("deliveries").EnumerateArray().Select(delivery => delivery.GetProperty("id").GetInt64());
        var first = await site.GetAsync("/api/v1/deliveries?alarm=alarm-0&limit=2");
        Assert.Equal([Written, Written - 2], Ids(first));
        Assert.Equal(
            [Written - 4],
            Ids(await site.GetAsync($"/api/v1/deliveries?alarm=alarm-0&limit=1&before={first.GetProperty("next")}"))
        );
        Assert.Equal([12, 11], Ids(await site.GetAsync("/api/v1/deliveries?before=13")));
    }

    /// <param name="answered">If not, the process dies without knowing that the page arrived.</param>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Acknowledge_kill_restart_gives_no_second_page(bool answered)
    {
        using var files = new Scratch();
        await using var hook = await Hook.StartAsync();
        var arguments = MonitorProcess.RunArguments(
            "--model",
            files.Write("model.yaml", Site.Model),
            "--data",
            files.PathOf("data"),
            "--notify",
            Hook.WriteFile(files, "{name: a, format: json, url: {variable: HOOK}}")
        );
        async Task<MonitorProcess> StartAsync() =>
            await new MonitorProcess(
                arguments,
                variables: new() { ["HOOK"] = hook.Url, ["SPAREWATCH_OPERATOR_PASSWORD"] = Site.OperatorPassword }
            ).ReadyAsync();
        static async Task FailAsync(MonitorProcess monitor, string asset)
        {
            using var peer = await MqttPeer.ConnectAsync(monitor.BrokerPort, null, options =>
                options.WithCredentials("operator", Site.OperatorPassword)
            );
            await peer.PublishAsync($"sparewatch/{asset}/events", """{"block": "camera", "type": "failure"}""");
        }

        hook.Status = answered ? 200 : Hook.Silent;
        using var first = await StartAsync();
        await FailAsync(first, "first");
        await Eventually.TrueAsync(() => hook.Taken.Count + hook.TurnedAway.Count > 0);
        var alarm = hook.Taken.Concat(hook.TurnedAway).First().Alarm.GetProperty("id");
        first.Http.DefaultRequestHeaders.Authorization = Site.Basic("operator", Site.OperatorPassword);
        (await first.Http.PostAsJsonAsync($"/api/v1/alarms/{alarm}/acknowledge", new { })).EnsureSuccessStatusCode();
        first.Kill();

        hook.Status = 200;
        using var second = await StartAsync();
        await FailAsync(second, "second");
        await Eventually.TrueAsync(() => hook.Texts.Any(text => text.Contains("on second:")));

        Assert.Equal(
            answered ? ["first", "second"] : ["second"],
            hook.Taken.Where(post => post.Pages).Select(post => post.Alarm.GetProperty("asset").GetString())
        );
        Assert.Contains(hook.Texts, text => text.Contains("Acknowledged by operator"));
    }

    private static IReadOnlyList<Delivery> Logged(Site site, string receiver = null) =>
        site.Service.Reader.Deliveries(receiver, null, null, 100).Deliveries;
}
