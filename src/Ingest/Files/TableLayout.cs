using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>Works out from a table's headings what each column is for.</summary>
/// <remarks>
/// The columns of the time, the asset and the group are set aside first. The rest make the table one of four kinds,
/// tried in this order: records whose values have a prefix such as <c>values.</c>; a long table, with a channel and a
/// value in each row; a table of events; or a wide table, with a column for each channel. A column's number is -1 when
/// the table has no such column.
/// </remarks>
internal sealed class TableLayout
{
    private static readonly string[] InfluxBookkeepingColumns = ["result", "table", "_start", "_stop"];

    /// <summary>What the values' names start with in our own JSON, and in Telegraf's and line protocol.</summary>
    private static readonly string[] ValuePrefixes = ["values.", RecordFields.ValuePrefix];

    private readonly Table _table;
    private readonly ChannelTable _channels;
    private readonly ValueHeadings _valueHeadings;
    private readonly HashSet<int> _usedColumns;

    /// <summary>InfluxDB 1 packs the tags that a query groups by into one column, as a=1,b=2.</summary>
    private readonly int _packedTagsColumn;

    /// <summary>What starts the asset's tag in that column, when the asset has no column of its own.</summary>
    private readonly string? _assetTag;

    public TableLayout(Table table, TableTimes times, ChannelTable channels)
    {
        _table = table;
        _channels = channels;
        _valueHeadings = new ValueHeadings(table, channels);
        Columns = table.Columns;
        _packedTagsColumn = Columns is ["name", "tags", "time", ..] ? 1 : -1;
        var assetOption = table.File.Options.AssetColumn;
        if (_packedTagsColumn >= 0 && table.Find(assetOption is null ? Headings.Asset : [assetOption]) < 0)
        {
            _assetTag = $"{assetOption ?? "asset"}=";
            AssetColumn = assetOption is null ? -1 : _packedTagsColumn;
        }
        else
        {
            AssetColumn = table.FindAsset();
        }

        GroupColumns = [.. FindGroupColumns().Where(column => column >= 0 && column != AssetColumn)];
        _usedColumns = [.. times.Columns.All, .. table.Twins.Copies, AssetColumn, _packedTagsColumn, .. GroupColumns];
        if (IsInflux2Export)
        {
            _usedColumns.UnionWith(InfluxBookkeepingColumns.Select(name => table.Find(name)));
        }

        AssignRemainingColumns();
    }

    public IReadOnlyList<string> Columns { get; }

    public int AssetColumn { get; }

    /// <summary>The columns that qualify a row's channel names: a measurement, or a target and a packet.</summary>
    public int[] GroupColumns { get; private set; }

    /// <summary>In a long table, the column of the channel's name.</summary>
    public int ChannelColumn { get; private set; } = -1;

    /// <summary>In a long table, the column of the value.</summary>
    public int LongValueColumn { get; private set; } = -1;

    /// <summary>In a long table, the column of the unit of measure.</summary>
    public int UnitColumn { get; private set; } = -1;

    /// <summary>In a long table, the unit that the values' heading gives to rows that have none.</summary>
    public string? LongValueUnit { get; private set; }

    /// <summary>The columns that may tell one series from another: the group's, and InfluxDB's tags.</summary>
    public int[] LabelColumns { get; private set; } = [];

    /// <summary>In a table that may hold events, the column of each of an event's fields.</summary>
    public Dictionary<string, int>? EventColumns { get; private set; }

    /// <summary>In a wide table, the columns of values.</summary>
    public ValueColumn[] ValueColumns { get; private set; } = [];

    private bool IsInflux2Export => Columns.Contains("_time") || Columns.Contains("_measurement");

    private bool MayHoldContacts => _table.Find("type") >= 0 && _table.Find("start") >= 0 && _table.Find("end") >= 0;

    private bool MayHoldMaintenance => _table.Find("type") >= 0 && _table.Find("until") >= 0;

    /// <summary>The asset that the present row names; empty when it names none.</summary>
    public ReadOnlySpan<char> AssetOfRow()
    {
        if (_assetTag is null)
        {
            return _table[AssetColumn];
        }

        var tags = _table[_packedTagsColumn];
        foreach (var range in tags.Split(','))
        {
            if (tags[range].StartsWith(_assetTag))
            {
                return tags[range][_assetTag.Length..];
            }
        }

        return default;
    }

    /// <summary>
    /// Whether the present row is an event. In a mixed table, it must have event fields and no values.
    /// </summary>
    public bool IsEvent()
    {
        var holdsOnlyEvents = ChannelColumn < 0 && ValueColumns.Length == 0;
        if (holdsOnlyEvents)
        {
            return true;
        }

        return _table[ChannelColumn].IsEmpty && !HasValue() && HasEventField();
    }

    private bool HasEventField() => EventColumns!.Values.Any(column => !_table[column].IsEmpty);

