using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Ical.Net;
using Ical.Net.CalendarComponents;
using Ical.Net.DataTypes;
using Ical.Net.Evaluation;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Values;
using Calendar = Ical.Net.Calendar;

namespace Sparewatch.Ingest.Contacts;

/// <summary>Reads contacts from an iCalendar file (RFC 5545), with one for each instance of each entry.</summary>
/// <remarks>
/// An instance's id is its entry's UID with the start that the rule gives it, which is also how RECURRENCE-ID names it.
/// So an entry that moves or cancels one instance has that instance's id, and takes its place.
/// </remarks>
/// <param name="from">Instances of a recurring entry that end before this are left out. Null keeps them all.</param>
internal sealed partial class ContactCalendar(InputFile file, DateTime? from, DateTime now)
{
    private const string Signature = "BEGIN:VCALENDAR";
    private const string AssetProperty = "X-SPAREWATCH-ASSET";

    /// <summary>A longer UID is replaced by its hash, to leave room in the id for an instance's time.</summary>
    private const int MaxUidCharacters = 180;

    /// <summary>A rule with no end is followed this far ahead.</summary>
    private static readonly TimeSpan MaxTimeAhead = TimeSpan.FromDays(366);

    /// <summary>A rule that never matches, such as one for 30 February, would be searched for ever.</summary>
    private static readonly EvaluationOptions Bounded = new() { MaxUnmatchedIncrementsLimit = 10_000 };

    private HashSet<string> _writtenUids = [];

