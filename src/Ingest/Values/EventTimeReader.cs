namespace Sparewatch.Ingest.Values;

/// <summary>Reads a further time of an event, with the zone and the spelling that the event's own time has.</summary>
/// <returns>Why the text is no time, or null.</returns>
internal delegate string? EventTimeReader(string text, out DateTime time);

/// <summary>Reads the times that an event may leave out.</summary>
internal static class EventTimeReaderExtensions
{
    /// <param name="field">Names the field in the fault.</param>
    /// <returns>Null if there is no text, or if it is no time.</returns>
    public static DateTime? ReadField(this EventTimeReader readTime, string field, string? text, out string? fault)
    {
        fault = null;
        if (text is null)
        {
            return null;
        }

        if (readTime(text, out var time) is { } cause)
        {
            fault = $"{field}: {cause}";
            return null;
        }

        return time;
    }
}
