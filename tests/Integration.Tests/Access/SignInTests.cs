using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Results;

namespace Sparewatch.Integration.Tests.Access;

public sealed partial class SignInTests
{
    private static readonly AuthenticationHeaderValue Flight = Site.Basic("flight", Site.OperatorPassword),
        Guest = Site.Basic("guest", Site.ViewerPassword);

    [Fact]
    public async Task Every_route_needs_an_account_and_every_change_an_operator()
    {
        await using var site = new Site();
        await site.StartAsync("--accounts", site.WriteAccounts());
        using HttpClient stranger = site.Client(),
            viewer = site.Client(Guest),
            flight = site.Client(Flight);
        var document = await viewer.GetFromJsonAsync<JsonElement>("/api/v1/openapi.json");
        var routes = document
            .GetProperty("paths")
            .EnumerateObject()
            .Where(path => path.Name is not ("/healthz" or "/readyz"))
            .SelectMany(path =>
                path.Value.EnumerateObject()
                    .Select(method => (Method: method.Name, Path: Placeholder().Replace(path.Name, "x")))
            )
            .Concat([
                ("get", "/"),
                ("get", "/metrics"),
                ("get", "/_framework/blazor.web.js"),
                ("post", "/healthz"),
                ("delete", "/not/written/yet"),
                ("post", "/_blazor2"),
            ])
            .ToList();
        Assert.Contains(("put", "/api/v1/model"), routes);

        foreach (var (method, path) in routes)
        {
            Assert.Equal((path, 401), (path, await StatusAsync(stranger, method, path)));
            Assert.Equal((path, method != "get"), (path, await StatusAsync(viewer, method, path) is 401 or 403));
            Assert.Equal((path, false), (path, await StatusAsync(flight, method, path) is 401 or 403));
        }

        Assert.Equal(401, await StatusAsync(stranger, "post", "/_blazor/negotiate?negotiateVersion=1"));
        Assert.Equal(200, await StatusAsync(viewer, "post", "/_blazor/negotiate?negotiateVersion=1"));
    }

    [Fact]
    public async Task Wrong_and_malformed_credentials_are_asked_for_again()
    {
        await using var site = new Site();
        await site.StartAsync("--accounts", site.WriteAccounts());
        AuthenticationHeaderValue[] wrong =
        [
            Site.Basic(Site.OperatorPassword, "flight"),
            Site.Basic("flight", Site.ViewerPassword),
            Site.Basic("nobody", Site.OperatorPassword),
            Site.Basic("flight", ""),
            Site.Basic("", ""),
            new("Basic"),
            new("Basic", "!"),
            new("Basic", "/w=="),
            new("Bearer", Flight.Parameter),
        ];

        foreach (var credentials in wrong)
        {
            using var client = site.Client(credentials);
            using var response = await client.GetAsync("/api/v1/status");
            Assert.Equal(
                (HttpStatusCode.Unauthorized, "Basic"),
                (response.StatusCode, response.Headers.WwwAuthenticate.Single().Scheme)
            );
        }

        Assert.Contains("A wrong password for an unknown account came from 127.0.0.1", site.Log);
        Assert.DoesNotContain("correct", site.Log);
    }

    [Fact]
    public async Task A_command_is_recorded_under_the_account_whatever_it_claims()
    {
        await using var site = new Site();
        await site.StartAsync("--accounts", site.WriteAccounts());
        await site.MeasureAsync(6);
        using var flight = site.Client(Flight);

        using var response = await flight.PostAsJsonAsync(
            $"/api/v1/alarms/{site.Open(AlarmKind.Critical).Id}/acknowledge",
            new { by = "somebody else" }
        );

        Assert.Equal("flight", site.Open(AlarmKind.Critical).Acknowledged.By);
    }

