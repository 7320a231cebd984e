using System.Text;
using Microsoft.Playwright;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

public sealed class ContactTests(Chromium chromium)
{
    private const string Model = """
        version: 1
        name: fleet
        blocks:
          - {id: radio, reserves: 1, parameters: [{channel: watts, nominal: 5, low: {critical: 3}}]}
          - {id: battery, reserves: 1, parameters: [{channel: volts, nominal: 8, low: {critical: 6}}]}
        """;

    private static readonly string[] Assets = ["sat-1", "sat-2", "sat-3"];

    [Fact]
    public async Task An_operator_loads_a_plan_sees_the_contact_to_switch_in_and_cancels_it()
    {
        await using var station = await Station.StartAsync(ModelReader.Parse(Model));
        await using var tab = await chromium.OpenAsync(station.Address, "/contacts");
        await tab.Page.GetByLabel("Your name").FillAsync("planner");
        await LoadAsync(tab, "asset,start,end\nsat-1,2026-03-02 10:00,<b>later</b>");
        await Expect(tab.Page.Locator("form .error"))
            .ToContainTextAsync("plan.csv:2: the contact's end: '<b>later</b>'");

        var rows = Enumerable.Range(0, 50).SelectMany(_ => Assets, (index, asset) => RowOf(asset, index));
        await LoadAsync(tab, $"asset,id,station,start,end\n{string.Join('\n', rows)}");
        await Expect(tab.Page.Locator("form [role=status]")).ToContainTextAsync("150 contacts planned for 3 assets.");

        await FlyAsync(station, passes: 36);
        var timeline = tab.Panel("Contacts and switches");
        await Expect(timeline.Locator("rect.missed")).ToHaveCountAsync(1);
        await Expect(timeline.Locator("rect.chosen")).ToHaveCountAsync(3);
        await Expect(tab.Page.Locator("header")).ToContainTextAsync("Between contacts");
        await tab.InspectAsync("contacts");
        await tab.FollowAsync("Fleet");
        await Expect(timeline.Locator("rect.missed")).ToHaveCountAsync(1);
        await tab.InspectAsync("contacts-fleet");

        await tab.GoAsync("/assets/sat-1");
        var advised = station.Service.Reader.StatusOf("sat-1").Blocks[0].SwitchContact;
        await Expect(timeline)
            .ToContainTextAsync($"in the contact at {advised.Start:yyyy-MM-dd HH:mm}, {advised.Station}");
        var row = tab.Panel("Planned contacts").Locator("tr", new() { HasText = "radio" });
        await row.WaitForAsync();
        await tab.InspectAsync("contacts-asset");
        await row.GetByRole(AriaRole.Button).ClickAsync();
        await tab.Page.Locator("dialog").GetByLabel("Your name").FillAsync("planner");
        await tab.ConfirmAsync();
        await Expect(timeline).ToContainTextAsync($"in the contact at {advised.Start.AddDays(-2):yyyy-MM-dd HH:mm}");
    }

    private static DateTime StartOf(string asset, int pass) =>
        Station.Start.AddDays(2 * pass).AddHours(1 + (5 * Array.IndexOf(Assets, asset)));

    private static string RowOf(string asset, int pass)
    {
        var start = StartOf(asset, pass);
        return $"{asset},pass-{pass},{(pass % 2 == 0 ? "Svalbard" : "Troll")},{start:O},{start.AddMinutes(10):O}";
    }

    private static async Task LoadAsync(Tab tab, string plan)
    {
        var file = new FilePayload
        {
            Name = "plan.csv",
            MimeType = "text/csv",
            Buffer = Encoding.UTF8.GetBytes(plan),
        };
        await tab.Page.GetByLabel("Plan file").SetInputFilesAsync(file);
        await tab.Button("Load this plan").ClickAsync();
    }

    /// <summary>Both blocks of sat-1 wear, and the radio of sat-2. The last pass of sat-3 brings nothing.</summary>
    private static async Task FlyAsync(Station station, int passes)
    {
        var heard = Enumerable
            .Range(0, passes)
            .SelectMany(_ => Assets, (pass, asset) => (Asset: asset, Start: StartOf(asset, pass)))
            .SkipLast(1)
            .SelectMany(
                _ => Enumerable.Range(1, 4),
                (pass, minute) => (Time: pass.Start.AddMinutes(minute), pass.Asset)
            )
            .ToDictionary();
        await station.FeedAsync(heard.Keys, (writer, time) =>
        {
            var asset = heard[time];
            var days = (time - Station.Start).TotalDays;
            var noise = time.Minute % 3 * 0.01;
            var radioWear = new[] { 0.02, 0.017, 0 }[Array.IndexOf(Assets, asset)];
            writer.Add(asset, new Sample("watts", time, 5 - (days * radioWear) + noise));
            writer.Add(asset, new Sample("volts", time, 8 - (asset == "sat-1" ? days * 0.018 : 0) + noise));
        });
        await station.FeedAsync([StartOf("sat-3", passes - 1).AddHours(12)], (_, _) => { });
    }
}
