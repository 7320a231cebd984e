using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>The comment lines at the end of a model that say what the database last gave for each channel.</summary>
/// <remarks>
/// With them an update can tell a change in the database from a person's edit. They are comments so that they travel
/// with the file, and so that the engine pays nothing for them.
/// </remarks>
internal static class DatabaseRecord
{
    private const string Marker = "#db ";
    private const string VersionKey = "version";
    private const int FormatVersion = 1;

    private const string Heading =
        "#db # What the database last said. sparewatch init tells your edits by these lines, so leave them alone.";

    /// <summary>Writes the record of these channels, whose values are their settings on one line.</summary>
    public static string Write(IEnumerable<KeyValuePair<string, string>> settings)
    {
        var lines = settings
            .OrderBy(entry => entry.Key, StringComparer.Ordinal)
            .Select(entry => $"{Marker}{YamlFlow.Of(entry.Key)}: {entry.Value}\n");
        return $"{Heading}\n{Marker}{VersionKey}: {FormatVersion}\n{string.Concat(lines)}";
    }

    public static Dictionary<string, string> SettingsOf(MissionDatabase database) =>
        database.Parameters.ToDictionary(parameter => parameter.Channel, ParameterText.SettingsFlow);

    /// <summary>Gives the settings of each channel. A model that was not drafted from a database has none.</summary>
    public static Dictionary<string, YamlValue> Read(string modelText, string file)
    {
        // Every other line stays as an empty one, so that an error has the model's line number.
        var lines = modelText.Split('\n').Select(line => IsRecordLine(line) ? line[Marker.Length..] : "").ToList();
        if (lines.All(line => line.Length == 0))
        {
            return [];
        }

        var errors = new YamlErrors(file);
        var root = YamlDocument.Parse(string.Join('\n', lines), "the record of the database", errors);
        var settings = (root?.Pairs() ?? []).ToDictionary(entry => entry.Key);
        if (settings.Remove(VersionKey, out var version) && version.Integer(1, int.MaxValue) > FormatVersion)
        {
            throw new BadInputException(
                $"{file}:{version.Line}: a later Sparewatch wrote this record; upgrade this one"
            );
        }

        errors.ThrowIfAny();
        return settings;
    }

    public static string Remove(string modelText) =>
        string.Join('\n', modelText.Split('\n').Where(line => !IsRecordLine(line))).TrimEnd('\n') + "\n";

    private static bool IsRecordLine(string line) => line.StartsWith(Marker, StringComparison.Ordinal);
}
