namespace Sparewatch.Monitor.Api;

/// <summary>How many items the routes return at once, so that no answer grows with the history.</summary>
internal static class PageSizes
{
    /// <summary>For lists that are read page by page.</summary>
    public const int DefaultItems = 100;
    public const int MaxItems = 1000;

    /// <summary>For a range of time that is read whole, as for a chart.</summary>
    public const int MaxItemsInRange = 100_000;

    /// <summary>About two points for each pixel of a wide chart.</summary>
    public const int DefaultChartPoints = 2000;
}
