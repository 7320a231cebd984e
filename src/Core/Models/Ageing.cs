namespace Sparewatch.Core.Models;

/// <summary>
/// A limit on a unit's relative deviation from nominal. It is given either as the deviation, or as the age at which an
/// unstressed unit reaches it.
/// </summary>
internal sealed record AgeingLimit(double? Deviation, TimeSpan? Age);

/// <summary>The limits for simulating a block's ageing when there is no telemetry.</summary>
/// <param name="Critical">The relative deviation at which a unit is lost.</param>
/// <param name="Dangerous">Null means 70% of the critical limit.</param>
/// <param name="Switch">Null means the critical limit.</param>
internal sealed record Ageing(double Critical = 0.15, AgeingLimit? Dangerous = null, AgeingLimit? Switch = null);
