using System.Net.Http.Json;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Integration.Tests.Access;
using Sparewatch.Integration.Tests.Service;
using Sparewatch.Monitor.Outputs.Notifications;

namespace Sparewatch.Integration.Tests.Outputs.Notifications;

/// <summary>Against a real Alertmanager, with no cluster, that passes its notifications on to a webhook of the test's.</summary>
public sealed class AlertmanagerTests : IAsyncLifetime
{
    private readonly Site _site = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private ServerProcess _server;
    private Hook _pager;

    private string Url => $"http://127.0.0.1:{_server.Port}";

    public ValueTask InitializeAsync() => default;

    public async ValueTask DisposeAsync()
    {
        await _site.DisposeAsync();
        await (_server?.DisposeAsync() ?? default);
        await (_pager?.DisposeAsync() ?? default);
        _http.Dispose();
    }

    [Fact]
    public async Task An_alert_fires_is_sent_again_and_ends_when_its_alarm_clears()
    {
        await StartAsync();

        await _site.MeasureAsync(7.2);
        var alert = (await _pager.NextAsync(1)).Json.GetProperty("alerts")[0];
        var labels = alert.GetProperty("labels").Deserialize<Dictionary<string, string>>();
        var annotations = alert.GetProperty("annotations");
        Assert.Equal(
            ("dangerous", "warning", "sat-1", "battery"),
            (labels["alertname"], labels["severity"], labels["asset"], labels["block"])
        );
        Assert.Equal(_site.Open(AlarmKind.Dangerous).Id, labels["alarm"]);
        Assert.StartsWith("WARNING on sat-1: battery is dangerous", annotations.GetProperty("summary").GetString());
        Assert.Contains("Failure probability", annotations.GetProperty("description").GetString());
        Assert.Equal($"{_site.Address}assets/sat-1", alert.GetProperty("generatorURL").GetString());

        await _site.MeasureAsync(8);
        Assert.Equal("resolved", (await _pager.NextAsync(2)).Json.GetProperty("status").GetString());
        Assert.Empty(await FiringAsync());

        // Alertmanager keeps its alerts in memory only.
        await _site.MeasureAsync(6, "sat-2");
        await Eventually.TrueAsync(() => Logged().Count == 3);
        await _server.StopAsync(gracefully: false);
        await ResumeAsync();
        await _site.PassAsync(TimeSpan.FromSeconds(31));
        await Eventually.TrueAsync(async () => await FiringAsync() is ["sat-2"]);
        Assert.Equal(3, Logged().Count(delivery => delivery is { Result: DeliveryResult.Delivered, Attempt: 1 }));
    }

