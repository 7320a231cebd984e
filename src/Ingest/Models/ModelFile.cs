using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Ingest.Models;

/// <summary>Loads models from disk.</summary>
internal static class ModelFile
{
    private static readonly string[] Extensions = [".yaml", ".yml", ".json"];

    public static AssetModel Load(string path) => ModelReader.Parse(TextFile.Read(path), path);

    /// <summary>Loads files and folders of models that are to run together.</summary>
    public static ModelSet LoadSet(IEnumerable<string> paths) => new(LoadEach(paths).Select(file => file.Model));

    /// <summary>Loads files and folders of models, and reports the errors of all of them at once.</summary>
    public static List<(string Path, AssetModel Model)> LoadEach(IEnumerable<string> paths)
    {
        var loaded = new List<(string Path, AssetModel Model)>();
        var errors = new List<string>();
        foreach (var path in paths.SelectMany(FilesAt).Distinct())
        {
            try
            {
                var model = Load(path);
                if (loaded.Find(other => other.Model.Name == model.Name).Path is { } first)
                {
                    errors.Add($"{path}: the name '{model.Name}' is also that of {first}; each model needs its own");
                }

                loaded.Add((path, model));
            }
            catch (BadInputException error)
            {
                errors.Add(error.Message);
            }
        }

        return errors.Count == 0 ? loaded : throw new BadInputException(string.Join('\n', errors));
    }

    /// <summary>A file, or the models in a folder. Hidden files are left out, since editors keep drafts so.</summary>
    public static IReadOnlyList<string> FilesAt(string path)
    {
        if (!Directory.Exists(path))
        {
            return [path];
        }

        var files = Directory
            .EnumerateFiles(path)
            .Where(file => Extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase))
            .Where(file => !Path.GetFileName(file).StartsWith('.'))
            .Order(StringComparer.Ordinal)
            .ToList();
        if (files.Count == 0)
        {
            throw new BadInputException($"{path}: this folder holds no model, which is a .yaml, .yml or .json file");
        }

        return files;
    }
}
