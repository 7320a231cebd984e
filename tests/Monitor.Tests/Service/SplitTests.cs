using System.IO.Compression;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using static Sparewatch.Monitor.Tests.Service.ShardedFolders;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>A folder is split into more shards and into fewer, and nothing is lost or repeated.</summary>
public sealed class SplitTests : IDisposable
{
    private static readonly int[] Counts = [4, 2, 1];
    private static readonly string[] Assets = [.. Enumerable.Range(0, 12).Select(number => $"sat-{number}")];

    private readonly Scratch _files = new();

    private string Folder => _files.PathOf("data");

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("format-1")]
    [InlineData("format-1-units")]
    public async Task A_released_folder_is_split_whole_and_stays_as_it_was(string fixture)
    {
        var now = new DateTime(2026, 11, 1, 0, 0, 0, DateTimeKind.Utc);
        var upgraded = _files.PathOf("upgraded");
        Unpack(fixture, upgraded);
        var bytes = Unpack(fixture, Folder);
        var status = StatusOf(upgraded, now);
        var history = HistoryOf(upgraded, now);
        var replayed = ReplayedStatusOf(upgraded, now);

        var folder = Folder;
        foreach (var count in Counts)
        {
            folder = await SplitAsync(folder, count);
            Assert.Equal(status, StatusOf(folder, now));
            Assert.Equal(history, HistoryOf(folder, now));
            Assert.Equal(replayed, ReplayedStatusOf(folder, now));
        }

        Assert.Equal(bytes, File.ReadAllBytes(Path.Combine(Folder, Store.FileName)));
    }

    [Fact]
    public async Task A_fleet_that_is_split_three_times_while_it_learns_ends_as_one_that_never_was()
    {
        const int GroupsBetweenSplits = ExchangeTests.Groups / 4;
        using var calm = new ShardedRun(_files.PathOf("calm"), ExchangeTests.Model, count: 1);
        Feed(calm, 0, ExchangeTests.Groups);
        using (var first = new ShardedRun(Folder, ExchangeTests.Model, count: 1))
        {
            Feed(first, 0, GroupsBetweenSplits / 2);
            first.Engines.Single().Checkpoint(kept: true);
            Feed(first, GroupsBetweenSplits / 2, GroupsBetweenSplits);
        }

        var folder = Folder;
        foreach (var (index, count) in Counts.Index())
        {
            var next = (index + 1) * GroupsBetweenSplits;
            var now = TimeOf(next - 1);
            var old = folder;
            folder = await SplitAsync(old, count);
            Assert.Equal(StatusOf(old, now), StatusOf(folder, now));
            Assert.Equal(HistoryOf(old, now), HistoryOf(folder, now));
            using var run = new ShardedRun(folder, now);
            Feed(run, next, next + GroupsBetweenSplits);
        }

        var end = TimeOf(ExchangeTests.Groups - 1);
        var expected = Text(calm.Reader.Status());
        Assert.Contains("\"basis\":\"learned\"", expected);
        Assert.Equal(expected, StatusOf(folder, end));
        Assert.Equal(expected, ReplayedStatusOf(folder, end));
        Assert.Equal(expected, ReplayedStatusOf(folder, end, from: TimeOf(GroupsBetweenSplits - 1)));
        using var last = new ShardedRun(folder, end);
        Assert.Equal(Rows(calm.Reader, "SELECT json FROM changes"), Rows(last.Reader, "SELECT json FROM changes"));
        var store = last.Engines.Single().Store;
        Assert.Equal(store.ChangesAfter(0, int.MaxValue).Count, store.CountChangesAfter(0, ShardPlace.Whole));
        Assert.Contains(
            TimeOf((GroupsBetweenSplits / 2) - 1).Ticks,
            store.Rows(row => row.GetInt64(0), "SELECT clock FROM snapshots")
        );
    }

    [Fact]
    public async Task Reports_that_one_shard_had_yet_to_copy_reach_every_asset()
    {
        using var calm = new ShardedRun(_files.PathOf("calm"), ExchangeTests.Model, count: 1);
        Feed(calm, 0, ExchangeTests.Groups);
        var group = 0;
        DateTime due;
        using (var run = new ShardedRun(Folder, ExchangeTests.Model, count: 4))
        {
            var sender = run.Reader.ShardOf("first").DurableEngine;
            while (group < 70 || sender.Engine.Exchange.NextDue == DateTime.MaxValue)
            {
                Feed(run, group, ++group);
            }

            // The process dies just after this shard has stored its exchange.
            due = sender.Engine.Exchange.NextDue;
            new JournalWriter(sender, TimeSpan.Zero, (_, _) => { }).WriteExchangesBefore(due.AddTicks(1));
            sender.Commit();
            Assert.NotEmpty(sender.Shared.SentReports[^1].Reports);
        }

        using var after = new ShardedRun(await SplitAsync(Folder, 3), due);
        Feed(after, group, ExchangeTests.Groups);
        Assert.Equal(Text(calm.Reader.Status()), Text(after.Reader.Status()));
    }

    [Fact]
    public async Task Outputs_carry_on_with_exactly_what_they_had_not_sent()
    {
        var now = ExchangeTests.Start.AddMinutes(10);
        var newModel = ExchangeTests.Model.Replace("critical: 3", "critical: 4");
        using (var run = new ShardedRun(Folder, ExchangeTests.Model, count: 3))
        {
            run.Engines.ToList().ForEach(shard => shard.FillsOutbox = true);
            TakeCritical(run, 0, 5);
            run.Write(run.Engines.First(), writer => writer.Write(new ModelEntry(newModel, "test")));
            TakeCritical(run, 5, 7);

            // One shard's receiver has taken nothing, and the others' have taken all.
            foreach (var shard in run.Engines)
            {
                var cursor = shard.Place.Index == 1 ? 0 : shard.Store.LastChange();
                shard.Store.Set("cursor/notify/desk", cursor);
                shard
                    .Engine.OpenAlarms.ToList()
                    .ForEach(alarm => shard.Store.Set($"told/desk/{alarm.Id}", alarm.Asset));
                shard.Commit(
                    new DeliveryWrite(shard.Place.Index + 1, now, $$"""{"asset":"{{shard.Engine.Assets[0].Id}}"}""")
                );
            }

            run.Engines.First()
                .Commit(new SettingWrite("client_id", "ours"), new SettingWrite("cursor/report/desk", Number: 1));
        }

        var before = Waiting(Folder, now);
        Assert.Contains(before, line => line.StartsWith("unsent", StringComparison.Ordinal));
        Assert.Equal(5 * Assets.Length, before.Count(line => line.Contains("critical: 3")));
        var folder = Folder;
        foreach (var count in Counts)
        {
            folder = await SplitAsync(folder, count);
            Assert.Equal(before, Waiting(folder, now));
            Assert.Equal(HistoryOf(Folder, now), HistoryOf(folder, now));
            using var run = new ShardedRun(folder, now);
            Assert.Equal("ours", run.Engines.First().Store.Setting("client_id"));
            Assert.Single(run.Engines, shard => shard.Store.Setting("cursor/report/desk") is not null);
        }

        using var last = new ShardedRun(folder, now);
        last.Take(now, [("sat-3", new Sample("amps", ExchangeTests.Start, 99))]);
        Assert.Equal(1, last.Reader.Input().Duplicate);
    }

    [Fact]
    public async Task A_split_that_is_refused_or_fails_leaves_nothing()
    {
        var target = _files.PathOf("new");
        async Task<string> ErrorAsync(string folder, string newFolder)
        {
            var result = await CommandResult.RunAsync("split", "--data", folder, "--shards", "2", "--out", newFolder);
            Assert.Equal(2, result.Exit);
            Assert.Equal([Folder], Directory.GetFileSystemEntries(_files.Folder));
            return result.Error;
        }

        using (var run = new ShardedRun(Folder, ExchangeTests.Model, count: 3))
        {
            TakeCritical(run, 0, 2);
            run.Engines.ToList().ForEach(shard => shard.Checkpoint(kept: false));
            TakeCritical(run, 2, 3);
            run.Engines.Last().Store.Run("UPDATE journal SET page = x'0102030405060708' WHERE first = 1");
        }

        using (FolderLock.Take(Folder))
        {
            Assert.Contains("is in use", await ErrorAsync(Folder, target));
        }

        Assert.Contains("is not a data folder", await ErrorAsync(_files.PathOf("missing"), target));
        Assert.Contains("exists already", await ErrorAsync(Folder, Folder));
        Assert.Contains("lies inside", await ErrorAsync(Folder, Path.Combine(Folder, "new")));
        Assert.Contains($"{Path.Combine(Folder, "shard-2")} is damaged", await ErrorAsync(Folder, target));
    }

    private static void TakeCritical(ShardedRun run, int fromMinute, int untilMinute)
    {
        for (var minute = fromMinute; minute < untilMinute; minute++)
        {
            var time = ExchangeTests.Start.AddMinutes(minute);
            run.Take(time, Assets.Select(asset => (asset, new Sample("amps", time, 99 + minute))));
        }
    }

    /// <summary>The samples that wait, each with its model, the unsent alarms, and what the receiver was told.</summary>
    private static List<string> Waiting(string folder, DateTime now)
    {
        using var run = new ShardedRun(folder, now);
        List<string> lines = [];
        foreach (var shard in run.Engines)
        {
            var store = shard.Store;
            foreach (var id in store.Rows(row => row.GetInt64(0), "SELECT id FROM outbox"))
            {
                var reader = new OutboxReader();
                reader.Read(store, id - 1, id, int.MaxValue);
                var samples = reader.Samples;
                var model = store.EarlierModelOfOutbox(id - 1)?.Text ?? shard.Engine.Models.Text;
                lines.AddRange(
                    samples.Select(each =>
                        $"{shard.Applier.Series[each.Sample.Series].Asset} {each.Sample with { Series = 0 }} {each.Expected} {model}"
                    )
                );
            }

            var sent = SentAhead.Read(store, "notify/desk");
            var unsent = store.ChangesAfter((long)store.Setting("cursor/notify/desk"), int.MaxValue);
            lines.AddRange(
                unsent
                    .Where(each => each.Change is AlarmChange && !sent.Contains(each.Id))
                    .Select(each => $"unsent {each.Id}")
            );
            lines.AddRange(
                shard.Engine.OpenAlarms.Select(alarm => $"told {alarm.Id} {store.Setting($"told/desk/{alarm.Id}")}")
            );
        }

        return [.. lines.Order(StringComparer.Ordinal)];
    }

    private static byte[] Unpack(string fixture, string folder)
    {
        var path = Repository.PathOf($"tests/Monitor.Tests/Service/Fixtures/{fixture}.db.gz");
        using var packed = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
        using var bytes = new MemoryStream();
        packed.CopyTo(bytes);
        Directory.CreateDirectory(folder);
        File.WriteAllBytes(Path.Combine(folder, Store.FileName), bytes.ToArray());
        return bytes.ToArray();
    }
}
