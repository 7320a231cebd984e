using Sparewatch.Browser.Tests.Analysis;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

public sealed class MixedFleetTests(Chromium chromium)
{
    private static readonly AssetModel Satellite = ModelReader.Parse(
        """
        version: 1
        name: satellite
        assets:
          sat-*: {}
          sat-old: {in_service: 2021-03-01, blocks: {radio: {reserves: 0}}}
        blocks:
          - id: radio
            mtbf: 10y
            reserves: 1
            initial_reliability: 1
            parameters: [{channel: power, nominal: 5, low: {critical: 3}}]
        """
    );

    private static readonly AssetModel Dish = ModelReader.Parse(
        """
        version: 1
        name: ground-station
        horizon: 30d
        assets: [dish-*]
        blocks:
          - {id: motor, mtbf: 2y, parameters: [{channel: amps, nominal: 2, high: {critical: 6}}]}
        """
    );

    [Fact]
    public async Task Each_asset_is_shown_studied_and_edited_under_its_own_model()
    {
        await using var station = await Station.StartAsync(Satellite, settings =>
            settings with
            {
                Model = new ModelSet([Satellite, Dish]),
            }
        );
        await station.FeedAsync(Station.Minutes(0, 5), (writer, time) =>
        {
            writer.Add("sat-1", new Sample("power", time, 5));
            writer.Add("sat-old", new Sample("power", time, 5));
            writer.Add("dish-1", new Sample("amps", time, 2));
        });
        await using var tab = await chromium.OpenAsync(station.Address, "/");
        var dishRow = tab.Panel("Assets").Locator("tr", new() { HasText = "dish-1" });
        await Expect(dishRow).ToContainTextAsync("ground-station");
        await Expect(dishRow).ToContainTextAsync("in 30 d");
        await tab.InspectAsync("mixed-fleet");

        await tab.GoAsync("/assets/sat-old");
        await Expect(tab.Page.GetByText("model satellite, with overrides · in service since 2021-03-01"))
            .ToBeVisibleAsync();
        await tab.ShootAsync("mixed-asset");
        await tab.GoAsync("/assets/dish-1/blocks/motor");
        await Expect(tab.Tile("Block failure within 30 d")).ToBeVisibleAsync();

        await tab.GoAsync("/analysis");
        await tab.Page.Locator("select").Nth(1).SelectOptionAsync("satellite");
        await EditorTests.TypeAsync(tab, "Asset", "sat-old");
        await Expect(EditorTests.Figure(tab)).ToContainTextAsync("0.0951");
        await tab.ShootAsync("mixed-analysis");

        await tab.GoAsync("/editor");
        await tab.Page.Locator("select").First.SelectOptionAsync("satellite");
        await tab.Page.Locator("[data-node='radio']").ClickAsync();
        await EditorTests.TypeAsync(tab, "Low critical", "2");
        await tab.Button("Apply…").ClickAsync();
        await EditorTests.TypeAsync(tab, "Your name", "night shift");
        await tab.ShootAsync("mixed-editor");
        await tab.Button("Replace the running model").ClickAsync();
        await Expect(tab.Page.GetByText("This is the running model.")).ToBeVisibleAsync();
        Assert.Equal(
            [Dish.Text, Satellite.Text.Replace("critical: 3", "critical: 2")],
            station.Service.Reader.Models.All.Select(model => model.Text)
        );
    }
}
