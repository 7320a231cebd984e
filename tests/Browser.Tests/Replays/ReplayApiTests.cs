using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Replays;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Replays;

public sealed class ReplayApiTests(Chromium chromium) : IAsyncLifetime
{
    private const string Model = """
        version: 1
        name: bus
        blocks:
          - {id: bus, reserves: 1, switch: {policy: raw}, parameters: [{channel: v, nominal: 8, low: {dangerous: 7, critical: 6}}]}
        """;

    private readonly HttpClient _http = new();
    private Station _station;

    private string Scratch => Path.Combine(_station.Service.Reader.Folder, "replays");

    public async ValueTask InitializeAsync()
    {
        _station = await Station.StartAsync(ModelReader.Parse(Model));
        _http.BaseAddress = new Uri(_station.Address, "/api/v1/");
    }

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await _station.DisposeAsync();
    }

    [Fact]
    public async Task Any_position_reached_in_any_order_is_what_the_service_then_showed()
    {
        // Enough input for several copies of the store, so that seeks start from those too.
        var seen = new Dictionary<DateTime, string>();
        async Task<string> LookAsync(string root) =>
            string.Join(
                '\n',
                await Task.WhenAll(
                    new[]
                    {
                        "status",
                        "alarms",
                        "history/states",
                        "history/commands",
                        "assets/sat-3/samples?channel=v",
                    }.Select(route => _http.GetStringAsync(root + route))
                )
            );
        for (var part = 0; part < 5; part++)
        {
            await FeedAsync(part * 300, 300, assets: 50);
            Assert.Null(
                await _station.Service.ExecuteAsync(
                    OperatorAction.Acknowledge,
                    _station.Service.Reader.OpenAlarms()[^1].Id,
                    "night shift"
                )
            );
            seen[_station.Now] = await LookAsync("");
        }

        var replay = await OpenAsync(new { });
        foreach (var (time, expected) in new[] { 2, 4, 0, 3, 1, 4 }.Select(seen.ElementAt))
        {
            await PostAsync($"{replay}/seek", new { time = DisplayText.Iso(time) });
            Assert.Equal(expected, await LookAsync($"{replay}/"));
        }

        Assert.NotEmpty(Directory.GetFiles(Scratch, "copy-*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task It_steps_plays_to_its_end_and_starts_with_the_alarms_then_open()
    {
        await FeedAsync(0, 130);
        var replay = await OpenAsync(new { from = "2026-03-01T01:30:00Z", to = "2026-03-01T02:00:00Z" });
        Assert.Contains("\"dangerous\"", await _http.GetStringAsync($"{replay}/alarms?open=true"));

        Assert.Equal("2026-03-01T01:31:00Z", (string)(await PostAsync($"{replay}/step"))["position"]);
        await PostAsync($"{replay}/speed", new { speed = 1 });
        Assert.True((bool)(await PostAsync($"{replay}/play"))["playing"]);
        Assert.False((bool)(await PostAsync($"{replay}/pause"))["playing"]);
        await PostAsync($"{replay}/speed", new { speed = 3600 });
        await PostAsync($"{replay}/play");
        await Eventually.TrueAsync(async () => !(bool)(await GetAsync(replay))["playing"]);

        Assert.Equal("2026-03-01T02:00:00Z", (string)(await GetAsync(replay))["position"]);
        Assert.Equal(HttpStatusCode.NoContent, (await _http.DeleteAsync(replay)).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await _http.GetAsync($"{replay}/status")).StatusCode);
        Assert.Empty(Directory.GetFileSystemEntries(Scratch));
    }

    [Theory]
    [InlineData("dangerous: 7,", null, null)]
    [InlineData("dangerous: 6.2,", "01:22", null)]
    [InlineData("dangerous: 7.7,", "01:22", "01:02")]
    public async Task Another_model_shows_the_alarms_that_would_differ(string limit, string? recorded, string? other)
    {
        await FeedAsync(0, 100);
        var replay = await OpenAsync(new { model = Model.Replace("dangerous: 7,", limit, StringComparison.Ordinal) });

        var difference = (await GetAsync($"{replay}/differences"))
            .AsArray()
            .SingleOrDefault(one => (string)(one["recorded"] ?? one["other"])["kind"] == "dangerous");

        Assert.Equal(
            (recorded, other),
            (
                ((string)difference?["recorded"]?["raised_at"])?[11..16],
                ((string)difference?["other"]?["raised_at"])?[11..16]
            )
        );
        Assert.Contains(limit, await _http.GetStringAsync($"{replay}/model"));
        Assert.Equal(Model, await _http.GetStringAsync("model"));
    }

    [Fact]
    public async Task Bad_requests_are_refused_with_their_cause_and_leave_nothing_behind()
    {
        await FeedAsync(0, 100);
        var recording = await _http.GetByteArrayAsync("recording");

        await RefusedAsync(UploadAsync("time,v\n"u8.ToArray()), "pass.swr is not a Sparewatch recording");
        await RefusedAsync(
            _http.PostAsync("replays/upload", new MultipartFormDataContent { { new StringContent("1"), "x" } }),
            "send a multipart form"
        );
        await RefusedAsync(UploadAsync(new byte[ScratchFolder.MaxRecordingBytes + 1]), "at most 256 MiB");
        await RefusedAsync(UploadAsync(recording[..^9]), "pass.swr is damaged");
        await RefusedAsync(_http.PostAsJsonAsync("replays", new { from = "2030-01-01" }), "Nothing was recorded");
        await RefusedAsync(_http.PostAsJsonAsync("replays", new { model = "version: 1\nblcoks: []" }), "blcoks");
        Assert.Empty(Directory.GetFileSystemEntries(Scratch));

        for (var opened = 0; opened < ReplaySessions.MaxOpen; opened++)
        {
            Assert.Equal(HttpStatusCode.Created, (await UploadAsync(recording)).StatusCode);
        }

        var replay = $"replays/{(await GetAsync("replays"))[0]["id"]}";
        await RefusedAsync(UploadAsync(recording), "End one first");
        await RefusedAsync(_http.PostAsJsonAsync($"{replay}/speed", new { speed = 0 }), "speed must be");
        await RefusedAsync(_http.PostAsJsonAsync($"{replay}/seek", new { }), "say where to go");
        Assert.False(
            (
                await _http.PostAsJsonAsync($"{replay}/assets/sat-1/blocks/bus/switch", new { unit = 1, by = "x" })
            ).IsSuccessStatusCode
        );
    }

    [Fact]
    public async Task A_replay_ends_when_unused_and_at_the_latest_after_its_life()
    {
        await FeedAsync(0, 10);
        using var replays = new ReplaySessions(_station.Service);
        var watched = await replays.OpenAsync(from: null, null, null, default);
        var forgotten = await replays.OpenAsync(from: null, null, null, default);
        var end = _station.Now + ReplaySessions.MaxLife;
        while (_station.Now <= end)
        {
            Assert.Same(watched, replays.Find(watched.Id));
            Assert.Equal(
                _station.Now - Station.Start > TimeSpan.FromMinutes(40),
                forgotten.Ended.IsCancellationRequested
            );
            await _station.FeedAsync([_station.Now.AddMinutes(20)], (_, _) => { });
            await replays.CloseExpiredAsync();
        }

        Assert.Empty(replays.All);
        Assert.Empty(Directory.GetFileSystemEntries(Scratch));
    }

    [Fact]
    public async Task Every_replay_route_is_described_with_its_parameter()
    {
        var operations = (await GetAsync("openapi.json"))["paths"]
            .AsObject()
            .Where(path => path.Key.Contains("{replay}"))
            .SelectMany(path => path.Value.AsObject())
            .ToList();

        Assert.InRange(operations.Count, 20, 100);
        Assert.All(operations, operation => Assert.NotNull(operation.Value["summary"]));
        Assert.All(operations, operation =>
            Assert.Single(operation.Value["parameters"].AsArray(), parameter => (string)parameter["name"] == "replay")
        );
    }

    [Fact]
    public async Task A_downloaded_recording_is_replayed_in_the_console_alarm_by_alarm()
    {
        await FeedAsync(0, 100);
        await using var tab = await chromium.OpenAsync(_station.Address, "/replay");
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Page.GetByText("Download it").ClickAsync());

        await tab.Page.GetByLabel("Recording file").SetInputFilesAsync(await download.PathAsync());
        await tab.Button("Replay this recording").ClickAsync();
        await Expect(tab.Panel("Needs action")).ToContainTextAsync("No alarm is open.");
        await tab.Button("Next alarm").ClickAsync();

        await Expect(tab.Panel("Needs action")).ToContainTextAsync("sat-1 / bus");
        await Expect(tab.Page.GetByText("Back to live")).ToContainTextAsync("unacknowledged");
    }

    private static async Task RefusedAsync(Task<HttpResponseMessage> request, string cause)
    {
        using var answer = await request;
        Assert.Contains(cause, await answer.Content.ReadAsStringAsync());
        Assert.Equal(HttpStatusCode.BadRequest, answer.StatusCode);
    }

    /// <summary>In every hundred minutes the voltage is 8, then 7.5 from minute 60, then 6.5 from minute 80.</summary>
    private Task FeedAsync(int first, int minutes, int assets = 1) =>
        _station.FeedAsync(Station.Minutes(first, minutes), (writer, time) =>
        {
            for (var asset = 1; asset <= assets; asset++)
            {
                writer.Add(
                    $"sat-{asset}",
                    new Sample(
                        "v",
                        time,
                        ((time - Station.Start).TotalMinutes % 100) switch
                        {
                            < 60 => 8,
                            < 80 => 7.5,
                            _ => 6.5,
                        }
                    )
                );
            }
        });

    private async Task<JsonNode> GetAsync(string route) => JsonNode.Parse(await _http.GetStringAsync(route));

    private async Task<JsonNode> PostAsync(string route, object body = null)
    {
        using var answer = await _http.PostAsync(route, body is null ? null : JsonContent.Create(body));
        var text = await answer.Content.ReadAsStringAsync();
        Assert.True(answer.IsSuccessStatusCode, $"{answer.StatusCode}: {text}");
        return JsonNode.Parse(text);
    }

    private async Task<string> OpenAsync(object body) => $"replays/{(await PostAsync("replays", body))["id"]}";

    private Task<HttpResponseMessage> UploadAsync(byte[] recording) =>
        _http.PostAsync(
            "replays/upload",
            new MultipartFormDataContent { { new ByteArrayContent(recording), "recording", "pass.swr" } }
        );
}
