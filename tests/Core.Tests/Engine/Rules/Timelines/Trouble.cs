namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>What can happen to the hardware, its telemetry or its configuration.</summary>
internal enum Trouble
{
    /// <summary>One parameter of one unit is critical.</summary>
    OwnFault,

    /// <summary>The same, and all that the block feeds is critical too while that unit is active.</summary>
    Sag,
    Wear,

    /// <summary>Two samples in three are critical.</summary>
    Excursions,
    SensorFault,

    /// <summary>The mode has no limits, and the value is 0.</summary>
    ModeOff,
    ModeSilence,
    ClockFallback,
    Silence,
    PassingFailure,
    PermanentFailure,

    /// <summary>Failures of several blocks, seconds apart.</summary>
    FailureBatch,
    Switch,
    Replacement,
}
