namespace Sparewatch.Core.Results;

/// <summary>What a unit is good for. InfluxDB stores these numbers.</summary>
internal enum UnitCondition
{
    Active = 0,

    /// <summary>Idle, with nothing known against it.</summary>
    Spare = 1,

    /// <summary>Idle and usable, but dangerous or due for a switch when it was last judged.</summary>
    Worn = 2,

    /// <summary>It failed for good, or was critical through a fault of its own when it was last judged.</summary>
    Lost = 3,
}
