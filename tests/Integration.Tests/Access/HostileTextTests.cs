using System.Net.Http.Json;
using System.Text.Json;
using Sparewatch.Core.Results;
using Sparewatch.Integration.Tests.Outputs.Notifications;

namespace Sparewatch.Integration.Tests.Access;

public sealed class HostileTextTests
{
    private const string Asset = "<img src=x onerror=alert(1)> @channel \"'; DROP TABLE alarms;-- (|) {0} %2e";
    private const string Words =
        "</script><!here> [click](http://elsewhere.invalid) www.elsewhere.invalid\n2026-01-01T00:00:00Z error: forged \u001b[2J\u202e";

    [Fact]
    public async Task Names_and_messages_stay_text_in_the_api_the_log_topics_and_notifications()
    {
        await using var site = new Site();
        await using Hook json = await Hook.StartAsync(),
            slack = await Hook.StartAsync();
        await site.StartAsync("--notify", Hook.WriteFile(site.Files, json.As("json"), slack.As("slack")));
        using var peer = await MqttPeer.ConnectAsync(site.BrokerPort, "sparewatch/+/alarms");
        using var client = site.Client();

        await peer.PublishAsync(
            $"sparewatch/{Asset}/events",
            JsonSerializer.Serialize(
                new
                {
                    block = "radio",
                    type = "failure",
                    message = Words,
                }
            )
        );
        await peer.PublishAsync(
            $"sparewatch/{Asset}/events",
            JsonSerializer.Serialize(new { block = Words, type = Words })
        );
        await peer.PublishAsync(
            $"sparewatch/{Asset}/telemetry",
            JsonSerializer.Serialize(new { time = Words, values = new Dictionary<string, string> { [Words] = Words } })
        );
        await peer.PublishAsync("sparewatch/line\u2028break\u202e/telemetry", """{"values": {"voltage": 1}}""");
        await Eventually.TrueAsync(() => json.Taken.Count > 0 && slack.Taken.Count > 0);
        var alarm = site.Open(AlarmKind.FailureBatch, Asset);
        using var acknowledged = await client.PostAsJsonAsync(
            $"/api/v1/alarms/{alarm.Id}/acknowledge",
            new { by = "<b>@all</b>", note = Words }
        );
        using var replaced = await client.PutAsync(
            $"/api/v1/model?by={Uri.EscapeDataString(Words)}",
            new StringContent(Site.Model)
        );
        using var missing = await client.GetAsync($"/api/v1/assets/{Uri.EscapeDataString(Words)}");
        await Eventually.TrueAsync(() =>
            json.Types.Contains("acknowledged")
            && slack.Texts.Any(text => text.StartsWith("Acknowledged", StringComparison.Ordinal))
        );
        await Eventually.TrueAsync(() =>
            peer.Heard.Any(message => message.Payload.Contains("\"action\":\"acknowledged\""))
        );

        // As JSON, every character comes back, and none that HTML reads is written as it is.
        var stored = await site.GetAsync($"/api/v1/alarms/{alarm.Id}");
        Assert.Equal(
            (Asset, Words),
            (
                stored.GetProperty("asset").GetString(),
                stored.GetProperty("acknowledged").GetProperty("note").GetString()
            )
        );
        Assert.Equal(
            Asset,
            (
                await site.GetAsync(
                    new Uri(json.Taken[0].Json.GetProperty("link").GetString()).AbsolutePath.Insert(0, "/api/v1")
                )
            )
                .GetProperty("id")
                .GetString()
        );
        string[] documents =
        [
            await client.GetStringAsync("/api/v1/status"),
            await client.GetStringAsync("/api/v1/changes"),
            await missing.Content.ReadAsStringAsync(),
            .. peer.Heard.Select(message => message.Payload),
            .. json.Taken.Select(post => post.Body),
        ];
        Assert.All(documents, document => Assert.DoesNotMatch("[<>\n\u001b]", document));
        Assert.All(peer.Heard, message => Assert.Equal($"sparewatch/{Asset}/alarms", message.Topic));

        Assert.Contains("forged", site.Log);
        Assert.DoesNotMatch("(?m)^2026-01-01T00:00:00Z|[\u001b\u202e\u2028]", site.Log);

        var posts = string.Join('\n', slack.Texts)
            .Replace($"<{json.Taken[0].Json.GetProperty("link")}|Open the console>", "");
        Assert.Contains("forged", posts);
        Assert.DoesNotMatch(@"(?m)[<>\u001b\u202e]|@\w|\]\(|://|\.invalid|^2026", posts);
    }
}
