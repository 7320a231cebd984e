using System.IO.Compression;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Files;

/// <summary>A file to read, and the part of the whole path's work that it stands for, from 0 to 1.</summary>
internal readonly record struct FilePart(InputFile File, double Start, double Share);

/// <summary>Opens the files that a path stands for: the file itself, or the tables in a zip archive.</summary>
/// <remarks>
/// A member is named as if its archive were a folder, as in <c>export.zip/2026/jan.csv</c>. The user may give such a
/// path to choose a member or a folder. Members are unpacked one at a time to a nameless temporary file, so a member's
/// name never reaches the file system.
/// </remarks>
internal sealed class ZipMembers
{
    private const int MaxMembers = 10_000;

    /// <summary>Allows an archive of archives that was zipped once more to be sent.</summary>
    private const int MaxDepth = 3;

    private const int MaxNameCharacters = 300;

    /// <summary>What operating systems, editors and Spark leave in a folder, besides hidden files.</summary>
    private static readonly string[] JunkNames =
    [
        "__MACOSX",
        "Thumbs.db",
        "desktop.ini",
        "_SUCCESS",
        "_metadata",
        "_common_metadata",
    ];

    private static readonly string[] DocumentNames = ["readme", "license", "licence", "changelog"];

    private static readonly string[] DocumentExtensions =
        ".md .pdf .doc .docx .rtf .html .xml .yaml .yml .png .jpg .jpeg .gif .svg .py .sh .md5 .sha256".Split(' ');

    /// <summary>A workbook is a zip archive too. Excel's hold the first two, and OpenDocument's the last.</summary>
    private static readonly string[] WorkbookParts = ["[Content_Types].xml", "xl/workbook.xml", "mimetype"];

    private readonly ZipUnpacker _unpacker;
    private int _members;

    private ZipMembers(long archiveBytes) => _unpacker = new ZipUnpacker(archiveBytes);

    /// <summary>Opens each file in turn, in the order of their names. The caller disposes of each.</summary>
    public static IEnumerable<FilePart> OpenEach(string path, ReadOptions options)
    {
        var (filePath, wanted) = SplitAtArchive(path);
        var file = InputFile.Open(filePath, options);
        return new ZipMembers(file.Length).Expand(new FilePart(file, Start: 0, Share: 1), wanted, depth: 0);
    }

    /// <summary>Opens a path that must stand for one file.</summary>
    public static InputFile OpenOnly(string path, ReadOptions options)
    {
        using var parts = OpenEach(path, options).GetEnumerator();
        parts.MoveNext();
        var first = parts.Current.File;
        try
        {
            if (!parts.MoveNext())
            {
                return first;
            }

            using var second = parts.Current.File;
            throw new BadInputException(
                $"one table is needed here, but the archive holds several; "
                    + $"name one, as in {first.Name} or {second.Name}"
            );
        }
        catch
        {
            first.Dispose();
            throw;
        }
    }

    /// <summary>Whether the path names a file, or leads into one that may be an archive.</summary>
    public static bool LeadsToFile(string path) => File.Exists(SplitAtArchive(path).File);

    /// <returns>The file that the path leads to or through, and the rest of the path.</returns>
    private static (string File, string Wanted) SplitAtArchive(string path)
    {
        for (var file = Path.GetDirectoryName(path); !string.IsNullOrEmpty(file); file = Path.GetDirectoryName(file))
        {
            if (File.Exists(file))
            {
                return (file, Path.GetRelativePath(file, path).Replace('\\', '/').Trim('/'));
            }
        }

        return (path, "");
    }

    /// <summary>Some Windows tools separate folders with a backslash, against the format's rule.</summary>
    private static string PathOf(ZipArchiveEntry member) => member.FullName.Replace('\\', '/');

    private static string NameOf(InputFile archive, string member) =>
        $"{archive.Name}/{DisplayText.Printable(member, MaxNameCharacters)}";

