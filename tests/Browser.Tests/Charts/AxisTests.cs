using Sparewatch.Monitor.Analysis.Charts;
using Sparewatch.Monitor.Web.Charts;

namespace Sparewatch.Browser.Tests.Charts;

public sealed class AxisTests
{
    [Theory]
    [InlineData(false, 6.8, 8.1)]
    [InlineData(false, 0, 0)]
    [InlineData(false, -118, -118)]
    [InlineData(false, -1e-9, 3e-9)]
    [InlineData(false, double.MinValue, double.MaxValue)]
    [InlineData(true, 0, 0)]
    [InlineData(true, 1e-30, 1e-12)]
    [InlineData(true, 0.004, 1)]
    [InlineData(true, 1, 1)]
    public void Any_values_fit_between_ticks_that_can_be_told_apart(bool chances, double low, double high)
    {
        double[] values = [low, double.NaN, high];
        Axis axis = chances ? new ProbabilityAxis(values, maxSteps: 6) : new LinearAxis(values, maxSteps: 6);
        var ticks = axis.Ticks().ToList();

        Assert.InRange(ticks.Count, 2, 7);
        Assert.Distinct(ticks.Select(tick => tick.Label));
        Assert.Distinct(ticks.Select(tick => Math.Round(axis.Down(tick.Value), 1)));
        Assert.All(ticks.Select(tick => tick.Value).Concat([low, high]), value =>
            Assert.InRange(axis.Down(value), 0, 1)
        );
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(2)]
    public void Zooming_all_the_way_keeps_a_range_with_ticks(double factor)
    {
        var range = (From: Station.Start, To: Station.Start.AddDays(3));
        for (var step = 0; step < 60; step++)
        {
            range = TimeWindow.Within(range, 0.5 - (factor / 2), 0.5 + (factor / 2)).Fixed.Value;
            var labels = TimeAxis.Ticks(range.From, range.To).Select(tick => tick.Label).ToList();
            Assert.InRange(labels.Count, 1, 10);
            Assert.All(labels, label => Assert.Matches(@"^(\d{4}-\d\d(-\d\d)?|\d\d:\d\d(:\d\d)?)$", label));
        }
    }
}
