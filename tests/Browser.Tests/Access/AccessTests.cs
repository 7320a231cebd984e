using System.Reflection;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Playwright;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Access;

/// <summary>What only a real browser shows: which credentials and headers it sends by itself, and what it refuses to run.</summary>
public sealed class AccessTests(Chromium chromium)
{
    private const string Password = "a long enough password";

    private static readonly AssetModel Model = ModelReader.Parse("version: 1\nname: sat\nblocks: [{id: radio}]");

    /// <param name="scheme">With TLS the browser speaks HTTP/2, where a WebSocket starts in another way.</param>
    [Theory]
    [InlineData("http")]
    [InlineData("https")]
    public async Task One_sign_in_serves_the_page_and_its_websocket(string scheme)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=monitor", key, HashAlgorithmName.SHA256).CreateSelfSigned(
            DateTimeOffset.UtcNow,
            DateTimeOffset.UtcNow.AddDays(1)
        );
        var access = new AccessSettings
        {
            Accounts = [new("guest", Role.Viewer, PasswordHash.Of(Password, 10))],
            Certificates = [certificate],
        };
        await using var station = await Station.StartAsync(Model, settings =>
            settings with
            {
                Access = access,
                Listen = new($"{scheme}://127.0.0.1:0"),
            }
        );
        await using var open = await Station.StartAsync(Model);
        await using var tab = await chromium.OpenAsync(open.Address);
        await using var profile = await tab.Page.Context.Browser.NewContextAsync(new() { IgnoreHTTPSErrors = true });
        profile.SetDefaultTimeout(90_000);
        var page = await profile.NewPageAsync();
        var frames = 0;
        page.WebSocket += (_, socket) => socket.FrameReceived += (_, _) => Interlocked.Increment(ref frames);

        // This fills the browser's own store of passwords, as its dialog does. Playwright's credentials would answer every challenge instead.
        await page.GotoAsync(
            new UriBuilder(station.Address)
            {
                UserName = "guest",
                Password = Uri.EscapeDataString(Password),
                Path = "/api/v1/feed",
            }.ToString()
        );
        await page.GotoAsync(station.Address.ToString());
        await page.Locator("main h1").WaitForAsync();
        await FailAsync(station, "<img src=x onerror=alert(1)>");

        await Expect(page.Locator("main")).ToContainTextAsync("<img src=x onerror=alert(1)>");
        Assert.True(frames > 0, "The console fell back from its WebSocket.");
    }

    /// <summary>The tab fails on any error of the browser's, which a breach of the content policy is.</summary>
    [Fact]
    public async Task A_viewer_can_open_every_page_under_the_content_policy_and_cannot_replace_the_model()
    {
        var access = new AccessSettings { Accounts = [new("guest", Role.Viewer, PasswordHash.Of(Password, 10))] };
        await using var station = await Station.StartAsync(Model, settings => settings with { Access = access });
        await FailAsync(station, "sat-1");
        var basic = Convert.ToBase64String(Encoding.UTF8.GetBytes($"guest:{Password}"));
        await using var tab = await chromium.OpenAsync(
            station.Address,
            "/editor",
            new() { ["Authorization"] = $"Basic {basic}" }
        );

        await tab.Page.GetByLabel("Open file").SetInputFilesAsync(Repository.PathOf("examples/structures/camera.yaml"));
        await tab.Button("Apply…").ClickAsync();
        await tab.Button("Replace the running model").ClickAsync();
        await Expect(tab.Page.GetByText("Only an operator may replace the model")).ToBeVisibleAsync();
        Assert.Equal(Model.Text, station.Service.Reader.Models.Text);

        foreach (
            var route in typeof(Caller)
                .Assembly.GetTypes()
                .SelectMany(type => type.GetCustomAttributes<RouteAttribute>())
        )
        {
            await tab.GoAsync(route.Template.Replace("{Asset}", "sat-1").Replace("{*Path}", "radio"));
        }
    }

    [Fact]
    public async Task A_page_of_another_origin_can_link_to_the_console_and_do_nothing_else()
    {
        await using var station = await Station.StartAsync(Model);
        await FailAsync(station, "sat-1");
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        await using var other = builder.Build();
        other.Run(context =>
            Results
                .Content(
                    $"""
                    <a href="{station.Address}">console</a><iframe src="{station.Address}"></iframe>
                    <form method="post" action="{station.Address}_blazor/negotiate"><button>post</button></form>
                    """,
                    "text/html"
                )
                .ExecuteAsync(context)
        );
        await other.StartAsync();
        await using var tab = await chromium.OpenAsync(station.Address);
        var page = await tab.Page.Context.NewPageAsync();
        const string OpenSocket =
            "url => new Promise(done => { const s = new WebSocket(url); s.onopen = () => done(true); s.onerror = () => done(false); })";
        var circuit = $"ws://{station.Address.Authority}/_blazor";

        await page.GotoAsync(other.Urls.First());
        await Expect(page.FrameLocator("iframe").Locator("script[src*=blazor]")).ToHaveCountAsync(0);
        Assert.Equal(
            (true, false),
            (
                await tab.Page.EvaluateAsync<bool>(OpenSocket, circuit),
                await page.EvaluateAsync<bool>(OpenSocket, circuit)
            )
        );
        var posted = await page.RunAndWaitForResponseAsync(
            () => page.GetByRole(AriaRole.Button).ClickAsync(),
            response => response.Request.Method == "POST"
        );
        Assert.Equal(403, posted.Status);

        await page.WaitForURLAsync("**/negotiate");
        await page.GotoAsync(other.Urls.First());
        await page.GetByRole(AriaRole.Link).ClickAsync();
        await Expect(page.Locator("main")).ToContainTextAsync("sat-1");
    }

    [Fact]
    public async Task Markup_that_got_into_a_page_could_run_no_script()
    {
        await using var station = await Station.StartAsync(Model);
        await using var tab = await chromium.OpenAsync(station.Address);

        var outcome = await tab.Page.EvaluateAsync<string>(
            """
            new Promise(done => {
                window.ran = () => done('ran');
                document.addEventListener('securitypolicyviolation', violation => done(violation.effectiveDirective));
                document.body.insertAdjacentHTML('beforeend', '<img src="data:," onerror="ran()">');
            })
            """
        );

        Assert.Equal("script-src-attr", outcome);
        tab.Errors.Clear();
    }

    private static Task FailAsync(Station station, string asset) =>
        station.FeedAsync([Station.Start], (writer, time) => writer.Add(asset, new BlockEvent(time, "radio")));
}
