using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Api;

/// <summary>A service with two models: its routes, its restarts and its recordings.</summary>
public sealed class ModelRouteTests : IAsyncLifetime
{
    private static readonly string Dish = Model("dish", "[dish-*]", critical: 3);
    private static readonly string Satellite = Model("sat", "[sat-*, rig]", critical: 3);

    private readonly Scratch _files = new();
    private readonly HttpClient _http = new();
    private MonitorHost _host;

    public async ValueTask InitializeAsync()
    {
        await StartAsync(Satellite, Dish);
        await SendAsync("sat-1", "dish-1", "rig");
    }

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await _host.DisposeAsync();
        _files.Dispose();
    }

    [Fact]
    public async Task One_of_several_models_is_read_and_replaced_by_its_name()
    {
        var listed = await _http.GetFromJsonAsync<JsonElement>(Route("models"));
        Assert.Equal([Dish, Satellite], listed.EnumerateArray().Select(model => model.GetProperty("text").GetString()));
        Assert.Equal(HttpStatusCode.BadRequest, (await _http.GetAsync(Route("model"))).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await _http.GetAsync(Route("model?name=x"))).StatusCode);

        var stricter = Model("dish", "[dish-*]", critical: 4.5);
        Assert.Equal("", await PutAsync("model?by=me", stricter));
        await SendAsync("sat-1", "dish-1");
        Assert.Equal(stricter, await _http.GetStringAsync(Route("model?name=dish")));
        Assert.Equal(HealthState.Critical, _host.Service.Reader.StatusOf("dish-1").State);
        Assert.Equal(HealthState.Normal, _host.Service.Reader.StatusOf("sat-1").State);

        Assert.Equal("", await PutAsync("model?by=me&name=dish", Model("station", "[dish-*]", critical: 3)));
        Assert.Equal("station", _host.Service.Reader.StatusOf("dish-1").Model);
    }

    [Theory]
    [InlineData("station", "[x]", "no model is named")]
    [InlineData("dish", "[rig]", "an asset has one model")]
    [InlineData("dish", "['*-1']", "matches the assets of several models")]
    public async Task A_model_that_does_not_fit_the_others_or_the_assets_changes_nothing(
        string name,
        string assets,
        string cause
    )
    {
        Assert.Contains(cause, await PutAsync("model?by=me", Model(name, assets, critical: 3)));
        Assert.Equal([Dish, Satellite], Texts());
    }

    [Fact]
    public async Task An_asset_moves_between_models_in_one_step_and_stays_there_after_a_restart()
    {
        string[] models = [Model("dish", "[dish-*, rig]", critical: 3), Model("sat", "[sat-*]", critical: 3)];
        (await _http.PutAsJsonAsync(Route("models?by=me"), new { models })).EnsureSuccessStatusCode();
        await StartAsync();
        var rig = _host.Service.Reader.StatusOf("rig");
        Assert.Equal(("dish", 3), (rig.Model, rig.Blocks[0].Parameters[0].Samples));
    }

    [Fact]
    public async Task An_edit_to_one_file_keeps_what_was_set_while_running_for_another()
    {
        var setWhileRunning = Model("dish", "[dish-*]", critical: 2);
        await PutAsync("model?by=me", setWhileRunning);
        await StartAsync(Dish, Satellite);
        Assert.Equal([setWhileRunning, Satellite], Texts());

        var edited = Model("sat", "[sat-*]", critical: 1);
        await StartAsync(Dish, edited);
        Assert.Equal([setWhileRunning, edited], Texts());
    }

    [Fact]
    public async Task A_replay_under_one_other_model_keeps_the_rest_and_their_recorded_changes()
    {
        await PutAsync("model?by=me", Model("dish", "[dish-*]", critical: 4.5));
        await SendAsync("dish-1");
        var stricter = Model("sat", "[sat-*]", critical: 4.5);

        var opened = await _http.PostAsJsonAsync(Route("replays"), new { model = stricter });
        var replay = await opened.Content.ReadFromJsonAsync<JsonElement>();
        var path = $"replays/{replay.GetProperty("id")}";
        await _http.PostAsJsonAsync(Route($"{path}/seek"), new { time = replay.GetProperty("to").GetString() });
        AssertBothCritical(await _http.GetFromJsonAsync<JsonElement>(Route($"{path}/status")));

        var file = _files.Write("sat.yaml", stricter);
        AssertBothCritical(
            (await CommandResult.RunAsync("replay", _files.PathOf("data"), "--model", file, "--json")).Json
        );
    }

    private static void AssertBothCritical(JsonElement status) =>
        Assert.Equal(
            ["dish-1 critical", "sat-1 critical"],
            status
                .GetProperty("assets")
                .EnumerateArray()
                .Select(asset => $"{asset.GetProperty("id")} {asset.GetProperty("state")}")
        );

    private static string Model(string name, string assets, double critical) =>
        FormattableString.Invariant(
            $$"""
            version: 1
            name: {{name}}
            assets: {{assets}}
            blocks: [{id: radio, parameters: [{channel: power, nominal: 5, low: {critical: {{critical}} } }]}]
            """
        );

    private Uri Route(string path) => new(_host.Address, $"/api/v1/{path}");

    private IEnumerable<string> Texts() => _host.Service.Reader.Models.All.Select(model => model.Text);

    private async Task<string> PutAsync(string path, string text)
    {
        using var body = new StringContent(text);
        using var response = await _http.PutAsync(Route(path), body);
        return await response.Content.ReadAsStringAsync();
    }

    private async Task StartAsync(params string[] models)
    {
        await (_host?.DisposeAsync() ?? default);
        var settings = new ServiceSettings
        {
            Model = models.Length == 0 ? null : new ModelSet(models.Select(text => ModelReader.Parse(text))),
            Folder = _files.PathOf("data"),
            Listen = new Uri("http://127.0.0.1:0"),
            Embedded = new() { Endpoint = new IPEndPoint(IPAddress.Loopback, 0) },
        };
        _host = await MonitorHost.StartAsync(settings, TextWriter.Null);
    }

    /// <summary>Each asset sends three samples of 4.</summary>
    private async Task SendAsync(params string[] assets) =>
        await await _host.Service.FirstShard.WriteLoop.QueueAsync(writer =>
        {
            var now = DateTime.UtcNow;
            foreach (var asset in assets)
            {
                for (var tick = 0; tick < 3; tick++)
                {
                    writer.Add(asset, new Sample("power", now.AddTicks(tick), 4));
                }
            }
        });
}
