namespace Sparewatch.Simulator.Scenarios;

/// <summary>A fault that comes once, at random, or both.</summary>
internal abstract record Incident : Fault
{
    public TimeSpan? At { get; init; }

    /// <summary>The mean time between the incidents of a Poisson flow.</summary>
    public TimeSpan? Every { get; init; }
}

/// <summary>Principal failures of a block, which spread along the model's <c>feeds</c>.</summary>
internal sealed record FailureSource(string Block) : Incident
{
    /// <summary>The chance that a failed block takes down a block that it feeds.</summary>
    public double Spread { get; init; }

    /// <summary>The median time that a failure takes to spread to such a block.</summary>
    public TimeSpan Delay { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The median time from a failure to its <c>restored</c> event.</summary>
    public TimeSpan Repair { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>Whether the principal's unit is lost. The blocks that it takes down always recover.</summary>
    public bool Permanent { get; init; }

    public string? Message { get; init; }
}

internal enum Duty
{
    Active,
    Idle,
}

internal enum FailureSign
{
    /// <summary>A permanent failure event that names the unit, which then falls silent.</summary>
    Event,

    /// <summary>No event, but readings far past a critical limit whenever the unit is powered.</summary>
    Reading,
}

/// <summary>Permanent failures of single units.</summary>
internal sealed record UnitFailure(string Block) : Incident
{
    /// <summary>Null means that each unit has a flow of its own.</summary>
    public int? Unit { get; init; }

    /// <summary>Only a unit on this duty can fail; null means either duty.</summary>
    public Duty? While { get; init; }

    public FailureSign Shows { get; init; }

    /// <summary>Whether the unit, while active, drags down the readings of all that its block feeds.</summary>
    public bool Drags { get; init; }

    public string? Message { get; init; }
}

/// <summary>An incident that ends by itself.</summary>
internal abstract record Disturbance : Incident
{
    /// <summary>The median duration.</summary>
    public TimeSpan Lasts { get; init; }

    /// <summary>The standard deviation of the logarithm of the duration.</summary>
    public double Scatter { get; init; }
}

/// <summary>A supply reads past its critical limit, whichever unit is active, and so does all that it feeds.</summary>
/// <param name="Interval">The time between the extra frames that the asset sends meanwhile; null for none.</param>
internal sealed record Sag(string Block, TimeSpan? Interval) : Disturbance;

/// <summary>A parameter's sensors send a fault code.</summary>
internal sealed record SensorFault(string Block, int Parameter, double Reads) : Disturbance;

/// <summary>The asset is out of contact.</summary>
internal sealed record Gap : Disturbance;
