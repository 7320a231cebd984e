using System.Text.Json.Nodes;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Tests.Models.Editing;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Tests.Yaml;

public sealed class YamlTextTests
{
    public static IEnumerable<string> Comments(string text) =>
        YamlSpan.Comments(text).Select(comment => comment.Text).Order();

    private static JsonNode Data(YamlValue value)
    {
        if (value.Items is { } items)
        {
            return new JsonArray([.. items.Select(Data)]);
        }

        if (value.Entries is { } entries)
        {
            return new JsonObject(entries.Select(entry => KeyValuePair.Create(entry.Key, Data(entry))));
        }

        return JsonValue.Create(value.Scalar);
    }

    private static IEnumerable<object[]> Paths(YamlValue value, object[] path) =>
        (
            value.Items?.Select((item, index) => (item, (object)index))
            ?? value.Entries?.Select(entry => (entry, (object)entry.Key))
            ?? []
        ).SelectMany(child => Paths(child.Item1, [.. path, child.Item2]).Prepend([.. path, child.Item2]));

    [Theory]
    [InlineData("set")]
    [InlineData("remove")]
    [InlineData("add")]
    public void An_edit_anywhere_changes_that_value_and_nothing_else(string edit)
    {
        const string Awkward = "a: \"b\" #, [c] 🛰\\\n";
        var yaml = new YamlText(Untidy.Model);

        // What stands at an anchor is shared on purpose, and is tested apart.
        var paths = Paths(yaml.Root, [])
            .Where(path =>
                path
                    is not (
                        ["blocks", 0]
                        or ["blocks", 0, "parameters"]
                        or ["blocks", 0, "parameters", 0]
                        or ["blocks", 0, "parameters", 0, "low", ..]
                    )
                && !(edit == "remove" && path is ["blocks", 0, "mtbf" or "reserves"])
            );
        Assert.All(paths, path =>
        {
            var expected = Data(yaml.Root);
            JsonNode At(object[] steps) =>
                steps.Aggregate(expected, (node, step) => step is int index ? node[index] : node[(string)step]);
            var parent = At(path[..^1]);
            var last = path[^1];
            var edited = (edit, At(path)) switch
            {
                ("remove", _) => Do(
                    () => _ = last is int ? parent.AsArray().Remove(At(path)) : parent.AsObject().Remove((string)last),
                    yaml.Remove(path)
                ),
                ("add", JsonArray list) => Do(
                    () => list.Add((JsonNode)Awkward),
                    yaml.Append(path, YamlFlow.Of(Awkward))
                ),
                ("add", JsonObject mapping) => Do(
                    () => mapping["new"] = new JsonObject { [Awkward] = "1" },
                    yaml.Set([.. path, "new", Awkward], "1")
                ),
                _ => Do(() => At(path).ReplaceWith((JsonNode)Awkward), yaml.Set(path, YamlFlow.Of(Awkward))),
            };

            Assert.True(
                JsonNode.DeepEquals(expected, Data(edited.Root)),
                string.Join('\n', edited.Text.Split('\n').Except(yaml.Text.Split('\n')))
            );
            Assert.Equal(Comments(yaml.Text), Comments(edited.Text));
        });

        static YamlText Do(Action onData, YamlText edited)
        {
            onData();
            return edited;
        }
    }

    [Fact]
    public void The_rest_of_the_text_stays_to_the_byte()
    {
        var edited = new YamlText(Untidy.Model)
            .Set(["blocks", 2, "initial_reliability"], "0.95")
            .Set(["blocks", 0, "reserves"], "2");

        Assert.Equal(Untidy.Model.Replace("0.9\n", "0.95\n").Replace("6.8}\n", "6.8}\n  reserves: 2\n"), edited.Text);
    }

    [Fact]
    public void A_change_at_an_anchor_reaches_its_aliases_and_removing_it_is_refused()
    {
        var yaml = new YamlText(Untidy.Model);

        Assert.Equal(
            "6.5",
            yaml.Set(["blocks", 0, "parameters", 0, "low", "critical"], "6.5")[
                "blocks",
                1,
                "parameters",
                0,
                "low",
                "critical"
            ].Scalar
        );
        Assert.Contains("no anchor 'unit'", Assert.Throws<BadInputException>(() => yaml.Remove(["blocks", 0])).Message);
    }
}
