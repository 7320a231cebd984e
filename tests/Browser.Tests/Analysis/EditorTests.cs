using Microsoft.Playwright;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Settings;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Analysis;

public sealed class EditorTests(Chromium chromium)
{
    private static readonly string Demo = Repository.PathOf("examples/demo/model.yaml");

    internal static ILocator Figure(Tab tab, string key = "failure_probability") =>
        tab.Page.Locator($"[data-figure={key}] dd");

    internal static async Task TypeAsync(Tab tab, string label, string text)
    {
        var field = tab.Page.GetByLabel(label, new() { Exact = true }).First;
        await field.FillAsync(text);
        await field.BlurAsync();
    }

    internal static async Task<string> DownloadAsync(Tab tab, string button) =>
        await File.ReadAllTextAsync(
            await (await tab.Page.RunAndWaitForDownloadAsync(() => tab.Button(button).First.ClickAsync())).PathAsync()
        );

    private static ILocator Node(Tab tab, string name) => tab.Page.Locator($"[data-node='{name}']");

    private static async Task AddAsync(Tab tab, string button, string name)
    {
        await tab.Button(button).ClickAsync();
        await Expect(Node(tab, name)).ToHaveAttributeAsync("aria-pressed", "true");
    }

    private static async Task ConnectAsync(Tab tab, string gate, params string[] members)
    {
        foreach (var member in members)
        {
            var links = tab.Page.Locator(".link:not(.pulled)");
            var before = await links.CountAsync();
            await Node(tab, member).Locator(".port").DragToAsync(Node(tab, gate));
            await Expect(links).ToHaveCountAsync(before + 1);
        }
    }

    [Fact]
    public async Task The_bridge_is_built_by_hand_and_gives_its_probability()
    {
        await using var station = await Station.StartAsync(ModelFile.Load(Demo));
        await using var tab = await chromium.OpenAsync(station.Address, "/editor");
        await tab.Button("New").ClickAsync();

        string[] reliabilities = ["0.9", "0.8", "0.7", "0.95", "0.6"];
        foreach (var (index, reliability) in reliabilities.Index())
        {
            await AddAsync(tab, "Add block", $"block-{index + 1}");
            await TypeAsync(tab, "Initial reliability", reliability);
        }

        foreach (var (index, (first, second)) in new[] { (1, 2), (1, 5), (2, 5) }.Index())
        {
            await AddAsync(tab, "Add “all”", $"gate-{index + 1}");
            await ConnectAsync(tab, $"gate-{index + 1}", $"block-{first}", $"block-{second}");
        }

        await AddAsync(tab, "Add “any”", "gate-4");
        await Expect(tab.Page.Locator(".unfinished")).ToContainTextAsync("Connect something to gate-4");
        await ConnectAsync(tab, "gate-4", "gate-1", "gate-2", "gate-3");
        await ConnectAsync(tab, "System", "block-3", "gate-4");
        await Node(tab, "System").ClickAsync();
        await Expect(Node(tab, "System")).ToHaveAttributeAsync("aria-pressed", "true");
        await tab.Page.GetByLabel("Add an input").SelectOptionAsync("block-4");

        // 1 − 0.7·0.95·(0.9·0.8 + 0.9·0.6·0.2 + 0.8·0.6·0.1)
        await Expect(Figure(tab)).ToHaveTextAsync("0.41746");
        await Expect(Node(tab, "gate-4")).ToContainTextAsync("0.124");
        await tab.InspectAsync("editor-bridge");

        await tab.Button("Undo").ClickAsync();
        await Expect(Figure(tab)).ToHaveTextAsync("0.3868");
        await tab.Button("Redo").ClickAsync();
        await Expect(Figure(tab)).ToHaveTextAsync("0.41746");

        await Node(tab, "gate-4").Locator(".port").DragToAsync(Node(tab, "gate-1"));
        await Expect(tab.Page.Locator(".error")).ToContainTextAsync("contain itself");
        Assert.Equal(5, ModelReader.Parse(await DownloadAsync(tab, "Download YAML")).Blocks.Count);

        await tab.Button("Analyse this draft").ClickAsync();
        await Expect(Figure(tab, "single_points_of_failure")).ToHaveTextAsync("block-3, block-4");
    }

    [Fact]
    public async Task A_changed_limit_is_applied_and_nothing_else_in_the_text_changes()
    {
        const string Text = """
            # Flight model
            version: 1
            name: sat
            blocks:
              - id: "<b>battery</b>"   # two strings
                mtbf: 3y
                parameters:
                  - {channel: eps.voltage, nominal: 8.1, period: 95min, low: {critical: 6.8}}
            sources:
              - {topic: "tele/{asset}", format: json}

            """;
        await using var station = await Station.StartAsync(ModelReader.Parse(Text));
        await using var tab = await chromium.OpenAsync(station.Address, "/editor");

        await Node(tab, "<b>battery</b>").ClickAsync();
        await TypeAsync(tab, "Low critical", "9");
        await Expect(tab.Page.Locator(".unfinished")).ToContainTextAsync("must lie below the nominal value");
        await Expect(tab.Button("Apply…")).ToBeDisabledAsync();
        await TypeAsync(tab, "Low critical", "7");
        await tab.Button("Apply…").ClickAsync();
        await TypeAsync(tab, "Your name", "night shift");
        await tab.InspectAsync("editor-apply");
        await tab.Button("Replace the running model").ClickAsync();

        await Expect(tab.Page.GetByText("This is the running model.")).ToBeVisibleAsync();
        Assert.Equal(Text.Replace("6.8", "7"), station.Service.Reader.Models.Text);
    }

