namespace Sparewatch.Ingest.Values;

/// <summary>Reads a further time of an event, with the zone and the spelling that the event's own time has.</summary>
/// <returns>Why the text is no time, or null.</returns>
internal delegate string? EventTimeReader(string text, out DateTime time);
