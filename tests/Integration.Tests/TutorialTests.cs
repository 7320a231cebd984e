using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;

namespace Sparewatch.Integration.Tests;

/// <summary>Runs a guide's commands in one bash session, and compares their output with the page's.</summary>
/// <remarks>
/// Each <c>sh</c> block is a step. It must print the <c>text</c> block that follows it, or nothing if none follows.
/// In that block, an ellipsis stands for any text within a line.
/// </remarks>
public sealed class TutorialTests : IDisposable
{
    private static readonly string[] PortsOnPage = ["8080", "1883"];
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(90);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    private readonly Scratch _files = new();
    private Process _bash;

    public void Dispose()
    {
        // A failed step leaves the monitor running as a child of bash.
        _bash?.Kill(entireProcessTree: true);
        _bash?.WaitForExit();
        _bash?.Dispose();
        _files.Dispose();
    }

    [Fact]
    public async Task Every_command_prints_what_the_page_says()
    {
        Repository.RequireProgram("curl");
        Repository.RequireProgram("jq");
        Repository.RequireProgram("mosquitto_pub");

        var page = WithFreePorts(File.ReadAllText(Repository.PathOf("docs/guide/tutorial.md")));
        await FollowAsync(page, "examples/first");
    }

    [Fact]
    public async Task Five_commands_lead_from_a_database_to_a_report_that_names_a_switch_and_its_pass()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/guide/mission.md"));

        await FollowAsync(page, "examples/mission");

        var html = File.ReadAllText(_files.PathOf("handover.html"));
        var report = Regex.Replace(WebUtility.HtmlDecode(Regex.Replace(html, "<[^>]*>", " ")), @"\s+", " ");
        var quoted = Regex.Match(page, "^> (.*)$", RegexOptions.Multiline).Groups[1].Value;
        Assert.Equal(5, StepsOf(page).Count);
        Assert.Matches("Radio by .*, in the contact of ", quoted);
        Assert.Contains(quoted, report);
    }

    private async Task FollowAsync(string page, string exampleFolder)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The page needs a Unix shell.");
        var steps = StepsOf(page);
        Assert.NotEmpty(steps);
        Assert.Equal(Regex.Count(page, "```text"), steps.Count(step => step.Expected.Length > 0));

        var copy = Directory.CreateDirectory(_files.PathOf(exampleFolder));
        foreach (var file in new DirectoryInfo(Repository.PathOf(exampleFolder)).GetFiles())
        {
            file.CopyTo(Path.Combine(copy.FullName, file.Name));
        }

        await StartBashAsync();
        foreach (var step in steps)
        {
            await CheckAsync(step);
        }
    }

    private static string WithFreePorts(string page)
    {
        foreach (var port in PortsOnPage)
        {
            page = Regex.Replace(page, $@"\b{port}\b", $"{ServerProcess.FreePort()}");
        }

        return page;
    }

    private static List<Step> StepsOf(string page)
    {
        const string pattern = @"```sh\n(?<script>.*?)```\s*(```text\n(?<expected>.*?)```)?";
        return Regex
            .Matches(page, pattern, RegexOptions.Singleline)
            .Select((match, index) => new Step(index, match.Groups["script"].Value, match.Groups["expected"].Value))
            .ToList();
    }

    private async Task StartBashAsync()
    {
        var start = new ProcessStartInfo(Repository.RequireProgram("bash"))
        {
            WorkingDirectory = _files.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        start.Environment["PATH"] = AppContext.BaseDirectory + Path.PathSeparator + start.Environment["PATH"];
        start.Environment["no_proxy"] = "127.0.0.1";

        // A developer's own settings could point the monitor at a real broker or data folder.
        var settings = start.Environment.Keys.Where(name => name.StartsWith("SPAREWATCH_", StringComparison.Ordinal));
        foreach (var name in settings.ToList())
        {
            start.Environment.Remove(name);
        }

        _bash = Process.Start(start);
        await _bash.StandardInput.WriteLineAsync("set -o pipefail");
    }

    private async Task CheckAsync(Step step)
    {
        var exitCode = await RunAsync(step);

        // A reader types slowly enough for the monitor to start and to take each message. The test has to wait.
        var waited = Stopwatch.StartNew();
        while ((step.IsQuery || step.RunsInBackground) && !step.Accepts(OutputOf(step)) && waited.Elapsed < Deadline)
        {
            await Task.Delay(PollInterval);
            if (step.IsQuery)
            {
                exitCode = await RunAsync(step);
            }
        }

        var output = OutputOf(step);
        Assert.True(
            exitCode == "0" && step.Accepts(output),
            $"{step.Script}\nended with {exitCode} and printed:\n{output}\nThe page says:\n{step.Expected}"
        );
    }

    /// <returns>The exit code of the step's last command.</returns>
    private async Task<string> RunAsync(Step step)
    {
        var script = _files.Write($"step-{step.Number}.sh", step.Script);
        await _bash.StandardInput.WriteLineAsync($"source '{script}' < /dev/null > '{OutputPath(step)}' 2>&1; echo $?");
        return await _bash.StandardOutput.ReadLineAsync().WaitAsync(Deadline);
    }

    private string OutputPath(Step step) => _files.PathOf($"step-{step.Number}.out");

    private string OutputOf(Step step) => File.ReadAllText(OutputPath(step));

    private sealed record Step(int Number, string Script, string Expected)
    {
        /// <summary>Whether the step only reads from the API, so that it is safe to repeat.</summary>
        public bool IsQuery =>
            Script.StartsWith("curl ", StringComparison.Ordinal) && !Script.Contains(" -d ", StringComparison.Ordinal);

        public bool RunsInBackground => Script.Contains(" &\n", StringComparison.Ordinal);

        public bool Accepts(string output)
        {
            var literalParts = Expected.Trim().Split('…').Select(Regex.Escape);
            return Regex.IsMatch(output.Trim(), $@"\A{string.Join(".*", literalParts)}\z");
        }
    }
}