    private static bool IsWithin(string folder, string path) =>
        folder.Length == 0 || $"{path}/".StartsWith($"{folder}/", StringComparison.Ordinal);

    private static bool IsJunk(string name) =>
        name is ['.', not '.', ..] or ['~', '$', ..] || JunkNames.Contains(name, StringComparer.OrdinalIgnoreCase);

    private static bool IsDocument(string path) =>
        DocumentNames.Contains(Path.GetFileNameWithoutExtension(path), StringComparer.OrdinalIgnoreCase)
        || DocumentExtensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    /// <returns>Null for a file that is no archive, or is a workbook.</returns>
    private static ZipArchive? OpenArchive(InputFile file)
    {
        if (!file.IsZip)
        {
            return null;
        }

        try
        {
            var archive = new ZipArchive(file.OpenBytes());
            if (WorkbookParts.All(part => archive.GetEntry(part) is null))
            {
                return archive;
            }

            archive.Dispose();
            return null;
        }
        catch (Exception error) when (ZipUnpacker.IsDamage(error))
        {
            file.Dispose();
            throw new BadInputException($"{file.Name}: this zip archive or workbook is damaged or cut short", error);
        }
    }

    private static List<ZipArchiveEntry> ChooseTables(InputFile file, ZipArchive archive, string wanted)
    {
        var tables = new List<ZipArchiveEntry>();
        foreach (var member in archive.Entries.OrderBy(PathOf, StringComparer.Ordinal))
        {
            var path = PathOf(member);
            var isNamed = IsWithin(folder: path, wanted) && path.Length > 0;
            var isEmpty = member is { Length: 0, Crc32: 0 };
            var isCandidate = IsWithin(wanted, path) && !isEmpty && !path.Split('/').Any(IsJunk);
            if (isNamed || (isCandidate && !IsDocument(path)))
            {
                tables.Add(member);
            }
            else if (isCandidate)
            {
                file.Warn($"'{DisplayText.Printable(path, MaxNameCharacters)}' is left out, as it is not a table");
            }
        }

        if (tables.Count == 0)
        {
            throw new BadInputException(
                wanted.Length == 0
                    ? $"{file.Name}: the archive holds no table"
                    : $"{NameOf(file, wanted)}: the archive holds no table of this name, or in this folder"
            );
        }

        if (tables.DistinctBy(table => Path.GetDirectoryName(PathOf(table))).Count() > 1)
        {
            file.Warn("tables from several folders are read together; a folder's name is not taken as an asset's");
        }

        return tables;
    }

    private IEnumerable<FilePart> Expand(FilePart part, string wanted, int depth)
    {
        using var archive = OpenArchive(part.File);
        if (archive is null && wanted.Length == 0)
        {
            yield return part;
            yield break;
        }

        using var file = part.File;
        if (archive is null)
        {
            throw new BadInputException($"{NameOf(file, wanted)}: no such file");
        }

        CountAgainstLimits(file, archive, depth);
        var tables = ChooseTables(file, archive, wanted);
        var share = part.Share / tables.Count;
        foreach (var (index, member) in tables.Index())
        {
            var path = PathOf(member);
            var name = NameOf(file, path);
            var unpacked = InputFile.Open(_unpacker.Unpack(member, name), name, file.Options);
            var wantedInMember = wanted.Length > path.Length ? wanted[(path.Length + 1)..] : "";
            foreach (var inner in Expand(new(unpacked, part.Start + (index * share), share), wantedInMember, depth + 1))
            {
                yield return inner;
            }
        }
    }

    private void CountAgainstLimits(InputFile file, ZipArchive archive, int depth)
    {
        if (depth == MaxDepth)
        {
            throw new BadInputException($"{file.Name}: archives are nested deeper than the limit of {MaxDepth} levels");
        }

        _members += archive.Entries.Count;
        if (_members > MaxMembers)
        {
            throw new BadInputException(
                $"{file.Name}: the archive has more than the limit of {DisplayText.Count(MaxMembers, "member")}"
            );
        }
    }
}
