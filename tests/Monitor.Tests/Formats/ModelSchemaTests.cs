extern alias Validator;

using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;
using Validator::Json.Schema;
using YamlDotNet.RepresentationModel;

namespace Sparewatch.Monitor.Tests.Formats;

/// <summary>Keeps the model's JSON Schema and the readers alike.</summary>
public class ModelSchemaTests
{
    private const string Nonsense = "zzzzzzzz";

    private static readonly JsonNode Root = JsonNode.Parse(ModelSchema.Read());
    private static readonly JsonSchema Schema = JsonSchema.FromText(ModelSchema.Read());

    private static readonly string[] ModelsWithEverySection =
    [
        "tests/Monitor.Tests/Formats/every-section.yaml",
        "tests/Monitor.Tests/Commands/Forecasts/learned-format-1.yaml",
        "tests/Monitor.Tests/Commands/Forecasts/learned-format-2.yaml",
    ];

    [Fact]
    public async Task The_command_prints_the_file_which_is_a_valid_schema()
    {
        var printed = await CommandResult.RunAsync("schema");
        Assert.Equal(File.ReadAllText(Repository.PathOf("src/Ingest/Models/model.schema.json")), printed.Out);
        Assert.True(MetaSchemas.Draft7.Evaluate(Root).IsValid);
    }

    /// <summary>A reader answers nonsense with the list of what it accepts, which must be the schema's list.</summary>
    [Fact]
    public void The_readers_and_the_schema_accept_the_same_keys_and_words()
    {
        HashSet<JsonNode> compared = [];
        foreach (var path in ModelsWithEverySection)
        {
            var model = ToJson(File.ReadAllText(Repository.PathOf(path)));
            Assert.Empty(ReaderErrors(model.ToJsonString()));
            Compare(model, [Root], compared);
        }

        var listsOfSchema = Descendants(Root)
            .Where(node => node["additionalProperties"] is JsonValue || node["enum"] is JsonArray);
        Assert.Empty(listsOfSchema.Except(compared).Select(node => $"no test model reaches {node.GetPath()}"));
    }

    [Fact]
    public void Every_key_has_a_description()
    {
        var keys = Descendants(Root)
            .Where(node => node["additionalProperties"] is JsonValue)
            .SelectMany(node => node["properties"].AsObject());
        var undescribed = keys.Where(key => !Alternatives(key.Value).Any(schema => schema["description"] is not null));
        Assert.Empty(undescribed.Select(key => key.Value.GetPath()));
    }

    [Fact]
    public void Every_model_among_the_examples_and_in_the_manual_is_valid()
    {
        IEnumerable<string> Read(string folder, string pattern) =>
            Directory
                .GetFiles(Repository.PathOf(folder), pattern, SearchOption.AllDirectories)
                .Select(File.ReadAllText);

        var inManual = Read("docs", "*.md")
            .SelectMany(page => page.Split("```yaml").Skip(1))
            .Select(text => text.Split("```")[0]);
        var models = Read("examples", "*.yaml")
            .Concat(inManual)
            .Concat(ModelsWithEverySection.Select(path => File.ReadAllText(Repository.PathOf(path))))
            .Where(text => ReaderErrors(text).Count == 0)
            .ToList();
        Assert.Contains(models, model => model.Contains("name: small-sat"));
        Assert.Contains(File.ReadAllText(Repository.PathOf("examples/demo/model.yaml")), models);
        Assert.All(models, model => Assert.True(Schema.Evaluate(ToJson(model)).IsValid, model));
    }

    [Theory]
    [InlineData("name: sat", "")]
    [InlineData("version: 1", "version: 2")]
    [InlineData("flat_after: 6h", "flat_afer: 6h")]
    [InlineData("flat_after: 6h", "flat_after: 6")]
    [InlineData("flat_after: 6h", "flat_after: 6 hours")]
    [InlineData("standby: hot", "standby: warm")]
    [InlineData("standby: hot", "reserves: 1")]
    [InlineData("{dangerous: 4, critical: 3}", "3")]
    [InlineData("{dangerous: 4, critical: 3}", "{switch: 4}")]
    [InlineData("critical: 3}", "critical: 3 V}")]
    [InlineData("mode_channel: state", "")]
    [InlineData("beta: 0.1", "beta: 10")]
    [InlineData("at_least: 1, ", "")]
    [InlineData("{not: pump}", "{not: pump, all: [radio]}")]
    [InlineData("{id: pump, ", "{")]
    [InlineData("valid: {max: 30}", "valid: {maximum: 30}")]
    [InlineData("2021-03-01", "March 2021")]
    public void A_typical_mistake_is_refused_by_both(string right, string wrong)
    {
        var model = File.ReadAllText(Repository.PathOf(ModelsWithEverySection[0])).Replace(right, wrong);
        Assert.NotEmpty(ReaderErrors(model));
        Assert.False(Schema.Evaluate(ToJson(model)).IsValid);
    }

