using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>The record of past forecasts, which the running service keeps as its fleet wears.</summary>
public sealed class TrackRecordTests(Chromium chromium)
{
    private const string Model = """
        version: 1
        name: plant
        lead_time: 10d
        stale_after: 2d
        blocks:
          - {id: pump, reserves: 1, parameters: [{channel: current, unit: A, nominal: 2, high: {critical: 3}}]}
        """;

    private static readonly Dictionary<string, Func<double, double>> WearByDay = new()
    {
        ["north"] = day => day / 50,
        ["east"] = day => (day / 150) + (Math.Max(0, day - 47) / 12),
        ["south"] = day => day < 45 ? 0 : 1.2,
        ["west"] = day => Math.Max(0, day - 20) / 55,
    };

    [Fact]
    public async Task A_forecast_says_that_it_has_no_record_and_later_how_earlier_ones_turned_out()
    {
        await using var station = await Station.StartAsync(ModelReader.Parse(Model));
        await FeedAsync(station, fromDay: 0, days: 40);
        await using var tab = await chromium.OpenAsync(station.Address, "/assets/west/blocks/pump");
        var record = tab.Panel("Track record");
        await Expect(record).ToContainTextAsync("No record yet");
        await Expect(tab.Tile("Critical limit expected")).ToContainTextAsync("no past forecast checked yet");
        await tab.ShootAsync("block-no-record");

        await FeedAsync(station, fromDay: 40, days: 20);
        await Expect(record).ToContainTextAsync("2 units of this block wore to the limit");
        await Expect(record.Locator("dd").Nth(0)).ToHaveTextAsync("1 of 2");
        await Expect(record.Locator("dd").Nth(1)).ToHaveTextAsync("1 of 2");
        await Expect(record).ToContainTextAsync("1 unit reached the limit suddenly");
        await Expect(tab.Tile("Critical limit expected"))
            .ToContainTextAsync("1 of 2 past forecasts held, 1 warned too late");
        await Expect(tab.Panel("Forecast")).ToContainTextAsync("2 earlier units");
        await tab.InspectAsync("block-record");

        await tab.Page.GotoAsync(station.Address.ToString());
        await Expect(tab.Panel("Next switches")).ToContainTextAsync("1 of 2 past forecasts held");
        await tab.ShootAsync("fleet-record");
    }

    [Fact]
    public async Task A_replay_in_the_console_keeps_the_record_of_its_own_model()
    {
        await using var station = await Station.StartAsync(ModelReader.Parse(Model));
        await FeedAsync(station, fromDay: 0, days: 55);
        await station.StopAsync();
        await station.ResumeAsync();
        await FeedAsync(station, fromDay: 55, days: 5);
        using var http = new HttpClient { BaseAddress = new Uri(station.Address, "/api/v1/") };
        var stop = TestContext.Current.CancellationToken;
        async Task<JsonNode> ReplayAsync(string model)
        {
            using var opened = await http.PostAsJsonAsync("replays", new { model }, stop);
            var replay = $"replays/{(await opened.Content.ReadFromJsonAsync<JsonNode>(stop))["id"]}";
            var end = new { time = DisplayText.Iso(station.Now) };
            using var moved = await http.PostAsJsonAsync($"{replay}/seek", end, stop);
            return (await http.GetFromJsonAsync<JsonNode>($"{replay}/status", stop))["forecast_records"][0];
        }

        var live = (await http.GetFromJsonAsync<JsonNode>("status", stop))["forecast_records"][0];
        Assert.Equal(2, (int)live["scored"]);
        Assert.Equal(live.ToJsonString(), (await ReplayAsync(model: null)).ToJsonString());
        Assert.Equal(live.ToJsonString(), (await ReplayAsync(Model + "\n# edited")).ToJsonString());
        Assert.Equal(0, (int)(await ReplayAsync(Model.Replace("critical: 3", "critical: 9")))["scored"]);
    }

    private static Task FeedAsync(Station station, int fromDay, int days) =>
        station.FeedAsync(
            Enumerable.Range(4 * fromDay, 4 * days).Select(quarter => Station.Start.AddDays(quarter / 4.0)),
            (writer, time) =>
            {
                var day = (time - Station.Start).TotalDays;
                foreach (var (asset, wear) in WearByDay)
                {
                    var noise = 0.02 * Math.Sin(100 * day * day);
                    writer.Add(asset, new Sample("current", time, 2 + Math.Min(wear(day), 1.2) + noise));
                }
            }
        );
}
