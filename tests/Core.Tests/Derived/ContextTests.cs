using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Derived;

public class ContextTests
{
    private const string Array = """
        stale_after: 1h
        blocks:
          - id: array
            parameters:
              - channel: amps
                nominal: 2
                low: {critical: 1.5}
                contexts:
                  - {name: heating, when: "light == 'eclipse' and [heater.on] == 1", nominal: 0.5, low: {critical: 0.2}}
                  - {name: dark, when: light == 'eclipse', nominal: 0}
              - {channel: light, stale_after: 30d}
              - {channel: heater.on, valid: {max: 1}}
        """;

    [Fact]
    public void The_first_context_that_holds_gives_the_limits()
    {
        var run = InLight("eclipse").Rows(5, ("heater.on", 0), ("amps", 0));
        Assert.Equal((HealthState.Normal, "dark"), StateOf(run));
        Assert.Equal((HealthState.Normal, "heating"), StateOf(run.Rows(5, ("heater.on", 1), ("amps", 0.5))));
        Assert.Empty(run.Pages);
        Assert.Equal((HealthState.Critical, "heating"), StateOf(run.Rows(5, ("heater.on", 1), ("amps", 0.1))));
        Assert.Contains("0.2 in context heating", Assert.Single(run.Pages).Message);
    }

    [Fact]
    public void With_no_context_the_parameters_own_limits_apply() =>
        Assert.Equal(
            (HealthState.Critical, "(none)"),
            StateOf(InLight("sun").Rows(5, ("heater.on", 1), ("amps", 0.5)))
        );

    [Fact]
    public void A_stale_input_makes_the_parameter_blind()
    {
        var run = InLight("eclipse").Rows(5, ("heater.on", 1), ("amps", 0.5)).Rows(70, ("amps", 0.5));
        Assert.Equal(HealthState.Unknown, run.Block("array").State);
        Assert.Contains("the context of amps needs heater.on", Assert.Single(run.Pages).Message);
    }

    [Fact]
    public void An_invalid_input_makes_the_parameter_blind()
    {
        var run = InLight("eclipse")
            .Rows(5, ("heater.on", 1), ("amps", 0.5))
            .Rows(5, ("heater.on", 255), ("amps", 0.5));
        Assert.True(run.Block("array").Parameters[0].Blind);
        Assert.Contains(run.Open, alarm => alarm.Message.Contains("the context of amps has had no value"));
    }

    [Fact]
    public void An_input_that_is_not_yet_heard_raises_no_false_alarm()
    {
        var run = new Timeline(Array).Rows(10, ("heater.on", 0), ("amps", 0));
        Assert.Equal(HealthState.Unknown, run.Block("array").State);
        Assert.Empty(run.Pages);
    }

    [Fact]
    public void An_edited_context_is_worked_out_from_what_its_inputs_last_said()
    {
        var run = InLight("eclipse").Rows(5, ("heater.on", 1), ("amps", 0.5));
        run.ChangeModel(Array.Replace("== 1", "== 0")).Rows(2, ("amps", 0));
        Assert.Equal((HealthState.Normal, "dark"), StateOf(run));
    }

    private static Timeline InLight(string light) => new Timeline(Array).SendAt(Timeline.Start, "light", 0, light);

    private static (HealthState, string) StateOf(Timeline run) =>
        (run.Block("array").State, run.Block("array").Parameters[0].Mode);
}
