using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>Turns a table's rows into samples and events.</summary>
internal sealed class TableInput(
    Table table,
    ChannelTable channels,
    AssetNames assets,
    string defaultAsset,
    IInputSink sink
)
{
    /// <summary>A file is refused when none of this many first rows has a time.</summary>
    private const int MaxLeadingUntimedRows = 1000;

    private const int MaxUnknownBlockWarnings = 10;

    /// <summary>Bounds the memory that the search for merged series takes.</summary>
    private const int MaxLabelHashes = 10 * InputLimits.MaxNames;

    private readonly TableTimes _times = new(table);
    private readonly NonFailureCheck _nonFailures = new(table);

    /// <summary>For each series, the hashes of the labels in its first row.</summary>
    private readonly Dictionary<(string Asset, Channel Channel, int[] LabelColumns), int[]> _labelHashes = [];
    private readonly HashSet<string> _unknownBlocks = [];
    private TableLayout? _layout;
    private Channel?[] _columnChannels = [];

    /// <summary>The table that <see cref="_columnChannels"/> come from.</summary>
    private ChannelTable? _columnTable;
    private string _group = "";
    private string? _defaultAsset;
    private string? _firstFault;
    private long _timedRows;
    private long _untimedRows;

    public void ReadAll()
    {
        while (table.Read())
        {
            ReadRow();
        }

        RefuseIfNoRowHasTime(minRows: 1);
        RefuseUnmarkedHexadecimal();
    }

    /// <summary>Only the whole of a channel's cells can show this, so it is checked at the end of the file.</summary>
    private void RefuseUnmarkedHexadecimal()
    {
        foreach (var channel in channels.OfAllModels.SelectMany(ofModel => ofModel.All))
        {
            var signs = channel.HexadecimalSigns;
            var isReadAsNumbers = channel.InModel ? !channel.IsStatus : channels.IsForDraft && signs.LookLikeNumbers;
            if (isReadAsNumbers && signs.ShowHexadecimal(channel.ModelSymbol))
            {
                var name = Excerpt.Of(channel.Name);
                throw new BadInputException(
                    $"{table.File.Name}: '{name}' has cells such as '{signs.Example}', which look hexadecimal; "
                        + $"if they are, set --hexadecimal '{name}'; if the letter is a unit, put a space before it"
                );
            }

            signs.Clear();
        }
    }

    private void ReadRow()
    {
        var time = default(DateTime);
        var fault = table.Fault ?? _times.Read(out time);
        if (fault is not null)
        {
            _firstFault ??= $"{table.Place}: {fault}";
            _untimedRows++;
            RefuseIfNoRowHasTime(MaxLeadingUntimedRows);
            sink.Reject(table.Place, fault);
            return;
        }

        _timedRows++;
        foreach (var column in table.NotFiniteColumns)
        {
            sink.Reject(table.Place, $"{Excerpt.Of(table.Columns[column])}: the value is not a finite number");
        }

        if (_layout is null || !ReferenceEquals(_layout.Columns, table.Columns))
        {
            _layout = new TableLayout(table, _times, channels);
            _columnChannels = new Channel[_layout.ValueColumns.Length];
        }

        var layout = _layout;
        var asset = ReadAsset(layout);
        if (layout.EventColumns is { } eventColumns && layout.IsEvent())
        {
            ReadEvent(asset, time, eventColumns);
        }
        else if (layout.ChannelColumn >= 0)
        {
            ReadLongRow(asset, time, layout);
        }
        else
        {
            ReadWideRow(asset, time, layout);
        }
    }

    private string ReadAsset(TableLayout layout)
    {
        var name = layout.AssetOfRow();
        if (!name.IsEmpty)
        {
            return assets.Intern(name, table);
        }

        if (layout.AssetColumn >= 0 && table.File.Options.Asset is null)
        {
            table.File.Warn(
                $"rows with no asset are taken as '{defaultAsset}'; if that is wrong, fill them in or set --asset"
            );
        }

        return _defaultAsset ??= assets.Intern(defaultAsset, table);
    }

    /// <summary>If no row has a time, the file is at fault, and one message is clearer than one for each row.</summary>
    private void RefuseIfNoRowHasTime(int minRows)
    {
        if (_timedRows == 0 && _untimedRows >= minRows)
        {
            throw new BadInputException(_firstFault!);
        }
    }

    private void ReadEvent(string asset, DateTime time, Dictionary<string, int> columns)
    {
        int ColumnOf(string key) => columns.TryGetValue(key, out var column) ? column : table.Find(key);

        var fields = EventFields.From(key => table[ColumnOf(key)].ToString()) with
        {
            ReadTime = _times.ReadOther,
            StrayType = table.FindStrayEventType(),
        };
        if (fields.Type is null)
        {
            _nonFailures.Check(_layout!.AssetColumn, columns["block"], columns["id"], columns["unit"]);
        }

        if (fields.ToEvent(time, out var fault) is { } blockEvent)
        {
            sink.Add(asset, blockEvent with { Block = MatchBlock(asset, blockEvent.Block) });
        }
        else
        {
            sink.Reject(table.Place, fault);
        }
    }

    /// <summary>Returns the model's spelling of a block's id, and warns of a block that the model lacks.</summary>
    private string? MatchBlock(string asset, string? block)
    {
        if (block is null || channels.For(asset).Blocks is not { } blocks)
        {
            return block;
        }

        var match = blocks.Find(block);
        if (match is null && _unknownBlocks.Count < MaxUnknownBlockWarnings && _unknownBlocks.Add(block))
        {
            table.File.Warn($"the model has no block '{Excerpt.Of(block)}'{Spelling.Suggestion(block, blocks.All)}");
        }

        return match ?? block;
    }

    private void ReadLongRow(string asset, DateTime time, TableLayout layout)
    {
        if (table[layout.ChannelColumn].IsEmpty)
        {
            sink.Reject(table.Place, "the row names no channel");
            return;
        }

        var group = layout.GroupColumns.Length > 0 ? table[layout.GroupColumns[0]] : default;
        var channel = channels.For(asset).FindQualified(group, table[layout.ChannelColumn]);
        var unit = table[layout.UnitColumn];
        ReadValue(asset, time, channel, layout.LongValueColumn, unit.IsEmpty ? layout.LongValueUnit : unit);
    }

    /// <summary>
    /// Warns when two series feed one channel. They differ in a tag, or a group that the model omits.
    /// </summary>
    private void WarnOfMergedSeries(string asset, Channel channel, int[] labelColumns)
    {
        var series = (asset, channel, labelColumns);
        ref var firstHashes = ref CollectionsMarshal.GetValueRefOrNullRef(_labelHashes, series);
        if (Unsafe.IsNullRef(ref firstHashes))
        {
            if (_labelHashes.Count * labelColumns.Length < MaxLabelHashes)
            {
                _labelHashes[series] = Array.ConvertAll(labelColumns, HashOfCell);
            }

            return;
        }

        for (var i = 0; i < firstHashes.Length; i++)
        {
            if (firstHashes[i] != HashOfCell(labelColumns[i]))
            {
                var label = Excerpt.Of(table.Columns[labelColumns[i]]);
                table.File.Warn(
                    $"series that differ in '{label}' are read as one; if that names the asset, set --asset-column"
                );

                // One warning is enough, so this series is not compared again.
                firstHashes = [];
                return;
            }
        }
    }

    private int HashOfCell(int column) => string.GetHashCode(table[column]);

    private void ReadWideRow(string asset, DateTime time, TableLayout layout)
    {
        var group = ReadGroup(layout);
        var assetChannels = channels.For(asset);
        if (assetChannels != _columnTable)
        {
            _columnTable = assetChannels;
            Array.Clear(_columnChannels);
        }

        for (var i = 0; i < layout.ValueColumns.Length; i++)
        {
            var (column, name, unit) = layout.ValueColumns[i];
            if (!table[column].IsEmpty)
            {
                ref var channel = ref _columnChannels[i];
                channel ??= assetChannels.FindQualified(group, name);
                ReadValue(asset, time, channel, column, unit);
            }
        }
    }

    /// <summary>Reads a wide row's group. In a new group the same columns stand for other channels.</summary>
    private string ReadGroup(TableLayout layout)
    {
        if (layout.GroupColumns.Length == 0)
        {
            return "";
        }

        var group = layout.GroupColumns is [var target, var packet]
            ? $"{table[target]}.{table[packet]}"
            : table[layout.GroupColumns[0]];
        if (!group.SequenceEqual(_group))
        {
            _group = group.ToString();
            Array.Clear(_columnChannels);
        }

        return _group;
    }

    private void ReadValue(string asset, DateTime time, Channel channel, int column, ReadOnlySpan<char> unit)
    {
        var isNumber = table.Numbers.TryRead(column, out var value, out var rest);
        if (!isNumber && rest is "" or "null" or "NULL" or "undefined")
        {
            return;
        }

        if (_layout!.LabelColumns.Length > 0)
        {
            WarnOfMergedSeries(asset, channel, _layout.LabelColumns);
        }

        if (!channel.IsHexadecimal)
        {
            channel.HexadecimalSigns.Add(table[column], rest);
        }
        else if (
            ulong.TryParse(table[column], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var bits)
        )
        {
            isNumber = true;
            value = bits;
            rest = default;
        }

        var isPlainNumber = isNumber && rest.IsEmpty && !(channel.IsStatus && channel.IsCode(table[column]));
        double? number = isNumber ? value : null;
        var fault = isPlainNumber
            ? channel.Convert(value, unit, time, out var sample)
            : channel.Read(table[column], number, rest, time, out sample);
        if (fault is null)
        {
            sink.Add(asset, in sample);
        }
        else if (!isNumber || !channel.IsMissingCode(value))
        {
            sink.Reject(table.Place, fault);
        }
    }
}
