using System.Text.RegularExpressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>A block's units, and why it is or is not switched.</summary>
public sealed class UnitTests(Chromium chromium)
{
    private static readonly AssetModel Model = ModelReader.Parse(
        """
        version: 1
        name: sat
        blocks:
          - id: radio
            units: [A, B, C]
            mtbf: 8y
            switch: {mode: command}
            parameters: [{channel: power, unit: W, nominal: 5, low: {dangerous: 4, critical: 3}}]
        """
    );

    [Fact]
    public async Task A_dead_spare_is_passed_over_warned_of_and_replaced()
    {
        await using var station = await Station.StartAsync(Model);
        await PowerAsync(station, Station.Minutes(0, 125), watts: 5);
        var checkout = new BlockEvent(station.Now, "radio")
        {
            Unit = 1,
            Permanent = true,
            Message = "no lock",
        };
        await station.FeedAsync([station.Now], (writer, _) => writer.Add("sat", checkout));
        await PowerAsync(station, Station.Minutes(125, 10), watts: 2.5);
        await using var tab = await chromium.OpenAsync(station.Address, "/assets/sat/blocks/radio");
        var units = tab.Panel("Units").Locator("tbody tr");

        await Expect(units.Nth(0).Locator("td")).ToContainTextAsync(["Active", "125%", "0", "2", "2026-03-01 02:14"]);
        await Expect(units.Nth(1))
            .ToContainTextAsync(new Regex(@"Lost\s*failed for good at 2026-03-01 02:04: no lock"));
        await Expect(units.Nth(2)).ToContainTextAsync("next in line");
        await Expect(tab.Tile("Switch to unit C")).ToContainTextAsync("overdue");
        await Expect(tab.Panel("Switch commands")).ToContainTextAsync("Sent: switch to unit C");
        await Expect(tab.Panel("Switch commands")).ToContainTextAsync("unit B cannot be used");
        await tab.InspectAsync("block-units");

        await tab.Button("Confirm switch").ClickAsync();
        var choice = tab.Page.GetByLabel("Unit now active");
        await Expect(choice.Locator("option"))
            .ToHaveTextAsync(["Unit A: active", "Unit B: lost", "Unit C: spare, next in line"]);
        await tab.Page.GetByLabel("Your name").FillAsync("night shift");
        await choice.SelectOptionAsync("1");
        await Expect(tab.Page.Locator("dialog .error")).ToContainTextAsync("Unit B is lost");
        await tab.Page.Locator("dialog button.primary").ClickAsync();
        await Expect(tab.Page.GetByLabel("all the same")).ToBeFocusedAsync();
        await tab.InspectAsync("dialog-lost-unit");

        await choice.SelectOptionAsync("2");
        await Expect(tab.Page.Locator("dialog .error")).ToHaveCountAsync(0);
        await tab.ConfirmAsync();
        await Expect(tab.Tile("Active unit").Locator(".figure")).ToHaveTextAsync("C");
        await Expect(tab.Page.Locator(".moment")).ToContainTextAsync(["→ unit C"]);
        Assert.Equal(2, Assert.Single(SwitchesOf(station)).Unit);

        await tab.Button("Mark replaced: unit B").ClickAsync();
        await tab.ConfirmAsync();
        await Expect(units.Locator(".mark")).ToHaveTextAsync(["Lost", "Spare", "Active"]);
        await Expect(units.Nth(1)).ToContainTextAsync("replaced 2026-03-01 02:14");
    }

    [Fact]
    public async Task A_switch_confirmed_late_leaves_the_earlier_unit_a_sound_reserve()
    {
        await using var station = await Station.StartAsync(Model);
        await PowerAsync(station, Station.Minutes(0, 30), watts: 5);
        await PowerAsync(station, Station.Minutes(30, 10), watts: 2.5);
        await using var tab = await chromium.OpenAsync(station.Address, "/assets/sat/blocks/radio");

        await tab.Button("Confirm switch").ClickAsync();
        await tab.Page.GetByLabel("Your name").FillAsync("night shift");
        await tab.Page.GetByLabel("When it was done").FillAsync("01.03.2026 00:30");
        await tab.Page.Locator("dialog button.primary").ClickAsync();
        await Expect(tab.Page.Locator("dialog .error")).ToContainTextAsync("must be a time such as");
        await tab.Page.GetByLabel("When it was done").FillAsync("2026-03-01 00:30");
        await tab.ConfirmAsync();

        await Expect(tab.Panel("Units").Locator(".mark")).ToHaveTextAsync(["Spare", "Active", "Spare"]);
        Assert.Equal(Station.Start.AddMinutes(30), Assert.Single(SwitchesOf(station)).At);
    }

    [Fact]
    public async Task An_idle_unit_with_a_passing_failure_is_no_spare_until_it_is_restored()
    {
        await using var station = await Station.StartAsync(Model);
        await PowerAsync(station, Station.Minutes(0, 5), watts: 5);
        var failure = new BlockEvent(station.Now, "radio") { Unit = 2 };
        await station.FeedAsync([station.Now], (writer, _) => writer.Add("sat", failure));
        await using var tab = await chromium.OpenAsync(station.Address, "/assets/sat/blocks/radio");
        var conditions = tab.Panel("Units").Locator(".mark");
        await Expect(conditions).ToHaveTextAsync(["Active", "Spare", "Failed, not restored"]);

        await tab.Button("Mark restored: unit C").ClickAsync();
        await tab.Page.GetByLabel("Your name").FillAsync("night shift");
        await tab.ConfirmAsync();

        await Expect(conditions).ToHaveTextAsync(["Active", "Spare", "Spare"]);
    }

    private static Task PowerAsync(Station station, IEnumerable<DateTime> times, double watts) =>
        station.FeedAsync(times, (writer, time) => writer.Add("sat", new Sample("power", time, watts)));

    private static List<SwitchChange> SwitchesOf(Station station) =>
        station.Service.Reader.Changes<SwitchChange>("sat", default, DateTime.MaxValue, 10);
}
