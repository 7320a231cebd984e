using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Loads a scenario with its model.</summary>
internal static class ScenarioFile
{
    /// <summary>The model's path is taken from the scenario's folder.</summary>
    public static Scenario Load(string path) =>
        ScenarioReader.Parse(TextFile.Read(path), model => LoadModel(path, model), path);

    /// <summary>The scenario in examples/demo, which is built into the tool.</summary>
    public static Scenario Demo() =>
        ScenarioReader.Parse(BuiltIn("scenario.yaml"), model => ModelReader.Parse(BuiltIn(model), model));

    private static AssetModel LoadModel(string scenario, string model)
    {
        var path = Path.Combine(Path.GetDirectoryName(scenario) ?? "", model);

        if (File.Exists(path))
        {
            return ModelFile.Load(path);
        }

        throw new BadInputException($"{scenario}: its model, {path}, is not there");
    }

    private static string BuiltIn(string name)
    {
        using var text = new StreamReader(typeof(ScenarioFile).Assembly.GetManifestResourceStream($"demo/{name}")!);
        return text.ReadToEnd();
    }
}
