using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Sparewatch.Integration.Tests.Dashboards;

namespace Sparewatch.Integration.Tests.Deployment;

/// <summary>As much of the Compose stack and the systemd unit as can be checked with no engine and no systemd.</summary>
public sealed class DeploymentTests : IDisposable
{
    private static readonly JsonObject Services = GrafanaFiles.Yaml("docker-compose.yml")["services"].AsObject();

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void Every_service_is_pinned_checked_on_loopback_and_without_a_default_secret()
    {
        Assert.Equal(
            ["grafana", "influxdb", "monitor", "mosquitto", "simulator"],
            Services.Select(service => service.Key).Order()
        );
        foreach (var service in Services.Select(service => service.Value))
        {
            Assert.Matches(
                @"^\.$|^docker\.io/.*:\d+\.\d+\.\d+(-alpine)?$",
                service.Text("image") ?? service.Text("build")
            );
            Assert.All(service["tmpfs"].Items(), mount => Assert.DoesNotMatch("[ug]id=", (string)mount));
            Assert.NotEmpty(service["healthcheck"]["test"].Items());
            Assert.All(service["ports"].Items(), port => Assert.StartsWith("127.0.0.1:", (string)port));
            Assert.All(
                service["environment"].AsObject().Where(variable => Regex.IsMatch(variable.Key, "PASSWORD|TOKEN")),
                secret => Assert.Matches(@"^\$\{\w+:\?[^}]+\}$", (string)secret.Value)
            );
            Assert.All(
                service["volumes"]
                    .Items()
                    .Select(volume => ((string)volume).Split(':'))
                    .Where(volume => volume[0].StartsWith('.')),
                mount => Assert.True(Directory.Exists(Repository.PathOf(mount[0])) && mount[2] == "ro,z", mount[0])
            );
        }
    }

    [Fact]
    public void The_image_is_pinned_and_not_run_as_root()
    {
        var lines = File.ReadAllLines(Repository.PathOf("Dockerfile"));

        Assert.All(lines.Where(line => line.StartsWith("FROM", StringComparison.Ordinal)), line =>
            Assert.Matches(@":\d+\.\d+\.\d+( |$)", line)
        );
        Assert.Equal("USER app", lines.Last(line => line.Split(' ')[0] is "USER" or "FROM"));
        Assert.All(["monitor", "simulator"], name => Assert.Null(Services[name]["user"]));
    }

    [Fact]
    public void Grafana_is_given_what_its_provisioning_names()
    {
        var grafana = Services["grafana"];
        var folder = GrafanaFiles.Provisioning("dashboards")["providers"][0]["options"].Text("path");

        Assert.Contains(
            $"./dashboards/json:{folder}:ro,z",
            grafana["volumes"].Items().Select(volume => (string)volume)
        );
        Assert.All(
            Regex
                .Matches(GrafanaFiles.DataSource.ToJsonString(), @"\$\{(\w+)\}")
                .Select(variable => variable.Groups[1].Value),
            name =>
                Assert.Equal(
                    Assert.IsType<string>(Services["monitor"]["environment"].Text(name)),
                    grafana["environment"].Text(name)
                )
        );
    }

    [Theory]
    [InlineData("docker-compose.yml")]
    [InlineData("deploy/cluster/docker-compose.yml")]
    public async Task Compose_accepts_the_file_only_with_secrets(string file)
    {
        var compose = Optional("docker-compose");
        File.Copy(Repository.PathOf(file), _files.PathOf("docker-compose.yml"));

        Assert.Contains("make-secrets.sh", (await RunAsync(compose, "config", "-q")).Output);
        await MakeSecretsAsync();
        Assert.Equal((0, ""), await RunAsync(compose, "config", "-q"));
        Assert.NotEqual(0, (await RunAsync("/bin/sh", Repository.PathOf("deploy/make-secrets.sh"))).Exit);
    }

    [Fact]
    public async Task Systemd_accepts_the_unit()
    {
        var unit = File.ReadAllText(Repository.PathOf("deploy/sparewatch.service"))
            .Replace("/opt/sparewatch/", AppContext.BaseDirectory);

        var (exit, output) = await RunAsync(
            Optional("systemd-analyze"),
            "verify",
            _files.Write("sparewatch.service", unit)
        );

        Assert.Equal(0, exit);
        Assert.DoesNotContain("sparewatch", output);
    }

