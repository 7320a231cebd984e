using Sparewatch.Core.Flows;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>
/// One alarm for each batch of failures. It is raised at the first event, reworded as the batch grows, and cleared when the batch is
/// over and the blocks that it took down are back.
/// </summary>
internal sealed class BatchAlarms(BatchRule rule, BatchAlarmState book, AssetAlarms alarms, AssetClock clock)
{
    private const int MaxNamed = 8;

    private readonly LiveFlow _flow = new(rule, book.Flow);
    private readonly List<Batch> _closed = [];

    public DateTime NextDue => _flow.NextDue;

    public Batch? Growing => _flow.Open;

    /// <returns>Null when the failure's batch has no alarm yet, because the one before it is not final.</returns>
    /// <param name="remark">What the alarm is to say of the failure, if it is raised for it.</param>
    public BatchPlace? Add(FlowEvent failure, string? remark)
    {
        var known = book.GrowingAlarm;
        _flow.Add(failure, clock.Now, _closed);
        foreach (var (batch, alarm) in Announce(failure, remark))
        {
            if (failure.Time >= batch.Start && failure.Time <= batch.End)
            {
                return new BatchPlace(alarm, IsFirst: alarm != known);
            }
        }

        return null;
    }

    public void Advance()
    {
        _flow.AdvanceTo(clock.Now, _closed);
        Announce();
    }

    public void CloseAll()
    {
        _flow.CloseAll(_closed);
        Announce();
    }

    public void ClearRecovered()
    {
        var over = alarms.Open.Where(alarm =>
            alarm is { Kind: AlarmKind.FailureBatch, Active: true } && alarm.Id != book.GrowingAlarm
        );
        foreach (var batch in over.ToList())
        {
            if (!alarms.Open.Any(member => member.Active && alarms.FactsOf(member).Batch == batch.Id))
            {
                alarms.Clear(batch);
            }
        }
    }

    private static string Describe(Batch batch)
    {
        var principal = batch.Principal ?? "an unnamed block";
        var others = batch.Blocks.Where(block => block != batch.Principal).ToList();
        var followers =
            others.Count == 0
                ? ""
                : $", then {string.Join(", ", others.Take(MaxNamed))}{(others.Count > MaxNamed ? " and others" : "")}";

        if (batch.Size == 1)
        {
            return $"Failure of {principal} at {DisplayText.Time(batch.Start)}{(batch.Grouped ? "" : ", which belongs to no batch")}.";
        }

        return $"{DisplayText.Count(batch.Size, "failure")} from {DisplayText.Time(batch.Start)}, led by {principal}{followers}.";
    }

    /// <returns>The batches that have closed and the one that grows, each with its alarm.</returns>
    private List<(Batch Batch, string Alarm)> Announce(FlowEvent? failure = null, string? remark = null)
    {
        string? RemarkOn(Batch batch) =>
            batch.Start == failure?.Time && batch.Principal == failure?.Block ? remark : null;

        var shown = new List<(Batch, string)>();
        foreach (var batch in _closed)
        {
            // What looked like the start of a batch can turn out to belong to none.
            var wasGrowing = batch.Grouped || batch.Start == book.GrowingFrom;
            var alarm = Show(batch, wasGrowing ? book.GrowingAlarm : null, RemarkOn(batch));
            book.GrowingAlarm = wasGrowing ? null : book.GrowingAlarm;
            clock.Emit(new BatchChange(batch, alarm, ++book.Closed));
            shown.Add((batch, alarm));
        }

        _closed.Clear();
        var growing = _flow.Open;
        book.GrowingFrom = growing?.Start ?? default;
        book.GrowingAlarm = growing is null ? null : Show(growing, book.GrowingAlarm, RemarkOn(growing));
        if (growing is not null)
        {
            shown.Add((growing, book.GrowingAlarm!));
        }

        return shown;
    }

    private string Show(Batch batch, string? alarmId, string? remark)
    {
        var subject = new AlarmSubject(batch.Principal);
        var alarm = alarms.Find(alarmId);
        var facts = alarm is null ? new AlarmFacts { IsReported = true, Remark = remark } : alarms.FactsOf(alarm);
        facts.Onset = Onset.Exactly(batch.Start);
        facts.Blocks = batch.Blocks;
        var message =
            batch.Size == 1 && facts.Remark is not null ? $"{Describe(batch)} {facts.Remark}" : Describe(batch);
        alarm ??= alarms.Raise(AlarmKind.FailureBatch, subject, message, facts);
        alarms.Reword(alarm, message, subject);
        return alarm.Id;
    }
}
