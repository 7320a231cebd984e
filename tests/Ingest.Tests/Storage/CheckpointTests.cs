using Microsoft.Data.Sqlite;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Tests.Storage;

/// <summary>A checkpoint in slices, with input between them, on a fleet that needs several slices of each kind.</summary>
public sealed class CheckpointTests : IDisposable
{
    private const int Assets = 100;
    private static readonly string[] Channels = ["volts", "amps"];

    private readonly Folder _folder = new();
    private readonly Random _random = new(16);
    private readonly List<(int Asset, Sample Sample)> _sent = [];

    public CheckpointTests()
    {
        SendToAll();
        _folder.Durable.Checkpoint(kept: false);
        SendToAll();
    }

    private Checkpointer Checkpoints => _folder.Durable.Checkpoints;

    private Store Store => _folder.Durable.Store;

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Charts_and_a_copy_of_the_store_have_each_sample_once_after_every_slice()
    {
        var slices = 0;
        Checkpoints.Begin(kept: false);
        while (Checkpoints.IsRunning)
        {
            SendSome();
            Checkpoints.Step();
            AssertEachSampleOnce(_folder.Durable);

            var copy = Directory.CreateDirectory(_folder.Scratch.PathOf($"copy-{slices++}")).FullName;
            Store.Run("VACUUM INTO $1", Path.Combine(copy, Store.FileName));
            using var reopened = DurableEngine.Open(copy, () => throw new InvalidOperationException(), durable: false);
            Assert.Equal(_folder.Durable.Applier.TakeSnapshot().Parts, reopened.Applier.TakeSnapshot().Parts);
            AssertEachSampleOnce(reopened);
        }

        Assert.InRange(slices, 10, 30);
    }

    [Fact]
    public void Kills_at_each_slice_in_turn_lose_and_repeat_nothing_and_leave_nothing_behind()
    {
        // Later kills come first, so that the marks of several interrupted checkpoints overlap.
        foreach (var slices in Enumerable.Range(0, 12).Reverse())
        {
            SendToAll();
            Checkpoints.Begin(kept: false);
            for (var slice = 0; slice < slices; slice++)
            {
                SendSome();
                Checkpoints.Step();
            }

            var state = _folder.Durable.Applier.TakeSnapshot().Parts;
            _folder.Restart();
            Assert.Equal(state, _folder.Durable.Applier.TakeSnapshot().Parts);
            AssertEachSampleOnce(_folder.Durable);
        }

        _folder.Durable.Checkpoint(kept: false);
        Assert.Equal(
            0,
            Store.Number("SELECT count(*) FROM snapshot_parts WHERE seq NOT IN (SELECT seq FROM snapshots)")
        );
        Assert.Equal(0, Store.Number("SELECT count(*) FROM settings WHERE name LIKE 'flushed:%'"));

        _folder.Group(writer => _sent.ForEach(sent => writer.Add($"a{sent.Asset}", sent.Sample)));
        Assert.Equal(_sent.Count, _folder.Input.Accepted);
        Assert.Equal(_sent.Count, _folder.Input.Duplicate);
    }

    [Fact]
    public void A_slice_that_fails_at_its_last_write_can_be_tried_again()
    {
        // A trigger can fail every kind of slice, where a full disk fails only those that need a new page.
        string[] lastWrites =
        [
            "INSERT ON snapshot_parts",
            "DELETE ON snapshot_parts",
            "INSERT ON settings",
            "INSERT ON snapshots",
        ];
        Store.Run("CREATE TEMP TABLE fault (present)");
        foreach (var (index, write) in lastWrites.Index())
        {
            Store.Run(
                $"CREATE TEMP TRIGGER fault{index} AFTER {write} WHEN EXISTS (SELECT 1 FROM fault) "
                    + "BEGIN SELECT raise(FAIL, 'no room'); END"
            );
        }

        var failures = 0;
        Checkpoints.Begin(kept: false);
        while (Checkpoints.IsRunning)
        {
            Store.Run("INSERT INTO fault VALUES (1)");
            failures += Record.Exception(Checkpoints.Step) is SqliteException ? 1 : 0;
            Store.Run("DELETE FROM fault");
            AssertEachSampleOnce(_folder.Durable);
            SendSome();
            Checkpoints.Step();
        }

        Assert.InRange(failures, 10, 30);
        var state = _folder.Durable.Applier.TakeSnapshot().Parts;
        _folder.Restart();
        Assert.Equal(state, _folder.Durable.Applier.TakeSnapshot().Parts);
        AssertEachSampleOnce(_folder.Durable);
    }

    [Fact]
    public void A_checkpoint_that_meets_a_full_disk_ends_once_there_is_room()
    {
        Store.Run($"PRAGMA max_page_count = {Store.Number("PRAGMA page_count")}");
        var error = Assert.Throws<SqliteException>(() => _folder.Durable.Checkpoint(kept: false));
        Assert.Equal(SQLitePCL.raw.SQLITE_FULL, error.SqliteErrorCode);

        Store.Run("PRAGMA max_page_count = 1000000");
        _folder.Durable.Checkpoint(kept: false);
        _folder.Restart();
        Assert.False(Checkpoints.HasUncheckpointed);
        AssertEachSampleOnce(_folder.Durable);
    }

