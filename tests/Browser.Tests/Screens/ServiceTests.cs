using System.Globalization;
using System.Text.RegularExpressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>Degraded against lost, blind against normal, and why an alarm did or did not page.</summary>
public sealed class ServiceTests(Chromium chromium)
{
    private static readonly string[] Assets = ["a-well", "b-degraded", "c-blind", "d-lost"];

    private static readonly AssetModel Model = ModelReader.Parse(
        """
        version: 1
        name: sat
        blocks:
          - id: bus
            mtbf: 20y
            feeds: [heater]
            parameters: [{channel: volts, unit: V, nominal: 28, low: {critical: 22}}]
          - id: heater
            units: [main, backup]
            mtbf: 5y
            parameters: [{channel: temp, unit: °C, nominal: 20, low: {critical: 5}, valid: {except: [-127]}}]
          - {id: wheel-1, mtbf: 10y}
          - {id: wheel-2, mtbf: 10y}
        structure: {all: [bus, heater, {any: [wheel-1, wheel-2]}]}
        """
    );

    [Fact]
    public async Task A_dead_wheel_is_not_a_dead_asset_and_a_blind_one_is_not_safe()
    {
        await using var station = await HealthyAsync(Assets);
        await station.FeedAsync(Station.Minutes(30, 5), (writer, time) =>
            Array.ForEach(Assets, asset => Report(writer, asset, time, asset == "c-blind" ? -127 : 20))
        );
        await station.FeedAsync([station.Now], (writer, time) =>
        {
            writer.Add("b-degraded", new BlockEvent(time, "wheel-1") { Permanent = true });
            writer.Add("d-lost", new BlockEvent(time, "bus") { Permanent = true });
        });
        await station.FeedAsync([station.Now.AddMinutes(1)], (_, _) => { });
        foreach (var alarm in station.Service.Reader.OpenAlarms().Where(alarm => alarm.WantsAttention))
        {
            await station.Service.ExecuteAsync(OperatorAction.Acknowledge, alarm.Id, "night shift", null);
        }

        await using var tab = await chromium.OpenAsync(station.Address);
        var rows = tab.Panel("Assets").Locator("tbody tr");

        await Expect(rows.Locator("th")).ToHaveTextAsync(["d-lost", "c-blind", "b-degraded", "a-well"]);
        await Expect(rows.Locator(".marks"))
            .ToHaveTextAsync(["Service lost", "1 block blind", "Degraded", "Full service"]);
        await Expect(tab.Tile("Service").Locator("dd")).ToHaveTextAsync(["1 lost", "1 degraded, 1 not known, 1 full"]);
        await Expect(rows.Last).ToContainTextAsync(new Regex(@"[\d.]+% to [\d.]+%"));
        await Expect(tab.Panel("Next switches").Locator("tr")).ToHaveCountAsync(0);
        await Expect(tab.Panel("Needs action").Locator("tbody").First).ToContainTextAsync("d-lost / bus");
        await tab.InspectAsync("fleet-service");

        await tab.FollowAsync("b-degraded", "Fleet / b-degraded");
        await Expect(tab.Panel("Redundancy")).ToContainTextAsync("The chain holds");
        await Expect(tab.Tile("Failure within")).ToContainTextAsync(new Regex(@"range [\d.]+% to [\d.]+%"));
        await Expect(tab.Panel("Switch commands")).ToContainTextAsync("No other unit can take over.");
        await Expect(tab.Page.Locator("main")).Not.ToContainTextAsync("overdue");
        await tab.InspectAsync("asset-degraded");

        await tab.GoAsync("/assets/d-lost");
        await Expect(tab.Panel("Redundancy")).ToContainTextAsync("The chain is broken");
        await tab.InspectAsync("asset-lost");

        await tab.GoAsync("/assets/c-blind/blocks/heater");
        var chart = tab.Page.Locator(".chart > svg");
        await Expect(tab.Page.Locator(".heading .mark")).ToHaveTextAsync("Blind");
        await Expect(tab.Page.Locator(".parameter")).ToContainTextAsync("invalid (-127)");
        await Expect(tab.Page.Locator("figcaption")).ToContainTextAsync("35 samples from 20 to 20 °C; 5 invalid");
        await Expect(chart.Locator(".trace.invalid")).ToHaveCountAsync(1);
        Assert.InRange(double.Parse(await chart.GetAttributeAsync("data-low"), CultureInfo.InvariantCulture), 0, 5);
        await tab.InspectAsync("block-blind");
    }

