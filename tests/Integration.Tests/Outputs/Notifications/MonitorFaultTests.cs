using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.Data.Sqlite;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Integration.Tests.Access;
using Sparewatch.Integration.Tests.Service;

namespace Sparewatch.Integration.Tests.Outputs.Notifications;

/// <summary>
/// The monitor's own faults. To show that nothing else paged, a test raises one more alarm and finds it next.
/// </summary>
public sealed class MonitorFaultTests : IAsyncLifetime
{
    private readonly Site _site = new();
    private Hook _hook;

    private List<string> PagedKinds =>
        [.. _hook.Taken.Where(post => post.Pages).Select(post => post.Alarm.GetProperty("kind").GetString())];

    private string[] Notify => ["--notify", Hook.WriteFile(_site.Files, _hook.As("json"))];

    public async ValueTask InitializeAsync() => _hook = await Hook.StartAsync();

    public async ValueTask DisposeAsync()
    {
        await _site.DisposeAsync();
        await _hook.DisposeAsync();
    }

    [Fact]
    public async Task A_lost_link_is_one_page_through_a_restart_and_a_replay_has_the_same_alarm()
    {
        await using var broker = await Mosquitto.StartAsync();
        await _site.StartAsync([.. Notify, "--broker", broker.Url]);
        await LinkIsAsync(down: false);

        await broker.StopAsync();
        await LinkIsAsync(down: true);
        await _site.PassAsync(TimeSpan.FromSeconds(10));
        var page = await _hook.NextAsync(1);
        Assert.StartsWith(
            $"CRITICAL on Sparewatch itself: The link to the broker at {broker.Url} is down: ",
            page.Text
        );
        Assert.Equal($"{_site.Address}feed", page.Json.GetProperty("link").GetString());

        // Long enough for the MQTT output to count as stuck.
        await _site.RestartAsync();
        await _site.PassAsync(TimeSpan.FromMinutes(10));
        await broker.ResumeAsync();
        await LinkIsAsync(down: false);
        await _site.PassAsync(TimeSpan.FromMinutes(5));
        await Eventually.TrueAsync(() => _hook.Types.Contains("cleared"));
        Assert.Equal(["link_down"], PagedKinds);

        var live = (await _site.GetAsync("/api/v1/status")).GetProperty("alarms");
        await _site.StopAsync();
        var replay = await CommandResult.RunAsync("replay", _site.Files.PathOf("data"), "--json");
        Assert.True(JsonElement.DeepEquals(live, replay.Json.GetProperty("alarms")), replay.Out);
    }

    [Fact]
    public async Task A_service_that_starts_without_its_broker_pages_and_the_alarm_can_be_acknowledged()
    {
        await using var broker = await Mosquitto.StartAsync();
        await broker.StopAsync();
        await _site.StartAsync([.. Notify, "--broker", broker.Url]);
        await LinkIsAsync(down: true);
        await _site.PassAsync(TimeSpan.FromSeconds(10));

        var id = (await _hook.NextAsync(1)).Alarm.GetProperty("id");
        using var client = _site.Client();
        using var answer = await client.PostAsJsonAsync($"/api/v1/alarms/{id}/acknowledge", new { by = "flight" });

        answer.EnsureSuccessStatusCode();
        await _hook.NextAsync(2);
        Assert.Equal(["page", "acknowledged"], _hook.Types);
        Assert.Empty((await _site.GetAsync("/api/v1/status")).GetProperty("assets").EnumerateArray());
    }

    [Fact]
    public async Task A_refused_publish_pages_and_the_refusal_of_that_alarm_does_not_raise_it_again()
    {
        await using var broker = new Mosquitto();
        await broker.ResumeAsync($"acl_file {broker.Files.Write("acl", "topic readwrite sparewatch/+/status\n")}");
        await _site.StartAsync([.. Notify, "--broker", broker.Url]);
        await LinkIsAsync(down: false);

        await _site.MeasureAsync(6, "sat");
        await FaultIsKnownAsync(AlarmKind.PublishRefused);
        await Eventually.TrueAsync(() => PagedKinds.Contains("publish_refused"));
        Assert.Contains(
            "nothing is published on 'sparewatch/sat/alarms', because the broker refused it: not authorized",
            _hook.Taken.First(post => post.Alarm.GetProperty("kind").GetString() == "publish_refused").Text
        );

        async Task<bool> HasCaughtUpAsync() =>
            (await _site.GetAsync("/api/v1/feed")).GetProperty("outputs")[0].GetProperty("behind").GetInt64() == 0;

        // The asset's alarms change a few more times, and each change is refused.
        await Eventually.TrueAsync(async () =>
        {
            await Eventually.TrueAsync(HasCaughtUpAsync);
            await _site.PassAsync(TimeSpan.FromMinutes(5));
            return !_site.Open(AlarmKind.PublishRefused, "_monitor").Active;
        });
        await Eventually.TrueAsync(HasCaughtUpAsync);
        Assert.Null(_site.Service.FirstShard.Outputs.Single(output => output.Name == "mqtt").RefusedPublish);
    }

