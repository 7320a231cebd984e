using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>A block that runs only at times, with a derived parameter.</summary>
public sealed class UseTests(Chromium chromium)
{
    private const string Model = """
        version: 1
        name: sat
        derived: {watts: volts * amps}
        blocks:
          - {id: pump, mtbf: 2000h, in_use: amps > 0, parameters: [{channel: watts, unit: W, nominal: 56, low: {critical: 30}}]}
        """;

    [Fact]
    public async Task An_idle_block_shows_its_duty_and_its_derived_channel()
    {
        await using var station = await Station.StartAsync(ModelReader.Parse(Model));
        await station.FeedAsync(Station.Minutes(0, 480), (writer, time) =>
        {
            writer.Add("sat", new Sample("volts", time, 28));
            writer.Add("sat", new Sample("amps", time, time.Minute < 15 ? 2 : 0));
        });
        await using var tab = await chromium.OpenAsync(station.Address, "/assets/sat/blocks/pump");

        await Expect(tab.Page.Locator(".tiles")).ToContainTextAsync("Idle");
        await Expect(tab.Page.Locator(".tiles")).ToContainTextAsync("expected to run 25% of the time");
        await Expect(tab.Panel("Parameters")).ToContainTextAsync("480 samples from 0 to 56 W");
        await tab.InspectAsync("block-idle");
    }
}
