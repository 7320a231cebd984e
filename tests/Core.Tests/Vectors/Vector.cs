using System.Text.Json;

namespace Sparewatch.Core.Tests.Vectors;

/// <summary>One reference answer, computed apart from the product.</summary>
internal sealed class Vector(JsonElement fields)
{
    public double this[string name] => fields.TryGetProperty(name, out var field) ? field.GetDouble() : 0;

    public static List<Vector> All(string name)
    {
        var cases = JsonSerializer.Deserialize<JsonElement[]>(
            File.ReadAllText(Repository.PathOf($"tests/Core.Tests/Vectors/{name}.json"))
        );
        Assert.NotEmpty(cases);
        return [.. cases.Select(fields => new Vector(fields))];
    }

    public string Text(string name) => fields.GetProperty(name).GetString();

    public double[] Numbers(string name) =>
        fields.TryGetProperty(name, out var field) ? field.Deserialize<double[]>() : null;
}
