namespace Sparewatch.Ingest.Values;

/// <summary>How large input may be. docs/reference/input-limits.md states the same figures.</summary>
internal static class InputLimits
{
    public const int MaxLineCharacters = 4 << 20;
    public const int MaxJsonDepth = 32;
    public const int MaxColumns = 20_000;
    public const int MaxValuesInMessage = 500_000;

    /// <summary>How many different channel names, asset names or status words one reader keeps.</summary>
    public const int MaxNames = 100_000;

    public const int MaxWordCharacters = 200;
    public const int MaxMessageCharacters = 2000;
}
