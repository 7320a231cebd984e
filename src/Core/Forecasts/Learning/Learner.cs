using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Learns wear paths and remaining life for a model's blocks, from the records of earlier units.</summary>
internal static class Learner
{
    /// <param name="units">The records of each block, by its id.</param>
    /// <param name="runToFailure">Whether each unit failed at its last sample.</param>
    public static LearnedWear Learn(
        AssetModel model,
        IReadOnlyDictionary<string, List<UnitRecord>> units,
        bool runToFailure
    )
    {
        Dictionary<(string, string), WearPaths> paths = [];
        Dictionary<string, RulModel> lives = [];
        foreach (var block in model.Blocks)
        {
            var corrected = (units.GetValueOrDefault(block.Id) ?? []).ConvertAll(record =>
                Correct(model, block, record)
            );
            var records = corrected
                .ConvertAll(record => OverriddenRecords.WithSameWear(model, block, record))
                .FindAll(record => record.HasDuration);
            var scales = WearScale.AllOf(model, block);
            foreach (var (parameter, scale) in scales.Index())
            {
                var ofUnits = UnitRecord.ScaleFor(records, parameter, scale);
                if (scale.Envelope.HasLimits && PathLearner.Learn(records, parameter, ofUnits) is { } found)
                {
                    paths[(block.Id, scale.Parameter.Channel)] = found;
                }
            }

            if (runToFailure && LearnLife(model, block, corrected) is { } life)
            {
                lives[block.Id] = life;
            }
        }

        return new LearnedWear(paths, lives);
    }

    private static UnitRecord Correct(AssetModel model, Block block, UnitRecord record)
    {
        var own = model.For(record.Asset);
        return RecordedConditions.Correct(own, OverriddenRecords.OwnBlock(own, block), record);
    }

    private static RulModel? LearnLife(AssetModel model, Block block, List<UnitRecord> corrected)
    {
        var records = corrected
            .ConvertAll(record => OverriddenRecords.WithSameValues(model, block, record))
            .FindAll(record => record.HasDuration);
        return records.Count >= RulLearner.MinUnits ? RulLearner.Learn(records, WearScale.AllOf(model, block)) : null;
    }
}
