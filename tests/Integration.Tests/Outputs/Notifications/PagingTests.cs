using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Integration.Tests.Access;

namespace Sparewatch.Integration.Tests.Outputs.Notifications;

/// <summary>Who is told what. To show that nothing else was sent, a test raises one more alarm and finds it next.</summary>
public sealed class PagingTests : IAsyncLifetime
{
    private readonly Site _site = new();
    private Hook _hook;

    public async ValueTask InitializeAsync() => _hook = await Hook.StartAsync();

    public async ValueTask DisposeAsync()
    {
        await _site.DisposeAsync();
        await _hook.DisposeAsync();
    }

    [Fact]
    public async Task A_page_carries_the_probabilities_and_a_link_and_is_followed_by_what_became_of_it()
    {
        await using var slack = await Hook.StartAsync();
        await StartAsync(_hook.As("json"), slack.As("slack"));

        await _site.MeasureAsync(6);
        var page = await _hook.NextAsync(1);
        var post = await slack.NextAsync(1);
        var status = _site.Service.Reader.StatusOf("sat-1");
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical), "heater off");
        await _site.MeasureAsync(8);

        await NothingElseAsync("page", "acknowledged", "cleared");
        Assert.Equal([true, false, false], _hook.Taken[..3].Select(told => told.Pages));
        Assert.StartsWith("CRITICAL on sat-1: battery is critical", page.Text);
        Assert.Equal(
            status.FailureProbability.Horizon,
            page.Json.GetProperty("failure_probability").GetProperty("horizon").GetDouble(),
            1e-6
        );
        Assert.Equal(
            status.InterruptionProbability.Now,
            page.Json.GetProperty("interruption_probability").GetProperty("now").GetDouble(),
            1e-6
        );
        Assert.Equal($"{_site.Address}assets/sat-1", page.Json.GetProperty("link").GetString());
        Assert.Matches("^Acknowledged \\(no page\\).*\nAcknowledged by flight at .*heater off", _hook.Texts[1]);
        Assert.Contains("Failure probability", post.Text);
        Assert.EndsWith($"<{_site.Address}assets/sat-1|Open the console>", post.Text);
    }

    [Fact]
    public async Task A_batch_pages_once_naming_its_principal()
    {
        await StartAsync(_hook.As("json"));

        await FailAsync("battery", _site.Now);
        var page = await _hook.NextAsync(1);
        await FailAsync("radio", _site.Now);
        await FailAsync("camera", _site.Now);
        await _site.PassAsync(TimeSpan.FromMinutes(5));

        await NothingElseAsync("page");
        Assert.Equal(
            ("failure_batch", "battery"),
            (page.Alarm.GetProperty("kind").GetString(), page.Alarm.GetProperty("block").GetString())
        );
        Assert.Contains("battery", page.Text);
        Assert.Equal(
            3,
            _site
                .Service.Reader.OpenAlarms()
                .Count(alarm => alarm is { Kind: AlarmKind.Failed, GroupedUnder: not null })
        );
    }

    [Fact]
    public async Task An_earlier_failure_that_arrives_later_corrects_the_principal_without_a_page()
    {
        await StartAsync(_hook.As("json"));

        await FailAsync("radio", _site.Now);
        await _hook.NextAsync(1);
        await FailAsync("battery", _site.Now.AddSeconds(-20));

        await NothingElseAsync("page", "updated");
        Assert.Contains("led by battery", _hook.Texts[1]);
        Assert.False(_hook.Taken[1].Pages);
    }

    [Fact]
    public async Task Each_receiver_gets_its_own_severities()
    {
        await using var all = await Hook.StartAsync();
        await StartAsync(_hook.As("json", "severities: critical", "on-call"), all.As("json"));

        await _site.MeasureAsync(7.2);
        await all.NextAsync(1);
        await _site.MeasureAsync(8);

        await NothingElseAsync();
        await all.NextAsync(3);
        Assert.Equal(
            ["warning", "warning", "critical"],
            all.Taken.Select(post => post.Alarm.GetProperty("severity").GetString())
        );
    }

    [Fact]
    public async Task Reminders_keep_their_time_across_a_restart_and_stop_at_the_acknowledgement()
    {
        await using var once = await Hook.StartAsync();
        await StartAsync(_hook.As("json", "remind_every: 1h"), once.As("json", "remind_every: never", "once"));
        await _site.MeasureAsync(6);
        await _hook.NextAsync(1);

        await _site.PassAsync(TimeSpan.FromMinutes(40));
        await _site.RestartAsync();
        await _site.PassAsync(TimeSpan.FromMinutes(21));
        var reminder = await _hook.NextAsync(2);
        await _site.PassAsync(TimeSpan.FromMinutes(61));
        await _hook.NextAsync(3);
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical));
        await _site.PassAsync(TimeSpan.FromHours(5));
        await _site.RestartAsync();

        await NothingElseAsync("page", "reminder", "reminder", "acknowledged");
        await once.NextAsync(3);
        Assert.Equal(["page", "acknowledged", "page"], once.Types);
        Assert.True(reminder.Pages);
        Assert.Matches("^CRITICAL, unacknowledged for 6[12] min", reminder.Text);
        Assert.Distinct(_hook.Taken.Select(post => post.Json.GetProperty("id").GetString()));
    }

    [Fact]
    public async Task A_shelved_alarm_is_quiet_until_its_shelf_ends()
    {
        await StartAsync(_hook.As("json"));
        await _site.MeasureAsync(7.2);
        await _hook.NextAsync(1);

        await _site.ObeyAsync(OperatorAction.Shelve, _site.Open(AlarmKind.Dangerous), until: _site.Now.AddHours(8));
        await _site.PassAsync(TimeSpan.FromHours(2));
        await _site.MeasureAsync(8);
        await _site.MeasureAsync(7.2);
        await _hook.NextAsync(3);
        await _site.PassAsync(TimeSpan.FromHours(6));

        await NothingElseAsync("page", "shelved", "cleared", "page");
    }

    [Fact]
    public async Task Late_data_that_was_critical_pages_nobody()
    {
        await StartAsync(_hook.As("json"));
        await _site.MeasureAsync(8);

        await _site.FeedAsync(writer =>
            Enumerable
                .Range(0, 30)
                .ToList()
                .ForEach(second => writer.Add("sat-1", new Sample("voltage", _site.Now.AddSeconds(second - 3600), 6)))
        );

        await NothingElseAsync();
        Assert.Equal(Severity.Info, _site.Open(AlarmKind.PastExcursion).Severity);
    }

    [Fact]
    public async Task A_critical_alarm_that_comes_and_goes_in_one_message_still_pages()
    {
        await StartAsync(_hook.As("json"));

        await _site.FeedAsync(writer =>
        {
            var now = _site.Now;
            Enumerable
                .Range(0, 90)
                .ToList()
                .ForEach(number =>
                    writer.Add("sat-1", new Sample("voltage", now.AddTicks(number), number < 10 ? 6 : 8))
                );
        });

        var page = await _hook.NextAsync(1);
        Assert.True(page.Pages);
        Assert.Matches(@"^CRITICAL \(already over\).*\n.*and waits to be acknowledged", page.Text);
        await Eventually.TrueAsync(() => _hook.Types.Contains("cleared"));
    }

    [Fact]
    public async Task A_new_receiver_hears_of_what_is_open_and_not_of_the_past()
    {
        await _site.StartAsync();
        await _site.MeasureAsync(7.2, "over");
        await _site.MeasureAsync(8, "over");
        await _site.MeasureAsync(6);

        await StartAsync(_hook.As("json", "remind_every: never"));
        await _hook.NextAsync(1);
        await _site.RestartAsync();

        await NothingElseAsync("reminder");
        Assert.Equal(_site.Open(AlarmKind.Critical).Id, _hook.Taken[0].Alarm.GetProperty("id").GetString());
    }

    private Task StartAsync(params string[] receivers) =>
        _site.StartAsync("--notify", Hook.WriteFile(_site.Files, receivers));

    private Task FailAsync(string block, DateTime time) =>
        _site.FeedAsync(writer => writer.Add("sat-1", new BlockEvent(time, block)));

    private async Task NothingElseAsync(params string[] types)
    {
        await _site.MeasureAsync(6, "last");
        await Eventually.TrueAsync(() => _hook.Texts.Any(text => text.Contains("on last:")));
        Assert.Equal([.. types, "page"], _hook.Types);
    }
}
