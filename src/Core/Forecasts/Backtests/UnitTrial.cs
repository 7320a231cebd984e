using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>What was forecast at one share of a unit's life.</summary>
/// <remarks>Times are ages in seconds, and infinite where there was no forecast.</remarks>
internal sealed record Checkpoint(
    int Percent,
    double Age,
    double Early,
    double Median,
    double Late,
    double Line,
    string Basis
);

/// <summary>One alarm, from the age at which it was raised to the age at which it cleared.</summary>
/// <param name="CrossingAge">The crossing that was forecast when it was raised.</param>
internal sealed record TrialAlarm(double Raised, double CrossingAge, double? Cleared = null);

/// <summary>What the forecaster and the straight line made of one unit. Times are ages in seconds.</summary>
/// <param name="Life">When it reached a critical limit or failed; null if it never did.</param>
/// <param name="ReplayedSeconds">How long it was replayed: to the end of its life or of its record.</param>
internal sealed record UnitTrial(
    string Block,
    UnitRecord Unit,
    double? Life,
    double ReplayedSeconds,
    List<Checkpoint> Checkpoints,
    List<TrialAlarm> Warnings,
    List<TrialAlarm> LineWarnings
)
{
    /// <param name="runToFailure">Whether a unit that reaches no limit failed at its last sample.</param>
    public static UnitTrial Run(AssetModel model, Block block, UnitRecord unit, bool runToFailure)
    {
        var scales = WearScale.AllOf(model, block);
        var span = (unit.Ended - unit.Began).TotalSeconds;
        var failed = runToFailure || (unit.Failed && model.Learned?.Lives.ContainsKey(block.Id) == true);
        var life = GroundTruth.CriticalAge(unit, scales) ?? (failed ? span : null);
        var trial = new UnitTrial(
            block.Id,
            unit,
            life,
            ReplayedSeconds: life ?? span,
            Checkpoints: [],
            Warnings: [],
            LineWarnings: []
        );
        new TrialRunner(model, block, trial).Run();
        return trial;
    }
}
