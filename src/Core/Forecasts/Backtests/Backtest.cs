using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>Replays recorded units to see how their forecasts would have done.</summary>
internal static class Backtest
{
    public const int Folds = 4;

    /// <param name="learn">Whether to learn from the same units, in folds, so that no unit is forecast by a model that saw it.</param>
    public static IEnumerable<UnitTrial> Run(
        AssetModel model,
        IReadOnlyDictionary<string, List<UnitRecord>> units,
        bool learn,
        bool runToFailure
    )
    {
        foreach (var block in model.Blocks.Where(block => runToFailure || IsForecast(model, block)))
        {
            var records = units[block.Id].FindAll(record => record.Ended > record.Began);
            foreach (var fold in records.Index().GroupBy(entry => learn ? entry.Index % Folds : 0, entry => entry.Item))
            {
                var taught = !learn
                    ? model
                    : model with
                    {
                        Learned = Learner.Learn(
                            model,
                            new Dictionary<string, List<UnitRecord>> { [block.Id] = [.. records.Except(fold)] },
                            runToFailure
                        ),
                    };
                foreach (var record in fold)
                {
                    yield return UnitTrial.Run(taught, block, record, runToFailure);
                }
            }
        }
    }

    private static bool IsForecast(AssetModel model, Block block) =>
        model.Learned?.Lives.ContainsKey(block.Id) == true
        || WearScale.AllOf(model, block).Any(gauge => gauge.Envelope.HasLimits);
}
