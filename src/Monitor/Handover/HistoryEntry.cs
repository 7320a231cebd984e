namespace Sparewatch.Monitor.Handover;

/// <summary>The kinds of entry under "What changed". When there is no room for all, the first kinds are kept.</summary>
internal enum HistoryRank
{
    Hardware,
    CriticalAlarm,
    OperatorAction,
    Warning,
    Information,
}

/// <summary>One thing that happened in the period.</summary>
internal sealed record HistoryEntry(HistoryRank Rank, DateTime Time, string Place, string Heading, string Detail)
{
    /// <summary>A CSS class. Only a problem that still holds has a colour.</summary>
    public string Tone { get; init; } = ReportSummary.Calm;
}
