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
    StringPool assets,
    string defaultAsset,
    IInputSink sink
)
{
    private const int RowsToGiveUp = 1000;
    private const int BlocksWarnedOf = 10;

    private readonly TableTimes _times = new(table);
    private readonly Dictionary<(string Asset, Channel Channel, int[] Labels), int[]> _labelsOfSeries = [];
    private readonly HashSet<string> _unknownBlocks = [];
    private TableLayout? _layout;
    private Channel?[] _columnChannels = [];
    private string _group = "";
    private string? _firstFault;
    private long _timedRows;
    private long _untimedRows;

    public void ReadAll()
    {
        while (table.Read())
        {
            ReadRow();
        }

        GiveUpAfter(1);
    }

    private void ReadRow()
    {
        var time = default(DateTime);
        if ((table.Fault ?? _times.Read(out time)) is { } fault)
        {
            _firstFault ??= $"{table.Place}: {fault}";
            _untimedRows++;
            GiveUpAfter(RowsToGiveUp);
            sink.Reject(table.Place, fault);
            return;
        }

        _timedRows++;
        if (!ReferenceEquals(_layout?.Columns, table.Columns))
        {
            _layout = new TableLayout(table, _times, channels);
            _columnChannels = new Channel[_layout.Values.Length];
        }

        var layout = _layout!;
        var named = layout.AssetOfRow();
        var asset = named.IsEmpty ? defaultAsset : assets.Intern(named);
        if (layout.Asset >= 0 && named.IsEmpty && table.File.Options.Asset is null)
        {
            table.File.Warn(
                $"rows with no asset are taken as '{defaultAsset}'; if that is wrong, fill them in or set --asset"
            );
        }

        if (layout.Events is { } fields && layout.IsEvent())
        {
            ReadEvent(asset, time, fields);
        }
        else if (layout.Name >= 0)
        {
            ReadLong(asset, time, layout);
        }
        else
        {
            ReadWide(asset, time, layout);
        }
    }

    /// <summary>When no row has a time, the cause is the file's, and one message serves better than a rejection for each row.</summary>
    private void GiveUpAfter(int rows)
    {
        if (_timedRows == 0 && _untimedRows >= rows)
        {
            throw new BadInputException(_firstFault!);
        }
    }

    private void ReadEvent(string asset, DateTime time, Dictionary<string, int> columns)
    {
        if (
            (
                EventFields.From(key => table[columns[key]].ToString()) with
                {
                    StrayType = table.StrayEventType(),
                }
            ).ToEvent(time, out var fault) is
            { } blockEvent
        )
        {
            sink.Add(asset, blockEvent with { Block = BlockMeant(blockEvent.Block) });
        }
        else
        {
            sink.Reject(table.Place, fault);
        }
    }

    private string? BlockMeant(string? block)
    {
        if (block is null || channels.Blocks is not { } blocks)
        {
            return block;
        }

        var meant = blocks.Find(block);
        if (meant is null && _unknownBlocks.Count < BlocksWarnedOf && _unknownBlocks.Add(block))
        {
            table.File.Warn($"the model has no block '{Excerpt.Of(block)}'{Spelling.Suggestion(block, blocks.All)}");
        }

        return meant ?? block;
    }

    private void ReadLong(string asset, DateTime time, TableLayout layout)
    {
        if (table[layout.Name].IsEmpty)
        {
            sink.Reject(table.Place, "the row names no channel");
            return;
        }

        var channel = channels.Qualified(
            layout.Group.Length > 0 ? table[layout.Group[0]] : default,
            table[layout.Name]
        );
        ReadValue(asset, time, channel, layout.Value, table[layout.Unit]);
    }

    /// <summary>Warns when one channel is fed by two series, which differ in a tag or in a group that the model leaves out.</summary>
    private void NoticeMergedSeries(string asset, Channel channel, int[] labels)
    {
        ref var first = ref CollectionsMarshal.GetValueRefOrNullRef(_labelsOfSeries, (asset, channel, labels));
        if (Unsafe.IsNullRef(ref first))
        {
            if (_labelsOfSeries.Count * labels.Length < 10 * InputLimits.Names)
            {
                _labelsOfSeries[(asset, channel, labels)] =
                [
                    .. labels.Select(column => string.GetHashCode(table[column])),
                ];
            }

            return;
        }

        for (var i = 0; i < first.Length; i++)
        {
            if (first[i] != string.GetHashCode(table[labels[i]]))
            {
                var label = Excerpt.Of(table.Columns[labels[i]]);
                table.File.Warn(
                    $"series that differ in '{label}' are read as one; if that names the asset, set --asset-column"
                );
                first = [];
                return;
            }
        }
    }

    private void ReadWide(string asset, DateTime time, TableLayout layout)
    {
        if (layout.Group.Length > 0)
        {
            var group = layout.Group is [var target, var packet]
                ? $"{table[target]}.{table[packet]}"
                : table[layout.Group[0]];
            if (!group.SequenceEqual(_group))
            {
                _group = group.ToString();
                Array.Clear(_columnChannels);
            }
        }

        for (var i = 0; i < layout.Values.Length; i++)
        {
            var (column, name, unit) = layout.Values[i];
            if (!table[column].IsEmpty)
            {
                ReadValue(
                    asset,
                    time,
                    _columnChannels[i] ??= channels.Qualified(layout.Group.Length > 0 ? _group : "", name),
                    column,
                    unit
                );
            }
        }
    }

    private void ReadValue(string asset, DateTime time, Channel channel, int column, ReadOnlySpan<char> unit)
    {
        var isNumber = table.Numbers.TryRead(column, out var value, out var rest);
        if (!isNumber && rest is "" or "null" or "NULL" or "undefined")
        {
            return;
        }

        if (_layout!.Labels.Length > 0)
        {
            NoticeMergedSeries(asset, channel, _layout.Labels);
        }

        var fault =
            isNumber && rest.IsEmpty && !(channel.IsStatus && channel.IsCode(table[column]))
                ? channel.Convert(value, unit, time, out var sample)
                : channel.Read(table[column], isNumber ? value : null, rest, time, out sample);
        if (fault is null)
        {
            sink.Add(asset, in sample);
        }
        else
        {
            sink.Reject(table.Place, fault);
        }
    }
}
