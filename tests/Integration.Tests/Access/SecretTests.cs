using System.Text;
using Sparewatch.Ingest.Journal;
using Sparewatch.Integration.Tests.Outputs.Notifications;

namespace Sparewatch.Integration.Tests.Access;

public sealed class SecretTests
{
    private const string Broker = "broker-5ecret-0001",
        Influx = "influx-5ecret-0002",
        Account = "account-5ecret-0003";
    private const string HookPath = "path-5ecret-0004",
        HookToken = "token-5ecret-0005",
        HookPassword = "basic-5ecret-0006";

    [Fact]
    public async Task Secrets_are_used_and_appear_nowhere_whether_they_are_taken_or_refused()
    {
        await using var site = new Site();
        await using var broker = new Mosquitto();
        await using var influx = await InfluxServer.StartAsync("auth-enabled = true");
        await using Hook hook = await Hook.StartAsync(),
            basicHook = await Hook.StartAsync();
        await broker.ResumeAsync(broker.RequirePassword("monitor", "another password"));
        hook.Status = 401;
        var files = site.Files;
        files.Write("url", $"{hook.Url}/{HookPath}?key={HookPath}\n");
        files.Write("token", HookToken);
        await site.StartAsync(
            "--broker",
            broker.Url,
            "--broker-user",
            "monitor",
            "--broker-password-file",
            files.Write("broker", Broker),
            "--influx",
            influx.Url,
            "--influx-token-file",
            files.Write("influx", $"monitor:{Influx}"),
            "--operator-password-file",
            files.Write("account", Account),
            "--notify",
            files.Write(
                "receivers.yaml",
                $$"""
                version: 1
                receivers:
                  - {name: bearer, format: json, url: {file: url}, token: {file: token} }
                  - {name: basic, format: slack, url: '{{basicHook.Url.Replace("//", $"//monitor:{HookPassword}@")}}'}
                  - {name: absent, format: alertmanager, url: 'https://{{new Uri(
                    basicHook.Url
                ).Authority}}/{{HookPath}}'}
                """
            )
        );
        using var client = site.Client(Site.Basic("operator", Account));
        var seen = new StringBuilder();

        await site.MeasureAsync(6);
        await Eventually.TrueAsync(() =>
            site.Service.Health() is { Reason: { } reason } health
            && reason.Contains("password")
            && health.Outputs.Count(output => output.Fault is not null) == 3
        );
        await ReadEverythingAsync(client, seen);

        hook.Status = 200;
        await broker.StopAsync();
        await broker.ResumeAsync(broker.RequirePassword("monitor", Broker));
        await influx.QueryAsync("", $"CREATE USER monitor WITH PASSWORD '{Influx}' WITH ALL PRIVILEGES");
        using var peer = await MqttPeer.ConnectAsync(broker.Port, "#", options =>
            options.WithCredentials("monitor", Broker)
        );
        await Eventually.TrueAsync(() =>
            !peer.Heard.IsEmpty && site.Service.Health().Outputs.Count(output => output.Fault is not null) == 1
        );
        await ReadEverythingAsync(client, seen);
        await site.StopAsync();

        Assert.Equal(
            ($"/{HookPath}?key={HookPath}", $"Bearer {HookToken}"),
            (hook.Taken[0].Path, hook.Taken[0].Authorization)
        );
        Assert.Equal(Site.Basic("monitor", HookPassword).ToString(), basicHook.Taken[0].Authorization);
        seen.Append(site.Log)
            .AppendJoin('\n', peer.Heard)
            .AppendJoin('\n', hook.Taken.Concat(basicHook.Taken).Select(post => post.Body));
        seen.AppendJoin(
            '\n',
            Directory.GetFiles(files.PathOf("data"), "*", SearchOption.AllDirectories).Select(File.ReadAllText)
        );
        Assert.DoesNotContain("5ecret", seen.ToString());
        Assert.All(
            [Site.Basic("monitor", Influx), Site.Basic("operator", Account), Site.Basic("monitor", HookPassword)],
            header => Assert.DoesNotContain(header.Parameter, seen.ToString())
        );
    }

    private static async Task ReadEverythingAsync(HttpClient client, StringBuilder seen)
    {
        string[] routes =
        [
            "status",
            "feed",
            "model",
            "alarms",
            "changes",
            "deliveries",
            "history/commands",
            "openapi.json",
        ];
        foreach (var path in routes.Select(route => $"/api/v1/{route}").Concat(["/", "/metrics"]))
        {
            seen.AppendLine(await client.GetStringAsync(path));
        }

        using var ready = await client.GetAsync("/readyz");
        seen.AppendLine(await ready.Content.ReadAsStringAsync());
        seen.AppendLine(Unpacked(await client.GetByteArrayAsync("/api/v1/recording")));
    }

    /// <summary>A recording is compressed, which would hide a secret from the search.</summary>
    private static string Unpacked(byte[] recording)
    {
        using var frames = new BinaryReader(
            new MemoryStream(recording[("Sparewatch recording\r\n\u001a\n".Length + sizeof(int))..])
        );
        var text = "";
        while (frames.ReadByte() > 0 && frames.ReadBytes(frames.ReadInt32()) is { Length: > 0 } frame)
        {
            text += Encoding.UTF8.GetString(ChecksumCodec.Decode(frame));
        }

        Assert.Contains("27000h", text);
        return text;
    }
}
