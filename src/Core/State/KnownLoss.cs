namespace Sparewatch.Core.State;

/// <summary>How operators came to know that a unit cannot be used.</summary>
internal enum KnownLoss
{
    None,

    /// <summary>By the alarms of the block, while the unit was active.</summary>
    InService,
    WhileIdle,

    /// <summary>It has a failure that may pass.</summary>
    Passing,
}
