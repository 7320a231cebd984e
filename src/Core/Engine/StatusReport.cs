using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>Turns the engine's state into the status document. Asking never changes what the engine will conclude.</summary>
internal static class StatusReport
{
    private const int WearDigits = 4;

    public static AssetStatus Of(AssetEngine asset, DateTime now)
    {
        var outlook = asset.RiskAt(now);
        var contributions = outlook.Contributions();
        List<BlockStatus> blocks =
        [
            .. asset.Blocks.Select(block => Of(block, asset, outlook, contributions[block.Index], now)),
        ];
        return new AssetStatus(
            asset.Id,
            now,
            blocks.Max(block => block.State),
            asset.IsSilent,
            asset.State.LastDataTime,
            blocks.Min(block => block.SwitchBy),
            outlook.Failure,
            outlook.Interruption,
            asset.GrowingBatch,
            blocks
        )
        {
            Service = asset.Service,
            FailureProbabilityRange = outlook.FailureRange(),
        };
    }

    public static InputStatus Of(InputCounters tally, CompiledModel layout) =>
        new(
            tally.Accepted,
            tally.Duplicate,
            tally.Late,
            tally.Rejected,
            tally.Unknown,
            tally.Unmatched,
            [
                .. MostFrequentFirst(tally.UnknownChannels)
                    .Select(entry => new UnknownChannel(
                        entry.Key,
                        entry.Value.Count,
                        entry.Value.FirstPlace,
                        layout.NearestChannel(entry.Key)
                    )),
            ],
            [
                .. MostFrequentFirst(tally.UnmatchedTopics)
                    .Select(entry => new UnmatchedTopic(entry.Key, entry.Value.Count)),
            ],
            [
                .. MostFrequentFirst(tally.Causes)
                    .Select(entry => new RejectionCause(entry.Key, entry.Value.Count, entry.Value.FirstPlace)),
            ],
            [.. tally.Recent]
        );

    private static IEnumerable<KeyValuePair<string, Occurrences>> MostFrequentFirst(
        Dictionary<string, Occurrences> list
    ) => list.OrderByDescending(entry => entry.Value.Count).ThenBy(entry => entry.Key, StringComparer.Ordinal);

    private static BlockStatus Of(
        BlockMonitor watch,
        AssetEngine asset,
        RiskCalculator outlook,
        double contribution,
        DateTime now
    )
    {
        var block = watch.Block;
        var memory = watch.State;
        var need = asset.NeedOf(watch);
        var summary = AssessmentScheduler.Summary(watch, need, asset.State.Now);
        var downSince = watch.Failure is { Permanent: false } ? watch.Service.DownSince() : null;
        var heard =
            watch.Parameters.Length == 0
                ? watch.LastDataTime
                : watch.Parameters.MinBy(parameter => parameter.State.LastAt ?? default)!.State.LastAt;
        var recoverBy = block.CriticalTimes.Count > 0 ? downSince + RecoveryRecord.Allowed(block) : null;
        return new BlockStatus
        {
            Id = block.Id,
            State = summary.State,
            Stale = summary.Stale,
            AgeSeconds = now - heard is { } age ? Math.Max(0, age.TotalSeconds) : null,
            ActiveUnit = summary.ActiveUnit,
            ReservesLeft = summary.ReservesLeft,
            NextUnit = ReserveChoice.Next(watch, need)?.Number,
            Units = [.. watch.Units.Select(Of)],
            Forecast = summary.Forecast,
            CriticalAt = summary.CriticalAt,
            SwitchBy = summary.SwitchBy,
            SwitchDue = summary.SwitchDue,
            Basis = watch.Forecaster.Advice.Basis,
            Explanation = need?.Describe(watch) ?? watch.Forecaster.Advice.Explanation,
            StressedBy = outlook.StressOn(watch) is { } stress ? asset.Blocks[stress.Block].Block.Id : null,
            FailureProbability = outlook.FailureOf(watch),
            InterruptionProbability = outlook.InterruptionOf(watch),
            Contribution = contribution,
            Failure = watch.Failure is { } failure
                ? new FailureStatus(
                    failure.Since,
                    failure.Permanent,
                    failure.Message,
                    recoverBy,
                    (recoverBy - now)?.TotalSeconds
                )
                : null,
            Recovery = watch.Service.Recovery.Status(block, now - downSince),
            Mtbf = watch.Mtbf,
            Command = memory.Command?.Expires > now ? memory.Command : null,
            CommandDecision = memory.CommandDecision,
            Parameters = [.. watch.Parameters.Select(parameter => Of(parameter, watch.NameOf(parameter)))],
        };
    }

    private static UnitStatus Of(UnitMonitor unit) =>
        new(
            unit.Number,
            unit.Name,
            unit.Condition,
            unit.Wear is { } wear ? Math.Round(Math.Max(0, wear), WearDigits) : null,
            unit.Service.Failures,
            unit.OperatingTime.TotalHours,
            unit.Service.Failure is { } failure
                ? new UnitFailure(failure.Since, failure.Permanent, failure.Message)
                : null,
            unit.LastJudgedAt,
            unit.Service.ReplacedAt == default ? null : unit.Service.ReplacedAt
        );

    private static ParameterStatus Of(ParameterMonitor watch, string name)
    {
        var memory = watch.State;
        var last = memory.LastAt is null || memory.LastText is not null ? (double?)null : memory.Last;
        return new ParameterStatus(
            watch.Parameter.Channel,
            watch.Parameter.Unit,
            watch.Health,
            memory.Stale,
            memory.Samples,
            last,
            memory.LastText,
            memory.LastAt,
            watch.Expected,
            memory.Mode
        )
        {
            Parameter = name,
            Blind = watch.IsBlind,
        };
    }
}
