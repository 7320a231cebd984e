using Sparewatch.Core.Health;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Tests.Health;

public class FormulaTests
{
    [Theory]
    [InlineData(0.12, 2, 0, 0.1416)]
    [InlineData(0.02, 1, 1, 0.0216)]
    [InlineData(0.05, 1, 2, 0.05125)]
    [InlineData(-0.12, 2, 0, -0.1416)]
    [InlineData(0.2, 3, 0, 0.29)]
    [InlineData(0.05, 1, 3, 0.05)]
    public void Coupling_gives_the_worked_figures(double deviation, int state, int steps, double shifted) =>
        Assert.Equal(shifted, Coupling.Shift(deviation, 0.1, 0.15, (HealthState)state, steps, 0.05), 1e-12);

    [Fact]
    public void The_papers_spread_gives_its_initial_reliability() =>
        Assert.Equal(0.004, LimitRisk.Outside(0, 0.052116599, -0.15, 0.15), 1e-9);

    [Fact]
    public void A_far_tail_keeps_its_digits() =>
        Assert.Equal(1, LimitRisk.Outside(0, 1, null, 10) / 7.619853024160526e-24, 1e-9);

    [Fact]
    public void One_reserve_at_one_mtbf_gives_the_standby_figures()
    {
        Assert.Equal(0.264241, StandbyFormulas.ColdLoss([0], 1, 1, 1), 1e-6);
        Assert.Equal(0.399576, StandbyFormulas.HotLoss(StandbyFormulas.UnitLoss(1, 1), 1, 1, 1), 1e-6);
    }

    [Fact]
    public void A_tiny_exposure_keeps_its_digits()
    {
        Assert.Equal(1, StandbyFormulas.ColdLoss([0], 1, 1, 1e-7) / 5e-15, 1e-6);
        Assert.Equal(1, StandbyFormulas.UnitLoss(1, 1e-13) / 1e-13, 1e-9);
    }

    [Theory]
    [InlineData(0, 0.9, 0.5)]
    [InlineData(1, 0.9, 0.5)]
    [InlineData(3, 0.7, 2)]
    public void Cold_loss_with_wear_agrees_with_drawn_lives(int reserves, double start, double exposure)
    {
        // The active unit is lost already with 0.1, and wears out at a uniform time with 0.6.
        var random = new Random(1);
        var lost = 0;
        double Life() => -Math.Log(1 - random.NextDouble()) / exposure;
        for (var trial = 0; trial < 200_000; trial++)
        {
            var end = Math.Min(
                Life(),
                random.NextDouble() switch
                {
                    < 0.1 => 0,
                    < 0.7 => random.NextDouble(),
                    _ => 2,
                }
            );
            for (var unit = 0; unit < reserves; unit++)
            {
                end += random.NextDouble() < start ? Life() : 0;
            }

            lost += end <= 1 ? 1 : 0;
        }

        Assert.Equal(
            lost / 200_000.0,
            StandbyFormulas.ColdLoss(
                [.. Enumerable.Range(0, 13).Select(step => 0.1 + (0.05 * step))],
                reserves,
                start,
                exposure
            ),
            0.004
        );
    }
}
