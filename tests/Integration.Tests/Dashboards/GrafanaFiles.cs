using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.Serialization;

namespace Sparewatch.Integration.Tests.Dashboards;

/// <summary>The files in dashboards/, all read as JSON.</summary>
internal static class GrafanaFiles
{
    public static string[] DashboardNames =>
        [
            .. Directory
                .GetFiles(Repository.PathOf("dashboards/json"), "*.json")
                .Select(Path.GetFileNameWithoutExtension)
                .Order(),
        ];

    public static JsonNode DataSource => Provisioning("datasources")["datasources"][0];

    public static JsonNode AlertGroup => Provisioning("alerting")["groups"].AsArray().Single();

    public static JsonNode Dashboard(string name) =>
        JsonNode.Parse(File.ReadAllText(Repository.PathOf($"dashboards/json/{name}.json")));

    public static JsonNode Provisioning(string kind) => Yaml($"dashboards/provisioning/{kind}/sparewatch.yaml");

    /// <summary>Every scalar comes as text.</summary>
    public static JsonNode Yaml(string path)
    {
        using var text = File.OpenText(Repository.PathOf(path));
        var parser = new YamlDotNet.Core.MergingParser(new YamlDotNet.Core.Parser(text));
        return JsonSerializer.SerializeToNode(new DeserializerBuilder().Build().Deserialize(parser));
    }

    public static JsonNode[] Items(this JsonNode list) => [.. list?.AsArray() ?? []];

    public static string Text(this JsonNode parent, string key) => (string)parent[key];
}
