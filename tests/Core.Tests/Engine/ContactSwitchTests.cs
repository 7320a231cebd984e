using Sparewatch.Core.Results;
using static Sparewatch.Core.Tests.Engine.ContactTimeline;

namespace Sparewatch.Core.Tests.Engine;

/// <summary>Advice and commands for an asset that can be commanded only in contacts.</summary>
public class ContactSwitchTests
{
    private const string Radio = """
        blocks:
          - id: radio
            reserves: 1
            switch: {mode: command}
            parameters: [{channel: watts, nominal: 5, low: {critical: 3}}]
        """;

    [Fact]
    public void Advice_names_the_last_contact_and_the_command_goes_out_in_it()
    {
        var timeline = Wear(planned: Days(0, 120, 3), lastHeardDay: 69);
        var block = timeline.Block("radio");
        var contact = block.SwitchContact;
        Assert.InRange(block.SwitchBy.Value - contact.Start, TimeSpan.Zero, TimeSpan.FromDays(3));
        Assert.Contains($"The last chance is {contact.Describe()}.", timeline.OpenOf(AlarmKind.SwitchDue).Message);
        Assert.Empty(timeline.Commands);

        Wear(timeline, Days(72, 90, 3).TakeWhile(_ => timeline.Commands.Count == 0));
        var sent = timeline.Changes.OfType<CommandChange>().First();
        Assert.Equal(contact.Start, sent.Time);
        Assert.Equal(contact.Start.AddHours(1), sent.Command.Expires);
    }

    [Fact]
    public void It_pages_a_lead_time_before_a_contact_that_is_long_before_the_switch_by_time()
    {
        var timeline = Wear(planned: [.. Days(0, 60, 1), 130], lastHeardDay: 50);

        Assert.Equal(Hour(60 * 24), timeline.Block("radio").SwitchContact.Start);
        Assert.Equal(Hour(46 * 24), Assert.Single(timeline.Pages).RaisedAt);
    }

    [Fact]
    public void A_short_plan_brings_no_switch_forward()
    {
        var timeline = Wear(planned: Days(0, 52, 1), lastHeardDay: 50);
        var block = timeline.Block("radio");

        Assert.NotNull(block.SwitchBy);
        Assert.Null(block.SwitchContact);
        Assert.Empty(timeline.Pages);
        Assert.Empty(timeline.Commands);
    }

    [Fact]
    public void Advice_follows_a_moved_contact_and_pages_again_only_if_it_must_be_acted_on_sooner()
    {
        var timeline = Wear(planned: [.. Days(0, 45, 1), 50, 130], lastHeardDay: 45).Wait(60);
        timeline.Plan(Pass(52 * 24, $"{50 * 24}", "south"));
        Assert.Contains("with south at 2026-02-22", timeline.OpenOf(AlarmKind.SwitchDue).Message);
        Assert.Single(timeline.Pages);

        timeline.Cancel($"{50 * 24}");
        Assert.True(timeline.Block("radio") is { HasNoContactLeft: true, SwitchContact: null });
        Assert.Equal(2, timeline.Pages.Count);
        Assert.Contains("No contact is left before that time", timeline.Pages[1].Message);
        Assert.Equal(Hour(130 * 24).AddMinutes(10), Assert.Single(timeline.Commands).Expires);
    }

    [Fact]
    public void A_command_is_valid_through_the_next_contact_and_is_not_repeated_before_it()
    {
        var timeline = new Timeline(Radio).PlanAt(0, 72, 144).Hear(0, ("watts", 1)).Until(72);
        Assert.Equal(Hour(72).AddMinutes(10), Assert.Single(timeline.Commands).Expires);

        timeline.Hear(72, ("watts", 1)).Until(100);
        Assert.Equal(Hour(144).AddMinutes(10), timeline.Commands[^1].Expires);
        Assert.Equal(2, timeline.Commands.Count);
    }

    [Fact]
    public void A_command_follows_its_contact_and_is_not_renewed_on_data_from_before_a_missed_one()
    {
        var timeline = new Timeline(Radio).PlanAt(0, 72, 144).Hear(0, ("watts", 1)).Until(5).Plan(Pass(80, "72"));
        Assert.Equal(Hour(80).AddMinutes(10), timeline.Block("radio").Command.Expires);

        Assert.Equal(CommandStep.NoFreshData, timeline.Until(81).Block("radio").CommandDecision.Step);
        Assert.Equal(2, timeline.Commands.Count);
    }

    private static IEnumerable<int> Days(int first, int last, int step) =>
        Enumerable.Range(0, ((last - first) / step) + 1).Select(index => first + (index * step));

    /// <summary>The radio reaches its limit on day 100.</summary>
    private static Timeline Wear(IEnumerable<int> planned, int lastHeardDay) =>
        Wear(new Timeline(Radio).PlanAt(planned.Select(day => day * 24)), planned.Where(day => day <= lastHeardDay));

    private static Timeline Wear(Timeline timeline, IEnumerable<int> days)
    {
        var random = new Random(1);
        foreach (var day in days)
        {
            var values = Enumerable.Range(0, 8).Select(_ => 5 - (day / 50.0) + (0.02 * (random.NextDouble() - 0.5)));
            timeline.Until(day * 24).Send("watts", [.. values]);
        }

        return timeline;
    }
}
