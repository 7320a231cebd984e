using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>The two columns of a long table: that of the channel's name, and that of its value.</summary>
internal readonly record struct LongColumns(int Channel, int Value);

/// <summary>Finds out whether a table is long, with a row for each sample, whatever its headings are.</summary>
/// <remarks>
/// Read as a wide table, a long one would pour all its series into one channel. The user's options and our own
/// headings settle the question. Otherwise the first rows must show a column of names beside one column of numbers,
/// and either the headings are usual ones or the names are the model's channels. Failing that, rows that share a time
/// and differ in a name are reported, since the name could be a channel or an asset.
/// </remarks>
/// <param name="free">The columns that have no use yet.</param>
/// <param name="seriesColumns">The columns of the time, the asset and the group, which tell rows apart.</param>
internal sealed class LongTableSearch(Table table, ChannelTable channels, List<int> free, int[] seriesColumns)
{
    /// <summary>Enough to reach a second series in most files that are sorted by series.</summary>
    private const int MaxRowsExamined = 20_000;

    /// <summary>Enough to see which columns hold numbers.</summary>
    private const int FirstRowsExamined = 50;

    /// <summary>A table with more columns than this is a wide one.</summary>
    private const int MaxColumns = 12;

    /// <summary>With two series, half the rows repeat a time. Far fewer are only a few late corrections.</summary>
    private const double MinRepeatedShare = 0.2;

    private static readonly string[] UsualChannelHeadings =
    [
        .. Headings.Channel,
        "channelname",
        "channelid",
        "parametername",
        "param",
        "metricname",
        "entityid",
        "tag",
        "tagname",
        "sensor",
        "sensorid",
        "sensorname",
        "signal",
        "signalname",
        "variable",
        "mnemonic",
        "point",
        "pointname",
        "item",
        "field",
        "key",
        "topic",
        "measurement",
        "name",
    ];

    private static readonly string[] UsualValueHeadings =
    [
        "value",
        "val",
        "reading",
        "engvalue",
        "engineeringvalue",
        "measuredvalue",
        "state",
    ];

    /// <summary>Columns that a long table may have beside its value, and that hold numbers too.</summary>
    private static readonly string[] OtherNumberHeadings =
    [
        "id",
        "quality",
        "status",
        "flag",
        "flags",
        "raw",
        "rawvalue",
    ];

    /// <summary>Finds the columns that the user names, or that have our own headings.</summary>
    public static LongColumns? FindNamed(Table table)
    {
        var options = table.File.Options;
        var channel = options.ChannelColumn is null
            ? table.Find(["_field", .. Headings.Channel])
            : table.Find(options.ChannelColumn);
        var value = table.Find(options.ValueColumn ?? "value");
        return channel >= 0 && value >= 0 ? new LongColumns(channel, value) : null;
    }

    /// <summary>Searches a table that holds no events, and whose headings have not settled the question.</summary>
    public LongColumns? Find()
    {
        var options = table.File.Options;
        var isAsked = options.ChannelColumn is not null || options.ValueColumn is not null;
        if (!isAsked && free.Count is < 2 or > MaxColumns)
        {
            return null;
        }

        var rows = ReadFirstRows();
        var numbers = free.FindAll(column => rows.Exists(row => NumberText.IsQuantity(row[column])));
        if (isAsked)
        {
            return CompleteOptions(numbers);
        }

        var filled = free.Where(column => rows.Exists(row => row[column].Length > 0));
        var names = filled.Except(numbers).Where(column => !IsModelChannel(column)).ToList();
        var found = free.Exists(IsModelChannel) ? null : FindByHeadings(numbers) ?? FindByModel(rows, names, numbers);
        if (found is null && names.Count > 0 && numbers.Count > 0)
        {
            ReportMergedSeries(names, numbers);
        }

        return found;
    }

    private bool IsModelChannel(int column) =>
        (channels.Match(table.Columns[column]) ?? channels.Match(Headings.Split(table.Columns[column]).Name))
            is not null;

