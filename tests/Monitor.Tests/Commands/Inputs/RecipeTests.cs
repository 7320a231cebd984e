using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Sparewatch.Monitor.Tests.Commands.Inputs;

/// <summary>Runs the recipes of the manual as they stand there.</summary>
public partial class RecipeTests
{
    private static readonly DateTime Midnight = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public static TheoryData<string> FileRecipes => [.. Recipes("reference/files.md").Keys];

    public static TheoryData<string> SourceRecipes => [.. Recipes("guide/sources.md").Keys];

    [Theory]
    [MemberData(nameof(FileRecipes))]
    public async Task A_file_recipe_replays(string title)
    {
        var recipe = Recipes("reference/files.md")[title];
        var channel = Regex.Match(recipe, "model's channel is [^`]*`([^`]+)`") is { Success: true } named
            ? named.Groups[1].Value
            : "eps.voltage";
        var steps = Fenced(recipe).Chunk(2).ToList();
        Assert.NotEmpty(steps);
        foreach (var step in steps)
        {
            using var scratch = new Scratch();
            var words = step[1].Trim().Split(' ')[1..];
            words[1] = scratch.Write(words[1], step[0]);
            words[3] = scratch.Write(words[3], Model(channel));
            AssertTheSample((await CommandResult.RunAsync([.. words, "--json"])).Json);
        }
    }

    [Theory]
    [MemberData(nameof(SourceRecipes))]
    public void A_source_recipe_reads_its_message(string title)
    {
        var blocks = Fenced(Recipes("guide/sources.md")[title]);
        var (topic, payload) =
            blocks is [_, var command] && Regex.Match(command, "-t (\\S+) -m '(.*)'") is var parts
                ? (parts.Groups[1].Value, Encoding.UTF8.GetBytes(parts.Groups[2].Value))
                : ("spBv1.0/fleet/DBIRTH/sat-1/eps", SparkplugSamples.All["deviceBirth"]);
        var status = Heard.Status(Model("eps.voltage") + blocks[0], [(topic, payload, Midnight)]);
        AssertTheSample(status);
        Assert.Equal(
            blocks[0].Contains("events:", StringComparison.Ordinal) ? 2 : 1,
            status.GetProperty("input").GetProperty("accepted").GetInt32()
        );
    }

    private static string Model(string channel) =>
        $"version: 1\nname: craft\nblocks:\n  - id: battery\n    parameters: [{{channel: {channel}, unit: V}}]\n";

    private static void AssertTheSample(JsonElement status)
    {
        var asset = Assert.Single(status.GetProperty("assets").EnumerateArray());
        var parameter = asset.GetProperty("blocks")[0].GetProperty("parameters")[0];
        Assert.Equal(
            ("sat-1", 1, 8.05),
            (
                asset.GetProperty("id").GetString(),
                parameter.GetProperty("samples").GetInt32(),
                parameter.GetProperty("last").GetDouble()
            )
        );
        Assert.InRange(asset.GetProperty("time").GetDateTime(), Midnight, Midnight.AddSeconds(1));
        Assert.Equal(0, status.GetProperty("input").GetProperty("rejected").GetInt32());
    }

    private static Dictionary<string, string> Recipes(string page) =>
        File.ReadAllText(Repository.PathOf($"docs/{page}"))
            .Split("\n## ")
            .Single(section => section.StartsWith("Recipes", StringComparison.Ordinal))
            .Split("\n### ")
            .Skip(1)
            .ToDictionary(recipe => recipe.Split('\n')[0]);

    private static List<string> Fenced(string text) =>
        [.. Fence().Matches(text).Select(block => block.Groups[1].Value)];

    [GeneratedRegex("```\\w+\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Fence();
}
