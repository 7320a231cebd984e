namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>XTCE's levels of concern, from the least to the most severe.</summary>
internal enum AlarmLevel
{
    Normal,
    Watch,
    Warning,
    Distress,
    Critical,
    Severe,
}

/// <summary>Reads levels of concern from tags and attributes.</summary>
internal static class AlarmLevels
{
    /// <summary>Reads the level that a tag such as <c>WarningRange</c> or <c>CriticalAlarm</c> begins with.</summary>
    public static AlarmLevel OfTag(XtceElement element) =>
        Find(element.Tag) ?? throw element.Unusable($"<{element.Tag}> names no alarm level");

    public static AlarmLevel OfAttribute(XtceElement element, string attribute)
    {
        var word = element[attribute] ?? nameof(AlarmLevel.Normal);
        return Find(word) ?? throw element.Unusable($"'{word}' is not an alarm level");
    }

    private static AlarmLevel? Find(string word) =>
        Enum.GetValues<AlarmLevel>()
            .Cast<AlarmLevel?>()
            .FirstOrDefault(level => word.StartsWith($"{level}", StringComparison.OrdinalIgnoreCase));
}
