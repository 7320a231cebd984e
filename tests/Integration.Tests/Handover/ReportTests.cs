using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Integration.Tests.Access;

namespace Sparewatch.Integration.Tests.Handover;

/// <summary>The handover report, from the API and from the command.</summary>
public sealed class ReportTests : IAsyncDisposable
{
    private readonly Site _site = new();

    private string Data => _site.Files.PathOf("data");

    [Fact]
    public async Task The_api_a_running_folder_a_stopped_one_and_a_recording_tell_the_same()
    {
        await _site.StartAsync();
        await _site.MeasureAsync(6, "old");
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical, "old"), "called the vendor");
        await _site.PassAsync(TimeSpan.FromHours(9));
        await _site.MeasureAsync(6, "new");
        var recording = _site.Files.PathOf("shift.swr");

        var live = await GetAsync("8h");
        var running = await RunAsync("--data", Data);
        await _site.StopAsync();
        var stored = File.ReadAllBytes(Path.Combine(Data, "sparewatch.db"));
        var stopped = await RunAsync(Data);
        await CommandResult.RunAsync("export", "--data", Data, "--out", recording);
        var recorded = await RunAsync(recording);

        Assert.Matches(
            "new / battery .* Not acknowledged old / battery .* Acknowledged by flight at .*: “called the vendor”",
            Section(live, "Open alarms")
        );
        Assert.Contains("new / battery Critical: raised, still holds", Section(live, "What changed"));
        Assert.DoesNotContain("old / battery", Section(live, "What changed"));
        Assert.Contains("No data from this period: old (last data: 9 h 0 min ago)", Section(live, "Not known"));
        Assert.All([running, stopped, recorded], page =>
        {
            Assert.Equal(Section(live, "Open alarms"), Section(page, "Open alarms"));
            Assert.Equal(Section(live, "What changed"), Section(page, "What changed"));
            Assert.Contains("30 samples", Section(page, "Plots"));
        });
        Assert.Equal(stored, File.ReadAllBytes(Path.Combine(Data, "sparewatch.db")));
    }

    [Fact]
    public async Task A_report_on_the_past_knows_nothing_later_and_says_how_old_it_is()
    {
        await _site.StartAsync();
        await _site.MeasureAsync(6, "early");

        // The journal has an exchange on each whole hour, so the report is asked for halfway between two.
        var now = _site.Now;
        var to = DisplayText.Iso(now.Date.AddHours(now.Hour + 2.5));
        await _site.PassAsync(TimeSpan.FromHours(3));
        await _site.MeasureAsync(6, "later");

        var result = await CommandResult.RunAsync("report", Data, "--to", to, "--out", "-");

        Assert.Contains("early / battery", result.Out);
        Assert.DoesNotContain("later / battery", result.Out);
        Assert.Contains("It says nothing about those", result.Out);
        Assert.Contains("It says nothing about those", result.Error);
        Assert.Matches("Changes before .* may be missing", Section(result.Out, "Not known"));
    }

    [Fact]
    public async Task Stores_that_are_not_full_are_listed_with_the_emptiest_first()
    {
        var model = _site.Files.Write(
            "pumps.yaml",
            """
            version: 1
            name: plant
            spares: [{id: fans, count: 3}, {id: pumps, count: 1}, {id: valves, count: 1}]
            blocks:
              - {id: fan, spares: fans}
              - {id: pump-1, spares: pumps}
              - {id: pump-2, spares: pumps}
              - {id: valve, spares: valves}
            """
        );
        var events = _site.Files.Write(
            "events.csv",
            "time,block,type,unit\n2020-01-01T00:00:00Z,fan,switched,1\n2020-01-01T01:00:00Z,pump-2,switched,1"
        );
        await CommandResult.RunAsync("import", events, "--data", Data, "--model", model);

        var page = await RunAsync(Data);

        Assert.Contains("2 stores to restock", Section(page, "Summary"));
        Assert.Matches(
            "plant / pumps 0 of 1 pump-1.*pump-2 plant / fans 2 of 3 fan $",
            Section(page, "Stores to restock")
        );
    }

    [Fact]
    public async Task A_replay_reports_as_of_its_position_and_says_that_it_is_one()
    {
        var stop = TestContext.Current.CancellationToken;
        await _site.StartAsync();
        await _site.MeasureAsync(6, "early");
        var position = _site.Now.AddHours(1);
        await _site.PassAsync(TimeSpan.FromHours(2));
        await _site.MeasureAsync(6, "later");
        using var client = _site.Client();
        using var opened = await client.PostAsJsonAsync("/api/v1/replays", new { }, stop);
        var replay = $"/api/v1/replays/{(await opened.Content.ReadFromJsonAsync<JsonElement>(stop)).GetProperty("id")}";
        using var sought = await client.PostAsJsonAsync($"{replay}/seek", new { Time = position }, stop);

        var page = await client.GetStringAsync($"{replay}/report", stop);

        Assert.Contains("This is a replay", page);
        Assert.Contains("early / battery", page);
        Assert.DoesNotContain("later / battery", page);
    }

    [Fact]
    public async Task A_large_fleet_has_the_most_urgent_first_and_counts_what_is_left_out()
    {
        await _site.StartAsync();
        foreach (var number in Enumerable.Range(1, 60))
        {
            await _site.MeasureAsync(7.2, $"sat-{number}");
        }

        await _site.MeasureAsync(6, "worst");

        var page = await GetAsync("1h");

        Assert.Contains("Service lost on 1 of 61 assets", Section(page, "Summary"));
        Assert.Contains("Handling worst / battery", Section(page, "Open alarms"));
        Assert.Contains("Left out: 36 more alarms, 0 critical and 36 unacknowledged", Section(page, "Open alarms"));
        Assert.Contains("worst / battery", Section(page, "What changed"));
        Assert.Matches(@"Left out: \d+ more changes, 0 of hardware or of critical", Section(page, "What changed"));
        Assert.Contains("Left out: 36 more assets", Section(page, "Risk"));
        Assert.Contains("the plots of 54 less urgent blocks", Section(page, "Plots"));
    }

    [Fact]
    public async Task Users_text_stays_text_and_maintenance_is_told()
    {
        const string Markup = "</td><script>alert(1)</script><img src=x>";
        await _site.StartAsync();
        await _site.MeasureAsync(6, "<b>sat");
        await _site.ObeyAsync(OperatorAction.Acknowledge, _site.Open(AlarmKind.Critical, "<b>sat"), Markup);
        var work = new OperatorCommand(OperatorAction.Maintain, "<b>sat", "<i>crew")
        {
            Block = "camera",
            Until = _site.Now.AddHours(2),
            Note = Markup,
        };
        Assert.Null(await _site.Service.ExecuteAsync(work));

        var page = await GetAsync("1h");

        Assert.DoesNotMatch("<script|<img|<i>|<b>sat|https?:", page);
        Assert.Contains(Markup, Section(page, "Open alarms"));
        Assert.Matches(
            "<b>sat / camera .* In force: no pages or commands. Set by <i>crew",
            Section(page, "Maintenance")
        );
        Assert.Contains("1 maintenance window in force", Section(page, "Summary"));
        Assert.Contains("Maintenance set until", Section(page, "What changed"));
    }

    [Fact]
    public async Task Bad_input_is_named_and_no_other_kind_of_file_is_overwritten()
    {
        await _site.StartAsync();
        Assert.Contains("No asset has been heard", await GetAsync("8h"));
        await _site.MeasureAsync(8);
        var model = _site.Files.Write("model.yaml", Site.Model);
        (string[] Arguments, string Error)[] cases =
        [
            ([Data, "--since", "soon"], "--since must be a duration such as 8h, or a time"),
            ([Data, "--since", "0s"], "--since must lie before"),
            ([Data, "--since", "2999-01-01"], "--since must lie before"),
            ([Data, "--to", "2001-01-01"], "holds no input up to that time"),
            ([Data, "--data", Data], "not both"),
            ([Data, "--out", model], "another kind of file"),
            ([_site.Files.Folder], "is not a data folder"),
            ([_site.Files.PathOf("absent")], "no such file or folder"),
        ];

        foreach (var (arguments, error) in cases)
        {
            var result = await CommandResult.RunAsync(["report", .. arguments]);
            Assert.Contains(error, result.Error);
            Assert.Equal(2, result.Exit);
        }

        var refusal = await Assert.ThrowsAsync<HttpRequestException>(() => GetAsync("2y"));
        Assert.Equal(HttpStatusCode.BadRequest, refusal.StatusCode);
    }

    public ValueTask DisposeAsync() => _site.DisposeAsync();

    /// <summary>The text of one section, as a reader sees it.</summary>
    internal static string Section(string page, string name)
    {
        var markup = page.Split($"aria-label=\"{name}\">")[1].Split("</section>")[0];
        var text = WebUtility.HtmlDecode(Regex.Replace(markup, "<[^>]*>", " "));
        return Regex.Replace(text, @"\s+", " ");
    }

    private async Task<string> GetAsync(string since)
    {
        using var client = _site.Client();
        return await client.GetStringAsync($"/api/v1/report?since={since}");
    }

    private async Task<string> RunAsync(params string[] arguments)
    {
        var path = _site.Files.PathOf("handover.html");
        var result = await CommandResult.RunAsync(["report", "--out", path, .. arguments]);
        Assert.True(result.Exit == 0, result.Error);
        return File.ReadAllText(path);
    }
}
