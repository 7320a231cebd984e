using System.Collections.Concurrent;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace Sparewatch.Browser.Tests;

/// <summary>A page that fails its test, when disposed, for any browser error or any request that leaves the console's own server.</summary>
internal sealed class Tab : IAsyncDisposable
{
    public Tab(IPage page, Uri console)
    {
        Page = page;
        page.PageError += (_, error) => Errors.Enqueue(error);
        page.Console += (_, message) => Note(message.Type == "error", $"{message.Text} ({message.Location})");
        page.Request += (_, request) =>
            Note(
                new Uri(request.Url) is { Scheme: "http" or "https" } url && url.Authority != console.Authority,
                $"A request left for {request.Url}"
            );
    }

    public IPage Page { get; }

    /// <summary>A test that provokes errors clears them.</summary>
    public ConcurrentQueue<string> Errors { get; } = new();

    /// <summary>Loads a page, and waits until it is live.</summary>
    public async Task GoAsync(string path)
    {
        await Page.GotoAsync(path);
        await Page.Locator("main h1").WaitForAsync();
    }

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Panel(string name) => Page.GetByRole(AriaRole.Region, new() { Name = name, Exact = true });

    public ILocator Tile(string name) =>
        Page.Locator(".tile").Filter(new() { Has = Page.Locator("dt", new() { HasText = name }) }).First;

    /// <summary>Follows the first link with this text in the screen, or else the one in the bar, and waits for its heading.</summary>
    public async Task FollowAsync(string link, string heading = null)
    {
        await Page.Locator(heading is null ? "nav" : "main")
            .GetByRole(AriaRole.Link, new() { Name = link, Exact = heading is not null })
            .First.ClickAsync();
        await Assertions.Expect(Page.Locator("h1")).ToHaveTextAsync(heading ?? link);
    }

    /// <summary>Confirms the open dialog, and waits until it has closed.</summary>
    public async Task ConfirmAsync()
    {
        await Page.Locator("dialog button.primary").ClickAsync();
        await Assertions.Expect(Page.Locator("dialog")).ToBeHiddenAsync();
    }

    /// <summary>Saves a screenshot if SPAREWATCH_TEST_SCREENSHOTS names a folder.</summary>
    public async Task ShootAsync(string name)
    {
        if (Environment.GetEnvironmentVariable("SPAREWATCH_TEST_SCREENSHOTS") is { Length: > 0 } folder)
        {
            await Page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}.png"), FullPage = true });
        }
    }

    /// <summary>Fails on any serious or critical finding of axe, in either theme.</summary>
    public async Task InspectAsync(string name)
    {
        foreach (var theme in new[] { ColorScheme.Dark, ColorScheme.Light })
        {
            await Page.EmulateMediaAsync(new() { ColorScheme = theme });
            await ShootAsync($"{name}-{theme}".ToLowerInvariant());

            // Only colours differ between the themes.
            var result = await (
                theme == ColorScheme.Dark
                    ? Page.RunAxe()
                    : Page.RunAxe(
                        new()
                        {
                            RunOnly = new() { Type = "rule", Values = ["color-contrast"] },
                        }
                    )
            );
            var findings = result
                .Violations.Where(finding => finding.Impact is "serious" or "critical")
                .Select(finding =>
                    $"{finding.Id}: {finding.Help}: {string.Join(" ", finding.Nodes.Take(3).Select(node => node.Html))}"
                )
                .ToList();
            Assert.True(findings.Count == 0, $"{name}, {theme}:\n{string.Join('\n', findings)}");
        }
    }

    public async ValueTask DisposeAsync()
    {
        var errors = Errors.ToList();
        await Page.Context.CloseAsync();
        Assert.True(errors.Count == 0, $"The browser reported:\n{string.Join('\n', errors)}");
    }

    private void Note(bool wrong, string error)
    {
        if (wrong)
        {
            Errors.Enqueue(error);
        }
    }
}
