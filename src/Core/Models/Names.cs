using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Models;

/// <summary>Checks names, so that each stays one topic level, one path segment and one InfluxDB tag.</summary>
internal static class Names
{
    public const int MaxLength = 200;

    /// <summary>The number of characters that a message quotes of a name that is too long.</summary>
    private const int MaxQuotedLength = 40;

    /// <summary>Returns why this cannot name a block or a channel, or null if it can.</summary>
    public static string? Fault(string name)
    {
        if (name == "")
        {
            return "a name cannot be empty";
        }

        if (name.Length > MaxLength)
        {
            return $"the name '{DisplayText.Printable(name, MaxQuotedLength)}' is longer than {MaxLength} characters";
        }

        if (DisplayText.Printable(name, maxLength: int.MaxValue) != name)
        {
            return $"the name '{DisplayText.Printable(name)}' holds a control character";
        }

        if (name.Contains('\\'))
        {
            return $"the name '{name}' holds a backslash";
        }

        return null;
    }

    /// <summary>Returns why this cannot name an asset, or null if it can.</summary>
    public static string? AssetFault(string name)
    {
        if (Fault(name) is { } fault)
        {
            return fault;
        }

        if (name.AsSpan().ContainsAny('/', '+', '#') || name is "." or "..")
        {
            return $"the asset name '{name}' cannot be a topic level: it holds '/', '+' or '#', or only dots";
        }

        return null;
    }
}
