using System.Text.RegularExpressions;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Tests;

public class ManualTests
{
    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading_that_exist()
    {
        var broken = new List<string>();
        foreach (
            var page in Directory.GetFiles(Repository.PathOf("docs"), "*.md").Append(Repository.PathOf("README.md"))
        )
        {
            foreach (Match link in Regex.Matches(File.ReadAllText(page), @"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)"))
            {
                var target =
                    link.Groups[1].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value);
                if (
                    !Path.Exists(target)
                    || (
                        link.Groups[2].Success
                        && !File.ReadLines(target)
                            .Any(line => line.StartsWith('#') && Anchor(line) == link.Groups[2].Value)
                    )
                )
                {
                    broken.Add($"{Path.GetFileName(page)}: {link.Value}");
                }
            }
        }

        Assert.True(broken.Count == 0, string.Join('\n', broken));
    }

    [Fact]
    public void The_example_on_the_model_page_is_valid() =>
        Assert.Equal(
            7,
            ModelReader
                .Parse(File.ReadAllText(Repository.PathOf("docs/model.md")).Split("```yaml")[1].Split("```")[0])
                .Blocks.Count
        );

    [Fact]
    public async Task The_first_steps_of_the_readme_lead_to_a_forecast()
    {
        using var files = new Scratch();
        var csv = Repository.PathOf("examples/first/telemetry.csv");
        var model = files.PathOf("model.yaml");
        Assert.Equal(0, (await CommandResult.RunAsync("init", csv, "--out", model)).Exit);
        Assert.Contains("is valid", (await CommandResult.RunAsync("check", model)).Out);
        var replay = await CommandResult.RunAsync("replay", csv, "--model", model);
        Assert.Matches("battery.* crossing", replay.Out);
        Assert.Contains("2 rejected", replay.Error);
    }

    private static string Anchor(string heading) =>
        Regex.Replace(heading.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w\- ]", "").Replace(' ', '-');
}
