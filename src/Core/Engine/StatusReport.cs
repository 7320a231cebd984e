using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>Turns the engine's state into the status document. Asking for it changes no later result.</summary>
internal static class StatusReport
{
    /// <summary>Wear is a share from 0 to 1, and is reported to a hundredth of a percent.</summary>
    private const int WearDecimals = 4;

    /// <summary>The status is published often, so it lists only this many contacts. The API has the whole plan.</summary>
    private const int MaxContacts = 20;

    public static AssetStatus Of(AssetEngine asset, DateTime now)
    {
        var risk = asset.RiskAt(now);
        var contributions = risk.Contributions();
        var blocks = asset
            .Blocks.Select(block => OfBlock(block, asset, risk, contributions[block.Index], now))
            .ToList();
        var worstState = blocks.Max(block => block.State);
        var firstSwitchBy = blocks.Min(block => block.SwitchBy);
        return new AssetStatus(
            asset.Id,
            now,
            worstState,
            asset.IsSilent,
            asset.State.LastDataTime,
            firstSwitchBy,
            risk.Failure,
            risk.Interruption,
            asset.GrowingBatch,
            blocks
        )
        {
            Model = asset.Model.Name,
            InService = asset.State.InService,
            Service = asset.Service,
            Contacts = [.. asset.State.Contacts?.Upcoming(now).Take(MaxContacts) ?? []],
            Maintenance = asset.State.Maintenance?.NotEndedBy(now) ?? [],
            Stores = Array.ConvertAll(asset.Stores, OfStore),
            FailureProbabilityRange = risk.FailureRange(),
        };
    }

    public static InputStatus Of(InputCounters counters, CompiledModelSet models)
    {
        var unknownChannels = MostFrequentFirst(counters.UnknownChannels, (channel, seen) =>
            new UnknownChannel(
                channel,
                seen.Count,
                seen.FirstPlace,
                models.Of(seen.FirstPlace ?? "").NearestChannel(channel)
            )
        );
        var unmatchedTopics = MostFrequentFirst(counters.UnmatchedTopics, (topic, seen) =>
            new UnmatchedTopic(topic, seen.Count)
        );
        var causes = MostFrequentFirst(counters.Causes, (cause, seen) =>
            new RejectionCause(cause, seen.Count, seen.FirstPlace)
        );
        return new InputStatus(
            counters.Accepted,
            counters.Duplicate,
            counters.Late,
            counters.Rejected,
            counters.Unknown,
            counters.Unmatched,
            unknownChannels,
            unmatchedTopics,
            causes,
            [.. counters.Recent]
        );
    }

    private static List<T> MostFrequentFirst<T>(
        Dictionary<string, Occurrences> occurrences,
        Func<string, Occurrences, T> toRow
    )
    {
        return occurrences
            .OrderByDescending(entry => entry.Value.Count)
            .ThenBy(entry => entry.Key, StringComparer.Ordinal)
            .Select(entry => toRow(entry.Key, entry.Value))
            .ToList();
    }

