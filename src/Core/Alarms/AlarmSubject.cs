namespace Sparewatch.Core.Alarms;

/// <summary>What an alarm is about. Except for batches, a subject has at most one active alarm of each kind.</summary>
internal readonly record struct AlarmSubject(
    string? Block,
    string? Channel = null,
    int? Unit = null,
    string? Station = null
);
