using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>Writes a new model from a mission's database.</summary>
internal static class DatabaseDraft
{
    private const string Heading = """
        # Drafted by sparewatch init from the mission's database. Run it again with the same --out when that changes.
        # Group the parameters by the hardware that is switched together, and add reserves, mtbf and the structure.
        """;

    /// <summary>Drafts a valid model. A parameter that the model's rules refuse is moved to the skipped ones.</summary>
    public static AssetModel Write(MissionDatabase database, string name)
    {
        var draft = Draft(database, name);
        if (draft.ByChannel.Count == 0)
        {
            return draft.ModelOrThrow();
        }

        foreach (var parameter in database.Parameters.ToList())
        {
            if (draft.ByChannel.TryGetValue(parameter.Channel, out var fault))
            {
                database.Reject(parameter, $"a model cannot hold it: {fault}");
            }
        }

        return Draft(database, name).ModelOrThrow();
    }

    private static ModelFaults Draft(MissionDatabase database, string name)
    {
        if (database.Parameters.Count == 0)
        {
            throw new BadInputException("the database has no parameter with limits or bad values that could be read");
        }

        var blocks = DraftedBlock
            .Of(database.Parameters)
            .SelectMany(block => block.Lines())
            .Select(line => $"  {line}");
        string[] lines =
        [
            Heading.ReplaceLineEndings("\n"),
            $"version: {AssetModel.FormatVersion}",
            $"name: {YamlFlow.Of(name)}",
            "blocks:",
            .. blocks,
            "",
            DatabaseRecord.Write(DatabaseRecord.SettingsOf(database)),
        ];
        return new ModelFaults(string.Join('\n', lines), "the draft");
    }
}
