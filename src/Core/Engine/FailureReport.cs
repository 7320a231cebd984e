using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>What the failure event that is being taken has done, for the alarm that it raises.</summary>
/// <param name="Batch">Null when the event's batch has no alarm yet.</param>
/// <param name="LostService">Whether the asset worked before the event, and does not after it.</param>
internal sealed record FailureReport(BatchPlace? Batch, bool LostService)
{
    /// <summary>Gathers what the page policy needs to know of a failure's alarm.</summary>
    /// <param name="report">Null when the alarm is raised later, and not while its event is being taken.</param>
    /// <param name="worsening">How the failure makes matters worse, other than by losing the service.</param>
    public static AlarmFacts FactsOf(FailureReport? report, DateTime since, bool isPermanent, string? worsening) =>
        new()
        {
            Onset = Onset.Exactly(since),
            IsReported = true,
            IsPermanent = isPermanent,
            LostService = report?.LostService ?? false,
            Worsening = report is { LostService: true } ? "the mission is lost" : worsening,
            Batch = report?.Batch?.Alarm,
            OpensBatch = report?.Batch?.IsFirst ?? false,
        };
}
