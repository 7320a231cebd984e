using Sparewatch.Core.Alarms;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Alarms;

public class AlarmLifeTests
{
    private static Timeline Critical() => new Timeline().Healthy().Repeat("volts", 6, 3);

    [Fact]
    public void A_critical_alarm_is_latched_until_it_is_acknowledged()
    {
        var timeline = Critical().Repeat("volts", 8, 3);
        var alarm = timeline.OpenOf(AlarmKind.Critical);
        Assert.Equal(timeline.Now, alarm.ClearedAt);
        Assert.Empty(timeline.Obey(OperatorAction.Acknowledge, alarm).Open);
        Assert.Equal(
            new("night shift", timeline.Now, "seen"),
            timeline.Changes.OfType<AlarmChange>().Last(change => change.Alarm.Id == alarm.Id).Alarm.Acknowledged
        );
        Assert.Single(timeline.Pages);
    }

    [Fact]
    public void An_acknowledged_alarm_stays_until_it_clears_and_takes_its_group_with_it()
    {
        var timeline = Critical();
        timeline.Obey(OperatorAction.Acknowledge, timeline.OpenOf(AlarmKind.Critical));
        Assert.Equal(
            [AlarmKind.Critical, AlarmKind.SwitchDue, AlarmKind.SystemRisk],
            timeline.Open.Select(alarm => alarm.Kind)
        );
        Assert.All(timeline.Open, alarm => Assert.NotNull(alarm.Acknowledged));
        Assert.Empty(timeline.Repeat("volts", 8, 3).Open);
    }

    [Fact]
    public void A_problem_that_returns_pages_again_and_replaces_its_latched_alarm()
    {
        var timeline = Critical().Repeat("volts", 8, 30).Repeat("volts", 6, 3);
        Assert.Equal([AlarmKind.Critical, AlarmKind.Critical], timeline.Pages.Select(alarm => alarm.Kind));
        Assert.Equal(timeline.Pages[1].Id, timeline.OpenOf(AlarmKind.Critical).Id);
    }

    [Fact]
    public void Growing_worse_pages_although_the_warning_was_acknowledged()
    {
        var timeline = new Timeline().Healthy().Repeat("volts", 7.3, 3);
        timeline.Obey(OperatorAction.Acknowledge, timeline.OpenOf(AlarmKind.Dangerous)).Repeat("volts", 6, 3);
        Assert.Equal(AlarmKind.Critical, timeline.Pages[^1].Kind);
    }

    [Fact]
    public void A_shelf_covers_a_return_and_pages_when_it_expires()
    {
        var timeline = new Timeline().Healthy().Repeat("volts", 7.3, 3);
        var until = timeline.Now.AddMinutes(60);
        timeline
            .Obey(OperatorAction.Shelve, timeline.OpenOf(AlarmKind.Dangerous), minutes: 60)
            .Repeat("volts", 8, 3)
            .Repeat("volts", 7.3, 3);
        Assert.Equal(until, timeline.OpenOf(AlarmKind.Dangerous).Shelved.Until);
        Assert.Single(timeline.Pages, alarm => alarm.Kind == AlarmKind.Dangerous);
        var change = timeline
            .Wait(120)
            .Changes.OfType<AlarmChange>()
            .Last(change => change.Alarm.Kind == AlarmKind.Dangerous);
        Assert.Equal((AlarmAction.Unshelved, true, until), (change.Action, change.Pages, change.Time));
    }

    [Theory]
    [InlineData(0, "nothing", 1, "no open alarm has the id 'nothing'")]
    [InlineData(1, null, -1, "a shelf must end in the future, within 30d")]
    [InlineData(1, null, 31, "a shelf must end in the future, within 30d")]
    [InlineData(3, null, 1, "a switch of 'battery' needs the unit now active, from 0 to 1")]
    public void A_command_that_cannot_be_carried_out_says_why(int action, string? id, int days, string cause)
    {
        var timeline = Critical();
        var command = new OperatorCommand((OperatorAction)action, Timeline.Asset, "night shift")
        {
            Alarm = id ?? timeline.Open[0].Id,
            Block = "battery",
            Until = timeline.Now.AddDays(days),
        };
        Assert.Equal(cause, timeline.Engine.Execute(timeline.Now, command).Cause);
        Assert.Empty(timeline.Changes.OfType<OperatorChange>());
    }

