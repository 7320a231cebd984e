using System.Net;
using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Api;

public sealed class ApiTests : IAsyncLifetime
{
    private const string Model = """
        version: 1
        name: sat
        blocks: [{id: eps/battery, units: [A, B, C], switch: {mode: command}, parameters: [{channel: volts, nominal: 8, low: {critical: 6.8}}]}]
        """;

    private const string Battery = "assets/sat/blocks/eps%2Fbattery";

    private readonly Scratch _files = new();
    private readonly HttpClient _http = new();
    private MonitorHost _host;

    public async ValueTask InitializeAsync()
    {
        var settings = new ServiceSettings
        {
            Model = ModelReader.Parse(Model),
            Folder = _files.PathOf("data"),
            Listen = new Uri("http://127.0.0.1:0"),
            Embedded = new() { Endpoint = new IPEndPoint(IPAddress.Loopback, 0) },
        };
        _host = await MonitorHost.StartAsync(settings, TextWriter.Null);
        _http.BaseAddress = new Uri(_host.Address, "/api/v1/");
        await SendAsync(8, 8, 8, 6, 6, 6);
    }

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await _host.DisposeAsync();
        _files.Dispose();
    }

    [Fact]
    public async Task The_alarm_of_an_event_with_a_slash_and_no_message_can_be_acknowledged_and_found_again()
    {
        await await _host.Service.FirstShard.WriteLoop.QueueAsync(writer =>
            writer.Add("a b%", new BlockEvent(DateTime.UtcNow, "eps/battery") { Id = "a/b", Message = "" })
        );
        var id = await AlarmIdAsync("asset=a%20b%25&kind=failure_batch");
        var alarm = await PostAsync(
            $"alarms/{id}/acknowledge",
            new { by = "Ночная смена", note = "100% '; DROP TABLE alarms" }
        );
        Assert.Equal("Ночная смена", alarm.GetProperty("acknowledged").GetProperty("by").GetString());
        Assert.Equal(id, await AlarmIdAsync("kind=failure_batch&q=" + Uri.EscapeDataString("ночная")));
        Assert.Empty((await GetAsync("alarms?q=1_0%25")).GetProperty("alarms").EnumerateArray());
        Assert.Equal(
            "acknowledge",
            (await GetAsync("history/commands"))[0].GetProperty("command").GetProperty("action").GetString()
        );
        Assert.Equal("failed", (await GetAsync("assets/a%20b%25")).GetProperty("state").GetString());
    }

    [Fact]
    public async Task Alarms_come_page_by_page_newest_first()
    {
        var first = await GetAsync("alarms?limit=2");
        var second = await GetAsync($"alarms?limit=2&before={first.GetProperty("next")}");
        Assert.Equal(
            ["system_risk", "switch_due", "critical"],
            new[] { first, second }
                .SelectMany(page => page.GetProperty("alarms").EnumerateArray())
                .Select(alarm => alarm.GetProperty("kind").GetString())
        );
        Assert.Equal(JsonValueKind.Null, second.GetProperty("next").ValueKind);
    }

    [Fact]
    public async Task An_alarm_is_shelved_for_a_while_and_unshelved()
    {
        var id = await AlarmIdAsync("kind=critical");
        var shelved = await PostAsync($"alarms/{id}/shelve", new { by = "night shift", @for = "8h" });
        Assert.Equal(
            DateTime.UtcNow.AddHours(8),
            shelved.GetProperty("shelved").GetProperty("until").GetDateTime(),
            TimeSpan.FromMinutes(5)
        );
        Assert.Equal(
            JsonValueKind.Null,
            (await PostAsync($"alarms/{id}/unshelve", new { by = "night shift" })).GetProperty("shelved").ValueKind
        );
    }

    [Fact]
    public async Task A_switch_confirmed_twice_uses_one_reserve_and_does_what_the_outlook_said()
    {
        var promised = (await GetAsync("assets/sat/blocks/eps%2Fbattery/outlook"))
            .GetProperty("if_switched")
            .GetProperty("interruption_probability")
            .GetProperty("now")
            .GetDouble();
        await PostAsync("assets/sat/blocks/eps%2Fbattery/switch", new { by = "night shift", unit = 1 });
        var asset = await PostAsync("assets/sat/blocks/eps%2Fbattery/switch", new { by = "day shift", unit = 1 });
        Assert.Equal(1, asset.GetProperty("blocks")[0].GetProperty("reserves_left").GetInt32());
        Assert.Equal(promised, asset.GetProperty("interruption_probability").GetProperty("now").GetDouble(), 1e-12);
        Assert.Equal(
            "night shift",
            Assert.Single((await GetAsync("history/switches?asset=sat")).EnumerateArray()).GetProperty("by").GetString()
        );
    }

    [Fact]
    public async Task A_switch_told_late_gives_the_samples_since_to_the_named_unit()
    {
        var at = (await GetAsync("assets/sat/samples?channel=volts")).GetProperty("samples")[3].GetProperty("time");

        var asset = await PostAsync(
            $"{Battery}/switch",
            new
            {
                by = "night shift",
                unit = "c",
                at,
            }
        );

        // The critical samples were C's, so A was switched off sound.
        Assert.Equal(["A spare", "B spare", "C active"], UnitsOf(asset));
        Assert.Equal("critical", asset.GetProperty("state").GetString());
        Assert.Equal(at.GetDateTime(), (await GetAsync("history/switches"))[0].GetProperty("at").GetDateTime());
    }

    [Fact]
    public async Task A_lost_unit_is_replaced_and_the_history_says_so()
    {
        var switched = await PostAsync($"{Battery}/switch", new { by = "night shift", unit = 1 });
        Assert.Equal(["A lost", "B active", "C spare"], UnitsOf(switched));
        Assert.Equal("degraded", switched.GetProperty("service").GetString());

        var replaced = await PostAsync($"{Battery}/replace", new { by = "day shift", unit = "A" });

        Assert.Equal(["A spare", "B active", "C spare"], UnitsOf(replaced));
        var history = (await GetAsync("history/units?asset=sat")).EnumerateArray().Select(Describe).ToList();
        Assert.Contains("A lost", history);
        Assert.Equal("A spare", history[^1]);
    }

    [Fact]
    public async Task An_idle_unit_is_restored_by_its_name()
    {
        var failure = new BlockEvent(DateTime.UtcNow, "eps/battery") { Unit = 2 };
        await await _host.Service.FirstShard.WriteLoop.QueueAsync(writer => writer.Add("sat", failure));
        static JsonValueKind FailureOfC(JsonElement asset) =>
            asset.GetProperty("blocks")[0].GetProperty("units")[2].GetProperty("failure").ValueKind;

        Assert.Equal(JsonValueKind.Object, FailureOfC(await PostAsync($"{Battery}/restore", new { by = "x" })));
        var restored = await PostAsync($"{Battery}/restore", new { by = "x", unit = "C" });
        Assert.Equal(JsonValueKind.Null, FailureOfC(restored));
    }

    [Fact]
    public async Task A_command_and_a_page_each_say_why()
    {
        var sent = Assert.Single((await GetAsync("history/switch-commands?asset=sat")).EnumerateArray());
        Assert.Equal(1, sent.GetProperty("command").GetProperty("unit").GetInt32());
        Assert.Equal("volts is critical. Unit B is the best reserve.", sent.GetProperty("reason").GetString());

        var paging = (await GetAsync($"alarms/{await AlarmIdAsync("kind=switch_due")}")).GetProperty("paging");
        Assert.Equal("grouped", paging.GetProperty("outcome").GetString());
        Assert.Contains("the critical alarm on eps/battery", paging.GetProperty("reason").GetString());
    }

    [Fact]
    public async Task The_description_keeps_the_names_that_generated_clients_use()
    {
        var document = await GetAsync("openapi.json");
        var names = new List<string>();
        foreach (var path in document.GetProperty("paths").EnumerateObject())
        {
            foreach (var method in path.Value.EnumerateObject())
            {
                var parameters = method.Value.TryGetProperty("parameters", out var list)
                    ? list.EnumerateArray().ToList()
                    : [];
                names.Add(
                    string.Join(
                        ' ',
                        [
                            path.Name,
                            method.Name,
                            $"#{method.Value.GetProperty("tags")[0]}",
                            .. parameters.Select(each => each.GetProperty("name").GetString()),
                        ]
                    )
                );
            }
        }

        foreach (var schema in document.GetProperty("components").GetProperty("schemas").EnumerateObject())
        {
            var keys = schema.Value.TryGetProperty("properties", out var map) ? map.EnumerateObject().ToList() : [];
            names.Add(string.Join(' ', [schema.Name, .. keys.Select(key => key.Name).Order(StringComparer.Ordinal)]));
        }

        PinnedNames.AssertListedIn("tests/Integration.Tests/Api/openapi-names.txt", names);
    }

    [Fact]
    public async Task The_description_takes_a_unit_by_number_or_name()
    {
        var schemas = (await GetAsync("openapi.json")).GetProperty("components").GetProperty("schemas");
        var unit = schemas.GetProperty("SwitchBody").GetProperty("properties").GetProperty("unit");
        var types = unit.GetProperty("type").EnumerateArray();
        Assert.Equal(["integer", "null", "string"], types.Select(type => type.GetString()).Order());
    }

    [Theory]
    [InlineData(Battery + "/switch", """{"by":"x","unit":"D"}""", 400, "no unit 'D'; its units are from 0 to 2, or A")]
    [InlineData(Battery + "/switch", """{"by":"x","unit":1.5}""", 400, "at $.unit")]
    [InlineData(Battery + "/switch", """{"by":"x","unit":[1]}""", 400, "at $.unit")]
    [InlineData(Battery + "/switch", """{"by":"x","unit":1,"at":"noon"}""", 400, "at must be a time")]
    [InlineData(Battery + "/switch", """{"by":"x","unit":1,"at":"2999-01-01"}""", 400, "the time must lie between")]
    [InlineData(Battery + "/replace", """{"by":"x"}""", 400, "needs the unit that is new")]
    [InlineData(Battery + "/restore", """{"by":"x","unit":3}""", 400, "has no such unit")]
    [InlineData("assets/sat/blocks/radio/replace", """{"by":"x","unit":"A"}""", 404, "unknown block 'radio'")]
    [InlineData("alarms/none/acknowledge", """{"by":"x"}""", 404, "no open alarm has the id 'none'")]
    [InlineData("assets/sat/blocks/eps%2Fbattery/switch", """{"unit":1}""", 400, "say who gives the command")]
    [InlineData("assets/sat/blocks/eps%2Fbattery/switch", """{"by":"x"}""", 400, "needs the unit now active")]
    [InlineData("assets/sat/blocks/eps%2Fbattery/switch", """{"by":"x","units":1}""", 400, "at $.units")]
    [InlineData("assets/sat/blocks/radio/restore", """{"by":"x"}""", 404, "unknown block 'radio'")]
    [InlineData("assets/none/remove", "{", 400, "not the JSON")]
    [InlineData("alarms?kind=bad", null, 400, "kind must be one of dangerous")]
    [InlineData("alarms?limit=1000000", null, 400, "limit must be from 1 to 1000")]
    [InlineData("history/events?from=yesterday", null, 400, "from must be a time such as")]
    [InlineData("assets/none", null, 404, "unknown asset 'none'")]
    public async Task A_bad_request_is_told_why(string route, string? body, int status, string detail)
    {
        using var response = await (
            body is null
                ? _http.GetAsync(route)
                : _http.PostAsync(route, new StringContent(body, null, "application/json"))
        );
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(
            detail,
            (await response.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("detail").GetString()
        );
    }

    [Fact]
    public async Task A_bad_model_is_refused_with_its_lines_and_the_old_one_stays()
    {
        using var response = await _http.PutAsync("model?by=x", new StringContent(Model.Replace("units", "unitz")));
        Assert.Equal(
            "model:3: unknown key 'unitz'; did you mean 'units'?",
            (await response.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("detail").GetString()
        );
        Assert.Equal(Model, await _http.GetStringAsync("model"));
    }

    [Fact]
    public async Task The_stream_gives_changes_as_they_come_and_again_from_an_id()
    {
        async Task<SseItem<string>> NextAlarmAsync(string query, Func<Task> cause)
        {
            await using var stream = await _http.GetStreamAsync("stream" + query);
            await cause();
            return await SseParser
                .Create(stream)
                .EnumerateAsync()
                .FirstAsync(item => item.EventType == "alarm")
                .AsTask()
                .WaitAsync(TimeSpan.FromSeconds(90));
        }

        var cleared = await NextAlarmAsync("", () => SendAsync(8, 8, 8));
        Assert.Equal(
            "cleared",
            JsonSerializer.Deserialize<JsonElement>(cleared.Data).GetProperty("action").GetString()
        );
        Assert.Equal(
            cleared.Data,
            (await NextAlarmAsync($"?after={long.Parse(cleared.EventId, null) - 1}", () => Task.CompletedTask)).Data
        );
    }

    [Fact]
    public async Task Samples_a_recording_and_the_description_are_served()
    {
        Assert.Equal(
            [8.0, 8, 8, 6, 6, 6],
            (await GetAsync("assets/sat/samples?channel=volts"))
                .GetProperty("samples")
                .EnumerateArray()
                .Select(sample => sample.GetProperty("value").GetDouble())
        );
        await File.WriteAllBytesAsync(_files.PathOf("api.swr"), await _http.GetByteArrayAsync("recording"));
        Assert.Equal(
            6,
            (await CommandResult.RunAsync("replay", _files.PathOf("api.swr"), "--json"))
                .Json.GetProperty("input")
                .GetProperty("accepted")
                .GetInt32()
        );

        var operations = (await GetAsync("openapi.json"))
            .GetProperty("paths")
            .EnumerateObject()
            .SelectMany(path => path.Value.EnumerateObject().Select(method => (path.Name, method.Value)))
            .ToList();
        Assert.Contains(operations, operation => operation.Name == "/api/v1/alarms/{id}/acknowledge");
        Assert.All(operations, operation =>
            Assert.True(operation.Value.TryGetProperty("summary", out _), operation.Name)
        );
    }

    [Theory]
    [InlineData("nothing", 404, "No such route takes GET")]
    [InlineData("alarms?open=yes", 400, "parameter \"open\"")]
    [InlineData("assets/sat/samples?channel=vlots", 404, "unknown channel 'vlots'")]
    public async Task What_the_framework_refuses_is_explained_too(string route, int status, string detail)
    {
        using var response = await _http.GetAsync(route);
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(
            detail,
            (await response.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("detail").GetString()
        );
    }

    private static string Describe(JsonElement unit) => $"{unit.GetProperty("name")} {unit.GetProperty("condition")}";

    private static IEnumerable<string> UnitsOf(JsonElement asset) =>
        asset.GetProperty("blocks")[0].GetProperty("units").EnumerateArray().Select(Describe);

    private Task<JsonElement> GetAsync(string route) => _http.GetFromJsonAsync<JsonElement>(route);

    private async Task<string> AlarmIdAsync(string query) =>
        Assert
            .Single((await GetAsync($"alarms?{query}")).GetProperty("alarms").EnumerateArray())
            .GetProperty("id")
            .GetString();

    private async Task<JsonElement> PostAsync(string route, object body)
    {
        using var response = await _http.PostAsJsonAsync(route, body);
        Assert.True(response.IsSuccessStatusCode, await response.Content.ReadAsStringAsync());
        return await response.Content.ReadFromJsonAsync<JsonElement>();
    }

    private async Task SendAsync(params double[] values)
    {
        foreach (var value in values)
        {
            await await _host.Service.FirstShard.WriteLoop.QueueAsync(writer =>
                writer.Add("sat", new Sample("volts", DateTime.UtcNow, value))
            );
        }
    }
}
