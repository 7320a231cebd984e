using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using static Sparewatch.Core.Tests.Engine.ContactTimeline;

namespace Sparewatch.Core.Tests.Engine;

/// <summary>Contacts, maintenance, modes, derived channels and age, where one meets another.</summary>
public class CombinedFeatureTests
{
    private const string ByMode = "mode_channel: sun, modes: {0: {nominal: 0}}";
    private const string ByContext = "contexts: [{when: sun == 0, nominal: 0}]";

    private static Timeline DailyPasses(string keys = "") =>
        new Timeline(
            $$"""
            blocks:
              - {id: array, reserves: 1, switch: {mode: command}, parameters: [
                  {channel: amps, nominal: 2, low: {critical: 1}, {{keys}}}]}
            """
        ).PlanAt(0, 24, 48, 72, 96);

    private static Timeline Maintain(Timeline run, string block, double untilHour) =>
        run.Plan(new BlockEvent(default, block, EventType.Maintenance) { Until = Hour(untilHour) });

    private static IEnumerable<AlarmKind> Pages(Timeline run) => run.Pages.Select(page => page.Kind);

    [Theory]
    [InlineData(ByMode)]
    [InlineData(ByContext)]
    public void Yesterdays_mode_does_not_judge_the_first_samples_of_a_contact(string keys)
    {
        var run = DailyPasses(keys).Hear(0, ("sun", 1), ("amps", 2));
        run.Until(24).Repeat("amps", 0, 5).Rows(3, ("sun", 0), ("amps", 0)).Until(25);
        Assert.Empty(run.Raised);
        Assert.Empty(run.Commands);
    }

    [Theory]
    [InlineData(ByMode)]
    [InlineData(ByContext)]
    public void A_mode_that_ends_a_contact_judges_the_samples_before_it(string keys)
    {
        var run = DailyPasses(keys).Hear(0, ("sun", 0), ("amps", 0));
        run.Hear(24, ("amps", 0)).Send("sun", 1).Until(25);
        Assert.Equal([AlarmKind.Critical], Pages(run));
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(0, 1)]
    public void What_maintenance_left_is_judged_in_the_next_contact(double ampsAfterwards, int pages)
    {
        var run = Maintain(DailyPasses().Hear(0, ("amps", 2)).Until(23), "array", untilHour: 26);
        Assert.Empty(run.Hear(24, ("amps", 0)).Until(47).Pages);
        Assert.Equal(pages, run.Hear(48, ("amps", ampsAfterwards)).Until(49).Pages.Count);
    }

    [Fact]
    public void A_contact_missed_in_maintenance_pages_only_if_the_next_is_missed_too()
    {
        var run = Maintain(DailyPasses().Hear(0, ("amps", 2)).Until(23), block: null, untilHour: 26);
        Assert.Empty(run.Until(48).Pages);
        Assert.Equal([AlarmKind.MissedContact], Pages(run.Until(73)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_old_asset_is_no_risk_until_its_first_samples_are_overdue(bool isHeard)
    {
        var run = new Timeline(
            """
            assets: {sat: {in_service: 2010-01-01}}
            blocks:
              - {id: bus, mtbf: 5y, parameters: [{channel: volts, nominal: 8, low: {critical: 6}}]}
              - {id: radio, mtbf: 5y, parameters: [{channel: watts, nominal: 2, low: {critical: 1}}]}
            """
        );
        Assert.Empty(run.Wait(90).Repeat("volts", 8, 90).Raised);

        run.Rows(15 * 60, isHeard ? [("volts", 8), ("watts", 2)] : [("volts", 8)]);
        Assert.Equal(!isHeard, run.Raised.Exists(alarm => alarm.Kind == AlarmKind.SystemRisk));
    }

    [Fact]
    public void A_bad_sensor_is_one_page_with_the_channels_derived_from_it()
    {
        var run = new Timeline(
            """
            derived: {watts: volts * amps, ohms: volts / amps}
            blocks:
              - id: bus
                parameters: [{channel: watts, nominal: 8, high: {critical: 20}}, {channel: volts, valid: {max: 50}}]
              - {id: heater, parameters: [{channel: ohms, nominal: 8, high: {critical: 20}}]}
              - {id: tank, parameters: [{channel: bar, valid: {max: 50}}]}
            """
        );
        run.Rows(5, ("volts", 8), ("amps", 1), ("bar", 1)).Rows(5, ("volts", 999), ("amps", 1), ("bar", 999));
        Assert.Equal(4, run.Raised.Count(alarm => alarm.Kind == AlarmKind.Blind));
        Assert.Equal(["bus", "tank"], run.Pages.Select(page => page.Block).Order());
    }

    [Fact]
    public void No_asset_can_take_the_name_of_the_monitor()
    {
        var engine = new Timeline().Engine;
        engine.Take(Timeline.Start, MonitorState.AssetName, new Sample("volts", Timeline.Start, 8));
        Assert.Null(engine.Find(MonitorState.AssetName));
        Assert.Contains("the monitor's own alarms", engine.AssetFault(MonitorState.AssetName));
    }
}
