using Sparewatch.Core.Models;
using Sparewatch.Core.Planning;

namespace Sparewatch.Core.Tests.Planning;

public sealed class FailureRateTests
{
    private static readonly Block Wheel = new() { Id = "wheel", Mtbf = TimeSpan.FromHours(27_000) };

    [Fact]
    public void With_no_evidence_the_rate_is_the_data_sheets()
    {
        Assert.Equal(1 / 27_000.0, FailureRate.PerHour(Wheel with { MtbfWeight = 0.37 }, 0, 0));
        Assert.Equal(0, FailureRate.PerHour(Wheel with { Mtbf = null }, 1000, 2));
        Assert.Null(FailureRate.Estimate(Wheel with { Mtbf = null }, 1000, 2));
    }

    [Fact]
    public void Two_failures_in_9000_hours_give_the_chi_square_interval()
    {
        var estimate = FailureRate.Estimate(Wheel, 9000, 2);
        Assert.Equal(1 / 12_000.0, FailureRate.PerHour(Wheel, 9000, 2), 1e-18);
        Assert.Equal((27_000, 12_000), (estimate.PriorHours, estimate.EstimateHours));
        Assert.Equal(2 * 36_000 / 12.5916, estimate.LowerHours, 0.1);
        Assert.Equal(2 * 36_000 / 1.63538, estimate.UpperHours, 0.2);
    }

    [Theory]
    [InlineData(0.01, 0)]
    [InlineData(0.01, 1)]
    [InlineData(0.1, 0)]
    [InlineData(1, 0)]
    [InlineData(1, 5000)]
    [InlineData(1e6, 3)]
    public void The_interval_is_finite_and_holds_the_estimate_for_every_weight_that_a_model_allows(
        double weight,
        int failures
    )
    {
        var estimate = FailureRate.Estimate(Wheel with { MtbfWeight = weight }, 500, failures);
        Assert.InRange(estimate.LowerHours, 1e-3, estimate.UpperHours);
        Assert.InRange(estimate.UpperHours, estimate.EstimateHours, double.MaxValue);
    }
}
