using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Core.Tests.Engine;

public class ProbabilityTests
{
    [Theory]
    [InlineData("cold", 0.264241, 0.632121)]
    [InlineData("hot", 0.399576, 0.399576)]
    public void Failure_counts_every_reserve_and_interruption_only_hot_ones(
        string standby,
        double failure,
        double interruption
    )
    {
        var timeline = new Timeline(
            $"horizon: 100h\nlead_time: 100h\nblocks: [{{id: a, mtbf: 100h, initial_reliability: 1, reserves: 1, standby: {standby}}}]"
        );
        var status = timeline.Send("anything", 1).Status;
        Assert.Equal(failure, status.FailureProbability.Horizon, 1e-6);
        Assert.Equal(interruption, status.InterruptionProbability.LeadTime, 1e-6);
        Assert.Equal(0, status.FailureProbability.Now);
    }

    [Fact]
    public void A_steady_value_halfway_to_its_limit_is_no_risk() =>
        Assert.InRange(
            new Timeline()
                .Healthy()
                .Repeat("volts", 7.45, 1)
                .Repeat("watts", 1.5, 3000)
                .Block("radio")
                .InterruptionProbability.Now,
            0,
            1e-9
        );

    [Fact]
    public void Doubt_grows_through_a_gap()
    {
        var timeline = new Timeline().Healthy();
        double[] doubts =
        [
            .. new[] { 1, 30, 300, 3000 }.Select(days => timeline.Wait(days * 1440).Status.InterruptionProbability.Now),
        ];
        Assert.Equal(doubts.Order().Distinct(), doubts);
        Assert.InRange(doubts[1], 0, 1e-6);
        Assert.InRange(doubts[3], 0.1, 1);
    }

    [Fact]
    public void A_block_never_heard_from_is_not_taken_as_safe() =>
        Assert.Equal(0.004, new Timeline().Repeat("volts", 8, 5).Status.InterruptionProbability.Now, 1e-9);

    [Fact]
    public void A_failed_block_interrupts_the_system_and_leaves_its_reserve()
    {
        var timeline = new Timeline().Healthy().Report("radio");
        Assert.Equal(1, timeline.Status.InterruptionProbability.Now);
        Assert.Equal(0.004, timeline.Status.FailureProbability.Now, 1e-9);
        Assert.Equal(1, timeline.Block("radio").Contribution, 1e-9);
        Assert.True(timeline.OpenOf(AlarmKind.SystemRisk).Active);
        Assert.False(timeline.Wait(1).Report("radio", EventType.Restored).OpenOf(AlarmKind.SystemRisk).Active);
    }

    [Fact]
    public void The_structure_decides_what_a_failure_costs()
    {
        var timeline = new Timeline("blocks: [{id: a}, {id: b}, {id: c}]\nstructure: {at_least: 2, of: [a, b, c]}");
        Assert.Equal(0, timeline.Report("a").Status.FailureProbability.Now);
        Assert.DoesNotContain(timeline.Raised, alarm => alarm.Kind == AlarmKind.SystemRisk);
        Assert.Equal(1, timeline.Report("b").Status.FailureProbability.Now);
    }

    [Fact]
    public void The_risk_limit_looks_at_the_horizon_and_names_the_chief_contributor()
    {
        var timeline = new Timeline("risk_limit: 0.1\nblocks: [{id: a, mtbf: 100y}, {id: b, mtbf: 1y}]").Send(
            "anything",
            1
        );
        Assert.Equal(
            "The system fails within 90 d with probability 22%; the limit is 10%. b contributes most.",
            Assert.Single(timeline.Pages).Message
        );
    }

    [Fact]
    public void Hours_without_a_failure_lower_the_rate_and_a_permanent_failure_raises_it()
    {
        var timeline = new Timeline(
            "horizon: 100h\nstale_after: 1y\nblocks: [{id: a, mtbf: 100h, reserves: 1, initial_reliability: 1}]"
        ).Send("anything", 1);
        timeline.Wait((100 * 60) - 1).Send("anything", 1);
        Assert.Equal(200, timeline.Block("a").Mtbf.EstimateHours, 1e-6);
        timeline.Report("a", permanent: true).Report("a", EventType.Switched, unit: 1);
        Assert.Equal(100, timeline.Block("a").Mtbf.EstimateHours, 1e-6);
        Assert.Equal(1 - Math.Exp(-1), timeline.Status.FailureProbability.Horizon, 1e-9);
    }

    [Fact]
    public void A_drifting_feeder_raises_only_the_look_ahead_figures_of_the_block_that_it_feeds()
    {
        BlockStatus Radio(double volts) =>
            new Timeline().Repeat("watts", 1.1, 5).Repeat("volts", volts, 5).Block("radio");
        var calm = Radio(8);
        var stressed = Radio(7.3);
        Assert.Equal((null, "battery"), (calm.StressedBy, stressed.StressedBy));
        Assert.Equal(calm.InterruptionProbability.Now, stressed.InterruptionProbability.Now);
        Assert.True(stressed.InterruptionProbability.LeadTime > 100 * calm.InterruptionProbability.LeadTime);
    }

    [Fact]
    public void What_ifs_show_a_switch_and_a_loss_and_change_nothing()
    {
        var timeline = new Timeline().Healthy().Repeat("volts", 6, 3);
        var before = timeline.Status;
        var outlook = BlockOutlookReport.Of(timeline.Engine, Timeline.Asset, "battery");
        Assert.Equal((1, 1), (outlook.AsItIs.InterruptionProbability.Now, outlook.IfLost.FailureProbability.Now));
        Assert.Equal(0.004, outlook.IfSwitched.InterruptionProbability.Now, 1e-9);
        Assert.Equal(before.FailureProbability, timeline.Status.FailureProbability);
    }
}
