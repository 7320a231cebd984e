using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads a block's <c>units</c> and <c>active</c>.</summary>
internal static class UnitsReader
{
    private const int MaxUnits = BlockReader.MaxReserves + 1;

    public static Block Read(YamlMapping keys, Block block)
    {
        if (keys["units"] is { } section)
        {
            keys["reserves"]?.Error("give either 'units' or 'reserves': every unit after the first is a reserve");
            var units = ReadUnits(section, block);
            block = block with { Units = units, Reserves = Math.Max(0, units.Count - 1) };
        }

        return block with
        {
            ActiveChannel = keys["active"]?.Name(channel => ActiveChannelFault(channel, block)),
        };
    }

    private static List<UnitDescription> ReadUnits(YamlValue section, Block block)
    {
        var items = section.List();
        if (section.Items is { Count: 0 or > MaxUnits })
        {
            section.Error($"a block has from 1 to {MaxUnits} units, but this has {items.Count}");
            return [];
        }

        var units = new List<UnitDescription>();
        foreach (var item in items)
        {
            var unit = ReadUnit(item with { Key = "a unit" }, block);
            if (unit.Name.Length > 0 && units.Exists(other => Block.IsSameUnitName(other.Name, unit.Name)))
            {
                item.Error($"the unit '{unit.Name}' stands twice in this block");
            }

            units.Add(unit);
        }

        CheckChannelsAreDistinct(section, block with { Units = units, Reserves = units.Count - 1 });
        return units;
    }

    private static UnitDescription ReadUnit(YamlValue item, Block block)
    {
        var channels = new Dictionary<string, string>();
        if (item.Scalar is not null)
        {
            return new UnitDescription(item.Name(Names.Fault) ?? "", channels);
        }

        var keys = item.Mapping("name", "channels");
        var parameters = block.Parameters.Select(parameter => parameter.Channel).ToList();
        foreach (var entry in keys["channels"]?.Pairs() ?? [])
        {
            if (!parameters.Contains(entry.Key))
            {
                entry.Error($"the block has no parameter '{entry.Key}'{Spelling.Suggestion(entry.Key, parameters)}");
            }
            else if (entry.Name(Names.Fault) is { } channel)
            {
                channels[entry.Key] = channel;
            }
        }

        return new UnitDescription(keys.Required("name")?.Name(Names.Fault) ?? "", channels);
    }

    /// <summary>Each channel must belong to one parameter. A unit's own channel must also belong to one unit.</summary>
    private static void CheckChannelsAreDistinct(YamlValue section, Block block)
    {
        var own = block.Units.SelectMany(unit => unit.Channels.Values);
        var shared = block
            .Parameters.Select(parameter => parameter.Channel)
            .Where(name => block.Units.Any(unit => !unit.Channels.ContainsKey(name)))
            .Distinct();
        foreach (var (channel, _) in own.Concat(shared).CountBy(channel => channel).Where(uses => uses.Value > 1))
        {
            section.Error($"the channel '{channel}' stands twice; leave out 'channels' where units share one");
        }
    }

    private static string? ActiveChannelFault(string channel, Block block)
    {
        if (block.MaxUnit == 0)
        {
            return "'active' names one of several units, so the block needs 'units' or 'reserves'";
        }

        return Names.Fault(channel);
    }
}
