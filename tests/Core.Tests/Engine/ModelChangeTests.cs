using System.Text.Json;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Tests.Engine;

public class ModelChangeTests
{
    private static Timeline Drifting() =>
        new Timeline()
            .Repeat("watts", 2, 5)
            .Send("volts", [.. Enumerable.Range(0, 300).Select(minute => 8 - (0.001 * minute))]);

    [Fact]
    public void An_unchanged_block_keeps_its_whole_state()
    {
        var timeline = Drifting();
        string Battery() =>
            JsonSerializer.Serialize(timeline.Engine.Find(Timeline.Asset).Find("battery").State, Json.Stored);
        var before = Battery();
        timeline.ChangeModel(Timeline.Satellite.Replace("critical: 1}", "critical: 1.5}") + "\n  - {id: wheel}");
        Assert.Equal(before, Battery());
        Assert.Equal(["battery", "radio", "wheel"], timeline.Status.Blocks.Select(block => block.Id));
    }

    [Fact]
    public void A_new_limit_judges_the_next_samples_and_moves_the_forecast_without_losing_the_trend()
    {
        var timeline = Drifting();
        var before = timeline.Block("battery").CriticalAt.P50;
        timeline.ChangeModel(
            Timeline.Satellite.Replace("dangerous: 7.4, switch: 7.1, critical: 6.8", "dangerous: 7.8, critical: 7.4")
        );
        Assert.Equal(ForecastState.Crossing, timeline.Block("battery").Forecast);
        Assert.True(timeline.Block("battery").CriticalAt.P50 < before);
        Assert.Equal(HealthState.Dangerous, timeline.Repeat("volts", 7.7, 3).Block("battery").State);
    }

    [Fact]
    public void Alarms_and_acknowledgements_outlast_it_unless_their_block_is_gone()
    {
        var timeline = new Timeline().Healthy().Repeat("volts", 7.3, 3).Repeat("watts", 1.2, 3);
        timeline.Obey(OperatorAction.Acknowledge, timeline.OpenOf(AlarmKind.Dangerous, "battery"));
        timeline.ChangeModel(Timeline.Satellite.Replace("radio", "beacon"));
        Assert.NotNull(timeline.OpenOf(AlarmKind.Dangerous).Acknowledged);
        Assert.DoesNotContain(timeline.Open, alarm => alarm.Block == "radio");
    }

    [Fact]
    public void Parameters_can_be_added_reordered_and_turned_into_statuses()
    {
        var timeline = Drifting()
            .ChangeModel(
                """
                blocks:
                  - id: battery
                    parameters: [{channel: amps, nominal: 1, high: {critical: 2}}, {channel: volts, nominal: 8, low: {critical: 6.8}}]
                  - {id: radio, parameters: [{channel: watts, bad_values: [0]}]}
                """
            );
        timeline.Send("amps", 1).Repeat("watts", 0, 3);
        Assert.Equal([1L, 300], timeline.Block("battery").Parameters.Select(parameter => parameter.Samples));
        Assert.Equal(
            (ForecastState.Crossing, HealthState.Critical),
            (timeline.Block("battery").Forecast, timeline.Block("radio").State)
        );
    }
}