    private static BlockStatus OfBlock(
        BlockMonitor block,
        AssetEngine asset,
        RiskCalculator risk,
        double contribution,
        DateTime now
    )
    {
        var need = asset.NeedOf(block);
        var summary = BlockPublisher.Summarize(block, need, asset.State.Now);
        var downSince = block.Failure is { Permanent: false } ? block.Service.DownSince() : null;
        return new BlockStatus
        {
            Id = block.Block.Id,
            Definition = block.Block,
            Horizon = asset.Model.Horizon,
            State = summary.State,
            Stale = summary.Stale,
            AgeSeconds = AgeSecondsOf(block, now),
            ActiveUnit = summary.ActiveUnit,
            ReservesLeft = summary.ReservesLeft,
            NextUnit = ReserveChoice.Next(block, need)?.Number,
            Units = [.. block.Units.Select(unit => OfUnit(block, unit))],
            Forecast = summary.Forecast,
            CriticalAt = summary.CriticalAt,
            SwitchBy = summary.SwitchBy,
            SwitchContact = summary.SwitchContact,
            HasNoContactLeft = SwitchAdvisor.OpportunityOf(block, need, asset.State.Now) is { Last: null },
            SwitchDue = summary.SwitchDue,
            Basis = block.Forecaster.Advice.Basis,
            Explanation = need?.Describe(block) ?? block.Forecaster.Advice.Explanation,
            StressedBy = risk.StressOn(block) is { } stress ? asset.Blocks[stress.Block].Block.Id : null,
            FailureProbability = risk.FailureOf(block),
            InterruptionProbability = risk.InterruptionOf(block),
            Contribution = contribution,
            Failure = OfFailure(block, downSince, now),
            Recovery = block.Service.Recovery.Status(block.Block, now - downSince),
            Mtbf = block.Mtbf,
            Use = block.Use?.Present,
            Duty = block.Use?.DutyAt(now),
            Command = block.State.Command?.Expires > now ? block.State.Command : null,
            CommandDecision = block.State.CommandDecision,
            Maintenance = asset.State.Maintenance?.OpenAt(block.Block.Id, now),
            Parameters = [.. block.Parameters.Select(parameter => OfParameter(parameter, block.NameOf(parameter)))],
        };
    }

    /// <summary>The age of the block's data, by the parameter that has gone longest without a sample.</summary>
    private static double? AgeSecondsOf(BlockMonitor block, DateTime now)
    {
        var oldest = block.Parameters.MinBy(parameter => parameter.State.LastAt ?? default);
        var lastDataTime = oldest is null ? block.LastDataTime : oldest.State.LastAt;
        if (lastDataTime is not { } time)
        {
            return null;
        }

        return Math.Max(0, (now - time).TotalSeconds);
    }

    /// <param name="downSince">Null for a permanent failure, which has no time to recover by.</param>
    private static FailureStatus? OfFailure(BlockMonitor block, DateTime? downSince, DateTime now)
    {
        if (block.Failure is not { } failure)
        {
            return null;
        }

        var recoverBy =
            block.Block.CriticalTimes.Count > 0 ? downSince + RecoveryRecord.AllowedTime(block.Block) : null;
        var secondsLeft = (recoverBy - now)?.TotalSeconds;
        return new FailureStatus(failure.Since, failure.Permanent, failure.Message, recoverBy, secondsLeft);
    }

    private static StoreStatus OfStore(StoreMonitor store) =>
        new(
            store.Store.Id,
            store.Store.Count,
            store.Stock,
            Array.ConvertAll(store.Sharers, block => block.Block.Id),
            [.. store.PromisedTo.Select(block => block.Block.Id)],
            store.State.RestockedAt
        );

    private static UnitStatus OfUnit(BlockMonitor block, UnitMonitor unit)
    {
        var service = unit.Service;
        double? wear = unit.Wear is { } share ? Math.Round(Math.Max(0, share), WearDecimals) : null;
        var failure = service.Failure is { } open ? new UnitFailure(open.Since, open.Permanent, open.Message) : null;
        DateTime? replacedAt = service.ReplacedAt == default ? null : service.ReplacedAt;
        return new UnitStatus(
            unit.Number,
            unit.Name,
            unit.Condition,
            wear,
            service.Failures,
            unit.OperatingTime.TotalHours,
            failure,
            unit.LastJudgedAt,
            replacedAt
        )
        {
            Store = unit.IsInStore ? block.Block.Spares : null,
        };
    }

    private static ParameterStatus OfParameter(ParameterMonitor parameter, string name)
    {
        var state = parameter.State;
        var hasNumber = state.LastAt is not null && state.LastText is null && !double.IsNaN(state.Last);
        return new ParameterStatus(
            parameter.Parameter.Channel,
            parameter.Parameter.Unit,
            parameter.Health,
            state.Stale,
            state.Samples,
            hasNumber ? state.Last : null,
            state.LastText,
            state.LastAt,
            parameter.Expected,
            state.Mode
        )
        {
            Parameter = name,
            Blind = parameter.IsBlind,
        };
    }
}
