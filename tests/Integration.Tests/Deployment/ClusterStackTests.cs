using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Sparewatch.Integration.Tests.Dashboards;

namespace Sparewatch.Integration.Tests.Deployment;

/// <summary>The cluster's Compose file, with real NATS servers on its configuration and confined nodes.</summary>
public sealed class ClusterStackTests : IAsyncDisposable
{
    private const string Folder = "deploy/cluster";

    /// <summary>NATS would take this for a number, were it not quoted.</summary>
    private const string Secret = "12e4567890abcdef1234567890abcdef";

    private static readonly JsonNode Services = GrafanaFiles.Yaml($"{Folder}/docker-compose.yml")["services"];

    private readonly Dictionary<string, int> _ports = [];
    private readonly List<ServerProcess> _servers = [];
    private readonly List<ConfinedService> _confined = [];

    public async ValueTask DisposeAsync()
    {
        foreach (var service in _confined)
        {
            TestContext.Current.TestOutputHelper?.WriteLine(service.Output);
            service.Dispose();
        }

        foreach (var server in _servers)
        {
            await server.DisposeAsync();
        }
    }

    [Fact]
    public void Every_service_is_pinned_confined_and_on_loopback_with_a_volume_of_its_own()
    {
        Assert.Equal(7, Services.AsObject().Count);
        foreach (var (name, service) in Services.AsObject())
        {
            Assert.Matches(
                @"^\.\./\.\.$|^docker\.io/.*:\d+\.\d+\.\d+-alpine$",
                service.Text("image") ?? service.Text("build")
            );
            Assert.Equal("true", service.Text("read_only"));
            Assert.NotEmpty(service["healthcheck"]["test"].Items());
            Assert.All(service["ports"].Items(), port => Assert.StartsWith("127.0.0.1:", (string)port));
            Assert.All(service["environment"].AsObject().Where(variable => variable.Key.Contains("PASSWORD")), secret =>
                Assert.Matches(@"^""?\$\{\w+:\?[^}]+\}""?$", (string)secret.Value)
            );
            var sources = service["volumes"].Items().Select(volume => ((string)volume).Split(':')[0]).ToList();
            Assert.True(Directory.Exists(Repository.PathOf($"{Folder}/{sources[0]}")), sources[0]);
            Assert.Equal(name, sources[1]);
        }
    }

    [Fact]
    public async Task The_stack_becomes_redundant_and_its_servers_refuse_a_stranger()
    {
        Repository.RequireProgram("mosquitto_passwd");
        StartConfined("mosquitto");
        await Task.WhenAll(StartNatsAsync("nats-1"), StartNatsAsync("nats-2"), StartNatsAsync("nats-3"));
        string[] names = ["node-a", "node-b", "node-c"];
        var nodes = names.ToDictionary(name => name, StartConfined);

        using var http = new HttpClient();
        http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue(
            "Basic",
            Convert.ToBase64String(Encoding.UTF8.GetBytes($"operator:{Secret}"))
        );
        foreach (var (name, node) in nodes)
        {
            var port = PortOf(name, "8080");
            await Eventually.TrueAsync(() => node.Log.Contains("Console:"));
            await Eventually.TrueAsync(() => node.IsHealthyAsync($"{port}"));
            JsonNode cluster = null;
            await Eventually.TrueAsync(async () =>
            {
                cluster = JsonNode.Parse(await http.GetStringAsync($"http://127.0.0.1:{port}/api/v1/cluster"));
                return (bool)cluster["redundant"] && cluster["nodes"].Items().Length == names.Length;
            });
            Assert.Empty(cluster["warnings"].Items());
            Assert.DoesNotContain(Secret, node.Log);
        }

        var healthCheck = (string)Services["nats-1"]["healthcheck"]["test"].Items()[^1];
        Assert.Contains("ok", await http.GetStringAsync(healthCheck.Replace("8222", $"{PortOf("nats-1", "8222")}")));
        Assert.Contains("Authorization Violation", await AnswerWithoutPasswordAsync(PortOf("nats-1", "4222")));
    }

    private static async Task<string> AnswerWithoutPasswordAsync(int port)
    {
        using var client = new TcpClient("127.0.0.1", port);
        using var reader = new StreamReader(client.GetStream());
        await reader.ReadLineAsync();
        await client.GetStream().WriteAsync("CONNECT {}\r\nPING\r\n"u8.ToArray());
        return await reader.ReadLineAsync();
    }

    private int PortOf(string service, string port)
    {
        _ports.TryAdd($"{service}:{port}", ServerProcess.FreePort());
        return _ports[$"{service}:{port}"];
    }

    /// <summary>The containers share this machine's network, so each address becomes a free port on loopback.</summary>
    private string Localise(string service, string text)
    {
        var named = Regex
            .Replace(text, @"\$\{\w+:\?[^}]*\}", Secret)
            .Replace("0.0.0.0:", $"{service}:")
            .Replace("listener 1883", $"listener {PortOf("mosquitto", "1883")} 127.0.0.1")
            .Replace("../../examples", "./examples")
            .Replace("../mosquitto", "./deploy/mosquitto");
        return Regex.Replace(named, @"(mosquitto|nats-\d|node-\w):(\d+)", address =>
            $"127.0.0.1:{PortOf(address.Groups[1].Value, address.Groups[2].Value)}"
        );
    }

    private ConfinedService StartConfined(string name)
    {
        var service = new ConfinedService(Services[name], text => Localise(name, text));
        _confined.Add(service);
        service.Start();
        return service;
    }

    private Task StartNatsAsync(string name)
    {
        var server = new ServerProcess("nats-server");
        _servers.Add(server);
        foreach (var (variable, value) in Services[name]["environment"].AsObject())
        {
            server.Variables[variable] = Localise(name, (string)value);
        }

        var shipped = File.ReadAllText(Repository.PathOf($"{Folder}/nats/nats.conf"));
        var file = server.Files.Write("nats.conf", Localise(name, shipped).Replace("/data", server.Files.Folder));
        return server.StartAsync(["--config", file], () => server.HasSaidAsync("Server is ready"));
    }
}
