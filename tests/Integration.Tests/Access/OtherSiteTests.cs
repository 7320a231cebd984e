using System.Net;
using System.Net.Http.Json;
using System.Net.WebSockets;
using Sparewatch.Core.Results;

namespace Sparewatch.Integration.Tests.Access;

/// <summary>Every request goes to the test's own service; only its headers name other sites.</summary>
public sealed class OtherSiteTests
{
    [Theory]
    [InlineData("Origin", "https://elsewhere.invalid", 403)]
    [InlineData("Origin", "http://127.0.0.1:1", 403)]
    [InlineData("Origin", "https://127.0.0.1:PORT", 403)]
    [InlineData("Origin", "null", 403)]
    [InlineData("Sec-Fetch-Site", "cross-site", 403)]
    [InlineData("Sec-Fetch-Site", "same-site", 403)]
    [InlineData("Host", "elsewhere.invalid:PORT", 400)]
    [InlineData("Host", "localhost.elsewhere.invalid", 400)]
    [InlineData("Host", "127.0.0.1.elsewhere.invalid", 400)]
    public async Task Another_site_cannot_read_post_upload_or_open_a_circuit(string header, string value, int status)
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.MeasureAsync(6);
        using var client = site.Client();
        client.DefaultRequestHeaders.Add(header, value = value.Replace("PORT", $"{site.Address.Port}"));

        HttpResponseMessage[] responses =
        [
            await client.GetAsync("/api/v1/status"),
            await client.PostAsJsonAsync(
                $"/api/v1/alarms/{site.Open(AlarmKind.Critical).Id}/acknowledge",
                new { by = "a page" }
            ),
            await client.PutAsync("/api/v1/model?by=a+page", new StringContent(Site.Model + "\n# replaced")),
            await client.PostAsync(
                "/api/v1/replays",
                new MultipartFormDataContent { new StringContent("time,voltage") }
            ),
            await client.PostAsync("/_blazor/negotiate?negotiateVersion=1", null),
        ];

        Assert.All(responses, response => Assert.Equal(status, (int)response.StatusCode));
        Assert.Equal(status, await OpenCircuitAsync(site, header, value));
        Assert.Null(site.Open(AlarmKind.Critical).Acknowledged);
        Assert.Equal(Site.Model, site.Service.Reader.Models.Text);
    }

    [Fact]
    public async Task The_console_itself_a_proxy_and_a_followed_link_are_let_in()
    {
        await using var site = new Site();
        await site.StartAsync("--public-url", "https://monitor.invalid", "--accounts", site.WriteAccounts());
        var port = site.Address.Port;
        (string, string)[][] requests =
        [
            [("Origin", $"http://127.0.0.1:{port}")],
            [("Host", $"localhost:{port}"), ("Origin", $"http://localhost:{port}")],
            [("Host", $"[::1]:{port}")],
            [("Host", "monitor.invalid"), ("Origin", "https://monitor.invalid")],
            [("Origin", "https://monitor.invalid")],
            [("Sec-Fetch-Site", "cross-site"), ("Sec-Fetch-Dest", "document")],
        ];

        foreach (var headers in requests)
        {
            using var client = site.Client(Site.Basic("guest", Site.ViewerPassword));
            Array.ForEach(headers, header => client.DefaultRequestHeaders.Add(header.Item1, header.Item2));
            using var response = await client.GetAsync("/api/v1/status");
            Assert.Equal((headers[0], HttpStatusCode.OK), (headers[0], response.StatusCode));
        }

        Assert.Equal(401, await OpenCircuitAsync(site, "Origin", $"http://127.0.0.1:{port}"));
        Assert.Equal(
            101,
            await OpenCircuitAsync(site, "Authorization", Site.Basic("guest", Site.ViewerPassword).ToString())
        );
    }

    [Theory]
    [InlineData("/")]
    [InlineData("/api/v1/status")]
    [InlineData("/api/v1/assets/unknown")]
    public async Task No_answer_can_be_framed_or_taken_for_another_type(string path)
    {
        await using var site = new Site();
        await site.StartAsync();
        using var client = site.Client();

        using var response = await client.GetAsync(path);

        string Header(string name) => response.Headers.GetValues(name).Single();
        Assert.Contains("script-src 'self';", Header("Content-Security-Policy"));
        Assert.Contains("frame-ancestors 'none'", Header("Content-Security-Policy"));
        Assert.Equal(("DENY", "nosniff"), (Header("X-Frame-Options"), Header("X-Content-Type-Options")));
        Assert.True(response.Headers.CacheControl.NoStore);
    }

    private static async Task<int> OpenCircuitAsync(Site site, string header, string value)
    {
        using var socket = new ClientWebSocket { Options = { CollectHttpResponseDetails = true, Proxy = null } };
        socket.Options.SetRequestHeader(header, value);
        await socket
            .ConnectAsync(new Uri($"ws://{site.Address.Authority}/_blazor"), default)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return (int)socket.HttpStatusCode;
    }
}
