namespace Sparewatch.Core.Models;

/// <summary>How one channel takes part in a <see cref="RulModel"/>.</summary>
/// <param name="Centre">Its usual value in a new unit.</param>
/// <param name="Scale">Its noise.</param>
/// <param name="Loadings">Its share in each direction of wear.</param>
internal sealed record RulChannel(string Channel, double Centre, double Scale, double[] Loadings);

/// <summary>A block's remaining life from many channels at once, learned from units that ran until they failed.</summary>
/// <param name="MedianLifeSeconds">The median life, in seconds: the time scale of everything else.</param>
/// <param name="MaxLifeSeconds">The longest life, in seconds.</param>
/// <param name="MaxResidual">The furthest that any unit strayed from the directions of wear, in units of noise.</param>
/// <param name="Means">Of each input.</param>
/// <param name="Scales">Of each input.</param>
/// <param name="Weights">Of a constant, each input and each random feature.</param>
/// <param name="Table">Rows of a score and the remaining life, as a share of <paramref name="MedianLifeSeconds"/>, at each quantile of a forecast.</param>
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
    public int Directions => Channels[0].Loadings.Length;
}
