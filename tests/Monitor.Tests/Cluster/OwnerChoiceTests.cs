using System.Diagnostics;
using Sparewatch.Monitor.Cluster;

namespace Sparewatch.Monitor.Tests.Cluster;

public sealed class OwnerChoiceTests
{
    [Fact]
    public void From_any_spread_one_node_at_a_time_hands_over_until_the_loads_differ_by_one_at_most()
    {
        var random = new Random(16);
        for (var round = 0; round < 200; round++)
        {
            var nodes = Enumerable.Range(0, random.Next(1, 6)).Select(number => $"n{number}").ToList();
            var owners = Enumerable
                .Range(0, random.Next(1, 17))
                .Select(_ => nodes[random.Next(random.Next(nodes.Count))])
                .ToList();
            var moves = 0;
            while (nodes.Select(ChoiceOf(owners, nodes).MoveFrom).OfType<ShardMove>().SingleOrDefault() is { } move)
            {
                owners[move.Shard] = move.Successor;
                Assert.True(++moves < owners.Count);
            }

            var loads = nodes.ConvertAll(node => owners.Count(owner => owner == node));
            Assert.InRange(loads.Max() - loads.Min(), 0, 1);
        }
    }

    [Fact]
    public void After_a_lease_the_least_loaded_node_claims_first_and_a_named_successor_at_once()
    {
        var choice = ChoiceOf([null, "a", "a", "b"], ["a", "b"]);
        var lapsed = new StreamProgress(Position: 9, Writer: "gone", Stopwatch.GetTimestamp());
        var released = lapsed with { IsReleased = true, Successor = "a" };

        Assert.Equal(ClusterTimes.Lease, choice.SilenceBeforeClaim("b", shard: 0, lapsed));
        Assert.True(choice.SilenceBeforeClaim("a", shard: 0, lapsed) > ClusterTimes.Lease);
        Assert.Equal(TimeSpan.Zero, choice.SilenceBeforeClaim("a", shard: 0, released));
        Assert.Equal(ClusterTimes.Lease, choice.SilenceBeforeClaim("b", shard: 0, released));
    }

    [Fact]
    public void An_upgraded_node_is_handed_no_shard_and_claims_last_while_an_earlier_version_runs()
    {
        Assert.Null(ChoiceOf(["old", "old", "old"], ["old", "new"], upgraded: "new").MoveFrom("old"));

        var choice = ChoiceOf([null, "old", "old"], ["old", "new"], upgraded: "new");
        var lapsed = new StreamProgress(Position: 9, Writer: "new", Stopwatch.GetTimestamp());
        Assert.True(
            choice.SilenceBeforeClaim("old", shard: 0, lapsed) < choice.SilenceBeforeClaim("new", shard: 0, lapsed)
        );
    }

    [Theory]
    [InlineData("2.9.10", false)]
    [InlineData("unknown", false)]
    [InlineData("2.10.27", true)]
    [InlineData("2.12.0-RC.1", true)]
    public void Servers_before_2_10_are_refused(string version, bool isAccepted) =>
        Assert.Equal(isAccepted, Record.Exception(() => ServerCheck.CheckVersion("here", version)) is null);

    private static OwnerChoice ChoiceOf(List<string> owners, List<string> nodes, params string[] upgraded) =>
        new(owners, [.. owners.Select(owner => nodes.FindAll(node => node != owner))], upgraded.ToHashSet());
}
