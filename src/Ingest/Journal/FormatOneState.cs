using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Sparewatch.Core.Alarms;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Journal;

/// <summary>
/// Reads an asset from a snapshot of format 1, where reserves were a count and alarms had no reasons.
/// </summary>
internal static class FormatOneState
{
    private const string NoReason = "It was raised before reasons were recorded.";

    public static AssetState Read(JsonObject stored, AssetModel model)
    {
        // Whatever kept its name and meaning is read as it is.
        var asset = stored.Deserialize<AssetState>(Json.Stored)!;
        foreach (var (id, block) in asset.Blocks)
        {
            var storedBlock = stored["blocks"]![id]!;
            var old = storedBlock.Deserialize<OldBlock>(Json.Stored)!;
            block.Log = new EventLog { Settled = ServiceOf(old) };
            var since = old.SwitchedAt ?? default;
            block.Units[old.ActiveUnit] = new UnitState { History = old.History, PeriodSince = since };
            foreach (var unit in UnitsIn(old.LostUnits))
            {
                block.Units[unit] = new UnitState { KnownLoss = KnownLoss.InService };
            }

            foreach (var (channel, parameter) in block.Parameters)
            {
                var storedReading = storedBlock["parameters"]![channel]!["reading"];
                var rawPassAt = storedReading?["raw_pass_at"]?.GetValue<DateTime>();
                Upgrade(parameter, old, rawPassAt ?? default);
            }
        }

        AdoptAlarms(asset, model, [.. asset.Alarms.Open]);
        return asset;
    }

    /// <summary>
    /// Makes alarms of format 1 the asset's open ones. The next review decides anew on those that had not paged.
    /// </summary>
    public static void AdoptAlarms(AssetState asset, AssetModel model, List<Alarm> alarms)
    {
        var state = asset.Alarms;
        state.Open = alarms.ConvertAll(alarm => Upgrade(alarm, asset, model));
        state.Facts = state.Open.ToDictionary(alarm => alarm.Id, alarm => FactsOf(alarm, asset, model));
    }

    private static IEnumerable<int> UnitsIn(int bits) =>
        Enumerable.Range(0, sizeof(int) * 8).Where(unit => (bits & (1 << unit)) != 0);

    private static ServiceRecord ServiceOf(OldBlock old)
    {
        var record = new ServiceRecord
        {
            DownTime = old.DownTime,
            PermanentFailures = old.PermanentFailures,
            Recovery = old.Recovery,
        };
        if (old.SwitchedAt is { } switchedAt)
        {
            record.Periods[0] = new ServicePeriod(old.LeftUnit, old.LeftUnitSince);
            record.Periods.Add(new ServicePeriod(old.ActiveUnit, switchedAt));
            record.FirstPeriodEnd = old.LeftUnitSince == default ? switchedAt : null;
            foreach (var unit in UnitsIn(old.UsedUnits | old.LostUnits))
            {
                record.Units[unit] = ServiceOfLeftUnit(old, unit, switchedAt);
            }
        }

        record.Units[old.ActiveUnit] = record.Of(old.ActiveUnit) with
        {
            Failure = old.Failure,
            Failures = old.Failure is null ? 0 : 1,
            LastFailureId = old.Failure?.Id,
            LastFailureAt = old.LastFailureAt,
            RestoredAt = old.RestoredAt,
        };
        return record;
    }

    /// <summary>
    /// Format 1 knew only the last switch, so a unit left earlier is taken to have gone at the one before.
    /// </summary>
    private static UnitService ServiceOfLeftUnit(OldBlock old, int unit, DateTime switchedAt)
    {
        var wasLeftLast = unit == old.LeftUnit;
        var leftAt = wasLeftLast ? switchedAt : old.LeftUnitSince;
        var isSpellKnown = wasLeftLast && old.LeftUnitSince != default;
        OpenFailure? failure = null;
        if (UnitsIn(old.LostUnits).Contains(unit))
        {
            const string Message = "It was switched off as failed or critical.";
            failure = new OpenFailure(leftAt, Permanent: true, Id: null, Message, default);
        }

        return new UnitService
        {
            LeftAt = leftAt,
            InService = isSpellKnown ? switchedAt - old.LeftUnitSince : default,
            Failure = failure,
        };
    }

    private static void Upgrade(ParameterState parameter, OldBlock block, DateTime rawPassAt)
    {
        var reading = parameter.Reading;
        reading.Unit = block.ActiveUnit;
        reading.Since = block.SwitchedAt ?? default;
        if (parameter.LastAt is not { } last || last < reading.Since)
        {
            return;
        }

        reading.At = last;
        LimitDebouncer[] limits = [reading.Dangerous, reading.Critical, reading.SwitchLimit];
        foreach (var limit in limits.Where(limit => limit.IsSet || limit.RunLength > 0))
        {
            var onset = Onset.Exactly(limit.IsSet ? limit.ChangedAt : limit.RunSince);
            var isRaw = limit == reading.SwitchLimit && rawPassAt != default;
            limit.Excursion = new Excursion
            {
                Onset = onset,
                LatestOnset = onset,
                IsBeyond = limit.IsSet == (limit.RunLength == 0),
                LastBeyondAt = isRaw ? rawPassAt : last,
                LastBeyondValue = LimitEvaluator.Clamp(parameter.Last),
            };
        }

        // The samples themselves are gone, so the present state stands for as many as it took to reach it.
        var worst = reading.Critical.IsSet ? reading.Critical : reading.Dangerous;
        var watchedFrom = Times.Later(reading.Since, Times.Earlier(parameter.WatchedSince, last));
        parameter.RunFrom = worst.IsSet ? worst.ChangedAt : watchedFrom;
        parameter.RunCount = parameter.RunFrom < last ? parameter.Samples : 1;
        parameter.RunClass = new SampleClass(worst.IsSet ? 1 : 0, reading.Health, parameter.Mode, IsModeStale: false);
    }

