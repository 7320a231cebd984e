using Sparewatch.Core.Results;

namespace Sparewatch.Core.Tests.Engine;

public class SilenceTests
{
    private const string Model = "stale_after: 1h\n" + Timeline.Satellite;

    [Fact]
    public void A_silent_asset_is_one_alarm_at_its_due_time()
    {
        var timeline = new Timeline(Model).Healthy().Wait(600);
        var alarm = Assert.Single(timeline.Raised);
        Assert.Equal((AlarmKind.Stale, null, Timeline.Start.AddMinutes(70)), (alarm.Kind, alarm.Block, alarm.RaisedAt));
        Assert.All(timeline.Status.Blocks, block => Assert.True(block.Stale));

        // The blocks come back one after the other, as the channels of a pass do.
        timeline.Send("volts", 8).Send("watts", 2).Wait(30);
        Assert.Single(timeline.Raised);
        Assert.Empty(timeline.Open);
    }

    [Fact]
    public void One_silent_block_of_twenty_is_named_with_its_age()
    {
        var timeline = new Timeline(
            "stale_after: 1h\nblocks:\n"
                + string.Concat(
                    Enumerable.Range(0, 20).Select(n => $"  - {{id: b{n}, parameters: [{{channel: c{n}}}]}}\n")
                )
        );
        foreach (var minute in Enumerable.Range(0, 91))
        {
            foreach (var n in Enumerable.Range(0, 20).Where(n => n != 7 || minute == 0))
            {
                timeline.SendAt(timeline.Now, $"c{n}", 1);
            }

            timeline.Wait(minute < 90 ? 1 : 0);
        }

        Assert.Equal(
            "b7 is stale: no sample of c7 since 2026-01-01 00:00 UTC.",
            Assert.Single(timeline.Raised).Message
        );
        var stale = Assert.Single(timeline.Status.Blocks, block => block.Stale);
        Assert.Equal(("b7", 5400), (stale.Id, stale.AgeSeconds));
    }

    [Fact]
    public void A_block_missing_from_every_pass_is_noticed()
    {
        var timeline = new Timeline(Model).Healthy();
        for (var pass = 0; pass < 4; pass++)
        {
            timeline.Wait(45).Repeat("volts", 8, 2);
        }

        Assert.Equal((AlarmKind.Stale, "radio"), (Assert.Single(timeline.Raised).Kind, timeline.Raised[0].Block));
    }

    [Fact]
    public void One_bad_sample_after_a_silence_raises_no_limit_alarm()
    {
        var timeline = new Timeline(Model).Healthy().Wait(600).Send("volts", 6);
        Assert.All(timeline.Raised, alarm => Assert.Equal(AlarmKind.Stale, alarm.Kind));
    }

    [Fact]
    public void A_critical_block_that_falls_silent_stays_critical()
    {
        var battery = new Timeline(Model).Healthy().Repeat("volts", 6, 3).Wait(600).Block("battery");
        Assert.Equal((HealthState.Critical, true), (battery.State, battery.Stale));
    }

    [Fact]
    public void Old_samples_that_arrive_now_are_stale_and_do_not_flap()
    {
        var timeline = new Timeline(Model);
        foreach (var minute in Enumerable.Range(0, 50))
        {
            timeline.Wait(0.01).SendAt(Timeline.Start.AddDays(-2).AddMinutes(minute), "volts", 8);
        }

        Assert.True(timeline.Block("battery").Stale);
        Assert.Equal(AlarmKind.Stale, Assert.Single(timeline.Raised).Kind);
    }

    [Fact]
    public void A_listed_asset_that_is_never_heard_is_an_alarm() =>
        Assert.Equal(
            "Nothing heard yet.",
            Assert.Single(new Timeline("assets: [sat]\n" + Model).Wait(0).Wait(61).Raised).Message
        );

    [Fact]
    public void A_gap_of_years_costs_few_assessments() =>
        Assert.InRange(new Timeline("lead_time: 1s\n" + Model).Healthy().Wait(10 * 525_960).Changes.Count, 10, 500);

    [Fact]
    public void With_delayed_data_a_silent_block_is_still_noticed_and_a_silent_asset_is_still_one_alarm()
    {
        (AlarmKind, string) RaisedWhen(params string[] goOn)
        {
            var timeline = new Timeline(Model);
            foreach (var minute in Enumerable.Range(0, 200))
            {
                foreach (
                    var (channel, value) in new[] { ("volts", 8), ("watts", 2) }.Where(sent =>
                        minute < 20 || goOn.Contains(sent.Item1)
                    )
                )
                {
                    timeline.SendAt(timeline.Now.AddMinutes(-40).AddSeconds(value), channel, value);
                }

                timeline.Wait(1);
            }

            return (Assert.Single(timeline.Raised).Kind, timeline.Raised[0].Block);
        }

        Assert.Equal((AlarmKind.Stale, "radio"), RaisedWhen("volts"));
        Assert.Equal((AlarmKind.Stale, null), RaisedWhen());
    }

    [Fact]
    public void The_years_since_a_clock_that_was_not_set_are_no_evidence_of_reliability()
    {
        Timeline Fresh() => new("blocks: [{id: a, mtbf: 3y, parameters: [{channel: volts}]}]");
        var unset = Fresh().SendAt(DateTime.UnixEpoch, "volts", 8).Repeat("volts", 8, 5);
        Assert.Equal(
            Fresh().Repeat("volts", 8, 5).Status.FailureProbability.Horizon,
            unset.Status.FailureProbability.Horizon,
            1e-6
        );
    }
}