    [Fact]
    public void No_slice_writes_more_than_a_fixed_number_of_rows()
    {
        const int MostChunks = (SampleHistory.MaxSliceCost / SampleHistory.RowCost) + 1;
        SendToAll(assets: 1000);
        Checkpoints.Begin(kept: false);
        var rows = new List<long>();
        while (Checkpoints.IsRunning)
        {
            var before = Store.Number("SELECT total_changes()");
            Checkpoints.Step();
            rows.Add((Store.Number("SELECT total_changes()") - before).Value);
        }

        Assert.InRange(rows.Sum(), 3000, long.MaxValue);
        Assert.InRange(rows.Max(), 1, MostChunks + 1);
    }

    [Fact]
    public void A_fast_channel_is_flushed_before_it_outgrows_a_slice()
    {
        var samples = Enumerable.Range(0, SampleHistory.MaxSliceCost).Select(n => (Folder.Start.AddSeconds(n), 8.0));
        _folder.Send(samples.SkipLast(1));
        Assert.False(Checkpoints.HasWork);

        _folder.Send(samples.TakeLast(1));
        Assert.True(Checkpoints.HasWork);
        Checkpoints.Step();
        Assert.False(Checkpoints.HasWork);

        _folder.Restart();
        Assert.Empty(_folder.Durable.History.Unflushed(_folder.Durable.Applier.Series.Of("sat")["volts"].Number));
        Assert.Equal(SampleHistory.MaxSliceCost, _folder.Samples().Count);
    }

    [Fact]
    public async Task A_chart_that_another_thread_reads_never_misses_or_repeats_a_sample()
    {
        using var stop = new CancellationTokenSource();
        var reading = Task.Run(
            () =>
            {
                do
                {
                    var values = _folder.Samples().Samples.Select(sample => (int)sample.Value).ToList();
                    Assert.Equal(Enumerable.Range(0, values.Count), values);
                } while (!stop.IsCancellationRequested);
            },
            TestContext.Current.CancellationToken
        );
        foreach (var second in Enumerable.Range(0, 40))
        {
            lock (_folder.Durable.SyncRoot)
            {
                _folder.Send([(Folder.Start.AddSeconds(second), second)]);
            }

            _folder.Durable.Checkpoint(kept: false);
        }

        await stop.CancelAsync();
        await reading;
    }

    [Fact]
    public void Small_pages_are_joined_by_later_commits()
    {
        const int Groups = 70;
        const int GroupSamples = 10_000;
        foreach (var group in Enumerable.Range(0, Groups))
        {
            _folder.Send(
                Enumerable.Range(group * GroupSamples, GroupSamples).Select(n => (Folder.Start.AddMilliseconds(n), 8.0))
            );
        }

        // Seven groups fill a page, and no more than four pages wait for their compression.
        Assert.InRange(Store.Number("SELECT count(*) FROM journal WHERE last - first >= 6").Value, 5, 10);
        _folder.Restart();
        Assert.Equal(Groups * GroupSamples, _folder.Samples(most: 10).Count);
    }

    private void SendToAll(int assets = Assets)
    {
        _folder.Now = _folder.Now.AddMinutes(1);
        _folder.Group(writer =>
        {
            foreach (var asset in Enumerable.Range(0, assets))
            {
                Array.ForEach(Channels, channel => Add(writer, asset, channel, _folder.Now));
            }
        });
    }

    /// <summary>Some of the samples are late, and belong in chunks that are stored already.</summary>
    private void SendSome()
    {
        _folder.Now = _folder.Now.AddMilliseconds(100);
        _folder.Group(writer =>
        {
            for (var count = 0; count < 10; count++)
            {
                var secondsLate = _random.Next(2) * _random.Next(200);
                Add(writer, _random.Next(Assets), Channels[_random.Next(2)], _folder.Now.AddSeconds(-secondsLate));
            }
        });
    }

    private void Add(JournalWriter writer, int asset, string channel, DateTime time)
    {
        var sample = new Sample(channel, time, 8 + (_sent.Count / 1e5));
        _sent.Add((asset, sample));
        writer.Add($"a{asset}", sample);
    }

    private void AssertEachSampleOnce(DurableEngine engine)
    {
        using var store = Store.OpenToRead(engine.Store.Folder);
        foreach (var sent in _sent.ToLookup(sent => (sent.Asset, sent.Sample.Channel), sent => sent.Sample.Value))
        {
            var chart = DownsampledSeries.Read(
                engine,
                store,
                $"a{sent.Key.Asset}",
                sent.Key.Channel,
                default,
                DateTime.MaxValue,
                100
            );
            Assert.Equal(sent, chart.Samples.Select(sample => sample.Value).Order());
        }
    }
}
