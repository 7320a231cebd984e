using MathNet.Numerics.Distributions;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.State;

public class ExpectedValueFilterTests
{
    private static double Expected(Timeline timeline) => timeline.Block("battery").Parameters[0].Expected.Value;

    [Fact]
    public void Noise_is_averaged_out()
    {
        var timeline = new Timeline().Send("volts", [.. Normal.Samples(new Random(1), 8, 0.1).Take(600)]);
        Assert.Equal(8, Expected(timeline), 0.03);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(20)]
    public void A_lone_spike_leaves_no_mark_wherever_it_falls(int place)
    {
        var timeline = new Timeline().Send(
            "volts",
            [.. Enumerable.Range(0, 22).Select(index => index == place ? -500.0 : 8)]
        );
        Assert.Equal(8, Expected(timeline), 0.01);
        Assert.Empty(timeline.Raised);
    }

    [Fact]
    public void A_step_is_followed_within_the_persistence() =>
        Assert.Equal(7.6, Expected(new Timeline().Repeat("volts", 8, 500).Repeat("volts", 7.6, 3)), 0.01);

    [Fact]
    public void A_ramp_much_faster_than_the_memory_is_followed()
    {
        var random = new Random(2);
        var timeline = new Timeline()
            .Repeat("volts", 8, 200)
            .Send(
                "volts",
                [.. Enumerable.Range(1, 100).Select(step => 8 - (0.005 * step) + Normal.Sample(random, 0, 0.01))]
            );
        Assert.Equal(7.5, Expected(timeline), 0.05);
    }

    [Fact]
    public void A_declared_orbit_is_averaged_out()
    {
        var timeline = new Timeline(Timeline.Satellite.Replace("unit: V", "period: 95min"));
        var seen = new List<double>();
        for (var minute = 0; minute < 95 * 20; minute++)
        {
            seen.Add(Expected(timeline.Send("volts", 8 + (0.4 * Math.Sin(Math.Tau * minute / 95)))));
        }

        Assert.All(seen.TakeLast(95 * 5), expected => Assert.Equal(8, expected, 0.06));
    }

    [Fact]
    public void The_memory_is_a_time_and_not_a_count()
    {
        // A burst of a thousand samples says no more of next week than a few would.
        var timeline = new Timeline();
        var random = new Random(3);
        for (var sample = 0; sample < 1000; sample++)
        {
            timeline.Wait(0.001).SendAt(timeline.Now, "volts", Normal.Sample(random, 8, 0.1));
        }

        timeline.Wait(7 * 24 * 60).Send("volts", [.. Normal.Samples(random, 7.8, 0.1).Take(10)]);
        Assert.Equal(7.8, Expected(timeline), 0.08);
    }

    [Fact]
    public void Absurd_values_leave_every_figure_finite()
    {
        var timeline = new Timeline()
            .Repeat("volts", double.MaxValue, 5)
            .Repeat("volts", -double.MaxValue, 5)
            .Repeat("volts", double.Epsilon, 5)
            .Repeat("volts", 8, 400);
        Assert.Equal(8, Expected(timeline), 0.01);
        Assert.InRange(timeline.Status.InterruptionProbability.Now, 0, 0.01);
    }
}
