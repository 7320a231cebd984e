using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>The handover report on the screen and on paper.</summary>
public sealed class HandoverTests(Chromium chromium)
{
    private const string Model = """
        version: 1
        name: sat
        horizon: 30d
        lead_time: 7d
        stale_after: 1d
        blocks:
          - id: radio
            units: [A, B, C]
            mtbf: 8y
            parameters:
              - {channel: temperature, nominal: 20, high: {critical: 60}}
              - {channel: power, unit: W, nominal: 5, low: {dangerous: 4, critical: 3}}
        """;

    /// <summary>What A4, the narrower paper, has between the report's margins.</summary>
    private const int PrintedWidthPx = 688;

    [Fact]
    public async Task The_report_names_the_switch_and_its_contact_and_fits_on_paper()
    {
        await using var station = await Station.StartAsync(ModelReader.Parse(Model));
        await WearAsync(station);
        await using var tab = await chromium.OpenAsync(station.Address);
        var page = tab.Page;
        var contact = station.Service.Reader.StatusOf("sat").Blocks[0].SwitchContact;

        await tab.FollowAsync("Handover");
        var report = page.FrameLocator("iframe.report");
        var switches = report.GetByRole(AriaRole.Region, new() { Name = "Switches" });
        await Expect(switches).ToContainTextAsync("unit A to unit B");
        await Expect(switches).ToContainTextAsync($"{contact.Start:yyyy-MM-dd HH:mm} to {contact.End:HH:mm}, Kiruna");
        await Expect(report.Locator(".plot h3").First).ToHaveTextAsync("sat / radio: power (W)");
        await Expect(report.Locator("body")).Not.ToContainTextAsync("Unit C is lost");
        await tab.Button("7d").ClickAsync();
        await Expect(report.Locator("body")).ToContainTextAsync("Unit C is lost");
        await tab.InspectAsync("handover");
        var download = await page.RunAndWaitForDownloadAsync(() => tab.Button("Save").ClickAsync());
        var address = await page.GetByText("Open to print").GetAttributeAsync("href");
        await page.GetByLabel("Since").FillAsync("soon");
        await tab.Button("Update").ClickAsync();
        await Expect(page.Locator("main .error")).ToContainTextAsync("Since must be a duration");

        Assert.Equal("handover-20260310T2330Z.html", download.SuggestedFilename);
        Assert.Contains("Unit C is lost", File.ReadAllText(await download.PathAsync()));
        var requests = 0;
        page.Request += (_, _) => Interlocked.Increment(ref requests);
        await page.GotoAsync(address);
        await page.SetViewportSizeAsync(PrintedWidthPx, 1000);
        await page.EmulateMediaAsync(new() { Media = Media.Print });
        await tab.InspectAsync("handover-printed");
        Assert.Equal(PrintedWidthPx, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Equal(1, requests);
        foreach (var paper in new[] { "A4", "Letter" })
        {
            var pdf = Encoding.Latin1.GetString(await page.PdfAsync(new() { Format = paper }));
            Assert.InRange(Regex.Count(pdf, @"/Type\s*/Page\b"), 1, 2);
        }
    }

    /// <summary>Ten days of fading power, a spare that fails on the eighth, and a daily contact from then on.</summary>
    private static async Task WearAsync(Station station)
    {
        var halfHours = Enumerable.Range(0, 480).Select(step => Station.Start.AddMinutes(30 * step));
        var noise = new Random(1);
        await station.FeedAsync(halfHours, (writer, time) =>
        {
            var days = (time - Station.Start).TotalDays;
            writer.Add("sat", new Sample("power", time, 5 - (0.12 * days) + (0.04 * noise.NextDouble())));
            writer.Add("sat", new Sample("temperature", time, 20 + noise.NextDouble()));
            if (time == Station.Start.AddDays(7))
            {
                writer.Add("sat", new BlockEvent(time, "radio") { Unit = 2, Permanent = true });
            }
        });
        await station.FeedAsync([station.Now], (writer, time) =>
        {
            foreach (var day in Enumerable.Range(10, 20))
            {
                var start = Station.Start.AddDays(day).AddHours(9);
                var planned = new BlockEvent(time, null, EventType.Contact)
                {
                    Id = $"pass-{day}",
                    Start = start,
                    End = start.AddMinutes(10),
                    Station = "Kiruna",
                };
                writer.Add("sat", planned);
            }
        });
    }
}
