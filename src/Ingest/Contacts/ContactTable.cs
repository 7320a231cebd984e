using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Contacts;

/// <summary>Reads contacts from a table with a row for each, in any format that telemetry may have.</summary>
internal sealed class ContactTable
{
    private static readonly string[] StartHeadings = Spellings("start", "aos", "begin");
    private static readonly string[] EndHeadings = Spellings("end", "los", "stop");
    private static readonly string[] StationHeadings = ["station", "groundstation", "stationname", "site", "antenna"];
    private static readonly string[] IdHeadings = ["id", "contactid", "passid", "uid"];

    private readonly Table _table;
    private readonly AssetNames _assets;
    private readonly TableTimes _starts;
    private readonly TableTimes _ends;

    private ContactTable(Table table, AssetNames assets)
    {
        _table = table;
        _assets = assets;
        _starts = new TableTimes(table, () => FindTime(StartHeadings));
        _ends = new TableTimes(table, () => FindTime(EndHeadings));
    }

    /// <summary>Lets the start's heading show which row is the header, as a time's does in telemetry.</summary>
    public static ReadOptions WithStartHeadings(ReadOptions options) =>
        options with
        {
            OtherTimeHeadings = StartHeadings,
            TimeColumn = null,
            DateColumn = null,
            AssetColumn = null,
            Sheet = null,
            Columns = [],
            Where = [],
        };

    public static IEnumerable<ListedContact> Read(InputFile file)
    {
        using var table = Table.Open(file);
        var reader = new ContactTable(table, new AssetNames(file.Options.AssetCase));
        while (table.Read())
        {
            yield return reader.ReadRow();
        }
    }

    private static string[] Spellings(params string[] words) =>
        [.. words.SelectMany(word => new[] { word, $"{word}time", $"{word}utc", $"{word}timeutc" })];

    private TimeColumns FindTime(string[] headings)
    {
        var column = _table.Find(headings);
        if (column < 0)
        {
            throw new BadInputException(
                $"{_table.File.Name}: contacts need the columns 'start' and 'end', or 'AOS' and 'LOS', "
                    + $"but {_table.DescribeColumns()}"
            );
        }

        return new TimeColumns(column, _table.Find("date"));
    }

    private ListedContact ReadRow()
    {
        if (_table.Fault is { } rowFault)
        {
            throw Error(rowFault);
        }

        var start = ReadTime(_starts, "start");
        var end = ReadTime(_ends, "end");
        var endsAfterMidnight =
            end < start && _ends.Columns.Date >= 0 && !WrittenTime.TryRead(_table[_ends.Columns.Time], out _);
        var report = ContactFile.NewReport(Cell(IdHeadings)) with
        {
            Start = start,
            End = endsAfterMidnight ? end?.AddDays(1) : end,
            Station = Cell(StationHeadings),
            Cancelled = IsCancelled(),
        };
        if (report.ContactFault() is { } fault)
        {
            throw Error(fault);
        }

        var asset = _table[_table.FindAsset()];
        return new ListedContact(asset.IsEmpty ? null : _assets.Intern(asset, _table), report);
    }

    private DateTime? ReadTime(TableTimes times, string name)
    {
        // A file of several tables has other columns after each header, which reading a time takes up.
        var fault = times.Read(out var time);
        if (_table[times.Columns.Time].IsEmpty)
        {
            return null;
        }

        return fault is null ? time : throw Error($"the contact's {name}: {fault}");
    }

    private bool IsCancelled()
    {
        var flag = Cell("cancelled", "canceled");
        var isFlagged = EventFields.ParseFlag(flag)
            ?? throw Error($"'cancelled' must be true or false, but is '{Excerpt.Of(flag)}'");
        return isFlagged || Cell("status")?.ToUpperInvariant() is "CANCELLED" or "CANCELED";
    }

    private string? Cell(params ReadOnlySpan<string> headings) =>
        _table[_table.Find(headings)] is { IsEmpty: false } text ? text.ToString() : null;

    private BadInputException Error(string cause) => new($"{_table.Place}: {cause}");
}
