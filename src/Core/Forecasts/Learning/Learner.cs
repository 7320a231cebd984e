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
            var records = (units.GetValueOrDefault(block.Id) ?? [])
                .ConvertAll(record => RecordedConditions.Correct(model, block, record))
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

            if (runToFailure && records.Count >= RulLearner.MinUnits && RulLearner.Learn(records, scales) is { } life)
            {
                lives[block.Id] = life;
            }
        }

        return new LearnedWear(paths, lives);
    }
}