    [Fact]
    public async Task An_acknowledged_or_shelved_alarm_stops_firing_and_an_unshelved_one_fires_again()
    {
        await StartAsync();
        await _site.MeasureAsync(6, "seen");
        await _site.MeasureAsync(6, "shelved");
        await Eventually.TrueAsync(async () => await FiringAsync() is ["seen", "shelved"]);

        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical, "seen"));
        await _site.ObeyAsync(
            OperatorAction.Shelve,
            _site.Open(AlarmKind.Critical, "shelved"),
            until: _site.Now.AddHours(1)
        );
        await Eventually.TrueAsync(async () => await FiringAsync() is []);
        await _site.RestartAsync();
        await _site.ObeyAsync(OperatorAction.Unshelve, _site.Open(AlarmKind.Critical, "shelved"));

        await Eventually.TrueAsync(async () => await FiringAsync() is ["shelved"]);
    }

    [Fact]
    public async Task A_brief_critical_alarm_fires_long_enough_to_be_passed_on()
    {
        await StartAsync();

        await _site.MeasureAsync(6);
        await _site.MeasureAsync(8);
        await Eventually.TrueAsync(() =>
            Logged().Any(delivery => delivery is { Type: NotificationType.Cleared, Kind: AlarmKind.Critical })
        );

        var alert = (await _http.GetFromJsonAsync<JsonElement>($"{Url}/api/v2/alerts?filter=severity%3Dcritical"))
            .EnumerateArray()
            .Single();
        Assert.InRange(
            (
                alert.GetProperty("endsAt").GetDateTimeOffset() - alert.GetProperty("startsAt").GetDateTimeOffset()
            ).TotalMinutes,
            6,
            7
        );
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical));
        await Eventually.TrueAsync(async () => await FiringAsync() is []);
    }

    [Fact]
    public async Task After_an_outage_only_what_is_still_wrong_fires()
    {
        await StartAsync();
        await _server.StopAsync(gracefully: false);
        var assets = Enumerable.Range(0, 120).Select(number => $"sat-{number:000} \"<é>\"").ToList();
        await Task.WhenAll(assets.Select(asset => _site.MeasureAsync(7.2, asset)));
        await Task.WhenAll(assets[2..].Select(asset => _site.MeasureAsync(8, asset)));

        await ResumeAsync();

        await Eventually.TrueAsync(() =>
            _site
                .Service.Health()
                .Outputs.Any(output => output is { Name: "notify/am", Behind: 0, Fault: null, Refused: 0 })
        );
        Assert.Equal(assets[..2], await FiringAsync());
    }

    [Fact]
    public async Task An_alarm_that_pages_again_while_it_fires_is_passed_on_again_and_stays_one_alert()
    {
        await StartAsync();
        await _site.MeasureAsync(6);
        await _pager.NextAsync(1);
        var alarm = _site.Open(AlarmKind.Critical);

        var worse = new AlarmChange(AlarmAction.Updated, alarm with { Message = "It got worse." }, Pages: true);
        _site.Service.FirstShard.WriteLoop.WriteSoon(
            new TestWrite(store => store.AddChange(worse with { Time = _site.Now }))
        );

        await Eventually.TrueAsync(() =>
            _pager.Taken.Any(post =>
                post.Json.GetProperty("alerts")
                    .EnumerateArray()
                    .Any(alert =>
                        alert.GetProperty("status").GetString() == "firing" && alert.GetRawText().Contains("got worse")
                    )
            )
        );
        Assert.Equal(["sat-1"], await FiringAsync());
        await _site.ObeyAsync(OperatorAction.Acknowledge, alarm);
        await Eventually.TrueAsync(async () => await FiringAsync() is []);
    }

    [Fact]
    public async Task A_failure_that_outlasts_its_acknowledged_cause_pages_in_every_format()
    {
        await using Hook json = await Hook.StartAsync(),
            slack = await Hook.StartAsync();
        await StartAsync(others: [json.As("json"), slack.As("slack")]);
        await _site.MeasureAsync(6);
        await _site.FeedAsync(writer => writer.Add("sat-1", new BlockEvent(_site.Now, "radio", EventType.Failure)));
        await json.NextAsync(1);
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical));
        Assert.NotNull(_site.Open(AlarmKind.Failed).Acknowledged);

        await _site.MeasureAsync(8);
        await _site.PassAsync(TimeSpan.FromMinutes(5));

        const string Page = "CRITICAL on sat-1: radio";
        await Eventually.TrueAsync(() => json.Texts.Concat(slack.Texts).Count(text => text.Contains(Page)) == 2);
        await Eventually.TrueAsync(() => _pager.Taken.Any(post => post.Body.Contains(Page)));
        var page = json.Taken.Single(post => post.Text.Contains(Page));
        Assert.Equal((true, "lost"), (page.Pages, page.Json.GetProperty("service").GetString()));
        Assert.Contains("Service is LOST.", page.Text);
        Assert.DoesNotContain("Acknowledged", page.Text);
        await Eventually.TrueAsync(async () => await FiringAsync() is ["sat-1"]);
    }

    [Fact]
    public async Task The_watchdog_fires_while_the_service_runs_and_ends_by_itself_when_it_is_gone()
    {
        await StartAsync("heartbeat_every: 3s");

        var first = (await _pager.NextAsync(1)).Json;
        var labels = first.GetProperty("commonLabels").Deserialize<Dictionary<string, string>>();
        Assert.Equal("firing", first.GetProperty("status").GetString());
        Assert.Equal(("watchdog", "none", "am"), (labels["alertname"], labels["severity"], labels["heartbeat"]));
        var firstEnd = await WatchdogEndAsync();
        await Eventually.TrueAsync(async () => await WatchdogEndAsync() > firstEnd);

        await _site.StopAsync();
        Assert.Equal("resolved", (await _pager.NextAsync(2)).Json.GetProperty("status").GetString());

        async Task<DateTimeOffset> WatchdogEndAsync() =>
            (await _http.GetFromJsonAsync<JsonElement>($"{Url}/api/v2/alerts"))[0]
                .GetProperty("endsAt")
                .GetDateTimeOffset();
    }

    private async Task StartAsync(string more = "", string[] others = null)
    {
        // A container could not reach the webhook, so only the program will do.
        var program = Repository.FindProgram("alertmanager") ?? Repository.RequireProgram("prometheus-alertmanager");
        _server = new ServerProcess(Path.GetFileNameWithoutExtension(program), image: null);
        _pager = await Hook.StartAsync();
        _server.Files.Write(
            "alertmanager.yml",
            $$"""
            route: {receiver: pager, group_by: [alarm], group_wait: 10ms, group_interval: 200ms}
            receivers: [{name: pager, webhook_configs: [{url: '{{_pager.Url}}', send_resolved: true}]}]
            """
        );
        await ResumeAsync();
        var receiver = $"{{name: am, format: alertmanager, url: '{Url}', {more}}}";
        await _site.StartAsync("--notify", Hook.WriteFile(_site.Files, [receiver, .. others ?? []]));
    }

    private Task ResumeAsync() =>
        _server.StartAsync(
            [
                $"--config.file={_server.Files.PathOf("alertmanager.yml")}",
                $"--storage.path={_server.Files.Folder}",
                $"--web.listen-address={_server.BindAddress}:{_server.Port}",
                "--cluster.listen-address=",
            ],
            async () => await Record.ExceptionAsync(FiringAsync) is null
        );

    private async Task<List<string>> FiringAsync() =>
        [
            .. (await _http.GetFromJsonAsync<JsonElement[]>($"{Url}/api/v2/alerts"))
                .Select(alert => alert.GetProperty("labels").GetProperty("asset").GetString())
                .Order(),
        ];

    private IReadOnlyList<Delivery> Logged() => _site.Service.Reader.Deliveries(null, null, null, 100).Deliveries;
}