    [Fact]
    public async Task A_page_that_waits_says_so_and_then_names_the_supply_that_paged_for_it()
    {
        await using var station = await HealthyAsync(["sat"]);
        var sag = Enumerable.Range(0, 6).Select(second => Station.Start.AddMinutes(30).AddSeconds(second)).ToList();
        await station.FeedAsync(sag[..3], (writer, time) => writer.Add("sat", new Sample("temp", time, 2)));
        await using var tab = await chromium.OpenAsync(station.Address);
        var heater = tab.Panel("Needs action").Locator("tbody", new() { HasText = "heater is critical" });

        await Expect(heater.Locator(".what .paging")).ToContainTextAsync("Page waits. The fault may lie upstream");
        await Expect(tab.Tile("Unacknowledged")).ToContainTextAsync("not paged yet");
        await tab.InspectAsync("fleet-waiting");

        await station.FeedAsync(sag[3..], (writer, time) => writer.Add("sat", new Sample("volts", time, 18)));
        await station.FeedAsync([station.Now.AddSeconds(5)], (_, _) => { });
        await Expect(heater.Locator(".what .paging")).ToHaveTextAsync("Paged. No other alarm explains it.");
        await heater.GetByText("why it is grouped").ClickAsync();
        const string Why = "the critical alarm on bus, which feeds heater";
        await Expect(heater.GetByText(Why).First).ToBeVisibleAsync();
        await tab.InspectAsync("fleet-grouped");

        await tab.GoAsync("/assets/sat/blocks/heater");
        await Expect(tab.Panel("Switch commands").Locator("td")).ToContainTextAsync(["Held", "that of bus, upstream"]);

        await tab.FollowAsync("Alarms");
        await Expect(tab.Panel("History")).ToContainTextAsync(Why);
        await SearchFromAsync(tab, "1.3.2026");
        await Expect(tab.Panel("History").Locator(".error")).ToContainTextAsync("not a date such as 2026-01-31");
        await SearchFromAsync(tab, "2026-03-02");
        await Expect(tab.Panel("History")).ToContainTextAsync("No alarm matches.");
    }

    [Fact]
    public async Task A_block_that_wears_out_with_no_reserve_is_given_its_limit_and_no_switch()
    {
        await using var station = await Station.StartAsync(Model);
        await station.FeedAsync(
            Enumerable.Range(0, 30 * 24).Select(hour => Station.Start.AddHours(hour)),
            (writer, time) =>
            {
                var noise = Math.Sin(time.Hour * 7.0) / 50;
                writer.Add("sat", new Sample("volts", time, 28 - ((time - Station.Start).TotalDays / 6) + noise));
                writer.Add("sat", new Sample("temp", time, 20 + noise));
            }
        );
        await using var tab = await chromium.OpenAsync(station.Address);

        await Expect(tab.Panel("Wearing out with no reserve"))
            .ToContainTextAsync(new Regex(@"limit in \d+ d.*2026-04-0"));
        await Expect(tab.Tile("Next switch")).ToContainTextAsync("None");
        await Expect(tab.Page.Locator("main")).Not.ToContainTextAsync("overdue");
        await tab.InspectAsync("fleet-no-reserve");

        await tab.FollowAsync("sat / bus", "sat / bus");
        await Expect(tab.Page.Locator(".moment")).ToContainTextAsync(["limit expected"]);
        await Expect(tab.Page.Locator(".chart > svg")).ToContainTextAsync(new Regex(@"2026-03-\d\d"));
        await Expect(tab.Page.Locator("main")).Not.ToContainTextAsync(new Regex("[Ss]witch (by|to unit)|overdue"));
        await Expect(tab.Panel("Open alarms").Locator(".what b")).ToHaveTextAsync("No reserve");
        await tab.InspectAsync("block-no-reserve");
    }

    [Fact]
    public async Task An_alarm_on_the_monitor_shows_before_any_asset_and_leads_to_the_feed()
    {
        await using var station = await Station.StartAsync(Model);
        var fault = new MonitorFault(AlarmKind.DataLost, "data", "unsent points were removed");
        await station.FeedAsync([Station.Start], (writer, _) => writer.Write(new FaultEntry(fault, IsPresent: true)));
        await using var tab = await chromium.OpenAsync(station.Address);

        await Expect(tab.Panel("Needs action")).ToContainTextAsync("unsent points were removed");
        await Expect(tab.Panel("Needs action").Locator(".paging")).ToContainTextAsync("Paged.");
        await tab.FollowAsync("The monitor", "Feed");
        await tab.ShootAsync("feed-own-alarm");
        await tab.Button("Acknowledge").ClickAsync();
        await tab.Page.GetByLabel("Your name").FillAsync("night shift");
        await tab.ConfirmAsync();

        await tab.FollowAsync("Alarms");
        await Expect(tab.Panel("History")).ToContainTextAsync("night shift");
        await Expect(tab.Page.Locator("main a[href^=assets]")).ToHaveCountAsync(0);
    }

    private static Task SearchFromAsync(Tab tab, string text) =>
        Analysis.EditorTests.TypeAsync(tab, "Raised from (UTC)", text);

    private static void Report(JournalWriter writer, string asset, DateTime time, double temperature)
    {
        writer.Add(asset, new Sample("volts", time, 28));
        writer.Add(asset, new Sample("temp", time, temperature));
    }

    private static async Task<Station> HealthyAsync(string[] assets)
    {
        var station = await Station.StartAsync(Model);
        await station.FeedAsync(Station.Minutes(0, 30), (writer, time) =>
            Array.ForEach(assets, asset => Report(writer, asset, time, temperature: 20))
        );
        return station;
    }
}
