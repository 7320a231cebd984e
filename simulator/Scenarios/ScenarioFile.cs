using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Loads a scenario with its model.</summary>
internal static class ScenarioFile
{
    /// <summary>The model's path is relative to the scenario's folder.</summary>
    public static Scenario Load(string path) =>
        ScenarioReader.Parse(TextFile.Read(path), model => LoadModel(path, model), path);

    /// <summary>The scenario in examples/demo, which is built into the tool.</summary>
    public static Scenario Demo() =>
        ScenarioReader.Parse(ReadBuiltIn("scenario.yaml"), model => ModelReader.Parse(ReadBuiltIn(model), model));

    private static AssetModel LoadModel(string scenarioPath, string modelPath)
    {
        var path = Path.Combine(Path.GetDirectoryName(scenarioPath) ?? "", modelPath);
        if (!File.Exists(path))
        {
            throw new BadInputException($"{scenarioPath}: its model, {path}, is not there");
        }

        return ModelFile.Load(path);
    }

    private static string ReadBuiltIn(string name)
    {
        using var text = new StreamReader(typeof(ScenarioFile).Assembly.GetManifestResourceStream($"demo/{name}")!);
        return text.ReadToEnd();
    }
}
