namespace Sparewatch.Ingest.Storage;

/// <summary>Remembers what was imported when, so that retention counts its age from the import.</summary>
/// <remarks>Each run of an import is a setting, which holds three times in ticks.</remarks>
internal static class ImportedRanges
{
    public const string Prefix = "import/";

    public static SettingWrite WriteOf(DateTime importedAt, DateTime from, DateTime until) =>
        new(
            $"{Prefix}{importedAt.Ticks}",
            $$"""{"at":{{importedAt.Ticks}},"from":{{from.Ticks}},"until":{{until.Ticks}}}"""
        );

    /// <summary>An SQL condition: that a row's times overlap history that was imported after a time.</summary>
    /// <remarks>Each argument is an SQL expression.</remarks>
    public static string IsImportedSince(string since, string first, string last) =>
        $"EXISTS (SELECT 1 FROM settings WHERE name GLOB '{Prefix}*' "
        + $"AND value ->> '$.at' > {since} AND value ->> '$.from' <= {last} AND value ->> '$.until' >= {first})";
}
