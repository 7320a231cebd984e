using System.Text.RegularExpressions;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Tests;

public class ManualTests
{
    private static readonly string[] Pages = Directory.GetFiles(
        Repository.PathOf("docs"),
        "*.md",
        SearchOption.AllDirectories
    );

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading_that_exist()
    {
        string[] pages = [.. Pages, Repository.PathOf("README.md"), Repository.PathOf("CONTRIBUTING.md")];
        var broken = pages
            .SelectMany(page => LinksIn(page).Where(link => !Exists(link)).Select(link => $"{page}: {link}"))
            .ToList();
        Assert.True(broken.Count == 0, string.Join('\n', broken));
    }

    [Fact]
    public void The_index_links_to_every_page()
    {
        var index = Path.GetFullPath(Repository.PathOf("docs/README.md"));
        var linked = LinksIn(index).Select(link => link.File).Append(index);
        Assert.Empty(Pages.Select(Path.GetFullPath).Except(linked));
    }

    [Fact]
    public void The_example_on_the_model_page_is_valid() =>
        Assert.Equal(
            7,
            ModelReader
                .Parse(
                    File.ReadAllText(Repository.PathOf("docs/reference/model.md")).Split("```yaml")[1].Split("```")[0]
                )
                .Blocks.Count
        );

    [Fact]
    public void The_example_of_derived_channels_is_valid()
    {
        var example = File.ReadAllText(Repository.PathOf("docs/guide/derived.md")).Split("```yaml")[1].Split("```")[0];
        Assert.Equal(5, ModelReader.Parse(example).Derived.Count);
    }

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

    private static IEnumerable<Link> LinksIn(string page)
    {
        foreach (Match link in Regex.Matches(File.ReadAllText(page), @"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)"))
        {
            var path = link.Groups[1].Value;
            var file = path.Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page), path);
            yield return new Link(Path.GetFullPath(file), link.Groups[2].Value);
        }
    }

    private static bool Exists(Link link)
    {
        if (!Path.Exists(link.File))
        {
            return false;
        }

        return link.Anchor.Length == 0
            || File.ReadLines(link.File).Any(line => line.StartsWith('#') && AnchorOf(line) == link.Anchor);
    }

    private static string AnchorOf(string heading) =>
        Regex.Replace(heading.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w\- ]", "").Replace(' ', '-');

    private sealed record Link(string File, string Anchor);
}
