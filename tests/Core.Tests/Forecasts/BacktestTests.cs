using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Backtests;
using Sparewatch.Core.Forecasts.Learning;
using static Sparewatch.Core.Tests.Forecasts.WatchedUnit;

namespace Sparewatch.Core.Tests.Forecasts;

public class BacktestTests
{
    private const double Day = 86400;

    [Fact]
    public void What_comes_later_changes_no_earlier_forecast()
    {
        // Both reach the limit on day 100, by different ways after day 60.
        var straight = Trial(Series(day => day / 100, 110, 1));
        var bent = Trial(Series(day => day <= 60 ? day / 100 : Math.Max(0.6, 1 - ((100 - day) / 25)), 110, 1));

        Assert.Equal(100, bent.Life.Value / Day, 0.01);
        Assert.Equal(
            straight.Checkpoints.Where(check => check.Percent < 60),
            bent.Checkpoints.Where(check => check.Percent < 60)
        );
        Assert.NotEqual(straight.Checkpoints[^1], bent.Checkpoints[^1]);
    }

    [Fact]
    public void The_line_is_exact_on_a_line_and_warns_by_the_lead_time()
    {
        var card = Scorecard.OfLine([Trial(Series(day => day / 100.5, 110, 1))], TimeSpan.FromDays(14));

        Assert.Equal((3, 1.0, 0, 0), (card.Forecasts, card.AlphaLambda, card.Unwarned, card.FalseAlarms));
        Assert.Equal(0, card.Error.Value, 1e-6);
        Assert.Equal(13.5 * 24, card.WarningHours.Value, 0.01);
    }

    [Fact]
    public void A_spike_is_not_the_end_of_a_life() =>
        Assert.Null(Trial(Series(day => day is 0 or 20 or 21 or 50 ? 5 : 0, 60, 1)).Life);

    [Fact]
    public void Each_figure_follows_its_definition()
    {
        const double never = double.PositiveInfinity;
        Checkpoint At(int percent, double early, double median, double late) =>
            new(percent, percent * 3600, early * 3600, median * 3600, late * 3600, never, "");
        UnitTrial[] trials =
        [
            new(
                "part",
                null,
                100 * 3600,
                100 * 3600,
                [At(50, 105, 125, 155), At(70, 85, 103, 115), At(90, 95, 99, 115)],
                [new(10, 0, 20), new(60 * 3600, 0)],
                []
            ),
            new("part", null, null, 100 * 3600, [], [new(3600, 50 * 3600)], []),
            new("part", null, null, 100 * 3600, [], [new(3600, 95 * 3600)], []),
        ];

        var ours = Scorecard.OfForecaster(trials, TimeSpan.FromHours(10));
        var line = Scorecard.OfLine(trials, TimeSpan.FromHours(10));

        Assert.Equal((0.5 + 0.1 + 0.1) / 3, ours.Error.Value, 1e-9);
        Assert.Equal(new Scorecard(3, ours.Error, 2.0 / 3, 1, 2.0 / 3, 30, 40, 0, 2), ours);
        Assert.Equal(new Scorecard(3, 2, null, null, 0, 0, 0, 1, 0), line);
    }

    [Fact]
    public void Learning_in_folds_never_forecasts_a_unit_from_itself()
    {
        var units = new Dictionary<string, List<UnitRecord>>
        {
            ["part"] = [Record(Fleets.Bathtub(100, 1.05, 1)), Record(Series(_ => 0, 50, 1))],
        };

        var trials = Backtest.Run(ModelOf(), units, learn: true, runToFailure: false).ToList();

        Assert.NotEmpty(trials[0].Checkpoints);
        Assert.All(trials[0].Checkpoints, check => Assert.Equal(ForecastBasis.OwnTrend, check.Basis));
    }

    private static UnitTrial Trial(List<(double Day, double Value)> samples)
    {
        var model = ModelOf();
        return UnitTrial.Run(model, model.Blocks[0], Record(samples), runToFailure: false);
    }
}
