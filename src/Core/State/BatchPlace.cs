namespace Sparewatch.Core.State;

/// <summary>The alarm of a failure's batch, and whether it was raised for that failure.</summary>
internal sealed record BatchPlace(string Alarm, bool IsFirst);
