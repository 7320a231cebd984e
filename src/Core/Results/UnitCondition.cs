namespace Sparewatch.Core.Results;

/// <summary>Says whether a unit is in use, and whether it could take over. InfluxDB stores these numbers.</summary>
internal enum UnitCondition
{
    Active = 0,

    /// <summary>The unit is idle, and has no known problem.</summary>
    Spare = 1,

    /// <summary>The unit is idle and usable, but was dangerous or due for a switch when it was last judged.</summary>
    Worn = 2,

    /// <summary>The unit failed permanently, or was critical through its own fault when it was last judged.</summary>
    Lost = 3,
}
