using System.Text;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Flows;

/// <summary>Reads a log of failures, or a list of the intervals between them.</summary>
internal sealed class FailureLogReader
{
    public const int MaxRows = 1_000_000;

    /// <summary>Only this many warnings of one kind are shown.</summary>
    private const int MaxWarningsShown = 3;

    private const int MaxQuotedCharacters = 60;

    // A log looks like telemetry when it has this many rows, and this share of its gaps are equal. Both are tuned.
    private const int MinRowsToLookRegular = 20;
    private const double MinEqualGapShare = 0.8;

    private readonly Table _table;
    private readonly string? _blockHeading;
    private readonly AssetNames _assets;
    private readonly NonFailureCheck _nonFailures;
    private readonly Dictionary<string, List<FlowEvent>> _failures = [];
    private readonly HashSet<(string Asset, FlowEvent Failure)> _seen = [];
    private readonly List<string> _timeFaults = [];
    private IReadOnlyList<string>? _headings;
    private ColumnIndexes _columns;
    private int _rows;
    private int _untimedRows;
    private int _otherEventRows;
    private int _duplicateRows;
    private int _possibleDuplicateRows;

    private FailureLogReader(Table table, string? blockHeading)
    {
        _table = table;
        _blockHeading = blockHeading;
        _assets = new AssetNames(table.File.Options.AssetCase);
        _nonFailures = new NonFailureCheck(table);
        if (table.Columns.Count == 0)
        {
            throw new BadInputException($"{table.File.Name}: the file is empty");
        }

        RowCondition.RequireApplied(table.File.Options.Where);
        FindColumns();
    }

    private string Asset =>
        _assets.Intern(Cell(_columns.Asset) ?? _table.File.Options.Asset ?? InputFiles.UnnamedAsset, _table);

    /// <param name="intervalUnit">
    /// For a list of intervals, their unit. Each flow then starts with a failure in 1970.
    /// </param>
    public static FailureLog Read(
        string path,
        ReadOptions options,
        string? blockHeading,
        TimeSpan? intervalUnit,
        CancellationToken stop = default
    )
    {
        using var table = Table.Open(path, options);
        var reader = new FailureLogReader(table, blockHeading);
        var readRow = intervalUnit is { } unit ? reader.CreateIntervalRowReader(unit) : reader.CreateEventRowReader();
        while (table.Read())
        {
            stop.ThrowIfCancellationRequested();
            reader._rows++;
            if (reader._rows > MaxRows)
            {
                throw new BadInputException(
                    $"{table.File.Name}: more than the limit of {DisplayText.Count(MaxRows, "row")}; "
                        + "split the log by asset or by year"
                );
            }

            reader.FindColumns();
            readRow();
        }

        return reader.Finish();
    }

    private static bool IsRegular(List<FlowEvent> failures) =>
        failures.Count > MinRowsToLookRegular
        && failures
            .Zip(failures.Skip(1), (earlier, later) => later.Time - earlier.Time)
            .Where(gap => gap != TimeSpan.Zero)
            .CountBy(gap => gap)
            .Any(gap => gap.Value > MinEqualGapShare * failures.Count);

    /// <summary>Looks the columns up again if the table's headings have changed.</summary>
    private void FindColumns()
    {
        if (ReferenceEquals(_headings, _table.Columns))
        {
            return;
        }

        var block = _blockHeading is null ? _table.Find("block") : _table.Require(_blockHeading, "--block-column");
        var type = _table.Find("type");
        _columns = new ColumnIndexes(_table.FindAsset(), block, type == block ? -1 : type, _table.Find("id"));
        _headings = _table.Columns;
    }

    private string? Cell(int column) => _table[column].IsEmpty ? null : _table[column].ToString().Normalize();

    private Action CreateEventRowReader()
    {
        if (!_table.HasHeader && _table.Columns.Count == 1 && _table.File.Options.TimeColumn is null)
        {
            throw new BadInputException(
                $"{_table.File.Name}: one column with no heading; if it lists intervals, give their unit, "
                    + "as in --intervals s; if times, add --time-column 1"
            );
        }

        if (!_table.HasHeader && _table.File.Options.TimeColumn is null)
        {
            throw new BadInputException(
                $"{_table.File.Name}: the file has no header row; name its columns, as in --columns time,asset,block"
            );
        }

        var times = new TableTimes(_table);
        return () => ReadEventRow(times);
    }

    private void ReadEventRow(TableTimes times)
    {
        var time = default(DateTime);
        var fault = _table.Fault ?? times.Read(out time);
        if (fault is null)
        {
            AddEvent(time);
            return;
        }

        _untimedRows++;
        if (_untimedRows <= MaxWarningsShown)
        {
            _timeFaults.Add($"{_table.Place}: {fault}");
        }
    }

