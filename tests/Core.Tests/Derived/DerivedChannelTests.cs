using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Derived;

public class DerivedChannelTests
{
    private const string Bus = """
        stale_after: 1h
        derived: {watts: volts * amps}
        blocks:
          - id: bus
            parameters:
              - {channel: watts, nominal: 56, high: {critical: 100}}
              - {channel: volts, nominal: 28, low: {critical: 1}, valid: {max: 500}}
        """;

    [Theory]
    [InlineData("a.b * [c d] + 1e1 / 4", 14.5)]
    [InlineData("-a.b ** 2", -36)]
    [InlineData("7 / [c d]", 3.5)]
    [InlineData("bit(a.b, 1) + 10 * bit(a.b, 0)", 1)]
    [InlineData("bits(a.b * 0x10, 5, 2)", 3)]
    [InlineData("bits(-a.b, 0, 4)", 10)]
    [InlineData("(a.b << 30 | 1) & 0x1FFFFFFFF", 6442450945)]
    [InlineData("mode == 'SAFE' and a.b > 5", 1)]
    [InlineData("mode not in ('safe', 'off') or not (a.b == 6)", 0)]
    [InlineData("if([c d] == 2, 0, a.b / ([c d] - 2))", 0)]
    [InlineData("mode != 'safe' ? 1 : Max(1, a.b, round(2.5))", 6)]
    [InlineData("twice + a.b", 18)]
    public void An_expression_gives_its_value(string expression, double value)
    {
        var (run, derived) = Watch($"derived: {{x: \"{expression}\", twice: 2 * a.b}}\nblocks: [{{id: b}}]");
        run.SendAt(run.Now, "mode", 0, "safe").SendAt(run.Now, "a.b", 6).SendAt(run.Now, "c d", 2);
        Assert.Equal(value, derived.Single(sample => sample.Channel == "x").Value);
    }

    [Fact]
    public void A_row_gives_one_result_even_if_its_values_come_seconds_apart()
    {
        var (run, derived) = Watch("persistence: 1\n" + Bus);
        run.Rows(2, ("volts", 28), ("amps", 2)).Wait(1);
        var time = run.Now;
        run.SendAt(time, "volts", 112).Wait(0.1).SendAt(time, "amps", 0.5).Wait(5);

        Assert.Equal([56, 56, 56], derived.Select(sample => sample.Value));
        Assert.Empty(run.Pages);
        Assert.Equal((6, 0), (run.Engine.Input.Accepted, run.Engine.Input.Unknown));
    }

    [Fact]
    public void A_slow_input_holds_until_it_is_stale_and_is_then_named()
    {
        var (run, derived) = Watch(Bus);
        run.Rows(1, ("volts", 28), ("amps", 2)).Rows(70, ("volts", 29));

        Assert.Equal(59, derived.Count(sample => sample.Value == 58));
        Assert.Equal((HealthState.Unknown, true), (run.Block("bus").State, run.Block("bus").Stale));
        Assert.Contains("watts needs amps, which has not been heard since", Assert.Single(run.Pages).Message);

        run.Rows(1, ("volts", 28), ("amps", 2));
        Assert.Equal((HealthState.Normal, false), (run.Block("bus").State, run.Block("bus").Stale));
    }

    [Fact]
    public void An_input_that_never_arrives_does_not_look_normal()
    {
        var run = new Timeline(Bus).Rows(10, ("volts", 28));
        Assert.Equal(HealthState.Unknown, run.Block("bus").State);
        Assert.Empty(run.Pages);
        Assert.Contains("amps, which has never been heard", Assert.Single(run.Rows(60, ("volts", 28)).Pages).Message);
    }

    [Theory]
    [InlineData(28, 0)]
    [InlineData(999, 2)]
    public void Impossible_arithmetic_or_an_invalid_input_is_blind(double volts, double amps)
    {
        var (run, derived) = Watch(Bus.Replace("volts * amps", "4 * volts / amps"));
        run.Rows(5, ("volts", 28), ("amps", 2)).Rows(5, ("volts", volts), ("amps", amps));

        Assert.Equal(5, derived.Count);
        Assert.Equal(HealthState.Unknown, run.Block("bus").State);
        Assert.Null(run.Block("bus").Parameters[0].Last);
        Assert.Contains(run.Open, alarm =>
            alarm.Kind == AlarmKind.Blind && alarm.Message.Contains("watts had no value")
        );
        Assert.DoesNotContain("NaN", JsonSerializer.Serialize(run.Engine.Status(), Json.Compact));
        Assert.Equal(HealthState.Normal, run.Rows(5, ("volts", 28), ("amps", 2)).Block("bus").State);
    }

    [Fact]
    public void A_rate_is_by_the_times_of_the_data_and_spans_no_stale_gap()
    {
        var (run, derived) = Watch("stale_after: 1h\nderived: {r: 'rate(t, 1h)'}\nblocks: [{id: b}]");
        run.Send("t", 20, 21).Wait(1).Send("t", 25).Wait(120).Send("t", 90, 89);
        Assert.Equal([60, 120, -60], derived.Select(sample => sample.Value));
    }

    [Fact]
    public void A_recorders_dump_is_derived_and_shows_a_past_excursion()
    {
        var (run, derived) = Watch(Bus);
        run.Wait(30).Rows(3, ("volts", 28), ("amps", 2));
        foreach (var time in Enumerable.Range(1, 5).Select(minute => Timeline.Start.AddMinutes(minute)))
        {
            run.SendAt(time, "volts", 28).SendAt(time, "amps", 5);
        }

        Assert.Equal(5, derived.Count(sample => sample.Value == 140));
        Assert.Contains(run.Raised, alarm => alarm.Kind == AlarmKind.PastExcursion);
        Assert.Equal(HealthState.Normal, run.Block("bus").State);
    }

