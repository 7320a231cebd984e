using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Handover;

/// <summary>The phrases that several parts of a report share.</summary>
internal static class ReportText
{
    /// <summary>Users' text is cut here, so that one message cannot fill a sheet.</summary>
    private const int MaxQuotedCharacters = 500;

    /// <summary>A sentence names this many things, and counts the rest.</summary>
    private const int MaxNames = 6;

    public static string Quote(string text) => DisplayText.Printable(text, MaxQuotedCharacters);

    public static string Names(IEnumerable<string> names)
    {
        var excerpt = new Excerpt<string>([.. names], MaxNames);
        var shown = string.Join(", ", excerpt.Shown.Select(Quote));
        return excerpt.LeftOut.Count == 0 ? shown : $"{shown} and {DisplayFormat.Count(excerpt.LeftOut.Count)} more";
    }

    public static string Contact(Contact contact)
    {
        var isSameDay = contact.End.Date == contact.Start.Date;
        var end = isSameDay ? FormattableString.Invariant($"{contact.End:HH:mm}") : DisplayFormat.Minute(contact.End);
        var station = contact.Station is null ? "" : $", {Quote(contact.Station)}";
        return $"{DisplayFormat.Minute(contact.Start)} to {end}{station}";
    }

    /// <summary>Says who has acknowledged or shelved an alarm. It is empty if nobody has.</summary>
    public static string Handling(Alarm alarm)
    {
        var sentences = new List<string>();
        if (alarm.Acknowledged is { } acknowledged)
        {
            var time = DisplayFormat.Minute(acknowledged.At);
            sentences.Add($"Acknowledged by {Quote(acknowledged.By)} at {time}{EndWithNote(acknowledged.Note)}");
        }

        if (alarm is { Open: true, Shelved: { } shelf })
        {
            var until = DisplayFormat.Minute(shelf.Until);
            sentences.Add($"Shelved by {Quote(shelf.By)} until {until}{EndWithNote(shelf.Note)}");
        }

        return string.Join(' ', sentences);
    }

    public static string EndWithNote(string? note) => string.IsNullOrWhiteSpace(note) ? "." : $": “{Quote(note)}”";
}
