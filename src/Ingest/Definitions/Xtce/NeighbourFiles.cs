namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Finds a space system that a reference names, among the XTCE files beside those that were given.</summary>
/// <remarks>XTCE refers to another file only by the name of its outermost space system.</remarks>
internal sealed class NeighbourFiles(IReadOnlyList<string> givenPaths, DefinitionFiles files, XtceParser parser)
{
    /// <summary>The start of each file is read, so a folder of other XML must not take long.</summary>
    private const int MaxFilesExamined = 1000;

    private ILookup<string?, string>? _byRootName;

    public XtceElement? Load(string name, Place reference)
    {
        _byRootName ??= ListNeighbours().ToLookup(path => XtceParser.RootName(DefinitionFiles.StartOf(path)));
        var candidates = _byRootName[name].ToList();
        if (candidates.Count > 1)
        {
            var names = string.Join(" and ", candidates.Take(2));
            throw new UnusableException(
                reference,
                $"both {names} define the space system '{name}'; give the right one"
            );
        }

        return candidates is [var only] ? parser.Parse(files.Read(only)) : null;
    }

    private IEnumerable<string> ListNeighbours() =>
        givenPaths
            .Select(path => Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".")
            .DistinctBy(Path.GetFullPath)
            .SelectMany(Directory.EnumerateFiles)
            .Where(path => Path.GetExtension(path).ToUpperInvariant() is ".XML" or ".XTCE")
            .Order(StringComparer.Ordinal)
            .Take(MaxFilesExamined)
            .Where(path => new FileInfo(path).LinkTarget is null && !files.WasRead(path));
}
