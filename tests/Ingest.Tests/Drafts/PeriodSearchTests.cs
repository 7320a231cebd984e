using Sparewatch.Ingest.Drafts;

namespace Sparewatch.Ingest.Tests.Drafts;

public class PeriodSearchTests
{
    private const double Orbit = 5712;

    [Theory]
    [InlineData(1, 200_000)]
    [InlineData(60, 20_000)]
    [InlineData(600, 150)]
    public void An_orbit_is_found_under_noise_drift_and_spikes(double gap, int count)
    {
        var search = new PeriodSearch();
        var random = new Random(count);
        for (var i = 0; i < count; i++)
        {
            var sunlit = i * gap % Orbit < 0.62 * Orbit;
            var level = sunlit ? 1 : 0;
            search.Add(i * gap, random.Next(200) == 0 ? -50 : level + (0.6 * random.NextDouble()) - (2.0 * i / count));
        }

        Assert.InRange(search.Find(gap).Value / Orbit, 0.995, 1.005);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.9, false)]
    [InlineData(1, false)]
    [InlineData(0.99, true)]
    public void Noise_and_wandering_show_no_period(double memory, bool inPasses)
    {
        for (var seed = 0; seed < 15; seed++)
        {
            var search = new PeriodSearch();
            var random = new Random(seed);
            var value = 0.0;
            var time = 0.0;
            for (var i = 0; i < 100 + (seed * 60); i++)
            {
                var newPass = inPasses && i % 20 == 0;
                search.Add(
                    time += newPass ? 40_000 + random.Next(9000) : 30,
                    value = newPass ? 10 * random.NextDouble() : (memory * value) + random.NextDouble() - 0.5
                );
            }

            Assert.Null(search.Find(30));
        }
    }
}
