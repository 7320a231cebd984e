using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.Tests.Engine;

/// <summary>An input that made the engine throw or spin would be redelivered for ever, so none may.</summary>
public class RandomInputTests
{
    private static readonly JsonSerializerOptions Finite = new(Json.Compact)
    {
        NumberHandling = JsonNumberHandling.Strict,
    };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void No_model_and_no_input_breaks_the_engine_or_its_alarms(bool hasExpressions)
    {
        foreach (
            var seed in Enumerable.Range(
                0,
                int.Parse(Environment.GetEnvironmentVariable("SPAREWATCH_TEST_FUZZ") ?? "1", null) * 30
            )
        )
        {
            var error = Record.Exception(() =>
                Run(new Random(seed), hasExpressions ? AnyModelWithExpressions : AnyModel)
            );
            Assert.True(error is null, $"seed {seed}: {error}");
        }
    }

    [Fact]
    public void Limits_of_extreme_size_give_no_rate_that_is_not_a_number() => Run(new Random(72), AnyModel);

    private static T Any<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static string AnyModel(Random random)
    {
        string Duration() => Any(random, "1ms", "2s", "10min", "3d", "200y");
        string Parameter(string channel) =>
            $"{{channel: {channel}, persistence: {Any(random, "1", "3", "5s")}, "
            + Any(
                random,
                "unit: V}",
                "bad_values: [0]}",
                "nominal: 8, low: {critical: 7}}",
                "nominal: 0, low: {critical: -1e-300}, high: {critical: 1e300}}",
                $"nominal: 8, period: {Duration()}, high: {{dangerous: 9, critical: 9}}}}",
                "nominal: 8, low: {critical: 7}, mode_channel: c2, modes: {0: {nominal: -5}, 8: {high: {critical: 8.5}}}}"
            );
        string Block(int number) =>
            $"  - {{id: b{number}, reserves: {Any(random, 0, 1, 30)}, standby: {Any(random, "cold", "hot")}, mtbf: {Duration()}, critical_time: [{Duration()}], "
            + $"initial_reliability: {Any(random, "0", "0.9", "1")}, stale_after: {Any(random, "1ms", "2s", "10min")}, feeds: [{(number == 0 ? "" : "b0")}], "
            + $"switch: {{policy: {Any(random, "raw", "expected", "predictive")}, mode: command, expires: 1min}}, "
            + $"parameters: [{string.Join(", ", Enumerable.Range(0, 3).Where(_ => random.Next(2) == 0).Select(channel => Parameter($"c{channel}")))}]}}\n";
        return $"horizon: {Duration()}\nlead_time: {Duration()}\n{Any(random, "", "risk_limit: 0\n")}coupling: {Any(random, "0", "1")}\n"
            + $"batches: {{h0: 2s, method: {Any(random, "gap", "window", "merge, h1: 5s, h2: 9s, d: 2")}}}\nblocks:\n"
            + string.Concat(Enumerable.Range(0, random.Next(1, 4)).Select(Block));
    }

    private static string AnyModelWithExpressions(Random random)
    {
        var derived = Any(
            random,
            "c0 * c1 / 8",
            "8 + rate(c0 - c2, 1s)",
            "c1 / (c2 > 7.5)",
            "if(c0 == 'word', c1, c2)"
        );
        var use = Any(random, "", "in_use: c1 > 7.5, ", "in_use: c0 / c2, ", "in_use: d > 1, ");
        var contexts = "contexts: [{when: c2 < 7 and c0 > 0, nominal: -5}, {when: d == 8, high: {critical: 8.5}}], ";
        var model = AnyModel(random)
            .Replace("channel: c0,", "channel: d,")
            .Replace("reserves:", $"{use}reserves:")
            .Replace("mode_channel: c2", $"mode_channel: {Any(random, "c2", "d")}")
            .Replace("nominal: 8, low: {critical: 7}}", contexts + "nominal: 8, low: {critical: 7}}");
        return $"derived: {{d: \"{derived}\"}}\n{model}";
    }

    private static void Run(Random random, Func<Random, string> anyModel)
    {
        var changes = new List<Change>();
        var now = Timeline.Start;
        var level = 8.0;
        var engine = new FleetEngine(Timeline.Parse(anyModel(random)), change =>
            changes.Add(changes.Count < 1_000_000 ? change : throw new TimeoutException("it spins"))
        );
        for (var step = 0; step < 400; step++)
        {
            now += TimeSpan.FromSeconds(random.Next(50) == 0 ? 3e6 : Any(random, 0, 0.001, 1, 1, 60));
            var time =
                random.Next(8) > 0
                    ? now
                    : Any(
                        random,
                        now.AddMinutes(4),
                        now.AddHours(-1),
                        new DateTime(1900, 1, 1, 0, 0, 0, DateTimeKind.Utc)
                    );
            var block = Any(random, null, "b0", "b0", "b1", "b2");
            level = random.Next(40) == 0 ? Any(random, 8, 8, 0, 1e308, -1e308, 1e-320) : level - 0.01;
            switch (random.Next(100))
            {
                case < 75:
                    engine.Take(
                        now,
                        "sat",
                        new Sample($"c{random.Next(3)}", time, level, random.Next(50) == 0 ? "word" : null)
                    );
                    break;
                case < 88:
                    engine.Take(
                        now,
                        "sat",
                        new BlockEvent(time, block, (EventType)random.Next(3))
                        {
                            Unit = Any(random, 0, 1, 30),
                            Permanent = random.Next(4) == 0,
                        }
                    );
                    break;
                case < 98:
                    var alarm = engine.OpenAlarms.OrderBy(_ => random.Next()).FirstOrDefault()?.Id;
                    engine.Execute(
                        now,
                        new OperatorCommand((OperatorAction)random.Next(random.Next(5, 7)), "sat", "x")
                        {
                            Alarm = alarm,
                            Block = block,
                            Unit = 1,
                            Until = now.AddMinutes(2),
                        }
                    );
                    break;
                default:
                    engine.ChangeModel(now, Timeline.Parse(anyModel(random)));
                    break;
            }

            if (random.Next(2) == 0)
            {
                engine.Tick(now);
                Check(engine);
            }
        }

        // What the outputs were told of each alarm is how it stands.
        Assert.Equal(
            engine.OpenAlarms.OrderBy(alarm => alarm.Id),
            changes
                .OfType<AlarmChange>()
                .GroupBy(change => change.Alarm.Id)
                .Select(alarm => alarm.Last().Alarm)
                .Where(alarm => alarm.Open)
                .OrderBy(alarm => alarm.Id)
        );
        JsonSerializer.Serialize(changes, Finite);
    }

    private static void Check(FleetEngine engine)
    {
        var status = engine.Status();
        JsonSerializer.Serialize(status, Finite);
        Assert.All(status.Alarms, alarm =>
            Assert.True(
                alarm.GroupedUnder is null
                    || status.Alarms.Any(group => group.Id == alarm.GroupedUnder && group.GroupedUnder is null)
            )
        );
        foreach (var asset in status.Assets)
        {
            var failure = asset.FailureProbability;
            var interruption = asset.InterruptionProbability;
            Assert.InRange(failure.Now, 0, Math.Min(failure.Horizon, interruption.Now) + 1e-12);
            Assert.InRange(interruption.LeadTime, interruption.Now - 1e-12, 1 + 1e-12);
            JsonSerializer.Serialize(BlockOutlookReport.Of(engine, asset.Id, "b0"), Finite);
        }
    }
}
