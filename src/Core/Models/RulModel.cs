namespace Sparewatch.Core.Models;

/// <summary>How one channel takes part in a <see cref="RulModel"/>.</summary>
/// <param name="Centre">The channel's usual value in a new unit.</param>
/// <param name="NoiseScale">The size of the channel's noise.</param>
/// <param name="Loadings">The channel's weight in each direction of wear.</param>
internal sealed record RulChannel(string Channel, double Centre, double NoiseScale, double[] Loadings);

/// <summary>
/// A model of a block's remaining useful life (RUL) from many channels at once. It is learned from units that ran until
/// they failed.
/// </summary>
/// <param name="MedianLifeSeconds">The median life. The model's other times are relative to it.</param>
/// <param name="MaxLifeSeconds">The longest life among the units.</param>
/// <param name="MaxResidual">The furthest that any unit strayed from the directions of wear, in units of noise.</param>
/// <param name="Means">The mean of each input.</param>
/// <param name="Scales">The scale of each input.</param>
/// <param name="Weights">The weights of a constant, of each input and of each random feature.</param>
/// <param name="Table">
/// Each row holds a score, and then the remaining life at each quantile of a forecast, as a share of
/// <paramref name="MedianLifeSeconds"/>.
/// </param>
internal sealed record RulModel(
    int Units,
    double MedianLifeSeconds,
    double MaxLifeSeconds,
    double MaxResidual,
    IReadOnlyList<RulChannel> Channels,
    double[] Means,
    double[] Scales,
    double[] Weights,
    IReadOnlyList<double[]> Table
)
{
    /// <summary>
    /// Null if the units ran in one regime. Otherwise the model sees the channels normalised by these.
    /// </summary>
    public OperatingRegimes? Regimes { get; init; }

    public int Directions => Channels[0].Loadings.Length;
}
