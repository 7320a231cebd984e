using Sparewatch.Core.Flows;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>Keeps one alarm for each batch of failures.</summary>
/// <remarks>
/// The alarm is raised at the batch's first event and reworded as the batch grows. It clears when the batch is over and
/// the blocks that failed in it work again.
/// </remarks>
internal sealed class BatchAlarms(BatchRule rule, BatchAlarmState state, AssetAlarms alarms, AssetClock clock)
{
    /// <summary>A message names this many blocks after the principal, so that it stays short.</summary>
    private const int MaxNamedBlocks = 8;

    private readonly LiveFlow _flow = new(rule, state.Flow);

    /// <summary>The flow adds the batches that it closes here, and <see cref="UpdateAlarms"/> takes them out.</summary>
    private readonly List<Batch> _newlyClosed = [];

    public DateTime NextDue => _flow.NextDue;

    public Batch? Growing => _flow.Open;

    /// <param name="remark">A sentence on the failure, which the alarm includes if it is raised for it.</param>
    /// <returns>Null when the failure's batch has no alarm yet, because the batch before it is not final.</returns>
    public BatchPlace? Add(FlowEvent failure, string? remark)
    {
        var previousAlarmId = state.GrowingAlarm;
        _flow.Add(failure, clock.Now, _newlyClosed);
        foreach (var (batch, alarmId) in UpdateAlarms(failure, remark))
        {
            if (failure.Time >= batch.Start && failure.Time <= batch.End)
            {
                return new BatchPlace(alarmId, IsFirst: alarmId != previousAlarmId);
            }
        }

        return null;
    }

    public void Advance()
    {
        _flow.AdvanceTo(clock.Now, _newlyClosed);
        UpdateAlarms();
    }

    public void CloseAll()
    {
        _flow.CloseAll(_newlyClosed);
        UpdateAlarms();
    }

    /// <summary>Clears the alarm of each closed batch that has no active failure left.</summary>
    public void ClearRecovered()
    {
        var ofClosedBatches = alarms.Open.Where(alarm =>
            alarm is { Kind: AlarmKind.FailureBatch, Active: true } && alarm.Id != state.GrowingAlarm
        );
        foreach (var batchAlarm in ofClosedBatches.ToList())
        {
            if (!alarms.Open.Any(member => member.Active && alarms.FactsOf(member).Batch == batchAlarm.Id))
            {
                alarms.Clear(batchAlarm);
            }
        }
    }

    private static string Describe(Batch batch, string? remark)
    {
        var principal = batch.Principal ?? "an unnamed block";
        var start = DisplayText.Time(batch.Start);
        if (batch.Size != 1)
        {
            var failures = DisplayText.Count(batch.Size, "failure");
            return $"{failures} from {start}, led by {principal}{ListFollowers(batch)}.";
        }

        var ungrouped = batch.Grouped ? "" : ", which belongs to no batch";
        var message = $"Failure of {principal} at {start}{ungrouped}.";
        return remark is null ? message : $"{message} {remark}";
    }

    private static string ListFollowers(Batch batch)
    {
        var followers = batch.Blocks.Where(block => block != batch.Principal).ToList();
        if (followers.Count == 0)
        {
            return "";
        }

        var more = followers.Count > MaxNamedBlocks ? " and others" : "";
        return $", then {string.Join(", ", followers.Take(MaxNamedBlocks))}{more}";
    }

    /// <summary>Raises or rewords the alarms of the batches that have just closed, and of the one that grows.</summary>
    /// <returns>Those batches, each with its alarm.</returns>
    private List<(Batch Batch, string AlarmId)> UpdateAlarms(FlowEvent? failure = null, string? remark = null)
    {
        string? RemarkOn(Batch batch)
        {
            var isOpenedByFailure = batch.Start == failure?.Time && batch.Principal == failure?.Block;
            return isOpenedByFailure ? remark : null;
        }

        List<(Batch Batch, string AlarmId)> updated = [];
        foreach (var batch in _newlyClosed)
        {
            updated.Add((batch, PublishClosed(batch, RemarkOn(batch))));
        }

        _newlyClosed.Clear();
        if (_flow.Open is not { } growing)
        {
            state.GrowingFrom = default;
            state.GrowingAlarm = null;
            return updated;
        }

        state.GrowingFrom = growing.Start;
        state.GrowingAlarm = RaiseOrReword(growing, state.GrowingAlarm, RemarkOn(growing));
        updated.Add((growing, state.GrowingAlarm));
        return updated;
    }

    /// <returns>The id of the batch's alarm.</returns>
    private string PublishClosed(Batch batch, string? remark)
    {
        // A failure that looked like the start of a batch can turn out to belong to none. It keeps the alarm even so.
        var wasGrowing = batch.Grouped || batch.Start == state.GrowingFrom;
        var alarmId = RaiseOrReword(batch, wasGrowing ? state.GrowingAlarm : null, remark);
        if (wasGrowing)
        {
            state.GrowingAlarm = null;
        }

        state.ClosedCount++;
        clock.Emit(new BatchChange(batch, alarmId, state.ClosedCount));
        return alarmId;
    }

    /// <returns>The id of the batch's alarm.</returns>
    private string RaiseOrReword(Batch batch, string? alarmId, string? remark)
    {
        var subject = new AlarmSubject(batch.Principal);
        var alarm = alarms.Find(alarmId);
        var facts = alarm is null ? new AlarmFacts { IsReported = true, Remark = remark } : alarms.FactsOf(alarm);
        facts.Onset = Onset.Exactly(batch.Start);
        facts.Blocks = batch.Blocks;
        var message = Describe(batch, facts.Remark);
        alarm ??= alarms.Raise(AlarmKind.FailureBatch, subject, message, facts);
        alarms.Reword(alarm, message, subject);
        return alarm.Id;
    }
}
