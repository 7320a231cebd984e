namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>A write failed for a reason that may pass.</summary>
/// <remarks>Some of its lines may be stored. Writing them again does no harm.</remarks>
internal sealed class InfluxUnavailableException(string reason, TimeSpan? retryAfter = null) : IOException(reason)
{
    public TimeSpan? RetryAfter => retryAfter;
}

/// <summary>InfluxDB objects to the lines themselves, or to their size.</summary>
internal sealed class InfluxRefusalException(InfluxAnswer answer) : Exception(answer.Cause)
{
    public InfluxAnswer Answer => answer;
}
