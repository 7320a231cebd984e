using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.OpenPsa;

namespace Sparewatch.Ingest.Definitions;

/// <summary>One file of a database.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Including">The file that includes it, if any.</param>
internal sealed record DefinitionFile(string Name, string FullPath, string Text, DefinitionFile? Including)
{
    /// <summary>The folder of the file that the user named. Nothing outside it is read.</summary>
    public string Folder => Including?.Folder ?? Path.GetDirectoryName(FullPath)!;

    public int Depth => Including is null ? 0 : Including.Depth + 1;

    public bool IsOrIsIncludedBy(string realPath) =>
        IncludePath.RealPath(FullPath) == realPath || Including?.IsOrIsIncludedBy(realPath) == true;
}

/// <summary>Reads the files of one database, and those that they refer to, within bounds.</summary>
internal sealed class DefinitionFiles
{
    // A few small files that include each other many times could otherwise stand for a database of any size.
    // OpenC3 includes a header once for each packet, so the count is generous.
    private const int MaxBytes = 128 << 20;
    private const int MaxInclusions = 50_000;
    private const int MaxDepth = 16;

    /// <summary>A licence at the top of a file is much shorter than this.</summary>
    private const int StartBytes = 1 << 16;

    private readonly HashSet<string> _pathsRead = [];
    private readonly List<string> _names = [];
    private long _bytes;
    private int _inclusions;

    public IReadOnlyList<string> Names => _names;

    /// <summary>
    /// Gives enough of a file's text to tell its format. A pipe gives none, since reading would empty it.
    /// </summary>
    public static string StartOf(string path)
    {
        if (!HasContent(path))
        {
            return "";
        }

        using var stream = InputFile.OpenPath(path);
        var bytes = new byte[StartBytes];
        var start = bytes.AsSpan(0, stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false));
        var encoding = TextDecoding.DetectUnicode(start) ?? System.Text.Encoding.UTF8;
        return encoding.GetString(start).TrimStart('\uFEFF').ReplaceLineEndings("\n");
    }

    public bool WasRead(string path) => _pathsRead.Contains(IncludePath.RealPath(Path.GetFullPath(path)));

    public DefinitionFile Read(string path) => Read(path, Path.GetFullPath(path), including: null);

    /// <exception cref="UnusableException">The file is missing, or may not be read.</exception>
    public DefinitionFile Include(string relativePath, DefinitionFile including, Place place)
    {
        if (!IncludePath.IsRelative(relativePath))
        {
            throw new UnusableException(place, $"'{relativePath}' is not a relative path, and nothing is fetched");
        }

        var path = IncludePath.Locate(relativePath, including.FullPath, including.Folder)
            ?? throw new UnusableException(place, $"'{relativePath}' leads out of the database's folder");
        if (!HasContent(path))
        {
            throw new UnusableException(place, $"the included file '{relativePath}' is missing or empty");
        }

        if (including.IsOrIsIncludedBy(path))
        {
            throw new UnusableException(place, $"'{relativePath}' includes itself");
        }

        _inclusions++;
        if (_inclusions > MaxInclusions || including.Depth == MaxDepth)
        {
            throw new BadInputException(
                $"{place}: the includes pass the limit of {DisplayText.Count(MaxInclusions, "file")} "
                    + $"or {MaxDepth} levels"
            );
        }

        return Read(Path.Join(Path.GetDirectoryName(including.Name), relativePath), path, including);
    }

    /// <summary>A pipe or a device has no length, and reading one might never end.</summary>
    private static bool HasContent(string path) =>
        File.Exists(path)
        && new FileInfo(IncludePath.RealPath(Path.GetFullPath(path))) is { Exists: true, Length: > 0 };

    private DefinitionFile Read(string path, string fullPath, DefinitionFile? including)
    {
        var name = DisplayText.Printable(path, IncludePath.MaxCharacters);
        using var stream = InputFile.OpenPath(including is null ? path : fullPath);
        var length = stream.CanSeek ? stream.Length : 0;
        _bytes += length;
        if (_bytes > MaxBytes)
        {
            throw new BadInputException($"{name}: the database passes the limit of {MaxBytes >> 20} MB in all");
        }

        var bytes = new byte[length];
        stream.ReadExactly(bytes);
        if (_pathsRead.Add(IncludePath.RealPath(fullPath)))
        {
            _names.Add(name);
        }

        return new DefinitionFile(name, fullPath, AnalysisFile.DecodeText(bytes, name), including);
    }
}
