using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>What each column of a header is for: wide or long telemetry, events, or an export of InfluxDB or OpenC3.</summary>
internal sealed class TableLayout
{
    private static readonly string[] InfluxOwn = ["result", "table", "_start", "_stop"];

    /// <summary>What the values' names start with in our own JSON, and in Telegraf's and line protocol.</summary>
    private static readonly string[] ValuePrefixes = ["values.", Fields.ValuePrefix];

    private readonly Table _table;
    private readonly ChannelTable _channels;
    private readonly HashSet<int> _taken;

    /// <summary>InfluxDB 1 packs the tags that a query groups by into one column, as a=1,b=2.</summary>
    private readonly int _packedTags;
    private readonly string? _assetTag;

    public TableLayout(Table table, TableTimes times, ChannelTable channels)
    {
        _table = table;
        _channels = channels;
        Columns = table.Columns;
        _taken = [times.Column, times.DateColumn];
        _packedTags = Columns is ["name", "tags", "time", ..] ? 1 : -1;
        var option = table.File.Options.AssetColumn;
        _assetTag =
            _packedTags >= 0 && table.Find(option is null ? Headings.Asset : [option]) < 0
                ? $"{option ?? "asset"}="
                : null;
        Asset =
            _assetTag is null ? table.FindAsset()
            : option is null ? -1
            : _packedTags;
        _taken.Add(Asset);
        Group = FindGroup();
        var name = table.Find(["_field", .. Headings.Channel]);
        var prefix = table.HoldsRecords ? Array.Find(ValuePrefixes, prefix => FreeStartingWith(prefix).Any()) : null;
        if (prefix is not null)
        {
            Group = prefix == Fields.ValuePrefix && table.Find("name") is >= 0 and var measurement ? [measurement] : [];
            Values = [.. FreeStartingWith(prefix).Select(column => ValueColumn(column, prefix.Length))];
            Labels = [.. Group, .. FreeStartingWith(Fields.TagPrefix)];
            Events = prefix == Fields.ValuePrefix ? null : EventColumns();
        }
        else if (table.Find("value") >= 0 && name >= 0)
        {
            // Our own InfluxDB series carry the channel as a tag, beside a field named value.
            Group = Columns[name] == "_field" && table.Find("channel") is >= 0 and var tag ? [tag] : Group;
            (Name, Value, Unit) = (name, table.Find("value"), table.Find("unit", "units"));
            _taken.UnionWith([Name, Value, Unit, .. Group]);
            Labels = Columns[name] == "_field" ? [.. Group, .. Free()] : [];
            Events = table.Find("block") >= 0 && Group.Length == 0 ? EventColumns() : null;
        }
        else if (HoldsEvents())
        {
            Events = EventColumns();
        }
        else
        {
            Values = [.. Free().Select(column => ValueColumn(column, 0))];
            Labels = _packedTags < 0 ? Group : [.. Group, _packedTags];
            RefuseTwins();
        }
    }

    public IReadOnlyList<string> Columns { get; }

    public int Asset { get; }

    /// <summary>The columns that qualify a row's channel names: a measurement, or a target and a packet.</summary>
    public int[] Group { get; }

    /// <summary>In a long table, the column of the channel's name; otherwise -1, like <see cref="Value"/> and <see cref="Unit"/>.</summary>
    public int Name { get; } = -1;

    public int Value { get; } = -1;

    public int Unit { get; } = -1;

    /// <summary>The columns that may tell one series from another: the group's, and InfluxDB's tags.</summary>
    public int[] Labels { get; } = [];

    /// <summary>In a table of events, the column of each field, or -1.</summary>
    public Dictionary<string, int>? Events { get; }

    /// <summary>In a wide table, the columns of values, with the unit that the heading gives.</summary>
    public (int Column, string Name, string? Unit)[] Values { get; } = [];

    /// <summary>The asset that the present row names; empty when it names none.</summary>
    public ReadOnlySpan<char> AssetOfRow()
    {
        if (_assetTag is null)
        {
            return _table[Asset];
        }

        var tags = _table[_packedTags];
        foreach (var range in tags.Split(','))
        {
            if (tags[range].StartsWith(_assetTag))
            {
                return tags[range][_assetTag.Length..];
            }
        }

        return default;
    }

    /// <summary>Whether the present row is an event. In a table of both, it is when it has an event's fields and no values.</summary>
    public bool IsEvent() =>
        (Name < 0 && Values.Length == 0)
        || (_table[Name].IsEmpty && !HasValue() && Events!.Values.Any(column => !_table[column].IsEmpty));

    private bool HasValue()
    {
        foreach (var value in Values)
        {
            if (!_table[value.Column].IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    private Dictionary<string, int> EventColumns() =>
        EventFields.Keys.ToDictionary(
            key => key,
            key => _table.Find(key) is var column && column == Asset ? -1 : column
        );

    private int[] FindGroup()
    {
        var influx = Columns.Contains("_time") || Columns.Contains("_measurement");
        _taken.UnionWith(influx ? InfluxOwn.Select(name => _table.Find(name)) : []);
        int[] group =
            influx ? [_table.Find("_measurement")]
            : _table.Find("target") >= 0 && _table.Find("packet") >= 0 ? [_table.Find("target"), _table.Find("packet")]
            : Columns is ["name", "time" or "tags", ..] ? [0]
            : [];
        _taken.Add(_packedTags);
        group = [.. group.Where(column => column >= 0 && column != Asset)];
        _taken.UnionWith(group);
        return group;
    }

    /// <summary>Columns with no use so far. One with no heading is a row number or a spreadsheet's margin.</summary>
    private IEnumerable<int> Free() =>
        Enumerable.Range(0, Columns.Count).Where(column => !_taken.Contains(column) && Columns[column].Length > 0);

    private IEnumerable<int> FreeStartingWith(string prefix) =>
        Free().Where(column => Columns[column].StartsWith(prefix, StringComparison.Ordinal));

    private bool HoldsEvents()
    {
        var free = Free().Select(column => Columns[column]).ToList();
        var keys = free.ConvertAll(Headings.Key);
        return Group.Length == 0
            && !free.Any(heading => _channels.Match(Headings.Split(heading).Name) is not null)
            && (keys.Contains("block") || keys.All(EventFields.Keys.Contains));
    }

    private (int, string, string?) ValueColumn(int column, int prefixLength)
    {
        var heading = Columns[column][prefixLength..];
        var (name, note) = Headings.Split(heading);

        if (_channels.Match(heading) is { } whole)
        {
            return (column, whole.Name, null);
        }

        if (note is not null && Ingest.Values.UnitOfMeasure.IsKnown(note))
        {
            return (column, _channels.Match(name)?.Name ?? name, (string?)note);
        }

        if (_channels.Match(name) is { } channel && channel.Symbol == note)
        {
            return (column, channel.Name, null);
        }

        return (column, heading, null);
    }

    private void RefuseTwins()
    {
        if (
            Values
                .GroupBy(value => value.Name)
                .FirstOrDefault(same => same.Count() > 1 && _channels.InModel(same.Key) is not null) is
            { } twins
        )
        {
            throw new BadInputException(
                $"{_table.File.Name}: columns {string.Join(" and ", twins.Take(2).Select(twin => twin.Column + 1))} both hold '{twins.Key}'; rename one"
            );
        }
    }
}
