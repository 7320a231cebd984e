using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>A store of spares that two pumps share.</summary>
public sealed class StoreTests(Chromium chromium)
{
    private const string Model = """
        version: 1
        name: plant
        spares: [{id: pump-store, count: 1}]
        blocks:
          - {id: pump-1, mtbf: 2y, spares: pump-store, switch: {mode: command}}
          - {id: pump-2, mtbf: 2y, spares: pump-store}
        """;

    [Fact]
    public async Task A_spare_is_promised_drawn_and_restocked_across_a_restart()
    {
        await using var station = await Station.StartAsync(ModelReader.Parse(Model));
        await station.FeedAsync([station.Now], (writer, time) =>
            writer.Add("plant", new BlockEvent(time, "pump-1") { Permanent = true })
        );
        await using (var tab = await chromium.OpenAsync(station.Address, "/assets/plant/blocks/pump-1"))
        {
            await Expect(tab.Panel("Units")).ToContainTextAsync("Spare, in pump-store");
            await tab.InspectAsync("block-spare");
            await tab.GoAsync("/assets/plant");
            await Expect(tab.Panel("Stores of spares")).ToContainTextAsync("promised to pump-1");
            await Expect(tab.Tile("Reserves left")).ToContainTextAsync("1 of 1");
        }

        await station.FeedAsync(Station.Minutes(1, 1), (writer, time) =>
            writer.Add("plant", new BlockEvent(time, "pump-1", EventType.Switched) { Unit = 1 })
        );
        await station.StopAsync();
        await station.ResumeAsync();
        await using var later = await chromium.OpenAsync(station.Address, "/assets/plant");
        await Expect(later.Panel("Stores of spares")).ToContainTextAsync("0 of 1");
        await Expect(later.Panel("Open alarms")).ToContainTextAsync("That left no reserve for pump-2.");
        await later.InspectAsync("asset-store");

        await later.Button("Mark restocked: pump-store").ClickAsync();
        await later.Page.GetByLabel("Your name").FillAsync("night shift");
        await later.ConfirmAsync();
        await Expect(later.Panel("Stores of spares")).ToContainTextAsync("1 of 1");
    }
}
