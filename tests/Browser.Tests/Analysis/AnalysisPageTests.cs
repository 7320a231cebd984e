using Microsoft.Playwright;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.OpenPsa;
using static Microsoft.Playwright.Assertions;
using static Sparewatch.Browser.Tests.Analysis.EditorTests;

namespace Sparewatch.Browser.Tests.Analysis;

public sealed class AnalysisPageTests(Chromium chromium)
{
    private static Core.Models.AssetModel Example(string name) =>
        ModelFile.Load(Repository.PathOf($"examples/structures/{name}.yaml"));

    private static Task MarkAsync(Tab tab, string element, string mark) =>
        tab.Page.GetByRole(AriaRole.Group, new() { Name = element, Exact = true }).GetByLabel(mark).CheckAsync();

    [Fact]
    public async Task The_camera_is_swept_and_damaged_as_in_the_paper()
    {
        await using var station = await Station.StartAsync(Example("camera"));
        await using var tab = await chromium.OpenAsync(station.Address, "/analysis");
        await Expect(Figure(tab, "reliability")).ToHaveTextAsync("0.999404079");

        await TypeAsync(tab, "Sweep unit reliability", "0.1:1:0.1");
        await Expect(tab.Page.Locator("[data-listing=sweep] tbody")).ToContainTextAsync("0.41658624");
        await tab.InspectAsync("reliability");
        Assert.StartsWith(
            "unit_reliability,failure_probability,reliability\n0.1,",
            await DownloadAsync(tab, "Download CSV")
        );
        await TypeAsync(tab, "Time", "soon");
        await Expect(tab.Page.Locator(".error")).ToContainTextAsync("Time must be a number and a unit");
        await TypeAsync(tab, "Time", "1y");

        await tab.Page.GetByRole(AriaRole.Link, new() { Name = "Survivability" }).ClickAsync();
        await tab.Page.GetByText("0 protected").ClickAsync();
        foreach (var element in new[] { "8", "2", "1" })
        {
            await MarkAsync(tab, element, "Damaged");
        }

        await Expect(Figure(tab, "survival_probability")).ToHaveTextAsync("0.97020197");
        await tab.InspectAsync("survivability");
    }

    [Fact]
    public async Task The_hexapod_ages_and_an_uploaded_fault_tree_is_solved()
    {
        using var scratch = new Scratch();
        await using var station = await Station.StartAsync(Example("hexapod-spares"));
        await using var tab = await chromium.OpenAsync(station.Address, "/analysis/lifetime");
        await Expect(Figure(tab, "first_switch_hours")).ToHaveTextAsync("8000");
        await tab.Page.GetByLabel("Follow a block").SelectOptionAsync("engine-1");
        await Expect(tab.Page.Locator("[data-listing=curve] tbody")).ToContainTextAsync("0.111745");
        await tab.InspectAsync("lifetime");

        await tab.Page.GetByRole(AriaRole.Link, new() { Name = "Reliability" }).ClickAsync();
        await Expect(Figure(tab, "mean_time_to_failure_hours")).ToBeVisibleAsync();
        await tab.Page.GetByLabel("Study").SelectOptionAsync("Files");
        await tab
            .Page.Locator("input[type=file]")
            .SetInputFilesAsync(scratch.Write("bridge.xml", OpenPsaWriter.Write(Example("bridge"))));

        await Expect(Figure(tab)).ToHaveTextAsync("0.21268");
    }

    [Fact]
    public async Task A_tree_too_large_to_solve_shows_bounds_and_no_value()
    {
        var tree = Repository.PublicData("trees/nus9601.xml");
        await using var station = await Station.StartAsync(Example("bridge"));
        await using var tab = await chromium.OpenAsync(station.Address, "/analysis");
        await Expect(Figure(tab)).ToHaveTextAsync("0.21268");

        await tab.Page.GetByLabel("Study").SelectOptionAsync("Files");
        await tab.Page.Locator("input[type=file]").SetInputFilesAsync(tree);

        await Expect(Figure(tab, "bounds_only")).ToContainTextAsync("too large", new() { Timeout = 120_000 });
        await Expect(Figure(tab, "failure_probability_upper")).ToContainTextAsync("e-0");
        await Expect(Figure(tab)).ToHaveTextAsync("not computed (see its bounds)");
        await tab.InspectAsync("bounds");
    }
}
