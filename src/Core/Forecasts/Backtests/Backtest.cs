using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>Replays recorded units to see how their forecasts would have done.</summary>
internal static class Backtest
{
    public const int Folds = 4;

    /// <param name="learn">
    /// Whether to learn from the same units. They are split into folds, so no unit is forecast by a model that saw it.
    /// </param>
    public static IEnumerable<UnitTrial> Run(
        AssetModel model,
        IReadOnlyDictionary<string, List<UnitRecord>> units,
        bool learn,
        bool runToFailure
    )
    {
        foreach (var block in model.Blocks)
        {
            var records = units[block.Id]
                .FindAll(record =>
                    record.Ended > record.Began && (runToFailure || CanForecast(model.For(record.Asset), block))
                );
            var foldCount = learn ? Folds : 1;
            foreach (var fold in records.Index().GroupBy(entry => entry.Index % foldCount, entry => entry.Item))
            {
                var learned = model.Learned;
                if (learn)
                {
                    Dictionary<string, List<UnitRecord>> otherUnits = new() { [block.Id] = [.. records.Except(fold)] };
                    learned = Learner.Learn(model, otherUnits, runToFailure);
                }

                foreach (var record in fold)
                {
                    var own = model.For(record.Asset) with { Learned = learned };
                    yield return UnitTrial.Run(own, OverriddenRecords.OwnBlock(own, block), record, runToFailure);
                }
            }
        }
    }

    private static bool CanForecast(AssetModel model, Block block) =>
        model.Learned?.Lives.ContainsKey(block.Id) == true
        || WearScale.AllOf(model, OverriddenRecords.OwnBlock(model, block)).Any(scale => scale.Envelope.HasLimits);
}
