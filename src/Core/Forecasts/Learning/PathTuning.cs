namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>The constants of the forecast from earlier units' paths that were chosen on measured wear.</summary>
/// <remarks>
/// bench/forecasts/learned.cs chooses them with each family of data left out, and scores that family.
/// </remarks>
internal sealed record PathTuning
{
    public static PathTuning Default { get; } = new();

    /// <summary>A point's weight in the misfit falls by e to this power, from now back to the unit's start.</summary>
    public double Recency { get; init; } = 8;

    /// <summary>How much a constant offset from a path counts in the misfit, beside a difference in shape.</summary>
    public double OffsetWeight { get; init; } = 0.01;

    /// <summary>Misfits below this much wear are not told apart.</summary>
    public double MinMisfitWear { get; init; } = 0.003;

    /// <summary>The deviation of the logarithm of life between units that is assumed before any is seen.</summary>
    public double LifeDeviation { get; init; } = 0.6;

    /// <summary>The share of the variance between the matches' waits that goes into the band.</summary>
    public double MatchVarianceShare { get; init; } = 0.8;

    /// <summary>The deviation of the log wait that one earlier unit leaves open. More units narrow it.</summary>
    public double OneUnitDeviation { get; init; } = 0.3;

    /// <summary>The unit's own trend counts as this many earlier units, if its band is as wide as theirs.</summary>
    public double OwnTrendUnits { get; init; } = 2;
}
