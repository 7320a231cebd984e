using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Finds and reads the files that one Open-PSA file includes, directly or through others.</summary>
/// <remarks>A tree may come from a stranger, so nothing outside its folder is read.</remarks>
internal sealed class PsaIncludes(AnalysisFile outermost)
{
    // A few small files that include each other many times could otherwise stand for a tree of any size.
    private const int MaxDepth = 16;
    private const int MaxInclusions = 1000;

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
            if (_open.Contains(path) || path == IncludePath.RealPath(outermostPath))
            {
                throw include.Error($"'{href}' includes itself");
            }

            CountAgainstLimits(include, href, new FileInfo(path));
            var name = Path.Join(Path.GetDirectoryName(including.Name), href);
            _open.Push(path);
            parse(AnalysisFile.Read(path, DisplayText.Printable(name, IncludePath.MaxCharacters)));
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
        if (!IncludePath.IsRelative(href))
        {
            throw include.Error($"an include takes a relative path such as data/events.xml, but this is '{href}'");
        }

        return IncludePath.Locate(href, includingPath, folder)
            ?? throw include.Error($"'{href}' leads out of the model's folder; copy the file into that folder");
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
