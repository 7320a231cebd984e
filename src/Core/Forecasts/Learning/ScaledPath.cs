using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>
/// An earlier unit's path, scaled so that its life and its progress to the limit both run from 0 to 1.
/// </summary>
internal sealed class ScaledPath
{
    private const int Steps = 24;
    private const int Quarter = Steps / 4;

    /// <summary>The share of its life that had passed at each even step of progress.</summary>
    private readonly double[] _shares = new double[Steps + 1];

    /// <param name="from">The value at which progress is 0.</param>
    /// <param name="to">The critical limit, which may have moved since the path was learned.</param>
    public ScaledPath(WearPath path, double from, double to)
    {
        var firstAge = path.AgeAt(from);
        LifeSeconds = path.AgeAt(to) - firstAge;
        LogLife = Math.Log(LifeSeconds);
        ObservedShare = path.ObservedShareBeyond(from);
        for (var step = 1; step < Steps; step++)
        {
            _shares[step] = (path.AgeAt(double.Lerp(from, to, step * (1.0 / Steps))) - firstAge) / LifeSeconds;
        }

        _shares[Steps] = 1;
    }

    public double LifeSeconds { get; }

    public double LogLife { get; }

    /// <summary>How much of the path was observed rather than forecast.</summary>
    public double ObservedShare { get; }

    /// <summary>The share of life at a progress. Past the limit, the path keeps the pace of its last quarter.</summary>
    public double ShareAt(double progress)
    {
        var position = Math.Max(progress, 0) * Steps;
        if (position >= Steps)
        {
            return 1 + ((position - Steps) * (1 - _shares[Steps - Quarter]) / Quarter);
        }

        var step = (int)position;
        return double.Lerp(_shares[step], _shares[step + 1], position - step);
    }

    /// <summary>The progress at a share of life that is below 1.</summary>
    /// <param name="step">Where the search begins and ends, so that a run of rising shares costs one pass.</param>
    public double ProgressAt(double share, ref int step)
    {
        while (_shares[step + 1] <= share)
        {
            step++;
        }

        return (step + ((share - _shares[step]) / (_shares[step + 1] - _shares[step]))) * (1.0 / Steps);
    }
}
