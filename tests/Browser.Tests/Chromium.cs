using Microsoft.Playwright;

[assembly: AssemblyFixture(typeof(Sparewatch.Browser.Tests.Chromium))]
[assembly: Xunit.v3.Parallelization(Mode = Xunit.Sdk.ParallelMode.None)]

namespace Sparewatch.Browser.Tests;

/// <summary>One headless Chromium for all tests, started by the first that needs it. Take it in a test class's constructor.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private const int DeadlineMs = 90_000;

    private IPlaywright _playwright;
    private IBrowser _browser;

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? default);
        _playwright?.Dispose();
    }

    /// <summary>Opens a page in a profile of its own, in a zone and a locale that would show any local time or decimal comma.</summary>
    internal async Task<Tab> OpenAsync(Uri console, string path = "/", Dictionary<string, string> headers = null)
    {
        var program = Repository.RequireProgram("chromium");
        Assertions.SetDefaultExpectTimeout(DeadlineMs);
        _playwright ??= await Playwright.CreateAsync();
        _browser ??= await _playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = program,
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                ],
            }
        );
        var context = await _browser.NewContextAsync(
            new()
            {
                BaseURL = console.ToString(),
                ViewportSize = new() { Width = 1440, Height = 900 },
                TimezoneId = "Asia/Kolkata",
                Locale = "de-DE",
                ExtraHTTPHeaders = headers,
            }
        );
        context.SetDefaultTimeout(DeadlineMs);
        var tab = new Tab(await context.NewPageAsync(), console);
        await tab.GoAsync(path);
        return tab;
    }
}