    private static void Compare(JsonNode value, IEnumerable<JsonNode> schemas, HashSet<JsonNode> compared)
    {
        var alternatives = schemas.OfType<JsonObject>().SelectMany(Alternatives).ToList();
        if (value is JsonArray list)
        {
            foreach (var item in list.OfType<JsonObject>())
            {
                Compare(item, alternatives.Select(schema => schema["items"]), compared);
            }
        }
        else if (value is JsonObject mapping)
        {
            mapping[Nonsense] = 1;
            var accepted = AcceptedByReader(mapping.Root, "the keys here are (.*)");
            mapping.Remove(Nonsense);
            var withKeys = alternatives.FindAll(schema => schema["properties"] is not null);
            AssertSame(
                value,
                accepted,
                withKeys.SelectMany(schema => schema["properties"].AsObject().Select(key => key.Key))
            );
            compared.UnionWith(withKeys);
            foreach (var (key, entry) in mapping.ToList())
            {
                Compare(
                    entry,
                    alternatives.Select(schema => schema["properties"]?[key] ?? schema["additionalProperties"]),
                    compared
                );
            }
        }
        else if (alternatives.Find(schema => schema["enum"] is not null) is { } choice)
        {
            var parent = value.Parent;
            var key = value.GetPropertyName();
            parent[key] = Nonsense;
            var accepted = AcceptedByReader(parent.Root, "must be one of (.*), but");
            parent[key] = value;
            AssertSame(value, accepted, choice["enum"].AsArray().Select(word => (string)word));
            compared.Add(choice);
        }
    }

    private static void AssertSame(JsonNode place, string[] ofReader, IEnumerable<string> ofSchema)
    {
        var differences = ofReader
            .Except(ofSchema)
            .Select(key => $"the schema lacks '{key}'")
            .Concat(ofSchema.Except(ofReader).Select(key => $"the reader lacks '{key}'"))
            .ToList();
        Assert.True(differences.Count == 0, $"At {place.GetPath()}, {string.Join(", ", differences)}");
    }

    private static string[] AcceptedByReader(JsonNode model, string pattern)
    {
        var match = Regex.Match(string.Join('\n', ReaderErrors(model.ToJsonString())), pattern);
        return match.Success ? match.Groups[1].Value.Split(", ") : [];
    }

    private static List<string> ReaderErrors(string text)
    {
        var errors = new YamlErrors("model");
        ModelReader.Read(text, errors);
        return [.. errors.InOrder.Select(error => error.Message)];
    }

    /// <summary>A schema, and all those that it refers to for the same value.</summary>
    private static IEnumerable<JsonNode> Alternatives(JsonNode schema)
    {
        if ((string)schema["$ref"] is { } pointer)
        {
            return Alternatives(pointer.Split('/').Skip(1).Aggregate(Root, (node, key) => node[key]));
        }

        var branches = (schema["anyOf"] ?? schema["allOf"])?.AsArray() ?? [];
        return branches.SelectMany(Alternatives).Prepend(schema);
    }

    private static IEnumerable<JsonNode> Descendants(JsonNode node) =>
        node switch
        {
            JsonObject mapping => mapping.SelectMany(entry => Descendants(entry.Value)).Prepend(node),
            JsonArray list => list.SelectMany(Descendants),
            _ => [],
        };

    private static JsonNode ToJson(string yaml)
    {
        var stream = new YamlStream();
        stream.Load(new StringReader(yaml));
        return ToJson(stream.Documents[0].RootNode);
    }

    /// <summary>A mapping's own entries, and then those that it merges with the key <c>&lt;&lt;</c>.</summary>
    private static IEnumerable<KeyValuePair<string, JsonNode>> EntriesOf(YamlMappingNode mapping)
    {
        var byIsMerge = mapping.ToLookup(entry => (string)entry.Key == "<<");
        var own = byIsMerge[false].Select(entry => KeyValuePair.Create((string)entry.Key, ToJson(entry.Value)));
        return own.Concat(byIsMerge[true].SelectMany(entry => EntriesOf((YamlMappingNode)entry.Value)));
    }

    /// <summary>Gives scalars the types that YAML 1.2 gives them, as an editor does.</summary>
    private static JsonNode ToJson(YamlNode node) =>
        node switch
        {
            YamlMappingNode mapping => new JsonObject(EntriesOf(mapping).DistinctBy(entry => entry.Key)),
            YamlSequenceNode list => new JsonArray([.. list.Select(ToJson)]),
            YamlScalarNode { Style: not YamlDotNet.Core.ScalarStyle.Plain } quoted => quoted.Value,
            YamlScalarNode { Value: "" or "null" or "~" } => null,
            _ when bool.TryParse((string)node, out var truth) => truth,
            _ when double.TryParse((string)node, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) =>
                number,
            _ => (string)node,
        };
}
