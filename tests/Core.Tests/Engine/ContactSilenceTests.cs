using Sparewatch.Core.Contacts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using static Sparewatch.Core.Tests.Engine.ContactTimeline;

namespace Sparewatch.Core.Tests.Engine;

/// <summary>What silence means for an asset that is heard only in contacts.</summary>
public class ContactSilenceTests
{
    private const string Modes = """
        stale_after: 2min
        blocks:
          - id: radio
            parameters: [{channel: watts, nominal: 2, low: {critical: 1}, mode_channel: mode, modes: {0: {nominal: 0}}}]
        """;

    private static readonly (string, double)[] Both = [("volts", 8), ("watts", 2)];

    [Theory]
    [InlineData("90s")]
    [InlineData("12h")]
    public void Silence_between_contacts_is_not_stale_until_the_plan_runs_out(string staleAfter)
    {
        var timeline = new Timeline($"stale_after: {staleAfter}\n{Timeline.Satellite}").PlanAt(24, 48, 120);
        timeline.Hear(24, Both).Hear(48, Both).Until(119);
        Assert.False(timeline.Status.Stale || timeline.Status.Blocks.Any(block => block.Stale));
        Assert.Equal(ServiceLevel.Full, timeline.Status.Service);
        Assert.InRange(timeline.Status.InterruptionProbability.Now, 0, 0.01);
        Assert.Empty(timeline.Hear(120, Both).Raised);

        Assert.Equal([AlarmKind.Stale], timeline.Until(133).Pages.Select(page => page.Kind));
    }

    [Fact]
    public void A_contact_event_is_not_heard_from_the_asset()
    {
        var timeline = new Timeline().PlanAt(1).Until(1.05).PlanAt(24).Until(2);

        Assert.Null(timeline.Status.LastDataTime);
        Assert.EndsWith("has never been heard.", Assert.Single(timeline.Pages).Message);
    }

    [Theory]
    [InlineData("90s")]
    [InlineData("12h")]
    public void A_channel_that_a_contact_does_not_bring_goes_stale_at_its_end(string staleAfter)
    {
        var timeline = new Timeline($"stale_after: {staleAfter}\n{Timeline.Satellite}").PlanAt(0, 24, 48);
        Assert.Empty(timeline.Hear(0, Both).Hear(24, ("volts", 8)).Raised);

        var page = Assert.Single(timeline.Until(47).Pages);
        Assert.Equal((AlarmKind.Stale, "radio", Hour(24).AddMinutes(10)), (page.Kind, page.Block, page.RaisedAt));
        Assert.Empty(timeline.Hear(48, Both).Open);
    }

    [Fact]
    public void A_slow_channel_is_not_stale_before_a_contact_could_have_brought_it()
    {
        var timeline = new Timeline().PlanAt(0, 2, 30, 60).Hear(0, Both).Hear(2, ("volts", 8));

        Assert.Empty(timeline.Hear(30, Both).Until(59).Raised);
    }

    [Fact]
    public void Silence_within_a_long_contact_is_stale_and_its_end_is_no_second_page()
    {
        var timeline = new Timeline($"stale_after: 5min\n{Timeline.Satellite}");
        timeline.Plan(Pass(0, minutes: 480), Pass(24, minutes: 480), Pass(48)).Hear(0, Both).Until(33);

        var page = Assert.Single(timeline.Pages);
        Assert.Equal((AlarmKind.Stale, Timeline.Start.AddMinutes(38)), (page.Kind, page.RaisedAt));
        Assert.Equal(page.Id, timeline.OpenOf(AlarmKind.MissedContact).GroupedUnder);
    }

    [Fact]
    public void A_mode_lasts_until_the_next_contact_that_brings_anything_has_ended()
    {
        var timeline = new Timeline(Modes).PlanAt(0, 24, 48, 72, 96, 120).Hear(0, ("mode", 1), ("watts", 2));
        timeline.Until(48).Repeat("watts", 2, 5).Rows(3, ("mode", 1), ("watts", 2));
        Assert.Equal([AlarmKind.MissedContact], timeline.Raised.Select(alarm => alarm.Kind));

        timeline.Hear(72, ("watts", 2)).Until(73);
        Assert.Contains("mode channel", timeline.OpenOf(AlarmKind.Stale, "radio").Message);
    }

    [Fact]
    public void Derived_channels_contexts_and_use_are_not_stale_between_contacts()
    {
        const string model = """
            stale_after: 5min
            derived: {power: volts * amps}
            blocks:
              - {id: pump, in_use: valve == 1}
              - id: heater
                in_use: valve == 1
                parameters:
                  - channel: power
                    nominal: 16
                    low: {critical: 8}
                    contexts: [{name: dark, when: "sun == 0", low: {critical: 4}}]
            """;
        (string, double)[] row = [("valve", 1), ("sun", 0), ("volts", 8), ("amps", 2)];
        var timeline = new Timeline(model).PlanAt(0, 24, 48).Hear(0, row).Hear(24, row).Until(47);

        Assert.Empty(timeline.Raised);
        Assert.All(timeline.Status.Blocks, block =>
            Assert.Equal((HealthState.Normal, false), (block.State, block.Stale))
        );
    }

    [Fact]
    public void A_sender_that_goes_offline_with_the_contact_is_not_stale()
    {
        var timeline = new Timeline().PlanAt(0, 24, 48).Hear(0, Both);
        timeline.Engine.Take(timeline.Now, new Presence(Timeline.Asset, ["volts", "watts"], IsOnline: false));

        Assert.Empty(timeline.Hear(24, Both).Raised);
    }