    public static bool Recognises(InputFile file)
    {
        if (file.IsWorkbook || file.IsParquet)
        {
            return false;
        }

        using var text = file.OpenText();
        Span<char> start = stackalloc char[100];
        return start[..text.ReadBlock(start)].TrimStart().StartsWith(Signature, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Lists the contacts so that, of those with one id, the last is the one that holds.</summary>
    public IEnumerable<ListedContact> Read()
    {
        var entries = Parse().SelectMany(calendar => calendar.Events).ToList();
        var series = entries.Where(entry => entry.RecurrenceIdentifier is null).ToLookup(entry => entry.Uid);
        bool IsSuperseded(CalendarEvent entry) =>
            entry.RecurrenceIdentifier is null && series[entry.Uid].Any(other => other.Sequence > entry.Sequence);

        return entries
            .Where(entry => !IsSuperseded(entry))
            .OrderBy(entry => entry.RecurrenceIdentifier is not null)
            .ThenBy(entry => entry.Sequence)
            .SelectMany(entry => ReadEntry(entry, series[entry.Uid].MaxBy(each => each.Sequence) ?? entry));
    }

    private static bool IsCancelled(CalendarEvent entry) =>
        "CANCELLED".Equals(entry.Status, StringComparison.OrdinalIgnoreCase)
        || "CANCEL".Equals(entry.Calendar?.Method, StringComparison.OrdinalIgnoreCase);

    private static bool Recurs(CalendarEvent entry) =>
        entry.RecurrenceRule is not null
        || entry.RecurrenceDates.GetAllDates().Any()
        || entry.RecurrenceDates.GetAllPeriods().Any();

    private static string? Filled(string? text) => string.IsNullOrWhiteSpace(text) ? null : text.Trim();

    private List<Calendar> Parse()
    {
        using var reader = file.OpenText();
        Span<char> buffer = new char[ContactFile.MaxBytes];
        var text = buffer[..reader.ReadBlock(buffer)].Trim().ToString();
        if (!text.EndsWith("END:VCALENDAR", StringComparison.OrdinalIgnoreCase))
        {
            throw new BadInputException($"{file.Name}: the calendar is cut short; it must end with END:VCALENDAR");
        }

        var uids = UidLine().Matches(LineFold().Replace(text, ""));
        _writtenUids = [.. uids.Select(line => Unescape().Replace(line.Groups[1].Value.Trim(), "$1"))];
        try
        {
            return [.. CalendarCollection.Load(text)];
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The library reports bad text with exceptions of many types.
            var cause = DisplayText.Printable(error.GetBaseException().Message);
            throw new BadInputException($"{file.Name}: this calendar cannot be read: {cause}", error);
        }
    }

    /// <param name="series">The entry that this one changes an instance of, or else itself.</param>
    private List<ListedContact> ReadEntry(CalendarEvent entry, CalendarEvent series)
    {
        try
        {
            var asset = Filled(
                entry.Properties.Get<string>(AssetProperty) ?? series.Properties.Get<string>(AssetProperty)
            );
            var title = string.Join(' ', [entry.Summary, series.Summary, .. entry.Categories, .. series.Categories]);
            var station = Filled(entry.Location ?? series.Location);
            var reports = ReportsOf(entry)
                .Select(report =>
                    report with
                    {
                        Station = station,
                        Cancelled = report.Cancelled || IsCancelled(entry) || IsCancelled(series),
                    }
                )
                .Select(report => report.ContactFault() is { } fault ? throw new BadInputException(fault) : report);
            return
            [
                .. reports.Take(ContactFile.MaxContacts + 1).Select(report => new ListedContact(asset, report, title)),
            ];
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            var cause = error is EvaluationLimitExceededException ? "its RRULE gives no further date" : error.Message;
            throw new BadInputException($"{file.Name}: {NameOf(entry)}: {DisplayText.Printable(cause)}", error);
        }
    }

    private IEnumerable<BlockEvent> ReportsOf(CalendarEvent entry)
    {
        if (entry.DtStart is { HasTime: false })
        {
            file.Warn($"{NameOf(entry)} has a date but no time, so it is not taken as a contact");
            return [];
        }

        if (entry.RecurrenceIdentifier is { Range: RecurrenceRange.ThisAndFuture })
        {
            throw new BadInputException("RANGE=THISANDFUTURE is not supported; end the series, and begin another");
        }

        if (entry.RecurrenceIdentifier is null && Recurs(entry))
        {
            return InstancesOf(entry);
        }

        var report = ContactFile.NewReport(IdOf(entry, entry.RecurrenceIdentifier?.StartTime));
        var hasLength = entry.DtEnd is not null || entry.Duration is not null;
        if (entry.DtStart is not { } start || !hasLength)
        {
            return IsCancelled(entry)
                ? [report]
                : throw new BadInputException("it needs DTSTART, and DTEND or DURATION");
        }

        var end = entry.DtEnd ?? start.Add(entry.Duration!.Value);
        return [report with { Start = ToUtc(start, entry), End = ToUtc(end, entry) }];
    }

    private IEnumerable<BlockEvent> InstancesOf(CalendarEvent entry)
    {
        if (entry.RecurrenceRule is { Frequency: FrequencyType.Secondly } or { Count: > ContactFile.MaxContacts })
        {
            throw new BadInputException("its RRULE repeats too often for a contact");
        }

        // A day's margin covers any zone, since the library reads a time with none as if it were in the search's.
        var searchFrom = from is { } time ? new CalDateTime(time.AddDays(-1), CalDateTime.UtcTzId) : null;
        var periods = entry.GetOccurrences(searchFrom, Bounded).Select(occurrence => occurrence.Period);
        foreach (var period in periods.TakeWhile(period => ToUtc(period.StartTime, entry) <= now + MaxTimeAhead))
        {
            var end = ToUtc(period.EffectiveEndTime ?? period.StartTime, entry);
            if (from is null || end > from)
            {
                var report = ContactFile.NewReport(IdOf(entry, period.StartTime));
                yield return report with
                {
                    Start = ToUtc(period.StartTime, entry),
                    End = end,
                };
            }
        }

        // An earlier version of the calendar may have planned the instances that this one leaves out.
        foreach (var excluded in entry.ExceptionDates.GetAllDates().Where(date => date.HasTime))
        {
            if (IdOf(entry, excluded) is { } id)
            {
                yield return ContactFile.NewReport(id) with
                {
                    Cancelled = true,
                };
            }
        }
    }

    /// <returns>Null for an entry with no UID, to which the library gives a random one.</returns>
    private string? IdOf(CalendarEvent entry, CalDateTime? instance)
    {
        if (entry.Uid is not { } uid || !_writtenUids.Contains(uid.Trim()))
        {
            return null;
        }

        if (uid.Length > MaxUidCharacters)
        {
            uid = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(uid)));
        }

        return instance is null
            ? uid
            : string.Create(CultureInfo.InvariantCulture, $"{uid}@{ToUtc(instance, entry):yyyyMMdd'T'HHmmss'Z'}");
    }

    /// <summary>A time that names no zone is in the user's, or else in the calendar's, or else in UTC.</summary>
    private DateTime ToUtc(CalDateTime time, CalendarEvent entry)
    {
        if (!time.IsFloating)
        {
            return time.AsUtc;
        }

        var calendarZone = Filled(entry.Calendar?.Properties.Get<string>("X-WR-TIMEZONE"));
        var zone = file.Options.Zone ?? (calendarZone is null ? TimeZoneInfo.Utc : Zones.Find(calendarZone));
        return DateTime.SpecifyKind(time.Value - zone.GetUtcOffset(time.Value), DateTimeKind.Utc);
    }

    private string NameOf(CalendarEvent entry)
    {
        var name = IdOf(entry, instance: null) ?? Filled(entry.Summary) ?? "with no UID";
        return $"the entry '{Excerpt.Of(name)}'";
    }

    [GeneratedRegex(@"\r?\n[ \t]")]
    private static partial Regex LineFold();

    [GeneratedRegex(@"^UID(?:;[^:\r\n]*)?:(.*)$", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex UidLine();

    [GeneratedRegex(@"\\([\\;,])")]
    private static partial Regex Unescape();
}
