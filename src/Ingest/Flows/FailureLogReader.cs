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

    private const int FaultsShown = 3,
        MinToLookRegular = 20;

    private readonly Table _table;
    private readonly string? _blockHeading;
    private readonly Dictionary<string, List<FlowEvent>> _failures = [];
    private readonly HashSet<(string Asset, FlowEvent Failure)> _seen = [];
    private readonly List<string> _faults = [];
    private IReadOnlyList<string>? _headings;
    private (int Asset, int Block, int Type, int Id) _columns;
    private int _rows;
    private int _untimed;
    private int _others;
    private int _duplicates;
    private int _lookAlikes;

    private FailureLogReader(Table table, string? blockHeading)
    {
        _table = table;
        _blockHeading = blockHeading;
        if (table.Columns.Count == 0)
        {
            throw new BadInputException($"{table.File.Name}: the file is empty");
        }

        FindColumns();
    }

    private string Asset => Cell(_columns.Asset) ?? _table.File.Options.Asset ?? InputFiles.UnnamedAsset;

    /// <param name="intervalUnit">For a list of intervals, their unit. Each flow then starts with a failure in 1970.</param>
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
        var readRow = intervalUnit is { } unit ? reader.IntervalRows(unit) : reader.EventRows();
        while (table.Read())
        {
            stop.ThrowIfCancellationRequested();
            if (++reader._rows > MaxRows)
            {
                throw new BadInputException(
                    $"{table.File.Name}: more than the limit of {DisplayText.Count(MaxRows, "row")}; split the log by asset or by year"
                );
            }

            reader.FindColumns();
            readRow();
        }

        return reader.Finish();
    }

    private static bool IsRegular(List<FlowEvent> failures) =>
        failures.Count > MinToLookRegular
        && failures
            .Zip(failures.Skip(1), (earlier, later) => later.Time - earlier.Time)
            .Where(gap => gap != TimeSpan.Zero)
            .CountBy(gap => gap)
            .Any(gap => gap.Value > 0.8 * failures.Count);

    private void FindColumns()
    {
        if (!ReferenceEquals(_headings, _table.Columns))
        {
            var block = _blockHeading is null ? _table.Find("block") : _table.Require(_blockHeading, "--block-column");
            var type = _table.Find("type");
            (_headings, _columns) = (
                _table.Columns,
                (_table.FindAsset(), block, type == block ? -1 : type, _table.Find("id"))
            );
        }
    }

    private string? Cell(int column) => _table[column].IsEmpty ? null : _table[column].ToString().Normalize();

    private Action EventRows()
    {
        if (!_table.HasHeader && _table.Columns.Count == 1 && _table.File.Options.TimeColumn is null)
        {
            throw new BadInputException(
                $"{_table.File.Name}: one column with no heading; if it lists intervals, give their unit, as in --intervals s; if times, add --time-column 1"
            );
        }

        var times = new TableTimes(_table);
        return () =>
        {
            var time = default(DateTime);
            if ((_table.Fault ?? times.Read(out time)) is not { } fault)
            {
                AddEvent(time);
            }
            else if (++_untimed <= FaultsShown)
            {
                _faults.Add($"{_table.Place}: {fault}");
            }
        };
    }

    private void AddEvent(DateTime time)
    {
        var type = Cell(_columns.Type)?.ToUpperInvariant();
        if (EventFields.IsTypeOtherThanFailure(type))
        {
            _others++;
            return;
        }

        if (type is not (null or "FAILURE"))
        {
            _table.File.Warn("rows whose type is not failure, restored, switched or replaced are counted as failures");
        }

        if (type is null && _table.StrayEventType() is { } stray)
        {
            _table.File.Warn(
                $"rows that say restored, switched or replaced under '{DisplayText.Printable(stray, 60)}' are counted as failures; if that is the event's type, head it 'type'"
            );
        }

        var asset = Asset;
        var failure = new FlowEvent(time, Cell(_columns.Block), Cell(_columns.Id));
        var repeated = !_seen.Add((asset, failure));
        if (repeated && failure.Id is not null)
        {
            _duplicates++;
            return;
        }

        _lookAlikes += repeated && failure.Block is not null ? 1 : 0;
        FailuresOf(asset).Add(failure);
    }

    private Action IntervalRows(TimeSpan unit)
    {
        var column = new TimeSpanColumn(
            _table,
            _table.File.Options.TimeColumn,
            "--time-column",
            _columns.Asset,
            _columns.Block
        );
        return () =>
        {
            var (count, ownUnit) = column.Read();
            var failures = FailuresOf(Asset);
            if (failures.Count == 0)
            {
                failures.Add(new FlowEvent(DateTime.UnixEpoch, null, null));
            }

            if (ownUnit is { } stated && stated != unit)
            {
                _table.File.Warn("the file gives another unit than --intervals does, and the file's is used");
            }

            var ticks = Math.Round(count * (ownUnit ?? unit).Ticks);
            failures.Add(
                ticks >= 0 && ticks < (DateTime.MaxValue - failures[^1].Time).Ticks - TimeSpan.TicksPerDay
                    ? new FlowEvent(failures[^1].Time.AddTicks((long)ticks), Cell(_columns.Block), null)
                    : throw column.Fault(
                        ticks < 0
                            ? "an interval cannot be negative"
                            : "an asset's intervals may add up to at most 8,000 years"
                    )
            );
        };
    }

    private List<FlowEvent> FailuresOf(string asset) =>
        _failures.TryGetValue(asset, out var failures) ? failures : _failures[asset] = [];

    private void WarnOfTwins(string kind, IEnumerable<string> names)
    {
        var alike = names.GroupBy(
            name => name.Normalize(NormalizationForm.FormKC).TrimEnd('.'),
            StringComparer.OrdinalIgnoreCase
        );
        foreach (var twins in alike.Where(twins => twins.Count() > 1).Take(FaultsShown))
        {
            _table.File.Warn(
                $"'{string.Join("' and '", twins.Take(2))}' are taken as two {kind}; if they are one, spell them alike"
            );
        }
    }

    private FailureLog Finish()
    {
        if (_failures.Count == 0)
        {
            throw new BadInputException(
                _untimed > 0
                    ? $"{_faults[0]}\nno failure has a usable time; if the file lists the intervals between failures, give their unit, as in --intervals h"
                    : $"{_table.File.Name}: the file {(_rows == 0 ? "is empty below its header" : "holds no failures, only other events")}"
            );
        }

        var warn = _table.File.Options.Warn;
        _faults.ForEach(fault => warn?.Invoke(fault));
        if (_untimed > 0)
        {
            warn?.Invoke($"left out for want of a usable time: {DisplayText.Count(_untimed, "row")}");
        }

        if (_lookAlikes > 0)
        {
            warn?.Invoke(
                $"counted, though with the asset, time and block of another and no id: {DisplayText.Count(_lookAlikes, "row")}"
            );
        }

        if (_failures.Values.Any(IsRegular))
        {
            warn?.Invoke("most rows come at one fixed interval, as telemetry does; each row is counted as a failure");
        }

        WarnOfTwins("assets", _failures.Keys);
        WarnOfTwins(
            "blocks",
            _failures
                .Values.SelectMany(failures => failures)
                .Select(failure => failure.Block)
                .OfType<string>()
                .Distinct()
        );
        return new FailureLog(
            [
                .. _failures
                    .OrderBy(entry => entry.Key, StringComparer.Ordinal)
                    .Select(entry => new FailureFlow(entry.Key, entry.Value)),
            ],
            new RowCounts(_rows, _rows - _untimed - _others - _duplicates, _untimed, _others, _duplicates)
        );
    }
}
