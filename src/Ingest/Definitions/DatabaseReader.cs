using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Definitions.OpenC3;
using Sparewatch.Ingest.Definitions.Xtce;

namespace Sparewatch.Ingest.Definitions;

/// <summary>Tells a mission's database from telemetry by its content, and passes each file to its reader.</summary>
internal static class DatabaseReader
{
    public static bool IsDatabase(string path)
    {
        var start = DefinitionFiles.StartOf(path);
        return XtceParser.Recognises(start) || OpenC3Reader.Recognises(start);
    }

    public static MissionDatabase Read(IEnumerable<string> paths, DefinitionFiles files)
    {
        var database = new MissionDatabase();
        var xtcePaths = new List<string>();
        var openC3 = new OpenC3Reader(database, files);
        foreach (var path in paths.DistinctBy(Path.GetFullPath))
        {
            if (XtceParser.Recognises(DefinitionFiles.StartOf(path)))
            {
                xtcePaths.Add(path);
            }
            else if (!ErbTemplate.IsPartial(path) || IsDatabase(path))
            {
                openC3.Read(ReadOpenC3File(path, files));
            }
        }

        XtceReader.Read(xtcePaths, files, database);
        openC3.Finish();
        return database;
    }

    private static DefinitionFile ReadOpenC3File(string path, DefinitionFiles files)
    {
        var file = files.Read(path);
        var isOnlyComments = file.Text.Split('\n').All(line => line.AsSpan().TrimStart() is [] or ['#', ..]);
        if (isOnlyComments || OpenC3Reader.Recognises(file.Text))
        {
            return file;
        }

        throw new BadInputException(
            $"{file.Name}: this is neither XTCE nor an OpenC3 definition; give either a database or telemetry"
        );
    }
}
