namespace Sparewatch.Simulator.Scenarios;

/// <summary>An entry of a scenario that applies to some or all of its assets.</summary>
internal abstract record Fault
{
    /// <summary>Null means every asset.</summary>
    public IReadOnlyList<string>? Assets { get; init; }

    public bool AppliesTo(string asset) => Assets?.Contains(asset) != false;
}

internal enum WearShape
{
    Linear,

    /// <summary>Damage that speeds up further damage, and so grows exponentially.</summary>
    Accelerating,

    /// <summary>A slow fade that turns into a fast one, as in a lithium cell.</summary>
    Knee,
}

internal enum Side
{
    Low,
    High,
}

/// <summary>A drift that takes a channel to its critical limit.</summary>
/// <param name="Life">The median time in service from the onset to the limit.</param>
internal sealed record Wear(string Channel, TimeSpan Life, WearShape Shape = WearShape.Linear) : Fault
{
    /// <summary>The unit's age when the drift begins.</summary>
    public TimeSpan Onset { get; init; }

    /// <summary>The standard deviation of the logarithm of the life, from unit to unit.</summary>
    public double Scatter { get; init; }

    /// <summary>The coefficient of variation of the pace of wear, from one fortieth of the life to the next.</summary>
    public double Roughness { get; init; }

    /// <summary>Null means the high limit if there is one, else the low.</summary>
    public Side? Side { get; init; }

    /// <summary>The units that wear; null means the primary and every reserve.</summary>
    public IReadOnlyList<int>? Units { get; init; }
}

/// <summary>A sudden change in the true value of one unit, at an age.</summary>
/// <param name="Lasts">Null means that the step is permanent.</param>
internal sealed record Step(string Channel, TimeSpan At, double By, TimeSpan? Lasts = null, int Unit = 0) : Fault;

/// <summary>A switch that the asset makes without being told.</summary>
internal sealed record PlannedSwitch(string Block, TimeSpan At, int Unit = 1) : Fault;

/// <summary>A regular switch to the next sound unit.</summary>
internal sealed record Swap(string Block, TimeSpan Every) : Fault;

/// <summary>A visit that makes units new again.</summary>
/// <param name="Block">Null means every block.</param>
/// <param name="Unit">Null means every spent unit.</param>
internal sealed record Replacement(string? Block, int? Unit) : Fault
{
    public TimeSpan? At { get; init; }

    public TimeSpan? Every { get; init; }
}
