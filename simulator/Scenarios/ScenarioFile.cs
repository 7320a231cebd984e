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

    /// <summary>The satellites of examples/demo, which is built into the tool.</summary>
    public static Scenario Demo() => LoadBuiltIn("scenario.yaml");

    /// <summary>The demo's satellites, and then its ground station.</summary>
    public static Scenario[] DemoWithStation() => [Demo(), LoadBuiltIn("station-scenario.yaml")];

    private static Scenario LoadBuiltIn(string name) =>
        ScenarioReader.Parse(ReadBuiltIn(name), model => ModelReader.Parse(ReadBuiltIn(model), model));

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