    [Theory]
    [InlineData("link")]
    [InlineData("service")]
    public async Task After_an_outage_only_an_asset_that_stays_silent_pages(string whatIsDown)
    {
        await using var broker = await Mosquitto.StartAsync();
        await _site.StartAsync([.. Notify, "--broker", broker.Url]);
        await LinkIsAsync(down: false);
        await _site.MeasureAsync(8, "talks");
        await _site.MeasureAsync(8, "dead");

        // The model's assets go stale after 30 days.
        if (whatIsDown == "link")
        {
            await broker.StopAsync();
            await LinkIsAsync(down: true);
            await _site.PassAsync(TimeSpan.FromDays(40));
            await _hook.NextAsync(1);
            await broker.ResumeAsync();
        }
        else
        {
            await _site.StopAsync();
            _site.PutClockForward(TimeSpan.FromDays(40));
            await _site.RestartAsync();
        }

        await Eventually.TrueAsync(() =>
            !_site.Service.FirstShard.Reader.Read(engine => engine.State.Monitor.InputIsCut)
        );
        await LinkIsAsync(down: false);
        await _site.PassAsync(TimeSpan.FromDays(15));
        await _site.MeasureAsync(8, "talks");
        await _site.PassAsync(TimeSpan.FromDays(16));

        await Eventually.TrueAsync(() => PagedKinds.Contains("stale"));
        var aboutAssets = _hook.Taken.Where(post => post.Alarm.GetProperty("asset").GetString() != "_monitor");
        Assert.StartsWith("WARNING on dead: Nothing heard", Assert.Single(aboutAssets).Text);
    }

    [Fact]
    public async Task A_full_disk_pages_once_while_it_lasts_and_enters_the_history_afterwards()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using var pager = await MqttPeer.ConnectAsync(stack.Broker.Port, "sparewatch/+/alarms");
        using var service = await Disk.RunAsync([.. stack.Options(), .. Notify]);

        await Disk.FillAsync(service);
        await stack.SendAsync(stack.Samples(0, 100));
        var page = await _hook.NextAsync(1);
        await Eventually.TrueAsync(() => !pager.Heard.IsEmpty);
        var id = page.Alarm.GetProperty("id").GetString();
        Assert.Contains($"The data folder {stack.Folder} cannot be written", page.Text);
        Assert.Equal("sparewatch/_monitor/alarms", pager.Heard.First().Topic);
        Assert.Equal(id, (await service.GetAsync("status")).GetProperty("alarms")[0].GetProperty("id").GetString());

        await Disk.FreeAsync(service);
        await service.ReachAsync("accepted", 100);
        await stack.SendAsync(["""{"type":"failure"}"""], "sparewatch/sat/events");
        await Eventually.TrueAsync(() => PagedKinds.Contains("failure_batch"));
        await Eventually.TrueAsync(() => pager.Heard.Any(heard => heard.Payload.Contains("failure_batch")));
        Assert.Equal(["disk_full", "failure_batch"], PagedKinds);
        Assert.Single(Stack.AlarmsHeard(pager, "raised"), alarm => alarm.GetProperty("id").GetString() == id);
        var stored = (await service.GetAsync("alarms?kind=disk_full")).GetProperty("alarms").EnumerateArray().Single();
        Assert.Equal(id, stored.GetProperty("id").GetString());
        Assert.Contains("can be written again", stored.GetProperty("message").GetString());

