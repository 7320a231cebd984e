using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>What to make of assets whose names differ only in letter case.</summary>
internal enum AssetCase
{
    /// <summary>They are one asset, which is spelt as it first was.</summary>
    Ignore,

    /// <summary>They are different assets.</summary>
    Keep,
}

/// <summary>Gives each asset one spelling, across all the files of a command.</summary>
internal sealed class AssetNames
{
    private readonly StringPool _pool;
    private readonly Dictionary<string, string> _firstSpellings = new(StringComparer.OrdinalIgnoreCase);
    private readonly AssetCase? _letterCase;
    private string? _fault;

    public AssetNames(AssetCase? letterCase)
    {
        _letterCase = letterCase;
        _pool = new StringPool(Standardize);
    }

    /// <summary>Returns the asset that the present row of a table names.</summary>
    public string Intern(ReadOnlySpan<char> name, Table table)
    {
        var asset = _pool.Intern(name);
        return _fault is null ? asset : throw new BadInputException($"{table.Place}: {_fault}");
    }

    private string Standardize(string written)
    {
        // macOS writes an accented letter as two characters, which must not make a second asset.
        var name = NameMatcher.Normalize(written, NormalizationForm.FormC);
        if (_letterCase == AssetCase.Keep)
        {
            return name;
        }

        if (_firstSpellings.Count < InputLimits.MaxNames)
        {
            _firstSpellings.TryAdd(name, name);
        }

        var first = _firstSpellings.GetValueOrDefault(name, name);
        if (first != name && _letterCase is null)
        {
            _fault =
                $"the assets '{Excerpt.Of(first)}' and '{Excerpt.Of(name)}' differ only in letter case; "
                + "set --asset-case to ignore if they are one, or to keep if they are two";
        }

        return first;
    }
}