    [Fact]
    public async Task The_probes_are_open_but_give_their_reason_only_to_an_account()
    {
        await using var site = new Site();
        await using var broker = new Mosquitto();
        await broker.ResumeAsync(broker.RequirePassword("monitor", "not given"));
        await site.StartAsync("--accounts", site.WriteAccounts(), "--broker", broker.Url);
        using HttpClient stranger = site.Client(),
            viewer = site.Client(Guest);

        using HttpResponseMessage bare = await stranger.GetAsync("/readyz"),
            full = await viewer.GetAsync("/readyz");

        Assert.Equal("ok\n", await stranger.GetStringAsync("/healthz"));
        Assert.Equal(
            (HttpStatusCode.ServiceUnavailable, "not ready\n"),
            (bare.StatusCode, await bare.Content.ReadAsStringAsync())
        );
        Assert.StartsWith("not ready: ", await full.Content.ReadAsStringAsync());
        await broker.StopAsync();
        await broker.ResumeAsync("");
        await Eventually.TrueAsync(async () => await StatusAsync(stranger, "get", "/readyz") == 200);
    }

    [Fact]
    public async Task The_embedded_broker_takes_the_same_accounts()
    {
        await using var site = new Site();
        await site.StartAsync("--accounts", site.WriteAccounts());
        const string Topic = "sparewatch/sat-1/telemetry";

        await Assert.ThrowsAsync<UnauthorizedAccessException>(() => MqttPeer.ConnectAsync(site.BrokerPort));
        await Assert.ThrowsAsync<UnauthorizedAccessException>(() =>
            MqttPeer.ConnectAsync(site.BrokerPort, null, client => client.WithCredentials("flight", "wrong"))
        );
        using var viewer = await MqttPeer.ConnectAsync(site.BrokerPort, Topic, client =>
            client.WithCredentials("guest", Site.ViewerPassword)
        );
        using var flight = await MqttPeer.ConnectAsync(site.BrokerPort, null, client =>
            client.WithCredentials("flight", Site.OperatorPassword)
        );
        await flight.PublishAsync(Topic, """{"values": {"voltage": 8}}""");
        await Eventually.TrueAsync(() => !viewer.Heard.IsEmpty);
        await viewer.PublishAsync(Topic, """{"values": {"voltage": 1}}""", qos: 0);

        await Eventually.TrueAsync(() => !viewer.IsConnected);
        Assert.Equal(1, site.Service.Reader.Status().Input.Accepted);
    }

    [Fact]
    public async Task One_certificate_and_one_plain_password_serve_the_api_and_the_broker()
    {
        await using var site = new Site();
        var authority = new TestAuthority(site.Files);
        var (certificate, key) = authority.Issue("monitor");
        await site.StartAsync(
            "--listen",
            "https://127.0.0.1:0",
            "--tls-certificate",
            certificate,
            "--tls-key",
            key,
            "--operator-password-file",
            site.Files.Write("password", $"\uFEFF{Site.OperatorPassword}\r\n")
        );
        using var root = X509Certificate2.CreateFromPem(File.ReadAllText(authority.File));
        var trust = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { root },
            RevocationMode = X509RevocationMode.NoCheck,
        };
        using var client = site.Client(
            Site.Basic("operator", Site.OperatorPassword),
            new SocketsHttpHandler { UseProxy = false, SslOptions = { CertificateChainPolicy = trust } }
        );

        using var peer = await MqttPeer.ConnectAsync(site.BrokerPort, null, options =>
            options
                .WithCredentials("operator", Site.OperatorPassword)
                .WithTlsOptions(tls => tls.WithTrustChain([root]).WithRevocationMode(X509RevocationMode.NoCheck))
        );
        await peer.PublishAsync("sparewatch/sat-1/telemetry", """{"values": {"voltage": 8}}""");

        Assert.Equal("https", site.Address.Scheme);
        Assert.Contains("sat-1", await client.GetStringAsync("/api/v1/status"));
        await Assert.ThrowsAsync<HttpRequestException>(() =>
            client.GetAsync($"http://{site.Address.Authority}/healthz")
        );
    }

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex Placeholder();

    private static async Task<int> StatusAsync(HttpClient client, string method, string path)
    {
        using var request = new HttpRequestMessage(HttpMethod.Parse(method), path);
        using var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        return (int)response.StatusCode;
    }
}
