using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>A fleet whose assets learn from each other, in one shard, in four, and on followers that take over.</summary>
public sealed class ShardTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void One_shard_four_shards_and_promoted_followers_give_the_same_status_and_changes()
    {
        using var one = Start("one", count: 1);
        using var four = Start("four", count: 4);
        using var owners = Start("owners", count: 4);
        using var followers = Start("followers", count: 4);
        var position = 0L;
        foreach (var (owner, follower) in owners.Engines.Zip(followers.Engines))
        {
            owner.Replicate = record =>
            {
                follower.Follow(CommitRecord.Unpack(record.Pack()), ++position);
                follower.Commit();
                return position;
            };
        }

        foreach (var group in Enumerable.Range(0, ExchangeTests.Groups))
        {
            ShardedRun[] runs = [one, four, group < ExchangeTests.Groups / 2 ? owners : followers];
            Array.ForEach(runs, run =>
                run.Take(ExchangeTests.Start.AddDays(group / 2.0).AddMinutes(1), ExchangeTests.SamplesOf(group))
            );
        }

        Assert.True(four.Engines.Count(shard => shard.Engine.Assets.Count > 0) > 2);
        Assert.Contains("\"basis\":\"learned\"", StatusOf(one));
        foreach (var run in new[] { four, followers })
        {
            Assert.Equal(StatusOf(one), StatusOf(run));
            Assert.Equal(ChangesOf(one), ChangesOf(run));
            Assert.All(run.Engines, shard => Assert.Empty(shard.Shared.SentReports));
        }
    }

    [Fact]
    public void Every_shard_takes_the_first_shards_model_and_expects_only_its_own_assets()
    {
        using var run = Start("fleet", count: 4);
        run.Take(ExchangeTests.Start, []);
        var names = Enumerable.Range(1, 9).Select(number => $"sat-{number}").ToList();
        var model = $"{ExchangeTests.Model}\nassets: [{string.Join(", ", names)}]";
        run.Write(run.Engines.First(), writer => writer.Write(new ModelEntry(model, "test")));

        Assert.All(run.Reader.Shards, shard => Assert.Equal(model, shard.Models.Text));
        Assert.Equal(names, run.Reader.Status().Assets.Select(asset => asset.Id));
    }

    [Fact]
    public void Pages_of_alarms_and_of_changes_miss_none_and_repeat_none()
    {
        using var run = Start("fleet", count: 4);
        foreach (var minute in Enumerable.Range(0, 10))
        {
            var time = ExchangeTests.Start.AddMinutes(minute);
            run.Take(
                time,
                Enumerable.Range(0, 20).Select(asset => ($"sat-{asset}", new Core.Inputs.Sample("amps", time, 99)))
            );
        }

        List<Alarm> alarms = [];
        for (
            long? before = long.MaxValue;
            before is not null;
            before = run.Reader.Alarms(new(Before: before, Limit: 3)).Next
        )
        {
            alarms.AddRange(run.Reader.Alarms(new(Before: before, Limit: 3)).Alarms);
        }

        Assert.Equal(20, alarms.Count(alarm => alarm.Kind == AlarmKind.Critical));
        Assert.Distinct(alarms.Select(alarm => alarm.Id));

        SpinWait.SpinUntil(() => !run.Reader.HasUnsettledChanges);
        List<StoredChange> changes = [];
        while (run.Reader.ChangesAfter(changes.LastOrDefault()?.Id ?? 0, limit: 7) is [_, ..] page)
        {
            changes.AddRange(page);
        }

        Assert.Equal(run.Reader.QueryAll(store => store.Number("SELECT count(*) FROM changes")).Sum(), changes.Count);
    }

    [Fact]
    public void No_number_is_settled_while_a_lower_one_waits_to_be_stored()
    {
        var numbers = new RowNumbers(new ShardPlace(Index: 2, Count: 5), last: 0);
        var promised = numbers.Settled;
        var first = numbers.Next();
        var second = numbers.Next();

        Assert.True(promised < first && first < second);
        Assert.Equal([2L, 2L], new[] { first % 5, second % 5 });
        Assert.Equal(first - 1, numbers.Settled);
        numbers.NoteStored();
        Assert.True(numbers.Settled >= second);
    }

    [Theory]
    [InlineData("sat-{0}")]
    [InlineData("{0}")]
    [InlineData("station {0:D4} north")]
    public void Assets_with_similar_names_are_spread_evenly(string pattern)
    {
        var names = Enumerable.Range(0, 1000).Select(number => string.Format(null, pattern, number));
        var sizes = names.CountBy(name => ShardPlace.IndexOf(name, count: 4)).Select(shard => shard.Value).ToList();
        Assert.Equal(4, sizes.Count);
        Assert.All(sizes, size => Assert.InRange(size, 200, 300));
    }

    private static string StatusOf(ShardedRun run) => JsonSerializer.Serialize(run.Reader.Status(), Json.Compact);

    /// <summary>Each asset's changes in their order. Between assets there is none.</summary>
    private static List<string> ChangesOf(ShardedRun run) =>
        [
            .. run
                .Reader.QueryAll(store => store.ChangesAfter(0, int.MaxValue))
                .SelectMany(changes => changes)
                .OrderBy(stored => stored.Change.Asset, StringComparer.Ordinal)
                .Select(stored => SimulatedRun.Text(stored.Change)),
        ];

    private ShardedRun Start(string name, int count) => new(_files.PathOf(name), ExchangeTests.Model, count);
}
