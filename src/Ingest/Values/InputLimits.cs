namespace Sparewatch.Ingest.Values;

/// <summary>How large input may be. docs/reference/input-limits.md states the same figures.</summary>
internal static class InputLimits
{
    public const int LineCharacters = 4 << 20;
    public const int Nesting = 32;
    public const int Columns = 20_000;
    public const int ValuesInMessage = 500_000;

    /// <summary>How many different channel names, asset names or status words one reader keeps.</summary>
    public const int Names = 100_000;

    public const int WordCharacters = 200;
    public const int MessageCharacters = 2000;
}
