using MathNet.Numerics.Statistics;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Simulator.Playback;
using Sparewatch.Simulator.Scenarios;
using Run = Sparewatch.Simulator.Simulation;

namespace Sparewatch.Monitor.Tests.Simulations;

public sealed class SimulationTests
{
    private const string Model = """
        version: 1
        name: sat
        blocks:
          - id: cold
            reserves: 1
            feeds: [hot]
            parameters: [{channel: volts, nominal: 8, low: {critical: 7}}]
          - id: hot
            reserves: 1
            standby: hot
            parameters: [{channel: amps, nominal: 2, high: {critical: 3}, mode_channel: light, modes: {eclipse: {nominal: 0}}}]
        """;

    private const string Busy = """
        passes: {every: 5h, length: 1h, missed: 0.2, recorder: true}
        channels: {volts: {noise: 0.05, swing: 0.1, spikes: 0.01}}
        wear: [{channel: volts, life: 20d, scatter: 0.3, roughness: 0.5}]
        failures: [{block: cold, every: 2d, spread: 0.5}]

        """;

    [Fact]
    public void The_output_depends_on_the_seed_but_not_on_strides_or_other_assets()
    {
        static string[] Lines(string more, TimeSpan? stride = null) =>
            [
                .. Play(Start(Busy + more), stride)
                    .Where(report => report.Asset == "a")
                    .Select(report => $"{report.Event} {string.Join(' ', report.Samples)}"),
            ];

        var alone = Lines("assets: [a]");

        Assert.Equal(alone, Lines("assets: [a]", TimeSpan.FromMinutes(7.3)));
        Assert.Equal(alone, Lines("assets: [b, a]"));
        Assert.NotEqual(alone, Lines("assets: [a]\nseed: 2"));
    }

    [Theory]
    [InlineData("linear", 0.49, 0.51)]
    [InlineData("accelerating", 0.15, 0.2)]
    [InlineData("knee", 0.15, 0.2)]
    public void Wear_has_its_shape_and_reaches_the_limit_after_its_life(string shape, double least, double most)
    {
        var run = Start($"wear: [{{channel: volts, shape: {shape}, onset: 2d, life: 20d}}]");
        var samples = Samples(Play(run), "volts");

        Assert.Equal(run.Scenario.Start.AddDays(22), run.Active("sat", "cold").CriticalAt);
        Assert.All(samples.Where(sample => sample.Time <= run.Scenario.Start.AddDays(2)), sample =>
            Assert.Equal(8, sample.Value)
        );
        Assert.InRange(8 - samples.Single(sample => sample.Time == run.Scenario.Start.AddDays(12)).Value, least, most);
    }

    [Fact]
    public void The_true_critical_time_is_when_the_noiseless_samples_cross()
    {
        var run = Start(
            """
            assets: {count: 20}
            wear: [{channel: volts, life: 10d, scatter: 0.3, roughness: 1}]
            steps: [{channel: volts, at: 5d, by: -0.45, lasts: 1d}]
            """
        );

        foreach (var asset in Play(run).GroupBy(report => report.Asset))
        {
            var crossed = Samples(asset, "volts").First(sample => sample.Value <= 7).Time;
            Assert.InRange(
                crossed - run.Active(asset.Key, "cold").CriticalAt.Value,
                TimeSpan.Zero,
                run.Scenario.Interval
            );
        }
    }

    [Fact]
    public void A_cold_reserve_starts_new_and_a_hot_one_has_aged()
    {
        var run = Start(
            """
            wear: [{channel: volts, life: 20d}, {channel: amps, life: 20d}]
            switches: [{block: cold, at: 5d, unit: 1}, {block: hot, at: 5d, unit: 1}]
            """
        );

        Assert.Equal(2, Events(Play(run)).Count(happened => happened is { Type: EventType.Switched, Unit: 1 }));
        Assert.Equal(run.Scenario.Start.AddDays(25), run.Active("sat", "cold").CriticalAt);
        Assert.Equal(run.Scenario.Start.AddDays(20), run.Active("sat", "hot").CriticalAt);
    }

    [Fact]
    public void Noise_swing_spikes_and_modes_have_the_stated_size()
    {
        var noisy = Samples(Play(Start("channels: {volts: {noise: 0.05}}")), "volts")
            .Select(sample => sample.Value)
            .ToArray();
        var spiky = Samples(Play(Start("channels: {volts: {spikes: 0.1}}")), "volts");
        var orbit = Play(Start("orbit: {channel: light}\nchannels: {volts: {swing: 0.2}}"));
        var swinging = Samples(orbit, "volts").Select(sample => sample.Value).ToArray();

        Assert.Equal(0.05, noisy.StandardDeviation(), 0.005);
        Assert.Equal(0.1, spiky.Count(sample => Math.Abs(sample.Value - 8) > 1) / (double)spiky.Length, 0.02);
        Assert.Equal(8, swinging.Mean(), 0.005);
        Assert.Equal(0.4, swinging.Max() - swinging.Min(), 0.06);
        Assert.Equal(
            [("eclipse", 0.0), ("sun", 2.0)],
            Samples(orbit, "light")
                .Zip(Samples(orbit, "amps"), (light, amps) => (light.Text, amps.Value))
                .Distinct()
                .Order()
        );
    }

    [Fact]
    public void Between_passes_samples_are_lost_unless_a_recorder_sends_them_late()
    {
        var lost = Samples(Play(Start("passes: {every: 10h, length: 1h}")), "volts");
        var recorded = Samples(Play(Start("passes: {every: 10h, length: 1h, recorder: true}")), "volts")
            .Select(sample => sample.Time)
            .ToArray();

        Assert.Equal(0.1, lost.Length / (double)recorded.Length, 0.01);
        Assert.NotEqual(recorded.Order(), recorded);
        Assert.Equal(recorded.Select((_, index) => recorded.Min().AddMinutes(10 * index)), recorded.Order());
    }

