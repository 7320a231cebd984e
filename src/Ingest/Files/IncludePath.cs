using System.Buffers;

namespace Sparewatch.Ingest.Files;

/// <summary>Finds a file that another file names, without leaving a folder.</summary>
/// <remarks>The path is checked as it is written, and again once its symbolic links are resolved.</remarks>
internal static class IncludePath
{
    public const int MaxCharacters = 1000;

    /// <summary>Linux gives up after as many, taking them for a loop.</summary>
    private const int MaxLinksFollowed = 40;

    /// <summary>These mark a URL, a drive or a Windows path, or cannot be in a path.</summary>
    private static readonly SearchValues<char> ForeignCharacters = SearchValues.Create(":\\\0");

    public static bool IsRelative(string path) =>
        path.Length <= MaxCharacters && !Path.IsPathRooted(path) && !path.AsSpan().ContainsAny(ForeignCharacters);

    /// <returns>The file's real path, or null if that lies outside the folder.</returns>
    public static string? Locate(string relativePath, string includingPath, string folder)
    {
        var realFolder = RealPath(folder);
        var written = Path.GetFullPath(relativePath, RealPath(Path.GetDirectoryName(includingPath)!));
        if (!IsWithin(realFolder, written))
        {
            return null;
        }

        var real = RealPath(written);
        return IsWithin(realFolder, real) ? real : null;
    }

    private static bool IsWithin(string folder, string path)
    {
        var prefix = Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar;
        return path.StartsWith(prefix, StringComparison.Ordinal);
    }

    /// <summary>Resolves the symbolic links in every part of a full path.</summary>
    public static string RealPath(string fullPath)
    {
        var linksFollowed = 0;
        string Resolve(string path)
        {
            if (Path.GetDirectoryName(path) is not { } parent)
            {
                return path;
            }

            var realParent = Resolve(parent);
            var resolved = Path.GetFullPath(Path.Join(realParent, Path.GetFileName(path)));
            if (new FileInfo(resolved).LinkTarget is not { } target)
            {
                return resolved;
            }

            linksFollowed++;
            if (linksFollowed > MaxLinksFollowed)
            {
                throw new IOException("its symbolic links form a loop");
            }

            return Resolve(Path.Combine(realParent, target));
        }

        return Resolve(fullPath);
    }
}