    private bool HasValue()
    {
        foreach (var value in ValueColumns)
        {
            if (!_table[value.Column].IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    private void AssignRemainingColumns()
    {
        if (FindValuePrefix() is { } prefix)
        {
            AssignRecordColumns(prefix);
        }
        else if (LongTableSearch.FindNamed(_table) is { } named)
        {
            AssignLongColumns(named);
        }
        else if (HoldsEvents())
        {
            EventColumns = FindEventColumns();
        }
        else if (new LongTableSearch(_table, _channels, [.. UnusedColumns()], [.. _usedColumns]).Find() is { } found)
        {
            AssignLongColumns(found);
        }
        else
        {
            AssignWideColumns();
        }
    }

    private string? FindValuePrefix() =>
        _table.HoldsRecords ? Array.Find(ValuePrefixes, prefix => UnusedStartingWith(prefix).Any()) : null;

    private void AssignRecordColumns(string valuePrefix)
    {
        var isTelegraf = valuePrefix == RecordFields.ValuePrefix;
        var measurementColumn = isTelegraf ? _table.Find("name") : -1;
        GroupColumns = measurementColumn >= 0 ? [measurementColumn] : [];
        ValueColumns =
        [
            .. UnusedStartingWith(valuePrefix).Select(column => _valueHeadings.Read(column, valuePrefix.Length)),
        ];
        LabelColumns = [.. GroupColumns, .. UnusedStartingWith(RecordFields.TagPrefix)];
        if (!isTelegraf)
        {
            EventColumns = FindEventColumns();
        }
    }

    private void AssignLongColumns(LongColumns columns)
    {
        // Our own InfluxDB series carry the channel as a tag, beside a field named value.
        var namesInfluxField = Columns[columns.Channel] == "_field";
        var channelTagColumn = _table.Find("channel");
        if (namesInfluxField && channelTagColumn >= 0)
        {
            GroupColumns = [channelTagColumn];
        }

        ChannelColumn = columns.Channel;
        LongValueColumn = columns.Value;
        UnitColumn = _table.Find(Headings.Unit);
        var note = Headings.Split(Columns[columns.Value]).Note;
        LongValueUnit = UnitOfMeasure.IsKnown(note) ? note : _table.StatedUnit(columns.Value);
        _usedColumns.UnionWith([ChannelColumn, LongValueColumn, UnitColumn, .. GroupColumns]);
        if (namesInfluxField)
        {
            LabelColumns = [.. GroupColumns, .. UnusedColumns()];
        }

        if ((_table.Find("block") >= 0 || MayHoldContacts || MayHoldMaintenance) && GroupColumns.Length == 0)
        {
            EventColumns = FindEventColumns();
        }
    }

    private void AssignWideColumns()
    {
        ValueColumns = _valueHeadings.ReadAll([.. UnusedColumns()]);
        LabelColumns = _packedTagsColumn < 0 ? GroupColumns : [.. GroupColumns, _packedTagsColumn];
    }

    private Dictionary<string, int> FindEventColumns() => EventFields.Keys.ToDictionary(key => key, FindEventColumn);

    private int FindEventColumn(string key)
    {
        var column = _table.Find(key);
        return column == AssetColumn ? -1 : column;
    }

    private int[] FindGroupColumns()
    {
        if (IsInflux2Export)
        {
            return [_table.Find("_measurement")];
        }

        // OpenC3 groups its items by target and packet.
        var target = _table.Find("target");
        var packet = _table.Find("packet");
        if (target >= 0 && packet >= 0)
        {
            return [target, packet];
        }

        // InfluxDB 1 gives the measurement first.
        return Columns is ["name", "time" or "tags", ..] ? [0] : [];
    }

    /// <summary>
    /// The columns with no use so far. One headed # or nothing is a row number or a margin, and is left out.
    /// </summary>
    private IEnumerable<int> UnusedColumns() =>
        Enumerable
            .Range(0, Columns.Count)
            .Where(column => !_usedColumns.Contains(column) && !IsMargin(Columns[column]));

    private bool IsMargin(string heading) =>
        heading.Length == 0 || (heading == "#" && _channels.Match(heading) is null);

    private IEnumerable<int> UnusedStartingWith(string prefix) =>
        UnusedColumns().Where(column => Columns[column].StartsWith(prefix, StringComparison.Ordinal));

    private bool HoldsEvents()
    {
        var headings = UnusedColumns().Select(column => Columns[column]).ToList();
        var namesChannel = headings.Any(heading => _channels.Match(Headings.Split(heading).Name) is not null);
        if (GroupColumns.Length > 0 || namesChannel)
        {
            return false;
        }

        var keys = headings.ConvertAll(Headings.Key);

        // A log's severity is no channel, once it has served to choose the rows.
        var unchosenKeys = keys.Except(_table.Filter.Columns.Select(column => Headings.Key(Columns[column]))).ToList();
        var fieldKeys = unchosenKeys.Count > 0 ? unchosenKeys : keys;
        return keys.Contains("block")
            || MayHoldContacts
            || MayHoldMaintenance
            || fieldKeys.All(EventFields.Keys.Contains);
    }
}