    [Fact]
    public void A_cascade_follows_feeds_and_the_truth_names_its_principal()
    {
        var run = Start("failures: [{block: cold, every: 2h, spread: 0.5, repair: 1s}]");
        var failures = Events(Play(run)).Where(happened => happened.Type == EventType.Failure).ToArray();
        var principals = run.Failures.Where(one => one.Id == one.Cascade).ToArray();
        var followers = run.Failures.Where(one => one.Id != one.Cascade).ToArray();

        Assert.Equal(
            run.Failures.Select(failure => (failure.Id, failure.Time)),
            failures.Select(failure => (failure.Id, failure.Time))
        );
        Assert.InRange(principals.Length, 300, 420);
        Assert.Equal(0.5, followers.Length / (double)principals.Length, 0.08);
        Assert.All(followers, follower => Assert.Equal(("hot", "cold"), (follower.Block, follower.Principal)));
    }

    [Fact]
    public void A_dead_unit_is_silent_until_fault_protection_takes_the_reserve()
    {
        var run = Start("protection: 1d\nfailures: [{block: cold, at: 10d, permanent: true}]");
        var reports = Play(run);
        var days = Samples(reports, "volts").Select(sample => (sample.Time - run.Scenario.Start).TotalDays).ToArray();

        Assert.DoesNotContain(days, day => day is > 10 and < 11);
        Assert.Contains(days, day => day > 11);
        Assert.Equal([EventType.Failure, EventType.Switched], Events(reports).Select(happened => happened.Type));
    }

    [Fact]
    public void The_live_part_has_its_own_interval_and_times()
    {
        var run = Start("history: 29.99d\nlive_interval: 2s\nswitches: [{block: cold, at: history + 15s, unit: 1}]");
        var reports = Play(run);
        var live = run.Scenario.Start + run.Scenario.History.Value;

        Assert.Equal(
            [0, 2, 4],
            Samples(reports, "volts")
                .Select(sample => (sample.Time - live).TotalSeconds)
                .Where(second => second is > -60 and < 5)
        );
        Assert.Equal(live.AddSeconds(15), run.Active("sat", "cold").From);
    }

    [Fact]
    public void Announced_passes_are_those_played_and_a_missed_one_is_announced_too()
    {
        const string passes =
            "passes: {every: 5h, length: 4min, missed: 0.2, at: 7h, stations: [north, south], notice: 3d}";
        var run = Start(passes);
        var reports = Play(run);
        var contacts = Events(reports).ToList();
        var times = Samples(reports, "volts").Select(sample => sample.Time).ToList();
        var past = contacts.FindAll(contact => contact.End <= run.End);
        var silent = past.Count(contact => !times.Exists(time => time >= contact.Start && time < contact.End));

        Assert.All(times, time => Assert.Contains(contacts, contact => time >= contact.Start && time < contact.End));
        Assert.InRange(silent / (double)past.Count, 0.1, 0.3);
        Assert.Contains(run.Scenario.Start.AddHours(7), times);
        Assert.Equal(["north", "south", "north"], contacts.Take(3).Select(contact => contact.Station));
        Assert.Distinct(contacts.Select(contact => contact.Id));
        Assert.All(contacts.Where(contact => contact.Time > run.Scenario.Start), contact =>
            Assert.InRange((contact.Start.Value - contact.Time).TotalDays, 2, 3)
        );
    }

    [Fact]
    public void Passes_with_no_stations_are_not_announced() =>
        Assert.Empty(Events(Play(Start("passes: {every: 5h, length: 1h}"))));

    [Theory]
    [InlineData("every: 5h, length: 1h, notice: 3d", "needs 'stations'")]
    [InlineData("every: 5min, length: 1min, stations: [a]", "shorten 'notice'")]
    [InlineData("every: 90d, length: 40d, stations: [a]", "lasts at most")]
    public void Passes_that_no_monitor_could_plan_are_refused(string keys, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Start($"passes: {{{keys}}}")).Message);

    [Fact]
    public void Every_error_in_a_scenario_is_named_with_its_line()
    {
        var error = Assert.Throws<BadInputException>(() =>
            Start(
                """
                wear: [{channel: vlots, life: 3}]
                switches: [{block: cold, at: history + soon, unit: 2}]
                failures: [{block: cold, assets: [sta]}]
                live_interval: 1s
                """
            )
        );

        Assert.All(
            [
                @":4\b.*'vlots'.*volts",
                @":4\b.*life",
                @":5\b.*soon",
                @":5\b.*unit",
                @":6\b.*'at'",
                @":6\b.*'sta'",
                @":7\b.*history",
            ],
            pattern => Assert.Matches(pattern, error.Message)
        );
    }

    private static Run Start(string scenario) =>
        new(
            ScenarioReader.Parse($"version: 1\nmodel: m\nduration: 30d\n{scenario}", _ => ModelReader.Parse(Model, "m"))
        );

    private static List<Report> Play(Run run, TimeSpan? stride = null)
    {
        List<Report> reports = [];
        while (run.Now < run.End)
        {
            reports.AddRange(new ReportFeed().Take(run, run.Now + stride < run.End ? run.Now + stride.Value : run.End));
        }

        return reports;
    }

    private static Sample[] Samples(IEnumerable<Report> reports, string channel) =>
        [.. reports.SelectMany(report => report.Samples).Where(sample => sample.Channel == channel)];

    private static IEnumerable<BlockEvent> Events(IEnumerable<Report> reports) =>
        reports.Select(report => report.Event).OfType<BlockEvent>();
}