    private static Alarm Upgrade(Alarm alarm, AssetState asset, AssetModel model)
    {
        var paging = alarm switch
        {
            { GroupedUnder: not null } => new PageDecision(PageOutcome.Grouped, PageStep.InBatch, NoReason),
            { Severity: Severity.Info } => new(PageOutcome.Withheld, PageStep.Informational, NoReason),
            { Shelved: not null } => new(PageOutcome.Withheld, PageStep.Shelved, NoReason),
            _ => new(PageOutcome.Paged, PageStep.News, NoReason),
        };
        alarm = alarm with { Paging = paging };
        if (asset.Blocks.GetValueOrDefault(alarm.Block ?? "") is not { } block)
        {
            return alarm;
        }

        var unit = ServiceOf(block, alarm.Block!, model).CurrentPeriod().Unit;
        return alarm.Kind switch
        {
            AlarmKind.Critical => alarm with { Unit = unit, Channel = FirstToPass(block, reading => reading.Critical) },
            AlarmKind.Dangerous => alarm with
            {
                Unit = unit,
                Channel = FirstToPass(block, reading => reading.Dangerous),
            },
            AlarmKind.Failed or AlarmKind.SwitchDue => alarm with { Unit = unit },
            _ => alarm,
        };
    }

    /// <summary>The channel that passed a limit first, of those that are still beyond it.</summary>
    private static string? FirstToPass(BlockState block, Func<UnitReading, LimitDebouncer> limit) =>
        block
            .Parameters.Where(parameter => limit(parameter.Value.Reading).IsSet)
            .OrderBy(parameter => limit(parameter.Value.Reading).ChangedAt)
            .Select(parameter => parameter.Key)
            .FirstOrDefault();

    /// <summary>
    /// When the alarm's condition began by the data's own clock, or null if the state no longer says.
    /// </summary>
    private static DateTime? BeganAt(Alarm alarm, AssetState asset, AssetModel model)
    {
        if (!alarm.Active || asset.Blocks.GetValueOrDefault(alarm.Block ?? "") is not { } block)
        {
            return null;
        }

        var reading = block.Parameters.GetValueOrDefault(alarm.Channel ?? "")?.Reading;
        return alarm.Kind switch
        {
            AlarmKind.Failed => ServiceOf(block, alarm.Block!, model).DownSince(),
            AlarmKind.Critical => reading?.Critical.ChangedAt,
            AlarmKind.Dangerous => reading?.Dangerous.ChangedAt,
            _ => null,
        };
    }

    private static ServiceRecord ServiceOf(BlockState block, string id, AssetModel model) =>
        block.Log.BuildRecord(model.Blocks.Single(each => each.Id == id));

    private static AlarmFacts FactsOf(Alarm alarm, AssetState asset, AssetModel model)
    {
        var group = asset.Alarms.Find(alarm.GroupedUnder);
        var isFailure = alarm.Kind == AlarmKind.Failed;
        var isInBatch =
            isFailure && group?.Kind == AlarmKind.FailureBatch && alarm.RaisedAt - group.RaisedAt <= Onset.SameTime;

        // An alarm that an old cause has hidden is released from it, and pages unless today's rules explain it.
        var staysGrouped = !alarm.Active || isInBatch || alarm.Kind == AlarmKind.SystemRisk;
        var isPermanent =
            isFailure && alarm.Message.StartsWith($"{alarm.Block} failed permanently", StringComparison.Ordinal);
        var hasOnset = alarm.Kind != AlarmKind.SystemRisk;
        return new AlarmFacts
        {
            Onset = hasOnset ? Onset.Exactly(BeganAt(alarm, asset, model) ?? alarm.RaisedAt) : null,
            IsReported = isFailure || alarm.Kind == AlarmKind.FailureBatch,
            IsPermanent = isPermanent,
            Batch = isInBatch ? group!.Id : null,
            Cause = staysGrouped ? group?.Id : null,
            CauseName = group is null ? null : PagePolicy.NameOf(group),
            WaitingSince = alarm.RaisedAt,
        };
    }

    /// <summary>A block as format 1 stored it.</summary>
    /// <param name="UsedUnits">A bit for each unit that was in service and was left.</param>
    /// <param name="LostUnits">A bit for each that was left while critical or permanently failed.</param>
    /// <param name="LeftUnit">The unit that the last switch left.</param>
    private sealed record OldBlock(
        [property: JsonPropertyName("active_unit")] int ActiveUnit,
        [property: JsonPropertyName("used_units")] int UsedUnits,
        [property: JsonPropertyName("lost_units")] int LostUnits,
        [property: JsonPropertyName("switched_at")] DateTime? SwitchedAt,
        [property: JsonPropertyName("left_unit")] int LeftUnit,
        [property: JsonPropertyName("left_unit_since")] DateTime LeftUnitSince,
        [property: JsonPropertyName("failure")] OpenFailure? Failure,
        [property: JsonPropertyName("last_failure_at")] DateTime LastFailureAt,
        [property: JsonPropertyName("restored_at")] DateTime RestoredAt,
        [property: JsonPropertyName("down_time")] TimeSpan DownTime,
        [property: JsonPropertyName("permanent_failures")] int PermanentFailures,
        [property: JsonPropertyName("recovery")] RecoveryRecord Recovery,
        [property: JsonPropertyName("history")] UnitHistory History
    );
}
