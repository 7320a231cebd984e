namespace Sparewatch.Core.State;

/// <summary>How operators came to know that a unit cannot be used.</summary>
internal enum KnownLoss
{
    None,

    /// <summary>The unit was lost while it was active, so the block's own alarms reported it.</summary>
    InService,

    /// <summary>The unit was lost while it was idle, and had an alarm of its own.</summary>
    WhileIdle,

    /// <summary>The unit has a recoverable failure.</summary>
    Passing,
}
