using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Commands.Simulation;
using Sparewatch.Monitor.Service;
using Sparewatch.Simulator.Scenarios;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>An operator's shift with the demo's fleet.</summary>
public sealed class DemoTests(Chromium chromium) : IAsyncLifetime
{
    private readonly Scratch _scratch = new();
    private Demo _demo;
    private Tab _tab;

    private IPage Page => _tab.Page;

    private MonitorReader Watch => _demo.Host.Service.Reader;

    public async ValueTask InitializeAsync() =>
        _demo = await Demo.StartAsync(
            ScenarioFile.DemoWithStation(),
            Station.Start,
            Station.SettingsIn(_scratch),
            Console.Error
        );

    public async ValueTask DisposeAsync()
    {
        using var scratch = _scratch;
        await using var demo = _demo;
        await using var tab = _tab;
    }

    [Fact]
    public async Task An_operator_goes_through_each_screen_acknowledges_and_confirms_a_switch()
    {
        _tab = await chromium.OpenAsync(_demo.Host.Address);
        await Expect(_tab.Panel("Next switches")).ToContainTextAsync("aurora / battery");
        await Expect(_tab.Panel("Assets").Locator("tbody th").First).Not.ToContainTextAsync("corona");
        await Expect(_tab.Panel("Assets").Locator("tr", new() { HasText = "svalbard" }))
            .ToContainTextAsync("demo-station");

        await Expect(_tab.Panel("Contacts and switches")).ToContainTextAsync("In contact with");

        // A batch of failures arrives with no reload, as one problem, and its asset goes to the top.
        await _demo.AdvanceToAsync(Station.Start.AddSeconds(55));
        var batch = _tab.Panel("Needs action").Locator("tbody").First;
        await Expect(batch).ToContainTextAsync("Failure batch");
        await Expect(batch.Locator(".member li", new() { HasText = "failed" })).ToHaveCountAsync(4);
        await Expect(_tab.Panel("Assets").Locator("tbody th").First).ToContainTextAsync("corona");
        await Expect(_tab.Tile("Must be restored")).ToContainTextAsync(new Regex(@"in \d+ min"));
        await Expect(Page.Locator(".clock")).ToHaveTextAsync("2026-03-01 00:00:55 UTC");
        await _tab.InspectAsync("fleet");
        await AssertNothingIsCutOffAsync("Assets");
        await AssertNothingIsCutOffAsync("Next switches");

        await _tab.FollowAsync("corona", "Fleet / corona");
        await Expect(Page.Locator(".card.critical")).ToHaveCountAsync(4);
        await Expect(Page.Locator(".card", new() { HasText = "transmitter" })).ToContainTextAsync("0 worn");
        await Expect(_tab.Panel("Redundancy")).ToContainTextAsync("wheels: 3 of 4 needed");
        await Expect(Page.Locator(".moment")).ToContainTextAsync(["transmitter → unit 2"]);
        await Page.GetByLabel("Block to suppose").SelectOptionAsync("solar-array");
        await Expect(_tab.Panel("What if").Locator("tbody tr")).ToContainTextAsync(["As it is", "no reserve", "100%"]);
        await _tab.InspectAsync("asset");

        await _tab.FollowAsync("computer", "corona / computer");
        await Expect(_tab.Tile("Must be restored")).ToContainTextAsync("down since 2026-03-01 00:00");
        await Expect(_tab.Panel("Recovery in time")).ToContainTextAsync("Chance of recovering in time");
        await Expect(_tab.Panel("MTBF")).ToContainTextAsync("Data sheet (prior)10 y");
        await Expect(Page.Locator(".chart")).ToHaveCountAsync(1);
        await _tab.InspectAsync("block-failed");

        await _tab.FollowAsync("Failures");
        await Expect(_tab.Panel("Batches").Locator("tbody tr").First).ToContainTextAsync("corona / power-bus");
        await Expect(Page.Locator(".spot").First).ToBeVisibleAsync();
        await _tab.InspectAsync("failures");

        await _tab.FollowAsync("Handover");
        await _tab.InspectAsync("handover");

        await AcknowledgeByKeyboardAsync();
        await ConfirmSwitchAsync();
    }