    [Fact]
    public async Task The_stack_works_within_its_confinement()
    {
        var secrets = await MakeSecretsAsync();
        Repository.RequireProgram("mosquitto_passwd");
        await using var influx = await InfluxServer.StartAsync();
        var brokerPort = ServerProcess.FreePort();
        var consolePort = ServerProcess.FreePort();

        // The containers share this machine's network, so each address becomes a free port on loopback.
        string Localise(string text) =>
            Regex
                .Replace(text, @"\$\{(\w+):\?[^}]*\}", secret => secrets[secret.Groups[1].Value])
                .Replace("mosquitto:1883", $"127.0.0.1:{brokerPort}")
                .Replace("listener 1883", $"listener {brokerPort} 127.0.0.1")
                .Replace("http://influxdb:8086", influx.Url)
                .Replace("0.0.0.0:8080", $"127.0.0.1:{consolePort}");
        using var broker = new ConfinedService(Services["mosquitto"], Localise);
        using var monitor = new ConfinedService(Services["monitor"], Localise);
        using var simulator = new ConfinedService(Services["simulator"], Localise);
        Task<bool> IsReadyAsync() => monitor.IsHealthyAsync($"{consolePort}");

        monitor.Start();
        await Eventually.TrueAsync(() => monitor.Log.Contains("Console:"));
        Assert.False(await IsReadyAsync());
        broker.Start();
        await Eventually.TrueAsync(() => broker.Log.Contains(" running"));
        await Eventually.TrueAsync(IsReadyAsync);
        using var asset = await MqttPeer.ConnectAsync(brokerPort, "sparewatch/+/+", options =>
            options.WithCredentials("asset", secrets["MQTT_ASSET_PASSWORD"])
        );
        await asset.PublishAsync("sparewatch/aurora/commands", "forged");
        Assert.False(await simulator.IsHealthyAsync());
        simulator.Start();

        await Eventually.TrueAsync(() =>
            asset.Heard.Any(heard =>
                heard.Topic == "sparewatch/aurora/alarms" && heard.Payload.Contains("\"switch_due\"")
            )
        );
        await Eventually.TrueAsync(() => simulator.IsHealthyAsync());
        await Eventually.TrueAsync(async () =>
            await influx.CountAsync("sparewatch", "alarm", "message", "\"kind\" = 'switch_due'") > 0
        );
        Assert.DoesNotContain(asset.Heard, heard => heard.Payload == "forged");
        await Assert.ThrowsAsync<UnauthorizedAccessException>(() => MqttPeer.ConnectAsync(brokerPort));

        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{consolePort}") };
        Assert.Equal(HttpStatusCode.Unauthorized, (await http.GetAsync("api/v1/status")).StatusCode);
        http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue(
            "Basic",
            Convert.ToBase64String(Encoding.UTF8.GetBytes($"operator:{secrets["OPERATOR_PASSWORD"]}"))
        );
        Assert.Equal(0, (int)JsonNode.Parse(await http.GetStringAsync("api/v1/status"))["input"]["rejected"]);
        Assert.All(secrets.Values, secret => Assert.DoesNotContain(secret, monitor.Log + simulator.Log));
    }

    private static string Optional(string program)
    {
        var path = Repository.FindProgram(program);
        Assert.SkipWhen(path is null, $"{program} is not on PATH.");
        return path;
    }

    private async Task<Dictionary<string, string>> MakeSecretsAsync()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The scripts need a POSIX shell.");
        Assert.Equal(0, (await RunAsync("/bin/sh", Repository.PathOf("deploy/make-secrets.sh"))).Exit);
        return File.ReadAllLines(_files.PathOf(".env"))
            .Select(line => line.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);
    }

    private async Task<(int Exit, string Output)> RunAsync(string program, params string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments)
            {
                WorkingDirectory = _files.Folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        var output = await Task.WhenAll(
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync()
        );
        await process.WaitForExitAsync();
        return (process.ExitCode, string.Concat(output));
    }
}