    [Fact]
    public void A_derived_channel_can_be_a_mode_and_name_the_active_unit()
    {
        var run = new Timeline(
            """
            derived: {light: "if(sun > 0.1, 'day', 'night')", side: "bit(status, 0) ? 'B' : 'A'"}
            blocks:
              - id: array
                units: [A, B]
                active: side
                parameters: [{channel: amps, nominal: 2, low: {critical: 1}, mode_channel: light, modes: {night: {nominal: 0}}}]
            """
        );
        run.Rows(5, ("sun", 1), ("status", 2), ("amps", 2)).Rows(5, ("sun", 0), ("status", 3), ("amps", 0));

        Assert.Equal((1, "night"), (run.Block("array").ActiveUnit, run.Block("array").Parameters[0].Mode));
        Assert.Empty(run.Pages);
    }

    [Fact]
    public void A_sample_of_a_derived_channel_is_rejected()
    {
        var run = new Timeline(Bus).Send("watts", 500);
        Assert.Contains("the model derives 'watts'", Assert.Single(run.Engine.Input.Recent).Cause);
    }

    [Fact]
    public void Neither_the_order_of_arrival_nor_a_restart_changes_the_ending()
    {
        var model = Timeline.Parse(
            """
            derived: {watts: volts * amps, excess: watts - 50}
            blocks:
              - {id: bus, parameters: [{channel: excess, nominal: 6, high: {dangerous: 45, critical: 50}}]}
              - {id: pump, in_use: open and volts > 0, parameters: [{channel: flow, nominal: 5, low: {critical: 2}}]}
              - id: heater
                parameters:
                  - {channel: t, nominal: 5, low: {critical: 2}, contexts: [{name: rest, when: amps < 3 and open}]}
            """
        );
        var differences = new List<string>();
        var endings = new HashSet<string>();
        foreach (
            var seed in Enumerable.Range(
                0,
                int.Parse(Environment.GetEnvironmentVariable("SPAREWATCH_TEST_FUZZ") ?? "1", null) * 60
            )
        )
        {
            var random = new Random(seed);
            List<Sample> Channel(string name, double usual, double other)
            {
                var isOther = false;
                var interval = random.Next(1, 3);
                return
                [
                    .. Enumerable
                        .Range(1, 24)
                        .Where(minute => (minute - 1) % interval == 0)
                        .Select(minute =>
                        {
                            isOther ^= random.Next(5) == 0;
                            return new Sample(name, Timeline.Start.AddMinutes(minute), isOther ? other : usual);
                        }),
                ];
            }

            List<Sample>[] channels =
            [
                Channel("volts", 28, 14),
                Channel("amps", 2, 4),
                Channel("open", 1, 0),
                Channel("flow", 5, 0),
                Channel("t", 5, 0),
            ];
            var inOrder = EndingOf(
                model,
                channels.SelectMany(each => each).OrderBy(sample => sample.Time),
                restartAt: -1
            );
            var shuffled = EndingOf(model, Interleave(channels, random), restartAt: random.Next(90));
            if (inOrder != shuffled)
            {
                differences.Add($"seed {seed}: {inOrder} in order, but {shuffled}");
            }
            endings.Add(inOrder);
        }

        Assert.True(differences.Count == 0, string.Join('\n', differences));
        Assert.True(endings.Count >= 8);
    }

    private static IEnumerable<Sample> Interleave(List<Sample>[] channels, Random random)
    {
        var queues = channels.Select(channel => new Queue<Sample>(channel)).ToList();
        while (queues.Count > 0)
        {
            var queue = queues[random.Next(queues.Count)];
            for (var burst = random.Next(1, 20); burst > 0 && queue.Count > 0; burst--)
            {
                yield return queue.Dequeue();
            }

            queues.RemoveAll(each => each.Count == 0);
        }
    }

    private static string EndingOf(Models.AssetModel model, IEnumerable<Sample> samples, int restartAt)
    {
        var engine = new FleetEngine(model, _ => { });
        var now = Timeline.Start.AddMinutes(30);
        foreach (var (index, sample) in samples.Index())
        {
            now += TimeSpan.FromSeconds(0.7);
            engine.Take(now, Timeline.Asset, sample);
            engine.Tick(now);
            if (index == restartAt)
            {
                var stored = JsonSerializer.Serialize(engine.Assets[0].State, Json.Stored);
                var state = JsonSerializer.Deserialize<AssetState>(stored, Json.Stored);
                engine = new FleetEngine(model, _ => { }, engine.State, [state]);
            }
        }

        engine.Tick(now.AddMinutes(1));
        var states = engine.Status().Assets[0].Blocks.Select(block => $"{block.State} {block.Use}");
        var critical = engine.OpenAlarms.Where(alarm => alarm is { Active: true, Kind: AlarmKind.Critical });
        return string.Join(", ", states.Concat(critical.Select(alarm => alarm.Block).Order()));
    }

    private static (Timeline Run, List<Sample> Derived) Watch(string model)
    {
        var run = new Timeline(model);
        var derived = new List<Sample>();
        run.Engine.SampleDerived += (_, in sample, _, _) => derived.Add(sample);
        return (run, derived);
    }
}
