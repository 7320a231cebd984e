using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using MQTTnet.Packets;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Models;
using Sparewatch.Integration.Tests.Access;
using Sparewatch.Integration.Tests.Mqtt;
using Sparewatch.Integration.Tests.Outputs.Notifications;

namespace Sparewatch.Integration.Tests.Service;

/// <summary>Contacts in a running service.</summary>
public sealed class ContactTests : IAsyncDisposable
{
    private const string Header = "asset,id,station,start,end\n";

    private readonly Site _site = new();
    private readonly DateTime _start = DateTime.UtcNow;

    public ValueTask DisposeAsync() => _site.DisposeAsync();

    [Fact]
    public async Task A_plan_is_uploaded_moved_replaced_and_cancelled_and_outlives_a_restart()
    {
        await _site.StartAsync();
        await UploadAsync(Row("a", 1) + Row("b/2", 2) + Row("c", 3));
        await UploadAsync(Row("a", 4));
        Assert.Equal(["b/2", "c", "a"], await IdsAsync());

        await UploadAsync(Row("a", 4) + Row("b/2", 2), "&replace=true");
        await UploadAsync(Row("d", 5) + "sat-1,e,north,tomorrow,", "&replace=true", HttpStatusCode.BadRequest);
        await _site.RestartAsync();
        Assert.Equal(["b/2", "a"], await IdsAsync());

        using var client = _site.Client();
        using var cancelled = await client.PostAsJsonAsync(
            "api/v1/assets/sat-1/contacts/b%2F2/cancel",
            new { by = "x" }
        );
        using var unknown = await client.PostAsJsonAsync("api/v1/assets/sat-1/contacts/z/cancel", new { by = "x" });
        Assert.Equal(HttpStatusCode.NotFound, unknown.StatusCode);
        Assert.Equal(["a"], await IdsAsync());
    }

    [Fact]
    public async Task A_viewer_cannot_plan()
    {
        await _site.StartAsync("--accounts", _site.WriteAccounts());
        using var client = _site.Client(Site.Basic("guest", Site.ViewerPassword));
        using var body = new StringContent(Header + Row("a", 1));

        using var answer = await client.PostAsync("api/v1/contacts", body);

        Assert.Equal(HttpStatusCode.Forbidden, answer.StatusCode);
    }

    [Fact]
    public async Task A_contact_from_the_broker_keeps_a_command_there_until_its_end()
    {
        const string model = "version: 1\nname: sat\nblocks: [{id: radio, reserves: 1, switch: {mode: command}}]";
        await _site.StartAsync();
        await _site.Service.ReplaceModelAsync(ModelReader.Parse(model), "test");
        using var planner = await MqttPeer.ConnectAsync(_site.BrokerPort);
        var contact = new
        {
            time = _start,
            type = "contact",
            id = "a",
            start = At(2),
            end = At(2.5),
        };
        foreach (var report in new[] { contact, contact with { start = At(72), end = At(72.5) }, contact })
        {
            await planner.PublishAsync("sparewatch/sat/events", JsonSerializer.Serialize(report));
        }

        await planner.PublishAsync("sparewatch/sat/events", """{"block": "radio", "permanent": true}""");
        await Eventually.TrueAsync(() => _site.Service.Reader.StatusOf("sat")?.Blocks[0].Command is not null);
        await _site.PassAsync(TimeSpan.FromHours(72));

        using var uplink = await PacketPeer.ConnectAsync(_site.BrokerPort);
        await uplink.SubscribeAsync("sparewatch/sat/commands");
        var command = await uplink.ReadAsync<MqttPublishPacket>();
        Assert.InRange(command.MessageExpiryInterval, 20 * 60u, 30 * 60u);
    }

    [Fact]
    public async Task A_station_that_hears_nobody_pages_twice_and_an_asset_that_another_misses_too_pages_as_well()
    {
        await using var hook = await Hook.StartAsync();
        await _site.StartAsync("--notify", Hook.WriteFile(_site.Files, hook.As("json")));
        var rows = Enumerable.Range(1, 5).Select(number => Row("a", 1 + (number * 0.2), $"sat-{number}"));
        await UploadAsync(string.Concat(rows) + Row("b", 4, "sat-5", "south"));

        await _site.PassAsync(TimeSpan.FromHours(3));
        await _site.MeasureAsync(6, "marker");
        await hook.NextAsync(3);
        Assert.Equal(5, _site.Service.Reader.OpenAlarms().Count(alarm => alarm.Kind == AlarmKind.MissedContact));
        Assert.Contains("north has missed sat-1 too", hook.Texts[1]);
        Assert.Contains("on marker:", hook.Texts[2]);

        await _site.PassAsync(TimeSpan.FromHours(2));
        _site.PutClockForward(TimeSpan.FromMinutes(2));
        await Eventually.TrueAsync(() =>
        {
            _site.PutClockForward(TimeSpan.FromSeconds(10));
            return hook.Texts.Exists(text => text.Contains("on sat-5:"));
        });
        Assert.DoesNotContain(hook.Texts, text => text.Contains("on sat-3:") || text.Contains("on sat-4:"));
    }

    [Fact]
    public async Task The_service_follows_its_file_of_contacts()
    {
        var plan = _site.Files.Write("plan.csv", Header + Row("a", 1) + Row("b", 2));
        var model = _site.Files.Write("model.yaml", Site.Model);
        using var monitor = await MonitorProcess.RunAsync(
            "--model",
            model,
            "--data",
            _site.Files.PathOf("data"),
            "--contacts",
            plan
        );
        await Eventually.TrueAsync(() => monitor.Log.Contains("2 contacts planned for sat-1."));

        File.WriteAllText(plan, Header + Row("b", 3));
        await Eventually.TrueAsync(() => monitor.Log.Contains("1 contact planned for sat-1."));

        var contact = Assert.Single((await monitor.GetAsync("assets/sat-1/contacts")).EnumerateArray());
        Assert.Equal(At(3), contact.GetProperty("start").GetDateTime());
        Assert.Equal(0, await monitor.TerminateAsync());
    }

    private DateTime At(double hours) => _start.AddHours(hours);

    private string Row(string id, double hour, string asset = "sat-1", string station = "north") =>
        $"{asset},{id},{station},{At(hour):O},{At(hour).AddMinutes(10):O}\n";

    private async Task UploadAsync(string rows, string query = "", HttpStatusCode expected = HttpStatusCode.OK)
    {
        using var client = _site.Client();
        using var body = new StringContent(Header + rows);
        using var answer = await client.PostAsync($"api/v1/contacts?by=planner{query}", body);
        Assert.True(answer.StatusCode == expected, await answer.Content.ReadAsStringAsync());
    }

    private async Task<List<string>> IdsAsync()
    {
        var contacts = await _site.GetAsync("api/v1/assets/sat-1/contacts");
        return [.. contacts.EnumerateArray().Select(contact => contact.GetProperty("id").GetString())];
    }
}
