namespace Sparewatch.Core.State;

/// <summary>Says which batch a failure joined.</summary>
/// <param name="Alarm">The id of the batch's alarm.</param>
/// <param name="IsFirst">Whether that alarm was raised for this failure.</param>
internal sealed record BatchPlace(string Alarm, bool IsFirst);