    private void AddEvent(DateTime time)
    {
        var type = Cell(_columns.Type)?.ToUpperInvariant();

        // A log of repairs may give a failure the type "maintenance", but only a window has an end.
        var isWindow = MaintenanceFields.IsMaintenance(type) && _table.Find("until") >= 0;
        if (EventFields.IsTypeOtherThanFailure(type) || ContactFields.IsContact(type) || isWindow)
        {
            _otherEventRows++;
            return;
        }

        if (type != "FAILURE")
        {
            _nonFailures.Check(_columns.Asset, _columns.Block, _columns.Id);
        }

        if (type is not (null or "FAILURE") && !_table.Filter.Columns.Contains(_columns.Type))
        {
            _table.File.Warn("rows whose type is not failure, restored, switched or replaced are counted as failures");
        }

        if (type is null && _table.FindStrayEventType() is { } strayHeading)
        {
            var heading = DisplayText.Printable(strayHeading, MaxQuotedCharacters);
            _table.File.Warn(
                $"rows that say restored, switched or replaced under '{heading}' are counted as failures; "
                    + "if that is the event's type, head it 'type'"
            );
        }

        var asset = Asset;
        var failure = new FlowEvent(time, Cell(_columns.Block), Cell(_columns.Id));
        var isRepeat = !_seen.Add((asset, failure));
        if (isRepeat && failure.Id is not null)
        {
            _duplicateRows++;
            return;
        }

        if (isRepeat && failure.Block is not null)
        {
            _possibleDuplicateRows++;
        }

        FailuresOf(asset).Add(failure);
    }

    private Action CreateIntervalRowReader(TimeSpan unit)
    {
        var column = new TimeSpanColumn(
            _table,
            _table.File.Options.TimeColumn,
            "--time-column",
            _columns.Asset,
            _columns.Block
        );
        return () => ReadIntervalRow(column, unit);
    }

    private void ReadIntervalRow(TimeSpanColumn column, TimeSpan unit)
    {
        var (count, unitInFile) = column.Read();
        var failures = FailuresOf(Asset);
        if (failures.Count == 0)
        {
            failures.Add(new FlowEvent(DateTime.UnixEpoch, Block: null, Id: null));
        }

        if (unitInFile is not null && unitInFile != unit)
        {
            _table.File.Warn("the file gives another unit than --intervals does, and the file's is used");
        }

        var ticks = Math.Round(count * (unitInFile ?? unit).Ticks);
        if (ticks < 0)
        {
            throw column.Fault("an interval cannot be negative");
        }

        var previous = failures[^1].Time;
        var fitsCalendar = ticks < (DateTime.MaxValue - previous).Ticks - TimeSpan.TicksPerDay;
        if (!fitsCalendar)
        {
            throw column.Fault("an asset's intervals may add up to at most 8,000 years");
        }

        failures.Add(new FlowEvent(previous.AddTicks((long)ticks), Cell(_columns.Block), Id: null));
    }

    private List<FlowEvent> FailuresOf(string asset)
    {
        if (!_failures.TryGetValue(asset, out var failures))
        {
            failures = [];
            _failures[asset] = failures;
        }

        return failures;
    }

    private FailureLog Finish()
    {
        if (_failures.Count == 0)
        {
            throw new BadInputException(ExplainNoFailures());
        }

        WarnOfDoubtfulRows();
        var blocks = _failures.Values.SelectMany(failures => failures).Select(failure => failure.Block);
        if (_table.File.Options.AssetCase != AssetCase.Keep)
        {
            WarnOfSimilarNames("assets", _failures.Keys);
        }

        WarnOfSimilarNames("blocks", blocks.OfType<string>().Distinct());

        var flows = _failures
            .OrderBy(entry => entry.Key, StringComparer.Ordinal)
            .Select(entry => new FailureFlow(entry.Key, entry.Value));
        var used = _rows - _untimedRows - _otherEventRows - _duplicateRows;
        var unchosen = _table.Filter.RowsLeftOut;
        var counts = new RowCounts(_rows + unchosen, used, _untimedRows, _otherEventRows + unchosen, _duplicateRows);
        return new FailureLog([.. flows], counts);
    }

    private string ExplainNoFailures()
    {
        if (_untimedRows > 0)
        {
            return $"{_timeFaults[0]}\nno failure has a usable time; "
                + "if the file lists the intervals between failures, give their unit, as in --intervals h";
        }

        if (_rows == 0 && _table.Filter.RowsLeftOut > 0)
        {
            return $"{_table.File.Name}: --where leaves no failures";
        }

        var cause = _rows == 0 ? "is empty below its header" : "holds no failures, only other events";
        return $"{_table.File.Name}: the file {cause}";
    }

    private void WarnOfDoubtfulRows()
    {
        if (_table.File.Options.Warn is not { } warn)
        {
            return;
        }

        foreach (var fault in _timeFaults)
        {
            warn(fault);
        }

        if (_untimedRows > 0)
        {
            warn($"left out for want of a usable time: {DisplayText.Count(_untimedRows, "row")}");
        }

        if (_possibleDuplicateRows > 0)
        {
            var rows = DisplayText.Count(_possibleDuplicateRows, "row");
            warn($"counted, though with the asset, time and block of another and no id: {rows}");
        }

        if (_failures.Values.Any(IsRegular))
        {
            warn("most rows come at one fixed interval, as telemetry does; each row is counted as a failure");
        }
    }

    private void WarnOfSimilarNames(string kind, IEnumerable<string> names)
    {
        var groups = names.GroupBy(
            name => name.Normalize(NormalizationForm.FormKC).TrimEnd('.'),
            StringComparer.OrdinalIgnoreCase
        );
        foreach (var similar in groups.Where(group => group.Count() > 1).Take(MaxWarningsShown))
        {
            var pair = string.Join("' and '", similar.Take(2));
            _table.File.Warn($"'{pair}' are taken as two {kind}; if they are one, spell them alike");
        }
    }

    /// <summary>A column that the table lacks has the index -1.</summary>
    private readonly record struct ColumnIndexes(int Asset, int Block, int Type, int Id);
}