    [Fact]
    public void A_batch_pages_once_naming_its_principal_and_groups_what_it_feeds()
    {
        var timeline = new Timeline().Healthy().Report("battery").Wait(0.1).Report("radio").Repeat("watts", 0, 3);
        var batch = Assert.Single(timeline.Pages);
        Assert.Equal((AlarmKind.FailureBatch, "battery"), (batch.Kind, batch.Block));
        Assert.Equal(
            "2 failures from 2026-01-01 00:10 UTC, led by battery, then radio.",
            timeline.OpenOf(AlarmKind.FailureBatch).Message
        );
        Assert.All(timeline.Open.Where(alarm => alarm.Id != batch.Id), alarm =>
            Assert.Equal(batch.Id, alarm.GroupedUnder)
        );

        // The radio's power takes three samples to count as back, and that is no new problem.
        timeline.Report("battery", EventType.Restored).Report("radio", EventType.Restored).Repeat("watts", 2, 3);
        Assert.Single(timeline.Pages);
        Assert.All(timeline.Open, alarm => Assert.False(alarm.Active));
        Assert.Empty(timeline.Obey(OperatorAction.Acknowledge, batch).Open);
    }

    [Fact]
    public void A_batch_hides_no_trouble_upstream_and_none_that_comes_after_it_was_acknowledged()
    {
        Assert.Equal(AlarmKind.Critical, new Timeline().Healthy().Report("radio").Repeat("volts", 6, 3).Pages[^1].Kind);
        var timeline = new Timeline().Healthy().Report("battery").Wait(10);
        Assert.Equal(
            AlarmKind.Critical,
            timeline.Obey(OperatorAction.Acknowledge, timeline.Pages[0]).Repeat("watts", 0, 3).Wait(0.5).Pages[^1].Kind
        );
    }

    [Theory]
    [InlineData("gap")]
    [InlineData("window")]
    [InlineData("merge, h1: 2min, h2: 3min, d: 2")]
    [InlineData("merge-equal, h1: 2min, d: 2")]
    public void No_failure_goes_unannounced_whatever_the_method(string method)
    {
        var timeline = new Timeline($"batches: {{method: {method}, h0: 1min}}\nblocks: [{{id: a}}]");
        var random = new Random(4);
        for (var failure = 0; failure < 300; failure++)
        {
            timeline
                .Wait(random.NextDouble() * random.NextDouble() * 5)
                .Report(random.Next(2) == 0 ? null : "not-in-model");
        }

        var batches = timeline.Wait(60).Changes.OfType<BatchChange>().ToList();
        Assert.Equal(300, batches.Sum(closed => closed.Batch.Size));
        Assert.Equal(batches.Select(closed => closed.Alarm).Order(), timeline.Pages.Select(alarm => alarm.Id).Order());
        Assert.InRange(timeline.Open.Count, 1, AssetAlarms.MaxLatchedAlarms);
    }

    [Fact]
    public void A_failure_reported_after_its_own_end_is_announced_but_changes_no_state()
    {
        var timeline = new Timeline()
            .Healthy()
            .Report("radio", EventType.Restored)
            .Report("radio", time: Timeline.Start);
        Assert.Equal(HealthState.Normal, timeline.Block("radio").State);
        Assert.Equal(AlarmKind.FailureBatch, Assert.Single(timeline.Pages).Kind);
    }

    [Fact]
    public void An_open_failure_pages_before_its_critical_time_runs_out()
    {
        var timeline = new Timeline("blocks: [{id: a, critical_time: [40min, 60min]}]").Report("a").Wait(29);
        Assert.Equal(660, timeline.Block("a").Failure.SecondsLeft);
        Assert.Single(timeline.Pages);
        Assert.Equal(
            (AlarmKind.RecoveryDue, Timeline.Start.AddMinutes(30)),
            (timeline.Wait(6).Pages[^1].Kind, timeline.Pages[^1].RaisedAt)
        );
        var recovery = timeline.Obey(OperatorAction.Restore, block: "a").Block("a").Recovery;
        Assert.Equal((1, 0), (recovery.Restored, recovery.Missed));
    }