    [Fact]
    public void Contacts_missed_in_a_row_are_one_page_that_ends_when_the_asset_is_heard()
    {
        var timeline = new Timeline().PlanAt(0, 24, 48, 72, 96, 120).Hear(0, Both).Until(90);
        Assert.Equal(Hour(24).AddMinutes(10), Assert.Single(timeline.Pages).RaisedAt);
        Assert.Contains("3 contacts in a row", Assert.Single(timeline.Open).Message);
        Assert.True(timeline.Status.Stale);

        Assert.Empty(timeline.Until(96).Send("volts", 8).Open);
        Assert.Single(timeline.Rows(5, Both).Until(119).Raised);
        Assert.Equal(2, timeline.Until(121).Pages.Count);
    }

    [Fact]
    public void Stored_telemetry_counts_as_heard()
    {
        var timeline = new Timeline().PlanAt(0, 24, 48).Hear(0, Both).Until(24.05);
        timeline.SendAt(Hour(3), "volts", 8).SendAt(Hour(3), "watts", 2).Until(47);

        Assert.Empty(timeline.Raised);
    }

    [Fact]
    public void A_dump_that_catches_up_after_a_missed_contact_is_not_stale_meanwhile()
    {
        var timeline = new Timeline().PlanAt(0, 24, 48, 72).Hear(0, Both).Until(48);
        foreach (var hour in new[] { 1, 10, 30, 47 })
        {
            timeline.Wait(1).SendAt(Hour(hour), "volts", 8).SendAt(Hour(hour), "watts", 2);
        }

        Assert.Equal([AlarmKind.MissedContact], timeline.Until(71).Raised.Select(alarm => alarm.Kind));
    }

    [Theory]
    [InlineData(24.02, 0)]
    [InlineData(24.2, 0)]
    [InlineData(25, 1)]
    public void Overlapping_contacts_are_judged_together(double heardAt, int pages)
    {
        var timeline = new Timeline().Plan(Pass(0), Pass(24), Pass(24.1, station: "south"), Pass(48)).Hear(0, Both);

        Assert.Equal(pages, timeline.Until(heardAt).Rows(1, Both).Until(47).Raised.Count);
    }

    [Fact]
    public void A_silent_station_pages_once_but_hides_no_silent_asset()
    {
        var timeline = new Timeline().Plan(
            Enumerable.Range(0, 10).Select(index => Pass(index * 2, station: index % 2 == 0 ? "north" : "south"))
        );
        timeline.Hear(0, Both).Hear(4, Both).Hear(8, Both).Until(11);
        Assert.Single(timeline.Pages);
        Assert.True(timeline.OpenOf(AlarmKind.MissedContact).IsWaiting);

        Assert.Equal(2, timeline.Until(13).Pages.Count);
    }

    [Fact]
    public void A_contact_during_an_outage_of_the_link_pages_only_if_the_next_is_missed_too()
    {
        var timeline = new Timeline().PlanAt(0, 24, 96, 120).Hear(0, Both).Until(23);
        timeline.Engine.SetInputCut(timeline.Now, isCut: true);
        timeline.Until(25).Engine.SetInputCut(timeline.Now, isCut: false);
        Assert.Empty(timeline.Until(95).Pages);
        Assert.Equal(PageStep.LinkDown, timeline.OpenOf(AlarmKind.MissedContact).Paging.Step);

        Assert.Single(timeline.Until(97).Pages);
    }

    [Fact]
    public void A_brief_outage_does_not_account_for_an_empty_contact()
    {
        var timeline = new Timeline().PlanAt(0, 24, 96).Hear(0, Both).Until(24);
        timeline.Engine.SetInputCut(timeline.Now, isCut: true);
        timeline.Wait(1).Engine.SetInputCut(timeline.Now, isCut: false);

        Assert.Single(timeline.Until(25).Pages);
    }

    [Fact]
    public void A_contact_is_moved_by_its_id_or_by_overlap_and_an_older_event_does_not_undo_that()
    {
        var timeline = new Timeline().Plan(Pass(1, "a"), Pass(2, "b"), Pass(3), Pass(3, station: "south")).Wait(1);
        timeline.Plan(Pass(5, "a"), Pass(3.05)).Cancel("b");
        timeline.Engine.Take(timeline.Now, Timeline.Asset, Pass(1, "a"));
        timeline.Engine.Take(timeline.Now, Timeline.Asset, Pass(2, "b"));

        Assert.Equal([Hour(3), Hour(3.05), Hour(5)], timeline.Status.Contacts.Select(contact => contact.Start));
        Assert.Empty(timeline.Until(3).Raised);
    }

    [Fact]
    public void The_plan_is_bounded_and_keeps_the_nearest_contacts()
    {
        var timeline = new Timeline().PlanAt(Enumerable.Range(1, ContactPlan.MaxPending + 5).Reverse());
        var plan = timeline.Engine.Find(Timeline.Asset).State.Contacts;
        Assert.Equal(Hour(ContactPlan.MaxPending), plan.Contacts[^1].Contact.Start);
        Assert.Equal(5, timeline.Engine.Input.Rejected);

        Assert.Equal(
            ContactPlan.MaxPending - 200,
            timeline.Until(300.5).Engine.Find(Timeline.Asset).State.Contacts.Contacts.Count
        );
    }

    [Fact]
    public void The_plan_outlasts_a_change_of_model()
    {
        var timeline = new Timeline()
            .PlanAt(0, 24, 48)
            .Hear(0, Both)
            .ChangeModel($"horizon: 60d\n{Timeline.Satellite}");

        Assert.Equal([AlarmKind.MissedContact], timeline.Until(25).Raised.Select(alarm => alarm.Kind));
    }
}