    private int FindFree(string[] headings) =>
        headings.Select(heading => table.Find(heading)).FirstOrDefault(free.Contains, -1);

    private LongColumns CompleteOptions(List<int> numbers)
    {
        var options = table.File.Options;
        var channel = options.ChannelColumn is { } channelName
            ? table.Require(channelName, "--channel-column")
            : FindFree(UsualChannelHeadings);
        var value = options.ValueColumn is { } valueName
            ? table.Require(valueName, "--value-column")
            : FindFree(UsualValueHeadings);
        if (value < 0 && numbers.FindAll(column => column != channel) is [var onlyNumbers])
        {
            value = onlyNumbers;
        }

        if (channel < 0 || value < 0)
        {
            throw new BadInputException(
                $"{table.File.Name}: give both --channel-column and --value-column; {table.DescribeColumns()}"
            );
        }

        return new LongColumns(channel, value);
    }

    private LongColumns? FindByHeadings(List<int> numbers)
    {
        var channel = FindFree(UsualChannelHeadings);
        var value = FindFree(UsualValueHeadings);
        var hasOtherValues = numbers.Exists(column =>
            column != channel && column != value && !OtherNumberHeadings.Contains(Headings.Key(table.Columns[column]))
        );
        return channel >= 0 && value >= 0 && !hasOtherValues ? new LongColumns(channel, value) : null;
    }

    private LongColumns? FindByModel(List<string[]> rows, List<int> names, List<int> numbers)
    {
        var channelColumns = names.FindAll(column => rows.Exists(row => channels.Match(row[column]) is not null));
        return channelColumns is [var channel] && numbers is [var value] ? new LongColumns(channel, value) : null;
    }

    private List<string[]> ReadFirstRows()
    {
        // In a file of several tables, a reader from the start would see another one. The present row must do.
        List<string[]> rows = [CellsOf(table)];
        using var ahead = table.Reopen();
        while (rows.Count < FirstRowsExamined && ahead.Read() && ahead.Columns.SequenceEqual(table.Columns))
        {
            rows.Add(CellsOf(ahead));
        }

        return rows;
    }

    private static string[] CellsOf(Table reader) =>
        [.. reader.Columns.Select((_, column) => reader[column].ToString())];

    private void ReportMergedSeries(List<int> names, List<int> numbers)
    {
        if (FindColumnOfSeries([.. names.Except(table.Filter.Columns)]) is not { } column)
        {
            return;
        }

        var heading = Excerpt.Of(table.Columns[column]);
        var advice =
            $"if that names the channel, set --channel-column '{heading}'; if the asset, --asset-column '{heading}'";
        if (channels.IsForDraft && numbers.Count == 1)
        {
            throw new BadInputException($"{table.File.Name}: rows with the same time differ in '{heading}'; {advice}");
        }

        table.File.Warn($"series that differ in '{heading}' are read as one; {advice}");
    }

    /// <summary>Finds the column of names in which many rows differ from the first row with the same time.</summary>
    private int? FindColumnOfSeries(int[] names)
    {
        using var ahead = table.Reopen();
        var firstNames = new Dictionary<string, int[]>();
        var differences = new int[names.Length];
        var rows = 0;
        while (rows < MaxRowsExamined && ahead.Read() && ahead.Columns.SequenceEqual(table.Columns))
        {
            rows++;
            var key = string.Join('\n', seriesColumns.Select(column => Excerpt.Of(ahead[column])));
            var hashes = Array.ConvertAll(names, column => string.GetHashCode(ahead[column]));
            firstNames.TryAdd(key, hashes);
            for (var i = 0; i < names.Length; i++)
            {
                differences[i] += firstNames[key][i] == hashes[i] ? 0 : 1;
            }
        }

        var found = Array.FindIndex(differences, count => count > MinRepeatedShare * rows);
        return found < 0 ? null : names[found];
    }
}
