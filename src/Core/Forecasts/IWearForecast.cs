namespace Sparewatch.Core.Forecasts;

/// <summary>A forecast of the wear of one channel, which can say when any level will be reached.</summary>
internal interface IWearForecast
{
    /// <summary>1 for the high limits, -1 for the low.</summary>
    int Side { get; }

    /// <summary>The time of <see cref="Level"/>, in seconds since the channel's first sample.</summary>
    double Time { get; }

    /// <summary>The present wear: 0 at nominal and 1 at the critical limit.</summary>
    double Level { get; }

    /// <summary>When a wear is reached, in seconds since the channel's first sample.</summary>
    CrossingDistribution TimeTo(double wear);
}
