namespace Sparewatch.Ingest.Mqtt;

/// <summary>The broker ended a connection in a way that may be its refusal of a request.</summary>
/// <param name="reason">What the broker said, or null if it just closed the connection.</param>
internal sealed class HangUpException(string? reason)
    : IOException(reason is null ? "the broker closed the connection" : $"the broker ended the connection: {reason}")
{
    /// <summary>
    /// A request counts as refused after this many hang-ups in a row. The first may have been for another request, and
    /// one more may be chance.
    /// </summary>
    public const int CountForRefusal = 3;

    public string? Reason => reason;

    /// <summary>The reason as the end of a sentence, or nothing.</summary>
    public string ReasonSuffix => reason is null ? "" : $": {reason}";
}