    [Fact]
    public async Task A_replay_is_scrubbed_through_the_same_screens_under_another_model()
    {
        _tab = await chromium.OpenAsync(_demo.Host.Address, "/replay");
        var changes = Watch.LastChange();
        await Page.GetByLabel("From (UTC)").FillAsync("last night");
        await _tab.Button("Replay this range").ClickAsync();
        await Expect(Page.Locator(".error")).ToContainTextAsync("from must be a time");
        await _tab.InspectAsync("replay-new");

        var stricter = Watch
            .Models.Of("aurora")
            .Text.Replace("dangerous: 7.45", "dangerous: 7.8", StringComparison.Ordinal);
        await Page.GetByLabel("From (UTC)").FillAsync("2026-01-20 00:00");
        await Page.GetByLabel("Model file").SetInputFilesAsync(_scratch.Write("stricter.yaml", stricter));
        await _tab.Button("Use the recorded model").WaitForAsync();
        await _tab.Button("Replay this range").ClickAsync();
        await Expect(_tab.Panel("Alarms that would differ").Locator("tr", new() { HasText = "Dangerous" }).First)
            .ToContainTextAsync("aurora / battery");
        await _tab.InspectAsync("replay-differences");

        await _tab.FollowAsync("Fleet");
        var clock = Page.Locator(".transport .clock");
        var position = Page.GetByLabel("Position");
        await Expect(Page).ToHaveTitleAsync("REPLAY · Fleet · Sparewatch");
        await Expect(clock).ToHaveTextAsync("2026-01-20 00:00:00 UTC");
        await _tab.Button("Step").ClickAsync();
        await Expect(clock).ToHaveTextAsync(new Regex("2026-01-20 00:(?!00:00)"));

        await position.FillAsync("1000");
        await Expect(clock).ToHaveTextAsync("2026-03-01 00:00:00 UTC");
        await Expect(_tab.Panel("Needs action")).ToContainTextAsync("aurora / battery");
        await Expect(_tab.Panel("Needs action")).Not.ToContainTextAsync("Latched");
        await Expect(_tab.Button("Acknowledge")).ToHaveCountAsync(0);
        await _tab.InspectAsync("replay-fleet");

        await _tab.FollowAsync("aurora / battery", "aurora / battery");
        await Expect(_tab.Panel("Open alarms")).ToContainTextAsync("Switch due");
        await Expect(_tab.Button("Confirm switch")).ToHaveCountAsync(0);
        await position.FillAsync("50");
        await Expect(clock).ToHaveTextAsync("2026-01-22 00:00:00 UTC");
        await Expect(_tab.Panel("Open alarms")).ToHaveCountAsync(0);

        // Two days hold a frame every 20 minutes, and one more at the start of each pass.
        await Expect(Page.Locator("figcaption").First).ToContainTextAsync("162 samples");

        await Page.GetByLabel("Speed").SelectOptionAsync("3600");
        await _tab.Button("Play").ClickAsync();
        await Expect(clock).Not.ToHaveTextAsync("2026-01-22 00:00:00 UTC");
        await _tab.Button("Pause").ClickAsync();
        await Expect(Page.Locator(".transport")).ToContainTextAsync("Paused");
        Assert.Equal(changes, Watch.LastChange());

        var address = Page.Url;
        await _tab.FollowAsync("Replay");
        await _tab.Button("End replay").ClickAsync();
        await Expect(_tab.Panel("Open replays")).ToContainTextAsync("None.");
        await _tab.GoAsync(address);
        await Expect(Page.Locator("h1")).ToHaveTextAsync("This replay has ended");
    }

    private async Task AssertNothingIsCutOffAsync(string name)
    {
        var panel = await _tab.Panel(name).BoundingBoxAsync();
        var table = await _tab.Panel(name).Locator("table").BoundingBoxAsync();
        Assert.True(table.X + table.Width <= panel.X + panel.Width, $"The table of {name} is wider than its panel.");
    }

    private async Task AcknowledgeByKeyboardAsync()
    {
        await _tab.FollowAsync("Alarms");
        await _tab.Button("Acknowledge").First.PressAsync("Enter");
        await Expect(Page.GetByLabel("Your name")).ToBeFocusedAsync();
        await Page.Keyboard.TypeAsync("night shift");
        await Page.Keyboard.PressAsync("Tab");
        await Page.Keyboard.TypeAsync("power cycled");
        await _tab.InspectAsync("dialog");
        await Page.GetByLabel("Note").PressAsync("Enter");
        await Expect(_tab.Panel("Open")).ToContainTextAsync("by night shift: power cycled");
        Assert.All(Watch.OpenAlarms().Where(alarm => alarm.Kind is AlarmKind.FailureBatch or AlarmKind.Failed), alarm =>
            Assert.Equal("night shift", alarm.Acknowledged?.By)
        );
        await Expect(_tab.Panel("Open").Locator("tbody").First).ToContainTextAsync("Failure batch");

        await _tab.Panel("Open")
            .Locator("tbody", new() { HasText = "Switch due" })
            .First.GetByText("Shelve")
            .ClickAsync();
        await Page.GetByLabel("Shelve for").SelectOptionAsync("4");
        await _tab.ConfirmAsync();
        await Expect(_tab.Panel("Shelved")).ToContainTextAsync("until 2026-03-01 04:00 by night shift");
        await _tab.InspectAsync("alarms");

        await _tab.Button("Unshelve").ClickAsync();
        await _tab.ConfirmAsync();
        await Page.GetByLabel("Words").FillAsync("POWER CYCLED");
        await Expect(_tab.Panel("History").Locator("tbody tr"))
            .ToHaveCountAsync(Watch.OpenAlarms().Count(alarm => alarm.Acknowledged is not null));
        Assert.DoesNotContain(Watch.OpenAlarms(), alarm => alarm.Shelved is not null);
    }

    private async Task ConfirmSwitchAsync()
    {
        await _tab.GoAsync("/assets/aurora/blocks/battery");
        await Expect(Page.Locator(".chart").First.Locator("figcaption")).ToContainTextAsync("Forecast median");
        await Expect(Page.Locator(".chart").First.Locator(".moment.warning")).ToHaveTextAsync("switch by");
        await _tab.InspectAsync("block");

        await _tab.Button("Confirm switch").ClickAsync();
        await Expect(Page.GetByLabel("Your name")).ToHaveValueAsync("night shift");
        await _tab.ConfirmAsync();
        await Expect(_tab.Panel("Units").Locator(".mark")).ToHaveTextAsync(["Worn", "Active"]);
        await Expect(_tab.Tile("Active unit")).ToContainTextAsync("1 of 1 cold reserve left");
        var made = Watch.Changes<SwitchChange>("aurora", default, DateTime.MaxValue, 1).Single();
        Assert.Equal(("battery", 1, "night shift"), (made.Block, made.Unit, made.By));

        await _tab.Button("Theme").ClickAsync();
        await _tab.GoAsync("/");
        await Expect(Page.Locator("html")).ToHaveCSSAsync("color-scheme", "dark");
        await _tab.FollowAsync("Feed");
        await Expect(_tab.Tile("Broker")).ToContainTextAsync("Connected");
    }
}
