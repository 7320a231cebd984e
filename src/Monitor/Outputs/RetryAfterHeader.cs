namespace Sparewatch.Monitor.Outputs;

/// <summary>Reads HTTP's Retry-After header, which gives either a delay or a date.</summary>
internal static class RetryAfterHeader
{
    /// <returns>The time to wait, which is negative for a past date, or null when there is no such header.</returns>
    public static TimeSpan? Read(HttpResponseMessage response)
    {
        var header = response.Headers.RetryAfter;
        return header?.Delta ?? (header?.Date - DateTimeOffset.UtcNow);
    }
}
