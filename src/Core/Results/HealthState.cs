namespace Sparewatch.Core.Results;

/// <summary>The state of a block or a parameter, from best to worst. InfluxDB stores these numbers.</summary>
internal enum HealthState
{
    Unknown = 0,
    Normal = 1,
    Dangerous = 2,
    Critical = 3,
    Failed = 4,
}
