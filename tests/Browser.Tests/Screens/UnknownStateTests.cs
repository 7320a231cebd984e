using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>What is not known is never shown as safe, and the screen says why.</summary>
public sealed class UnknownStateTests(Chromium chromium)
{
    private static readonly Core.Models.AssetModel Twenty = ModelReader.Parse(
        "version: 1\nname: twenty\nstale_after: 1h\nblocks:\n"
            + string.Concat(
                Enumerable
                    .Range(1, 20)
                    .Select(n =>
                        $"  - {{id: b{n}, reserves: 1, parameters: [{{channel: b{n}.voltage, unit: V, nominal: 8, low: {{critical: 6}}}}]}}\n"
                    )
            )
    );

    [Fact]
    public async Task An_empty_console_says_what_to_send_and_why_input_did_not_count()
    {
        await using var station = await Station.StartAsync(Twenty);
        await using var tab = await chromium.OpenAsync(station.Address);
        await Expect(tab.Page.Locator("pre")).ToContainTextAsync("""{"values":{"b1.voltage":8""");
        await tab.InspectAsync("empty");

        await station.FeedAsync([Station.Start], (writer, time) =>
        {
            writer.Add("sat", new Sample("b7.voltgae", time, 8));
            writer.Write(new Ingest.Journal.UnmatchedEntry("plant/pump/3"));
            writer.Reject("sparewatch/sat/telemetry", "the payload is not JSON");
        });

        await Expect(tab.Tile("Next switch")).ToContainTextAsync("Not known");
        await Expect(tab.Tile("Data feed")).ToContainTextAsync("Input rejected");
        await Expect(tab.Page.Locator("main .mark.normal")).ToHaveCountAsync(0);
        await tab.FollowAsync("Feed");
        await Expect(tab.Panel("Unknown channels").Locator("code")).ToHaveTextAsync(["b7.voltgae", "b7.voltage"]);
        await Expect(tab.Panel("Unmatched topics")).ToContainTextAsync("plant/pump/3");
        await Expect(tab.Panel("Recent rejections")).ToContainTextAsync("the payload is not JSON");
        await tab.InspectAsync("feed");
    }

    [Fact]
    public async Task One_silent_block_of_twenty_is_named_with_its_age_in_any_view()
    {
        await using var station = await Station.StartAsync(Twenty);
        await station.FeedAsync(
            Station.Minutes(0, 101).Select(time => time + ((time - Station.Start) * 29)),
            (writer, time) =>
            {
                foreach (var n in Enumerable.Range(1, 20).Where(n => n != 7 || time <= Station.Start.AddHours(2)))
                {
                    writer.Add("sat", new Sample($"b{n}.voltage", time, 8));
                }
            }
        );
        await using var tab = await chromium.OpenAsync(station.Address);

        await Expect(tab.Page.Locator(".watch")).ToHaveTextAsync("b7 stale 2 d 0 h");
        await Expect(tab.Panel("Assets").Locator(".mark.normal")).ToHaveCountAsync(0);
        await tab.FollowAsync("sat", "Fleet / sat");
        await Expect(tab.Page.Locator(".card.stale")).ToContainTextAsync("Stale 2 d 0 h");
        await tab.InspectAsync("asset-stale");

        await tab.FollowAsync("b7", "sat / b7");
        await tab.Button("15 min").ClickAsync();
        await Expect(tab.Page.Locator(".notice"))
            .ToHaveTextAsync("No sample in this range. The last came 2 d 0 h ago.");
        await Expect(tab.Tile("Switch")).ToContainTextAsync("Not known");
        await Expect(tab.Page.Locator("main .mark.normal")).ToHaveCountAsync(0);
        await tab.InspectAsync("block-stale");
    }

    [Fact]
    public async Task A_lost_connection_is_marked_and_the_console_comes_back_by_itself()
    {
        await using var station = await Station.StartAsync(Twenty);
        await station.FeedAsync([Station.Start], (writer, time) =>
            writer.Add("before", new Sample("b1.voltage", time, 8))
        );
        await using var tab = await chromium.OpenAsync(station.Address);
        await Expect(tab.Page.Locator("#lost")).ToBeHiddenAsync();

        await station.StopAsync();
        await Expect(tab.Page.Locator("#lost")).ToBeVisibleAsync();
        await tab.ShootAsync("lost");

        await station.ResumeAsync();
        await station.FeedAsync([Station.Start], (writer, time) =>
            writer.Add("after", new Sample("b1.voltage", time, 8))
        );
        await Expect(tab.Panel("Assets")).ToContainTextAsync("after");
        await Expect(tab.Page.Locator("#lost")).ToBeHiddenAsync();

        // The browser logs each refused attempt.
        tab.Errors.Clear();
    }

    [Fact]
    public async Task Odd_names_stay_text_and_a_latched_alarm_waits_for_its_acknowledgement()
    {
        const string Asset = "спутник 1? 50%41.x",
            Block = "eps/<b>bus #1.a";
        await using var station = await Station.StartAsync(
            ModelReader.Parse($"version: 1\nname: odd\nblocks: [{{id: '{Block}'}}]")
        );
        await station.FeedAsync([Station.Start], (writer, time) =>
            writer.Add(Asset, new BlockEvent(time, Block) { Id = "a/b", Message = "<img src=x>" })
        );
        await using var tab = await chromium.OpenAsync(station.Address);

        await tab.FollowAsync($"{Asset} / {Block}", $"{Asset} / {Block}");
        await tab.GoAsync(tab.Page.Url);
        await Expect(tab.Panel("Open alarms")).ToContainTextAsync("<img src=x>");
        await tab.Button("Mark restored").ClickAsync();
        await tab.Page.GetByLabel("Your name").FillAsync("day shift");
        await tab.ConfirmAsync();
        await station.FeedAsync([Station.Start.AddHours(1)], (_, _) => { });

        await Expect(tab.Panel("Open alarms")).ToContainTextAsync("Latched");
        await tab.Button("Acknowledge").ClickAsync();
        await tab.Page.GetByLabel("Note").PressAsync("Escape");
        await Expect(tab.Page.Locator("dialog form")).ToHaveCountAsync(0);
        await Expect(tab.Button("Acknowledge")).ToBeFocusedAsync();
        await tab.Button("Acknowledge").ClickAsync();
        await tab.ConfirmAsync();
        await Expect(tab.Panel("Open alarms")).ToHaveCountAsync(0);
    }
}
