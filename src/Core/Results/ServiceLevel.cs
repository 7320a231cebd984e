namespace Sparewatch.Core.Results;

/// <summary>Whether the system does its job now, by the model's structure. InfluxDB stores these numbers.</summary>
internal enum ServiceLevel
{
    Full = 0,

    /// <summary>It works, with a block down or a unit lost.</summary>
    Degraded = 1,
    Lost = 2,
}
