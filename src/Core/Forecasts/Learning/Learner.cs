using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Learns all that the records of earlier units can teach about a model's blocks.</summary>
internal static class Learner
{
    /// <param name="units">By block.</param>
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
            var records = units.GetValueOrDefault(block.Id)?.FindAll(record => record.Ended > record.Began) ?? [];
            var gauges = WearScale.AllOf(model, block);
            foreach (var (parameter, gauge) in gauges.Index())
            {
                if (gauge.Envelope.HasLimits && PathLearner.Learn(records, parameter, gauge) is { } found)
                {
                    paths[(block.Id, gauge.Parameter.Channel)] = found;
                }
            }

            if (runToFailure && records.Count >= RulLearner.MinUnits && RulLearner.Learn(records, gauges) is { } life)
            {
                lives[block.Id] = life;
            }
        }

        return new(paths, lives);
    }
}
