using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Puts the record of an asset with overrides in the terms of the model, so that all learn together.</summary>
/// <remarks>Readings of a parameter that only the asset has are left out.</remarks>
internal static class OverriddenRecords
{
    /// <summary>The block as the record's asset has it.</summary>
    public static Block OwnBlock(AssetModel own, Block block) => own.Blocks.First(each => each.Id == block.Id);

    /// <summary>Keeps the values, as a remaining life is learned from what the channels read.</summary>
    public static UnitRecord WithSameValues(AssetModel model, Block block, UnitRecord record) =>
        Convert(model, block, record, (value, _, _) => value);

    /// <summary>Keeps the wear, so that a unit at its own critical limit reads as at the model's.</summary>
    public static UnitRecord WithSameWear(AssetModel model, Block block, UnitRecord record) =>
        Convert(model, block, record, (value, from, to) => to.Translate(value, from.Envelope));

    private static UnitRecord Convert(
        AssetModel model,
        Block block,
        UnitRecord record,
        Func<double, WearScale, WearScale, double> convert
    )
    {
        var own = model.For(record.Asset);
        if (ReferenceEquals(own, model))
        {
            return record;
        }

        var scales = WearScale.AllOf(model, block);
        var readings = new List<Reading>();
        foreach (var (ownIndex, ownScale) in WearScale.AllOf(own, OwnBlock(own, block)).Index())
        {
            var index = Array.FindIndex(scales, scale => scale.Parameter.Channel == ownScale.Parameter.Channel);
            if (index < 0)
            {
                continue;
            }

            var from = UnitRecord.ScaleFor([record], ownIndex, ownScale);
            var to = UnitRecord.ScaleFor([record], ownIndex, scales[index]);
            readings.AddRange(
                record
                    .Readings.Where(reading => reading.Parameter == ownIndex)
                    .Select(reading => new Reading(reading.Time, convert(reading.Value, from, to), index))
                    .Where(reading => double.IsFinite(reading.Value))
            );
        }

        return new UnitRecord(record.Asset, record.Unit, [.. readings.OrderBy(reading => reading.Time)])
        {
            Failed = record.Failed,
        };
    }
}