        Assert.Equal(0, await service.TerminateAsync());
        var replay = await CommandResult.RunAsync("replay", stack.Folder, "--json");
        Assert.Equal(id, replay.Json.GetProperty("alarms")[0].GetProperty("id").GetString());
    }

    /// <summary>
    /// The clock must be put forward, so the service runs in this process, where only its store can be made to fail.
    /// </summary>
    [Fact]
    public async Task Reminders_of_a_store_that_cannot_be_written_go_out_while_it_lasts()
    {
        await _site.StartAsync(Notify);
        var isFull = new TaskCompletionSource();
        _site.Service.FirstShard.WriteLoop.WriteSoon(
            new TestWrite(_ =>
            {
                if (!isFull.Task.IsCompleted)
                {
                    throw new SqliteException("database or disk is full", SQLitePCL.raw.SQLITE_FULL);
                }
            })
        );
        await Eventually.TrueAsync(() => _site.Service.FirstShard.Reader.UnstoredAlarm is not null);
        await _hook.NextAsync(1);

        var passing = _site.PassAsync(TimeSpan.FromMinutes(31));
        await _hook.NextAsync(2);
        isFull.SetResult();
        await passing;
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.DiskFull, "_monitor"));

        await _hook.NextAsync(4);
        Assert.Equal(["page", "reminder", "acknowledged", "cleared"], _hook.Types);
    }

    [Theory]
    [InlineData(503)]
    [InlineData(400)]
    public async Task A_receiver_that_is_stuck_pages_through_the_others_and_not_through_itself(int status)
    {
        await using var stuck = await Hook.StartAsync();
        stuck.Status = status;
        var receivers = Hook.WriteFile(_site.Files, _hook.As("json"), stuck.As("json", name: "chat"));
        await _site.StartAsync("--notify", receivers);
        await _site.MeasureAsync(6);
        await FaultIsKnownAsync(AlarmKind.OutputStuck);

        await _site.PassAsync(TimeSpan.FromMinutes(5));
        Assert.Matches($"The output notify/chat is stuck: .*it answered {status}", (await _hook.NextAsync(2)).Text);

        stuck.Status = 200;
        await _site.MeasureAsync(6, "sat-2");
        await Eventually.TrueAsync(() => stuck.Texts.Any(text => text.Contains("sat-2")));
        Assert.DoesNotContain(stuck.Texts, text => text.Contains("stuck"));
    }

    [Fact]
    public async Task A_stopped_influxdb_pages_and_so_does_the_loss_of_its_backlog_to_the_size_limit()
    {
        await using var influx = await InfluxServer.StartAsync();
        await influx.StopAsync();
        await _site.StartAsync([.. Notify, "--influx", influx.Url, "--bucket", "db", "--max-size", "1MB"]);
        await FaultIsKnownAsync(AlarmKind.OutputStuck);
        await _site.PassAsync(TimeSpan.FromMinutes(5));
        Assert.Contains("The output influxdb is stuck", (await _hook.NextAsync(1)).Text);

        var random = new Random(3);
        await Eventually.TrueAsync(async () =>
        {
            await _site.FeedAsync(writer =>
            {
                var now = _site.Now;
                for (var sample = 0; sample < 5000; sample++)
                {
                    writer.Add("sat-1", new Sample("voltage", now.AddTicks(sample), 8 + (random.NextDouble() / 10)));
                }
            });
            return _hook.Taken.Count > 1;
        });

        Assert.Equal(["output_stuck", "data_lost"], PagedKinds);
        Assert.Matches("reached --max-size: so far .*[1-9].* were removed", _hook.Texts[1]);
    }

    [Fact]
    public async Task A_heartbeat_stops_while_the_disk_is_full_also_when_no_input_comes()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        await using var watcher = await Hook.StartAsync();
        var receivers = Hook.WriteFile(_site.Files, _hook.As("json"), watcher.As("heartbeat", "heartbeat_every: 1s"));
        using var service = await Disk.RunAsync([.. stack.Options(), "--notify", receivers]);
        Assert.Equal("heartbeat", (await watcher.NextAsync(2)).Json.GetProperty("type").GetString());

        await Disk.FillAsync(service);
        await Eventually.TrueAsync(async () => !await service.IsReadyAsync());
        var stoppedAt = DateTime.UtcNow;

        // The page takes as long as several beats.
        await _hook.NextAsync(1);
        var beats = watcher.Taken.Count;
        Assert.True(watcher.Taken[^1].Json.GetProperty("sent_at").GetDateTime() < stoppedAt);
        await Disk.FreeAsync(service);
        await watcher.NextAsync(beats + 1);
        Assert.All(watcher.Types, type => Assert.Equal("heartbeat", type));
    }

    [Fact]
    public async Task A_heartbeat_stops_when_nobody_can_be_paged_until_that_is_acknowledged()
    {
        await using var watcher = await Hook.StartAsync();
        _hook.Status = 503;
        var heartbeat = watcher.As("heartbeat", "method: get, heartbeat_every: 10min");
        await _site.StartAsync("--notify", Hook.WriteFile(_site.Files, _hook.As("json"), heartbeat));
        Assert.Equal("", (await watcher.NextAsync(1)).Body);
        await _site.MeasureAsync(6);
        await FaultIsKnownAsync(AlarmKind.OutputStuck);
        await _site.PassAsync(TimeSpan.FromMinutes(5));

        await _site.PassAsync(TimeSpan.FromMinutes(6));
        await Task.Delay(TimeSpan.FromSeconds(1));
        Assert.Single(watcher.Taken);

        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.OutputStuck, "_monitor"));
        await watcher.NextAsync(2);
    }

    private bool IsPresent(AlarmKind kind) =>
        _site.Service.FirstShard.Reader.Read(engine => engine.Monitor.PresentFaults.Any(fault => fault.Kind == kind));

    private Task FaultIsKnownAsync(AlarmKind kind) => Eventually.TrueAsync(() => IsPresent(kind));

    private Task LinkIsAsync(bool down) =>
        Eventually.TrueAsync(() =>
            _site.Service.FirstShard.Link.Status.Ready != down && IsPresent(AlarmKind.LinkDown) == down
        );
}