    [Fact]
    public async Task Units_and_valid_values_are_shown_and_follow_the_edits_around_them()
    {
        const string Text = """
            version: 1
            name: sat
            blocks:
              - id: radio
                units:
                  - {name: A, channels: {power: radio_a.power}}   # the older one
                  - B
                active: radio.side
                parameters:
                  - {channel: power, nominal: 5, low: {critical: 3}, valid: {min: 0, except: [9, 10]}}
              - {id: heater, reserves: 2}

            """;
        await using var station = await Station.StartAsync(ModelReader.Parse(Text));
        await using var tab = await chromium.OpenAsync(station.Address, "/editor");
        await Expect(Node(tab, "radio")).ToContainTextAsync("+1 cold");

        await Node(tab, "radio").ClickAsync();
        await Expect(tab.Page.GetByLabel("names the active unit")).ToHaveValueAsync("radio.side");
        await Expect(tab.Page.GetByLabel("Reserves")).ToHaveCountAsync(0);
        await Expect(tab.Page.GetByLabel("Fault codes")).ToHaveValueAsync("9, 10");
        await TypeAsync(tab, "Fault codes", "-127, 85");
        await TypeAsync(tab, "Channel", "watts");
        await tab.Page.GetByText("Unit B", new() { Exact = true }).ClickAsync();
        await tab.Page.GetByLabel("Own channel for watts").Last.FillAsync("radio_b.power");
        await tab.Button("Add unit").ClickAsync();
        await Expect(Node(tab, "radio")).ToContainTextAsync("+2 cold");
        await tab.InspectAsync("editor-units");
        await Node(tab, "heater").ClickAsync();
        await tab.Button("Name the units").ClickAsync();
        await Expect(tab.Page.GetByLabel("Reserves")).ToHaveCountAsync(0);

        var edited = await DownloadAsync(tab, "Download YAML");
        var blocks = ModelReader.Parse(edited).Blocks;
        var channels = blocks[0].ReportedParameters.Select(parameter => parameter.Channel);
        Assert.Equal(["watts", "radio_a.power", "radio_b.power"], channels);
        Assert.Equal([-127, 85], blocks[0].Parameters[0].Valid.Except);
        Assert.Equal("radio.side", blocks[0].ActiveChannel);
        Assert.Equal(["A", "B", "C"], blocks[1].Units.Select(unit => unit.Name));
        Assert.Contains("# the older one", edited);
    }

    [Fact]
    public async Task A_viewer_can_edit_a_draft_but_not_apply_it()
    {
        const string Password = "only looking, thanks";
        var model = ModelFile.Load(Demo);
        var access = new AccessSettings { Accounts = [new("guest", Role.Viewer, PasswordHash.Of(Password, 10))] };
        await using var station = await Station.StartAsync(model, settings => settings with { Access = access });
        var credentials = Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes($"guest:{Password}"));
        await using var tab = await chromium.OpenAsync(
            station.Address,
            "/editor",
            new() { ["Authorization"] = $"Basic {credentials}" }
        );

        await AddAsync(tab, "Add block", "block-1");
        await tab.Button("Apply…").ClickAsync();
        await tab.Button("Replace the running model").ClickAsync();

        await Expect(tab.Page.Locator(".error")).ToContainTextAsync("Only an operator");
        Assert.Equal(model.Text, station.Service.Reader.Models.Text);
    }

    [Fact]
    public async Task A_file_is_opened_and_its_text_can_be_edited_at_length()
    {
        await using var station = await Station.StartAsync(ModelFile.Load(Demo));
        await using var tab = await chromium.OpenAsync(station.Address, "/editor");
        await Expect(Figure(tab)).Not.ToHaveTextAsync("-");
        await tab.InspectAsync("editor-demo");
        var camera = Repository.PathOf("examples/structures/camera.yaml");

        await tab.Page.GetByLabel("Open file").SetInputFilesAsync(camera);
        await Expect(Figure(tab)).ToHaveTextAsync("0.000595921");
        await tab.Page.GetByText("YAML", new() { Exact = true }).ClickAsync();
        await TypeAsync(tab, "The model's YAML", "blocks: [");
        await Expect(tab.Page.Locator(".error")).ToContainTextAsync("not valid YAML");
        await TypeAsync(
            tab,
            "The model's YAML",
            $"# {new string('x', 100_000)}\n" + File.ReadAllText(camera).Replace("0.99", "0.6")
        );

        await Expect(Figure(tab)).ToHaveTextAsync("0.583414");
    }
}
