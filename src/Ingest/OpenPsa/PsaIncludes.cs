using System.Buffers;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Finds and reads the files that one Open-PSA file includes, directly or through others.</summary>
/// <remarks>
/// A tree may come from a stranger, so nothing outside its folder is read. The path is checked as it is written, and
/// again once its symbolic links are resolved.
/// </remarks>
internal sealed class PsaIncludes(AnalysisFile outermost)
{
    // A few small files that include each other many times could otherwise stand for a tree of any size.
    private const int MaxDepth = 16;
    private const int MaxInclusions = 1000;

    private const int MaxPathCharacters = 1000;

    /// <summary>Linux gives up after as many, taking them for a loop.</summary>
    private const int MaxLinksFollowed = 40;

    /// <summary>These mark a URL, a drive or a Windows path, or cannot be in a path.</summary>
    private static readonly SearchValues<char> ForeignCharacters = SearchValues.Create(":\\\0");

    /// <summary>The real paths of the included files that are being read.</summary>
    private readonly Stack<string> _open = new();
    private int _inclusions;
    private long _bytes;

    /// <summary>Reads the file that an include element names, and passes it on to be parsed.</summary>
    public void Read(PsaNode include, AnalysisFile including, Action<AnalysisFile> parse)
    {
        if (outermost.FullPath is not { } outermostPath)
        {
            throw include.Error(
                "this file has no folder to include from; remove the include, and give both files together"
            );
        }

        var href = Uri.UnescapeDataString(include.Required("href"));
        try
        {
            var path = Locate(include, href, including.FullPath!, Path.GetDirectoryName(outermostPath)!);
            if (_open.Contains(path) || path == RealPath(outermostPath))
            {
                throw include.Error($"'{href}' includes itself");
            }

            CountAgainstLimits(include, href, new FileInfo(path));
            var name = Path.Join(Path.GetDirectoryName(including.Name), href);
            _open.Push(path);
            parse(AnalysisFile.Read(path, DisplayText.Printable(name, MaxPathCharacters)));
            _open.Pop();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw include.Error($"'{href}' cannot be read: {error.Message}");
        }
    }

    /// <returns>The included file's real path.</returns>
    private static string Locate(PsaNode include, string href, string includingPath, string folder)
    {
        if (href.Length > MaxPathCharacters || Path.IsPathRooted(href) || href.AsSpan().ContainsAny(ForeignCharacters))
        {
            throw include.Error($"an include takes a relative path such as data/events.xml, but this is '{href}'");
        }

        var realFolder = RealPath(folder);
        var written = Path.GetFullPath(href, RealPath(Path.GetDirectoryName(includingPath)!));
        if (IsWithin(realFolder, written) && RealPath(written) is var real && IsWithin(realFolder, real))
        {
            return real;
        }

        throw include.Error($"'{href}' leads out of the model's folder; copy the file into that folder");
    }

    private static bool IsWithin(string folder, string path)
    {
        var prefix = Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar;
        return path.StartsWith(prefix, StringComparison.Ordinal);
    }

    /// <summary>Resolves the symbolic links in every part of a full path.</summary>
    private static string RealPath(string fullPath)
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

    private void CountAgainstLimits(PsaNode include, string href, FileInfo file)
    {
        // A pipe or a device has no length either, and reading one might never end.
        if (file is not { Exists: true, Length: > 0 })
        {
            throw include.Error($"the included file '{href}' is missing or empty");
        }

        if (_open.Count == MaxDepth)
        {
            throw include.Error($"includes are nested deeper than the limit of {MaxDepth} levels");
        }

        _inclusions++;
        _bytes += file.Length;
        if (_inclusions > MaxInclusions || _bytes > AnalysisFile.MaxBytes)
        {
            throw include.Error(
                $"the includes pass the limit of {MaxInclusions} files or {AnalysisFile.MaxBytes >> 20} MB in all"
            );
        }
    }
}
