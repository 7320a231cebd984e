using System.Text.Json;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Monitor.Tests.Commands.Inputs.Definitions;

/// <summary>What <c>init</c> made of a database.</summary>
internal sealed record Drafted(JsonElement Report)
{
    public string Text => Report.GetProperty("model").GetString();

    public List<string> Blocks => [.. new YamlText(Text)["blocks"].Items.Select(block => block.Entry("id").Scalar)];

    /// <summary>Each parameter's settings on one line, by its channel.</summary>
    public Dictionary<string, string> Parameters =>
        new YamlText(Text)["blocks"]
            .Items.SelectMany(block => block.Entry("parameters")?.Items ?? [])
            .ToDictionary(
                parameter => parameter.Entry("channel").Scalar,
                parameter =>
                    YamlFlow.Of(parameter with { Entries = [.. parameter.Entries.Where(e => e.Key != "channel")] })
            );

    public List<string> Skipped => Lines("skipped", "line", "channel", "reason");

    public List<string> Changes => Lines("changes", "action", "channel", "detail");

    public static async Task<Drafted> OfAsync(params string[] arguments) =>
        new((await CommandResult.RunAsync(["init", .. arguments, "--json"])).Json);

    public static async Task<Drafted> OfTextAsync(string database)
    {
        using var files = new Scratch();
        return await OfAsync(files.Write("database", database));
    }

    /// <summary>Sends these values until they persist, and gives the state of one channel.</summary>
    public string StateOf(string channel, Dictionary<string, object> values)
    {
        var start = new DateTime(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        var messages = Enumerable
            .Range(0, 5)
            .Select(minute => start.AddMinutes(minute))
            .Select(time =>
                ("sparewatch/sat/telemetry", JsonSerializer.SerializeToUtf8Bytes(new { time, values }), time)
            );
        return ParameterIn(Heard.Status(Text, messages), channel).GetProperty("state").GetString();
    }

    public static JsonElement ParameterIn(JsonElement status, string channel) =>
        status
            .GetProperty("assets")[0]
            .GetProperty("blocks")
            .EnumerateArray()
            .SelectMany(block => block.GetProperty("parameters").EnumerateArray())
            .Single(parameter => parameter.GetProperty("channel").GetString() == channel);

    private List<string> Lines(string list, params string[] keys) =>
        [.. Report.GetProperty(list).EnumerateArray().Select(row => string.Join(' ', keys.Select(row.GetProperty)))];
}
