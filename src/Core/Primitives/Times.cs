namespace Sparewatch.Core.Primitives;

/// <summary>Picks the minimum or maximum of two times or durations.</summary>
internal static class Times
{
    public static DateTime Earlier(DateTime first, DateTime second) => first < second ? first : second;

    public static DateTime Later(DateTime first, DateTime second) => first > second ? first : second;

    public static TimeSpan Shorter(TimeSpan first, TimeSpan second) => first < second ? first : second;

    public static TimeSpan Longer(TimeSpan first, TimeSpan second) => first > second ? first : second;
}
