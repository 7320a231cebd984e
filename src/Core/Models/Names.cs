using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Models;

/// <summary>What a name may be, so that it stays one topic level, one path segment and one InfluxDB tag.</summary>
internal static class Names
{
    public const int Longest = 200;

    /// <summary>Why this cannot name a block or a channel, or null when it can.</summary>
    public static string? Fault(string name) =>
        name switch
        {
            "" => "a name cannot be empty",
            { Length: > Longest } =>
                $"the name '{DisplayText.Printable(name, 40)}' is longer than {Longest} characters",
            _ when DisplayText.Printable(name, int.MaxValue) != name =>
                $"the name '{DisplayText.Printable(name)}' holds a control character",
            _ when name.Contains('\\') => $"the name '{name}' holds a backslash",
            _ => null,
        };

    /// <summary>Why this cannot name an asset, or null when it can.</summary>
    public static string? AssetFault(string name) =>
        Fault(name)
        ?? (
            name.AsSpan().ContainsAny('/', '+', '#') || name is "." or ".."
                ? $"the asset name '{name}' cannot be a topic level: it holds '/', '+' or '#', or only dots"
                : null
        );
}