    [Fact]
    public void An_old_failure_whose_end_comes_right_behind_it_is_not_overdue()
    {
        var timeline = new Timeline("stale_after: 2d\nblocks: [{id: a, critical_time: 40min}]")
            .Wait(600)
            .Report("a", time: Timeline.Start);
        timeline.Wait(0.01).Report("a", EventType.Restored, time: Timeline.Start.AddMinutes(5)).Wait(10);
        Assert.DoesNotContain(timeline.Raised, alarm => alarm.Kind == AlarmKind.RecoveryDue);
        Assert.Equal(
            AlarmKind.RecoveryDue,
            timeline.Report("a", time: Timeline.Start.AddHours(1)).Wait(1).Pages[^1].Kind
        );
    }

    [Fact]
    public void Removing_an_asset_closes_its_alarms_without_a_page()
    {
        var timeline = Critical().Obey(OperatorAction.Remove).Wait(6000);
        Assert.Empty(timeline.Engine.Assets);
        Assert.Single(timeline.Pages);
        Assert.All(timeline.Changes.OfType<AlarmChange>().GroupBy(change => change.Alarm.Id), alarm =>
            Assert.False(alarm.Last().Alarm.Open)
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_batch_that_somebody_has_dealt_with_hides_only_what_its_principal_explains(bool shelved)
    {
        Timeline Dealt()
        {
            var timeline = new Timeline(
                "blocks: [{id: bus, feeds: [camera]}, {id: camera}, {id: computer, feeds: [gps]}, {id: gps}]"
            ).Report("bus");
            return timeline
                .Obey(shelved ? OperatorAction.Shelve : OperatorAction.Acknowledge, timeline.Pages[0], minutes: 600)
                .Wait(0.1);
        }

        IEnumerable<(AlarmKind, string)> LaterPages(Timeline timeline) =>
            timeline.Wait(0.5).Pages.Skip(1).Select(alarm => (alarm.Kind, alarm.Block));
        Assert.Empty(LaterPages(Dealt().Report("camera")));
        Assert.Equal([(AlarmKind.Failed, "computer")], LaterPages(Dealt().Report("computer").Report("gps")));
        Assert.Equal([(AlarmKind.Failed, "camera")], LaterPages(Dealt().Report("camera", permanent: true)));
        Assert.Equal([(AlarmKind.Failed, "bus")], LaterPages(Dealt().Report("bus", permanent: true)));
    }

    [Fact]
    public void A_block_that_stays_critical_after_an_acknowledged_batch_pages()
    {
        var timeline = new Timeline("batches: {method: gap, h0: 10min}\n" + Timeline.Satellite)
            .Healthy()
            .Report("battery")
            .Report("battery", EventType.Restored);
        timeline.Obey(OperatorAction.Acknowledge, timeline.Pages[0]).Repeat("watts", 0, 3);
        Assert.Single(timeline.Pages);
        Assert.Contains(timeline.Wait(20).Pages, alarm => alarm is { Kind: AlarmKind.Critical, Block: "radio" });
    }

    [Fact]
    public void A_shelved_batch_pages_when_it_turns_out_to_have_another_principal()
    {
        var timeline = new Timeline("blocks: [{id: radio}, {id: computer}]").Wait(1).Report("radio");
        timeline
            .Obey(OperatorAction.Shelve, timeline.Pages[0], minutes: 600)
            .Report("computer", time: timeline.Now.AddSeconds(-1));
        Assert.Equal(
            (AlarmKind.FailureBatch, "computer", null),
            (timeline.Pages[^1].Kind, timeline.Pages[^1].Block, timeline.OpenOf(AlarmKind.FailureBatch).Shelved)
        );
    }
}
