using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

public sealed class MaintenanceTests(Chromium chromium)
{
    private const string Model = """
        version: 1
        name: sat
        blocks:
          - {id: radio, reserves: 1, parameters: [{channel: watts, nominal: 5, low: {critical: 3}}]}
          - {id: pump}
        """;

    [Fact]
    public async Task An_operator_starts_extends_and_ends_maintenance()
    {
        await using var station = await StartAsync();
        await using var tab = await chromium.OpenAsync(station.Address, "/assets/sat/blocks/radio");
        await tab.Button("Maintenance").ClickAsync();
        await tab.Page.GetByLabel("Your name").FillAsync("crew");
        await tab.Page.GetByLabel("until when").FillAsync("2020-01-01 00:00");
        await tab.Page.Locator("dialog button.primary").ClickAsync();
        await Expect(tab.Page.Locator("dialog")).ToContainTextAsync("must end in the future");
        await tab.Page.GetByLabel("until when").FillAsync("2h");
        await tab.Page.GetByLabel("Note").FillAsync("new <b>antenna</b>");
        await tab.ShootAsync("maintenance-dialog");
        await tab.ConfirmAsync();
        await Expect(tab.Panel("Maintenance")).ToContainTextAsync("new <b>antenna</b>");

        await tab.Button("Extend").ClickAsync();
        await tab.Page.GetByLabel("until when").FillAsync("1h");
        await tab.ConfirmAsync();
        await Expect(tab.Panel("Maintenance")).ToContainTextAsync("03:09");

        await FeedAsync(station, first: 10, watts: 0);
        await Expect(tab.Panel("Open alarms")).ToContainTextAsync("radio is under maintenance until");
        await tab.InspectAsync("maintenance-block");
        await tab.GoAsync("/");
        await Expect(tab.Page.Locator("main")).ToContainTextAsync("1 block in maintenance");
        await tab.ShootAsync("maintenance-fleet");

        await tab.GoAsync("/assets/sat");
        await tab.Button("End now").ClickAsync();
        await tab.Page.GetByLabel("Your name").FillAsync("crew");
        await tab.ConfirmAsync();
        await FeedAsync(station, first: 20, watts: 0);
        await Expect(tab.Panel("Open alarms")).ToContainTextAsync("Unacknowledged");
        await Expect(tab.Panel("Maintenance")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task The_api_plans_moves_and_cancels_a_window_that_outlives_a_restart()
    {
        await using var station = await StartAsync();
        using var client = new HttpClient { BaseAddress = new Uri(station.Address, "/api/v1/assets/sat/") };
        async Task<(HttpStatusCode Status, string Body)> PostAsync(string route, object body)
        {
            using var answer = await client.PostAsJsonAsync(route, body);
            return (answer.StatusCode, await answer.Content.ReadAsStringAsync());
        }

        static JsonElement WindowsIn(string body) =>
            JsonSerializer.Deserialize<JsonElement>(body).GetProperty("maintenance");

        var planned = await PostAsync(
            "maintenance",
            new
            {
                by = "crew",
                start = "2026-03-02T08:00:00Z",
                @for = "2h",
            }
        );
        var window = WindowsIn(planned.Body)[0];
        Assert.Equal("2026-03-02T10:00:00Z", window.GetProperty("until").GetString());
        var route = $"maintenance/{window.GetProperty("id").GetString()}";

        await station.StopAsync();
        await station.ResumeAsync();
        var extended = await PostAsync($"{route}/extend", new { by = "crew", until = "2026-03-02T12:00:00Z" });
        Assert.Equal("2026-03-02T08:00:00Z", WindowsIn(extended.Body)[0].GetProperty("start").GetString());
        Assert.Equal("2026-03-02T12:00:00Z", WindowsIn(extended.Body)[0].GetProperty("until").GetString());

        var absurd = await PostAsync($"{route}/extend", new { by = "crew", until = "2062-03-02T12:00:00Z" });
        Assert.Equal(HttpStatusCode.BadRequest, absurd.Status);
        Assert.Contains("lasts at most 90d", absurd.Body);
        Assert.Equal(0, WindowsIn((await PostAsync($"{route}/end", new { by = "crew" })).Body).GetArrayLength());
        Assert.Equal(HttpStatusCode.NotFound, (await PostAsync($"{route}/end", new { by = "crew" })).Status);
    }

    private static async Task<Station> StartAsync()
    {
        var station = await Station.StartAsync(ModelReader.Parse(Model));
        await FeedAsync(station, first: 0, watts: 5);
        return station;
    }

    private static Task FeedAsync(Station station, int first, double watts) =>
        station.FeedAsync(Station.Minutes(first, 10), (writer, time) =>
            writer.Add("sat", new Sample("watts", time, watts))
        );
}
