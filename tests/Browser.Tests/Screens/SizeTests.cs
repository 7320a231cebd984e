using System.Globalization;
using System.Text.RegularExpressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Web.Blocks;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>What reaches the browser is bounded, however large the fleet or the history.</summary>
public sealed class SizeTests(Chromium chromium)
{
    [Fact]
    public async Task Of_500_assets_the_one_in_trouble_comes_first_and_any_can_be_found()
    {
        var model = ModelFile.Load(Repository.PathOf("examples/demo/model.yaml"));
        await using var station = await Station.StartAsync(model);
        Task FeedAsync(int minute, int troubled) => station.FeedAsync(Station.Minutes(minute, 3), (writer, time) =>
            {
                foreach (
                    var (n, parameter) in Enumerable
                        .Range(1, 500)
                        .SelectMany(n => model.Parameters.Select(parameter => (n, parameter)))
                )
                {
                    writer.Add(
                        $"sat-{n}",
                        new Sample(
                            parameter.Channel,
                            time,
                            n == troubled && parameter.Channel == "bus.voltage" ? 4 : parameter.Envelope.Nominal
                        )
                    );
                }
            });
        await FeedAsync(0, troubled: 0);
        await using var tab = await chromium.OpenAsync(station.Address);
        var names = tab.Panel("Assets").Locator("tbody th");
        await Expect(names.Nth(9)).ToHaveTextAsync("sat-10");
        await tab.ShootAsync("fleet-500-calm");

        await FeedAsync(3, troubled: 437);
        await Expect(names.First).ToHaveTextAsync("sat-437");
        Assert.InRange(await tab.Page.Locator("*").CountAsync(), 100, 1500);

        await tab.Panel("Assets").GetByText("Next", new() { Exact = true }).ClickAsync();
        await Expect(tab.Panel("Assets")).ToContainTextAsync("26–50 of 500 assets");
        await tab.Page.GetByLabel("Find an asset").FillAsync("SAT-499");
        await Expect(names).ToHaveTextAsync(["sat-499"]);
    }

    [Fact]
    public async Task A_million_samples_are_thinned_with_their_extremes_and_zooming_reads_again()
    {
        await using var station = await Station.StartAsync(
            ModelReader.Parse("version: 1\nname: long\nblocks: [{id: bus, parameters: [{channel: v, unit: V}]}]")
        );
        await station.FeedAsync(
            Enumerable.Range(1, 1000).Select(group => Station.Start.AddSeconds(group * 1000)),
            (writer, end) =>
            {
                for (
                    var second = (int)(end - Station.Start).TotalSeconds - 999;
                    Station.Start.AddSeconds(second) <= end;
                    second++
                )
                {
                    writer.Add(
                        "sat",
                        new Sample(
                            "v",
                            Station.Start.AddSeconds(second),
                            second switch
                            {
                                123_457 => 19.5,
                                876_543 => -3.25,
                                _ => 8 + Math.Round(Math.Sin(second), 2),
                            }
                        )
                    );
                }
            }
        );
        await using var tab = await chromium.OpenAsync(station.Address, "/assets/sat/blocks/bus");
        var chart = tab.Page.Locator(".chart > svg");
        var caption = tab.Page.Locator("figcaption");

        await Expect(caption).ToContainTextAsync("1,000,000 samples from -3.25 to 19.5 V, thinned");
        await tab.ShootAsync("million");
        async Task<double> NumberAsync(string attribute) =>
            double.Parse(await chart.GetAttributeAsync(attribute), CultureInfo.InvariantCulture);
        var low = await NumberAsync("data-low");
        var high = await NumberAsync("data-high");
        var height = await NumberAsync("height") * 10;
        var drawn = Regex
            .Matches(await chart.Locator(".samples").GetAttributeAsync("d"), @" (\d+)")
            .Select(y => high - (int.Parse(y.Groups[1].Value, CultureInfo.InvariantCulture) / height * (high - low)))
            .ToList();
        Assert.InRange(drawn.Count, 1000, BlockPlots.MaxPoints);
        Assert.Equal(19.5, drawn.Max(), 0.02);
        Assert.Equal(-3.25, drawn.Min(), 0.02);

        await chart.ScrollIntoViewIfNeededAsync();
        var box = await chart.BoundingBoxAsync();
        await tab.Page.Mouse.MoveAsync(box.X + (box.Width * 0.1f), box.Y + 50);
        await tab.Page.Mouse.DownAsync();
        await tab.Page.Mouse.MoveAsync(box.X + (box.Width * 0.15f), box.Y + 50);
        await Expect(tab.Page.Locator("#readout")).ToContainTextAsync("2026-03-02");
        await tab.Page.Mouse.UpAsync();
        await Expect(caption).ToContainTextAsync(new Regex(@"(?<![\d,])5\d,\d{3} samples from 7 to 19.5 V"));
        await tab.Button("Zoom in").PressAsync("Enter");
        await Expect(caption).ToContainTextAsync(new Regex(@"(?<![\d,])2\d,\d{3} samples from 7 to 19.5 V"));
    }
}
