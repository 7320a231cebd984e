using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Alarms;

public class MonitorAlarmTests
{
    private static readonly MonitorFault Link = new(AlarmKind.LinkDown, "mqtt://broker:1883", "Connection refused");
    private static readonly MonitorFault Influx = new(AlarmKind.OutputStuck, "influxdb", "it answered 503");

    private readonly List<Change> _changes = [];
    private readonly FleetEngine _engine;
    private DateTime _now = Timeline.Start;

    public MonitorAlarmTests() => _engine = new FleetEngine(Timeline.Parse(Timeline.Satellite), _changes.Add);

    private List<Alarm> Pages =>
        [.. _changes.OfType<AlarmChange>().Where(change => change.Pages).Select(change => change.Alarm)];

    [Fact]
    public void A_lost_link_pages_once_with_its_address_and_cause_and_is_no_asset()
    {
        Fail(Link, seconds: 3600, thenWork: 0);

        var page = Assert.Single(Pages);
        Assert.Equal((AlarmKind.LinkDown, Severity.Critical, "_monitor"), (page.Kind, page.Severity, page.Asset));
        Assert.Equal(Timeline.Start.AddSeconds(10), page.RaisedAt);
        Assert.Equal(PageOutcome.Paged, page.Paging.Outcome);
        Assert.Contains("mqtt://broker:1883 is down: Connection refused", page.Message);
        Assert.Contains("came back at 2026-01-01 01:00", Assert.Single(_engine.Status().Alarms).Message);
        Assert.Empty(_engine.Status().Assets);
    }

    [Theory]
    [InlineData(8, 120, 0)]
    [InlineData(3, 5, 1)]
    [InlineData(30, 240, 1)]
    [InlineData(30, 600, 20)]
    public void Blips_page_nobody_and_flapping_pages_once(int down, int up, int pages)
    {
        for (var flap = 0; flap < 20; flap++)
        {
            Fail(Link, down, up);
        }

        Assert.Equal(pages, Pages.Count);
    }

    [Fact]
    public void An_acknowledgement_covers_flaps_but_not_a_return_after_the_operator_saw_it_gone()
    {
        _engine.Monitor.Report(_now, Link, isPresent: true);
        Wait(20);
        Assert.Null(Obey(OperatorAction.Acknowledge));
        Fail(Link, seconds: 20, thenWork: 20);
        Fail(Link, seconds: 20, thenWork: 600);
        Assert.Single(Pages);
        Assert.Empty(_engine.OpenAlarms);

        Fail(Link, seconds: 20, thenWork: 20);
        Assert.Null(Obey(OperatorAction.Acknowledge));
        Assert.Empty(_engine.OpenAlarms);
        Fail(Link, seconds: 20, thenWork: 0);
        Assert.Equal(3, Pages.Count);
    }

    [Fact]
    public void A_shelved_fault_pages_when_its_shelf_ends()
    {
        _engine.Monitor.Report(_now, Link, isPresent: true);
        Wait(20);
        Assert.Contains("within 30d", Obey(OperatorAction.Shelve, _now.AddDays(31)).Cause);
        Assert.Null(Obey(OperatorAction.Shelve, _now.AddHours(1)));
        Wait(3599);
        Assert.Single(Pages);
        Wait(1);
        Assert.Equal(2, Pages.Count);
    }

    [Fact]
    public void Each_output_pages_for_itself_and_only_when_nothing_gets_through_for_long()
    {
        Fail(Influx, seconds: 290, thenWork: 1);
        Fail(Influx, seconds: 290, thenWork: 1);
        Assert.Empty(Pages);

        _engine.Monitor.Report(_now, Influx with { Place = "notify/chat" }, isPresent: true);
        Fail(Influx, seconds: 301, thenWork: 0);
        Assert.Equal(["notify/chat", "influxdb"], Pages.Select(page => page.Block));
    }

    [Fact]
    public void A_blip_just_before_a_stop_does_not_grow_into_a_page_while_the_service_is_away()
    {
        _engine.Monitor.Report(_now, Link, isPresent: true);
        Wait(2);
        _engine.Interrupt();
        _now = _now.AddDays(1);
        Fail(Link, seconds: 9, thenWork: 600);
        Assert.Empty(Pages);
    }

    private void Fail(MonitorFault fault, int seconds, int thenWork)
    {
        _engine.Monitor.Report(_now, fault, isPresent: true);
        Wait(seconds);
        _engine.Monitor.Report(_now, fault, isPresent: false);
        Wait(thenWork);
    }

    /// <summary>Ticks as the service does: only when something is due.</summary>
    private void Wait(int seconds)
    {
        _now = _now.AddSeconds(seconds);
        if (_engine.NextDue <= _now)
        {
            _engine.Tick(_now);
        }
    }

    private CommandError Obey(OperatorAction action, DateTime? until = null)
    {
        var alarm = _engine.OpenAlarms.Single();
        var command = new OperatorCommand(action, alarm.Asset, "flight") { Alarm = alarm.Id, Until = until };
        return _engine.Execute(_now, command);
    }
}
