using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Alarms;

public class MaintenanceTests
{
    private const string Plant = """
        stale_after: 10min
        blocks:
          - id: bus
            reserves: 1
            feeds: [radio]
            switch: {mode: command}
            parameters: [{channel: volts, nominal: 8, low: {critical: 6}}]
          - id: radio
            reserves: 1
            switch: {mode: command}
            parameters: [{channel: watts, nominal: 2, low: {critical: 1}}]
          - id: pump
            reserves: 1
            switch: {mode: command}
            parameters: [{channel: bar, nominal: 4, low: {critical: 2}}]
        """;

    private readonly Timeline _line = new(Plant);

    public MaintenanceTests() => Rows(10);

    private IEnumerable<string> Pages => _line.Pages.Select(page => $"{page.Block} {page.Kind}");

    private IEnumerable<string> Commanded => _line.Commands.Select(command => command.Block);

    [Fact]
    public void A_block_that_does_not_come_back_pages_once_and_is_commanded_after_the_window()
    {
        Maintain("pump", minutes: 30);
        Rows(29, bar: 0);
        AssertQuiet();
        Assert.False(_line.OpenOf(AlarmKind.Critical).WantsAttention);
        Assert.Equal(HealthState.Critical, _line.Block("pump").State);
        Assert.False(_line.Block("pump").SwitchDue);
        Assert.Equal(CommandStep.Maintenance, _line.Block("pump").CommandDecision.Step);

        Rows(2, bar: 0);
        Assert.Equal(["pump Critical"], Pages);
        Assert.Equal(["pump"], Commanded);
        Assert.Null(_line.Block("pump").Maintenance);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_block_that_is_back_at_its_first_sample_after_the_window_leaves_nothing(bool isOnAsset)
    {
        Maintain(isOnAsset ? null : "pump", minutes: 30.5);
        Rows(30, bar: 0);
        Rows(60);
        AssertQuiet();
        Assert.Empty(_line.Open);
        Assert.False(_line.Block("pump").SwitchDue);
    }

    [Fact]
    public void An_unrelated_block_still_pages_and_is_commanded()
    {
        Maintain("bus", minutes: 60);
        Rows(10, volts: 0, watts: 0, bar: 0);
        Assert.Equal(["pump Critical"], Pages);
        Assert.Equal(["pump"], Commanded);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(null)]
    public void What_a_supply_does_to_its_load_is_no_page_whether_it_is_heard_or_not(double? volts)
    {
        Maintain("bus", minutes: 30.5);
        Rows(30, volts, watts: 0);
        Rows(30);
        AssertQuiet();
    }

    [Fact]
    public void A_load_with_a_fault_of_its_own_pages_while_its_supply_is_sound()
    {
        Maintain("bus", minutes: 60);
        Rows(12, watts: 0);
        Assert.Equal(["radio Critical"], Pages);
        Assert.Equal(["radio"], Commanded);
    }

    [Theory]
    [InlineData(0, "bus")]
    [InlineData(8, "radio")]
    public void After_work_on_a_supply_the_block_at_fault_is_the_one_page(double voltsAfter, string atFault)
    {
        Maintain("bus", minutes: 30.5);
        Rows(30, volts: 0, watts: 0);
        Rows(15, voltsAfter, watts: 0);
        Assert.Equal([$"{atFault} Critical"], Pages);
        Assert.Equal([atFault], Commanded);
    }

    [Fact]
    public void An_asset_that_is_switched_off_pages_for_its_silence_only_afterwards()
    {
        Maintain(block: null, minutes: 60);
        _line.Wait(59);
        AssertQuiet();
        _line.Wait(10);
        Assert.Equal([" Stale"], Pages);
    }

    [Fact]
    public void An_alarm_that_had_paged_stops_reminding_and_pages_again_afterwards()
    {
        Rows(5, bar: 0);
        Maintain("pump", minutes: 20);
        Rows(10, bar: 0);
        Assert.DoesNotContain(_line.Open, alarm => alarm.WantsAttention);
        Assert.Single(Pages);
        Rows(15, bar: 0);
        Assert.Equal(["pump Critical", "pump Critical"], Pages);
    }

    [Fact]
    public void A_latched_alarm_reminds_again_afterwards_but_does_not_page_again()
    {
        Rows(5, bar: 0);
        Rows(20);
        var pages = _line.Pages.Count;
        Maintain("pump", minutes: 20);
        Assert.False(_line.OpenOf(AlarmKind.Critical).WantsAttention);
        Rows(21);
        Assert.True(_line.OpenOf(AlarmKind.Critical).WantsAttention);
        Assert.Equal(pages, _line.Pages.Count);
    }

    [Fact]
    public void An_acknowledgement_during_the_work_does_not_cover_what_stays()
    {
        Maintain("pump", minutes: 20);
        Rows(10, bar: 0);
        _line.Obey(OperatorAction.Acknowledge, _line.OpenOf(AlarmKind.Critical));
        Rows(15, bar: 0);
        Assert.Equal(["pump Critical"], Pages);
    }

    [Fact]
    public void A_failure_elsewhere_pages_although_it_joins_the_batch_of_the_work()
    {
        Maintain("radio", minutes: 20);
        _line.Report("radio").Report("pump").Wait(1);
        Assert.Equal(["pump Failed"], Pages);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_failure_during_the_work_does_not_teach_the_rate_whichever_is_reported_first(bool isWindowLate)
    {
        var start = _line.Now;
        if (!isWindowLate)
        {
            Maintain("pump", minutes: 20);
        }

        Rows(5);
        _line.Report("pump", permanent: true).Report("radio", permanent: true);
        if (isWindowLate)
        {
            Maintain("pump", minutes: 20, at: start);
        }

        var asset = _line.Engine.Find(Timeline.Asset);
        Assert.Equal(0, asset.Find("pump").Service.PermanentFailures);
        Assert.Equal(1, asset.Find("radio").Service.PermanentFailures);
        Assert.Equal(1, _line.Block("pump").Units[0].Failures);
        Rows(20);
        Assert.Contains("pump Failed", Pages);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_samples_of_the_work_stay_out_of_the_trend_whichever_comes_first(bool isWindowLate)
    {
        Rows(200);
        var start = _line.Now.AddSeconds(1);
        if (!isWindowLate)
        {
            Maintain("pump", minutes: 60, at: start);
        }

        Rows(50, bar: 3);
        if (isWindowLate)
        {
            Maintain("pump", minutes: 60, at: start);
        }

        Rows(200);
        var history = _line.Engine.Find(Timeline.Asset).Find("pump").Active.History.Channels[0];
        Assert.All(history.Points, point => Assert.Equal(4, point.Value, precision: 6));
    }

    [Fact]
    public void Windows_overlap_and_an_id_extends_or_ends_its_own()
    {
        var start = _line.Now;
        Maintain("pump", minutes: 30, id: "seal");
        Maintain("pump", minutes: 10);
        Rows(20);
        Assert.Equal(start.AddMinutes(30), _line.Block("pump").Maintenance.Until);
        Maintain("pump", minutes: 40, id: "seal");
        Assert.Equal(
            new MaintenanceWindow("seal", "pump", start, start.AddMinutes(60)),
            _line.Status.Maintenance.Single()
        );
        Rows(1);
        Maintain("pump", minutes: 0);
        Assert.Empty(_line.Status.Maintenance);
    }

    [Fact]
    public void An_operator_plans_extends_and_ends_a_window()
    {
        var plan = new OperatorCommand(OperatorAction.Maintain, Timeline.Asset, "crew");
        var start = _line.Now.AddMinutes(10);
        Assert.Null(Execute(plan with { Block = "pump", At = start, Until = start.AddMinutes(10) }));
        Assert.Null(_line.Block("pump").Maintenance);
        var id = _line.Status.Maintenance.Single().Id;

        Rows(11);
        Rows(5, bar: 0);
        Assert.Null(Execute(plan with { Window = id, Until = start.AddHours(5) }));
        Rows(30, bar: 0);
        AssertQuiet();

        Assert.Null(Execute(plan with { Action = OperatorAction.EndMaintenance, Window = id }));
        Rows(2, bar: 0);
        Assert.Equal(["pump Critical"], Pages);
        Assert.True(Execute(plan with { Action = OperatorAction.EndMaintenance, Window = id }).NotFound);
    }

    [Theory]
    [InlineData("pump", -1, "is not after its start")]
    [InlineData("pump", 1_000_000, "lasts at most 90d")]
    [InlineData("pmup", 10, "unknown block 'pmup'")]
    public void A_bad_window_is_rejected_with_its_cause(string block, double minutes, string cause)
    {
        Maintain(block, minutes);
        Assert.Contains(cause, _line.Engine.Input.Recent.Single().Cause);
        Assert.Empty(_line.Status.Maintenance);
    }

    [Fact]
    public void A_planned_window_outlives_any_number_of_others()
    {
        var plan = new OperatorCommand(OperatorAction.Maintain, Timeline.Asset, "crew");
        Assert.Null(Execute(plan with { At = _line.Now.AddDays(9), Until = _line.Now.AddDays(10) }));
        for (var count = 0; count < 400; count++)
        {
            Maintain("pump", minutes: 0.5);
            Rows(1);
        }

        Assert.Equal("crew", _line.Status.Maintenance.Single().By);
        Assert.InRange(_line.Engine.Find(Timeline.Asset).State.Maintenance.Notices.Count, 1, 300);
    }

    private Core.Engine.CommandError Execute(OperatorCommand command)
    {
        var error = _line.Engine.Execute(_line.Now, command);
        _line.Wait(0);
        return error;
    }

    private void AssertQuiet()
    {
        Assert.Empty(Pages);
        Assert.Empty(Commanded);
    }

    /// <param name="volts">Null for a supply that sends nothing.</param>
    private void Rows(int minutes, double? volts = 8, double watts = 2, double bar = 4)
    {
        (string, double)[] supply = volts is { } value ? [("volts", value)] : [];
        _line.Rows(minutes, [("watts", watts), ("bar", bar), .. supply]);
    }

    private void Maintain(string block, double minutes, DateTime? at = null, string id = null)
    {
        var time = at ?? _line.Now;
        var report = new BlockEvent(time, block, EventType.Maintenance) { Until = time.AddMinutes(minutes), Id = id };
        _line.Engine.Take(_line.Now, Timeline.Asset, report);
        _line.Wait(0);
    }
}
