using System.Text.Json;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Tests.Vectors;
using static Sparewatch.Core.Tests.Flows.Flow;

namespace Sparewatch.Core.Tests.Flows;

public sealed class LiveFlowTests
{
    private static readonly BatchRule Minute = new();

    private readonly List<Batch> _closed = [];

    [Fact]
    public void The_batcher_and_the_recurrences_match_the_reference_vectors()
    {
        foreach (var vector in Vector.All("batches"))
        {
            var rule = new BatchRule
            {
                Method = Enum.GetValues<BatchMethod>()
                    .Single(method => BatchRule.NameOf(method) == vector.Text("method")),
                H0 = Seconds(vector["h0"]),
                H1 = Seconds(vector["h1"]),
                H2 = Seconds(vector["h2"]),
                D = (int)vector["d"],
            };
            var expected = vector
                .Numbers("starts")
                .Zip(vector.Numbers("sizes"), (start, size) => (start, (int)size))
                .ToArray();
            Assert.Equal(expected, Outline(Batcher.Group(rule, vector.Numbers("times").Select(time => Failure(time)))));
            Assert.Equal(expected, Recurrences.Batches(rule, vector.Numbers("times")));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(36_000)]
    public void Events_out_of_order_within_the_window_give_the_recurrences_batches_across_restarts(int age)
    {
        for (var seed = 0; seed < 1500; seed++)
        {
            var random = new Random(seed);
            var (rule, times) = RandomCase(random);
            var arrivals = times.Select(time =>
                (Time: time, Now: time + age + random.Next((int)rule.ReorderWindow.TotalSeconds + 1))
            );
            Assert.Equal(
                Recurrences.Batches(rule, times),
                Play(rule, arrivals.OrderBy(arrival => arrival.Now), random)
            );
        }
    }

    [Fact]
    public void A_recorder_dump_is_grouped_by_its_own_times()
    {
        for (var seed = 0; seed < 500; seed++)
        {
            var random = new Random(seed);
            var (rule, times) = RandomCase(random);
            var dump = times.Select((time, index) => (time, 50_000 + (index * 0.01)));
            Assert.Equal(
                Recurrences.Batches(rule, times),
                Play(rule with { ReorderWindow = Seconds(1) }, dump, random)
            );
        }
    }

    [Theory]
    [InlineData(10)]
    [InlineData(20_000)]
    public void A_batch_is_open_from_its_first_event_and_closes_h0_and_the_window_after_its_last_arrives(int now)
    {
        var flow = new LiveFlow(Minute, new FlowState());
        flow.Add(Failure(5, "radio"), At(now), _closed);
        Assert.Equal((1, "radio"), (flow.Open.Size, flow.Open.Principal));
        flow.Add(Failure(0, "battery"), At(now), _closed);
        flow.Add(Failure(10, "radio"), At(now), _closed);
        Assert.Equal((3, "battery"), (flow.Open.Size, flow.Open.Principal));

        flow.AdvanceTo(At(now + 89), _closed);
        Assert.Equal((0, At(now + 90)), (_closed.Count, flow.NextDue));
        flow.AdvanceTo(flow.NextDue, _closed);
        Assert.Equal(["battery", "radio"], Assert.Single(_closed).Blocks);
        Assert.Equal((null, DateTime.MaxValue), (flow.Open, flow.NextDue));
    }

    [Fact]
    public void An_event_that_belonged_in_a_closed_batch_is_reported_alone_at_once()
    {
        var flow = new LiveFlow(Minute, new FlowState());
        flow.Add(Failure(0), At(0), _closed);
        flow.AdvanceTo(At(500), _closed);
        flow.Add(Failure(59, "radio"), At(500), _closed);
        Assert.Equal([(true, null), (false, "radio")], _closed.Select(batch => (batch.Grouped, batch.Principal)));
        Assert.Null(flow.Open);
    }

    [Fact]
    public void The_window_methods_first_events_are_reported_at_once()
    {
        var flow = new LiveFlow(Minute with { Method = BatchMethod.Window }, new FlowState());
        flow.Add(Failure(0), At(0), _closed);
        flow.Add(Failure(50), At(50), _closed);
        Assert.Equal([false, false], _closed.Select(batch => batch.Grouped));
    }

    [Fact]
    public void A_change_of_rule_loses_no_event()
    {
        var state = new FlowState();
        var before = new LiveFlow(Minute, state);
        before.Add(Failure(0), At(0), _closed);
        before.CloseAll(_closed);
        var after = new LiveFlow(Minute with { Method = BatchMethod.Window }, state);
        after.Add(Failure(1), At(1), _closed);
        after.CloseAll(_closed);
        Assert.Equal([(0, 1), (1, 1)], Outline(_closed));
    }

    [Fact]
    public void A_storm_leaves_the_state_bounded_and_is_counted_in_full()
    {
        var state = new FlowState();
        var flow = new LiveFlow(Minute, state);
        for (var i = 0; i < 50_000; i++)
        {
            flow.Add(Failure(i * 1e-4, $"block-{i}"), At(5), _closed);
        }

        Assert.InRange(JsonSerializer.Serialize(state, Json.Compact).Length, 0, 100_000);
        Assert.Equal(50_000, flow.Open.Size);
    }

    private static (BatchRule Rule, double[] Times) RandomCase(Random random)
    {
        var h0 = random.Next(1, 6);
        var h1 = h0 + random.Next(1, 6);
        var rule = new BatchRule
        {
            Method = (BatchMethod)random.Next(4),
            H0 = Seconds(h0),
            H1 = Seconds(h1),
            H2 = Seconds(h1 + random.Next(1, 6)),
            D = random.Next(1, 5),
            ReorderWindow = Seconds(random.Next(12)),
        };
        var time = 0.0;
        var longest = random.Next(3, 20);
        return (rule, [.. Enumerable.Range(0, random.Next(1, 50)).Select(_ => time += random.Next(longest))]);
    }

    /// <summary>Drives a flow as the engine does, until its timers have closed everything.</summary>
    private static (double Start, int Size)[] Play(
        BatchRule rule,
        IEnumerable<(double Time, double Now)> arrivals,
        Random random
    )
    {
        var state = new FlowState();
        var closed = new List<Batch>();
        var sent = 0;
        var flow = new LiveFlow(rule, state);
        void RunTimers(DateTime until)
        {
            while (flow.NextDue is var due && due < DateTime.MaxValue && due <= until)
            {
                flow.AdvanceTo(due, closed);
                Assert.True(flow.NextDue > due);
            }

            Assert.Equal(closed.Sum(batch => batch.Size) < sent, flow.Open is not null);
        }

        foreach (var (time, now) in arrivals)
        {
            RunTimers(At(now));
            flow.Add(Failure(time), At(now), closed);
            sent++;
            if (random.Next(8) == 0)
            {
                state = JsonSerializer.Deserialize<FlowState>(
                    JsonSerializer.Serialize(state, Json.Compact),
                    Json.Compact
                );
                flow = new LiveFlow(rule, state);
            }
        }

        RunTimers(DateTime.MaxValue);
        Assert.Equal(sent, closed.Sum(batch => batch.Size));
        return Outline(closed);
    }
}
