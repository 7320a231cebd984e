using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Tests.Storage;

public sealed class RetentionTests : IDisposable
{
    private readonly Folder _folder = new();
    private readonly Random _random = new(6);

    public void Dispose() => _folder.Dispose();

    private Unsent RunDays(int days, Retention retention)
    {
        var pruner = new Pruner(_folder.Durable.Store, retention, ["influxdb"]);
        for (var day = 0; day < days; day++)
        {
            _folder.Now = _folder.Now.AddDays(1);
            _folder.Send(
                Enumerable
                    .Range(0, 2000)
                    .Select(n => (_folder.Now.AddSeconds(n - 2000), 8 + (_random.NextDouble() / 10)))
            );
            Assert.True(pruner.IsKeptSnapshotDue(_folder.Now));
            _folder.Durable.Checkpoint(kept: true);
            pruner.NoteKeptSnapshot();

            // A new one takes over now and then, as after a restart in the middle of a sweep.
            for (var steps = 1; pruner.Step(_folder.Now); steps++)
            {
                pruner = steps == day % 7 ? new Pruner(_folder.Durable.Store, retention, ["influxdb"]) : pruner;
            }
        }

        return Pruner.RemovedUnsent(_folder.Durable.Store);
    }

    [Fact]
    public void Age_removes_old_history_and_what_remains_replays_to_the_same_state()
    {
        RunDays(20, new Retention(TimeSpan.FromDays(5), Retention.DefaultBytes));
        using var journal = Recordings.Open(_folder.Path);
        var player = new JournalApplier(journal.Start, _ => { });
        var entries = journal.Entries().ToList();
        entries.ForEach(entry => player.Apply(entry));
        Assert.Equal(5 * 2000, entries.Count(entry => entry.Kind == EntryKind.Sample));
        Assert.Equal(_folder.Durable.Applier.TakeSnapshot().Parts, player.TakeSnapshot().Parts);
        Assert.InRange(_folder.Samples().Count, 5 * 2000, 6 * 2000);
    }

    [Fact]
    public void Age_spares_what_an_output_has_not_sent()
    {
        _folder.Durable.FillsOutbox = true;
        _folder.Durable.Store.Set(Retention.CursorPrefix + "influxdb", 0L);
        Assert.Equal(new Unsent(0, 0), RunDays(20, new Retention(TimeSpan.FromDays(5), Retention.DefaultBytes)));
        Assert.Equal(20 * 2000, _folder.Durable.Store.OutboxSamples());
        Assert.Equal(1, _folder.Durable.Store.ChangesAfter(0, 1)[0].Id);
    }

    [Fact]
    public void Size_bounds_the_folder_and_says_what_it_took_unsent()
    {
        _folder.Durable.FillsOutbox = true;
        _folder.Durable.Store.Set(Retention.CursorPrefix + "influxdb", 0L);
        var unsent = RunDays(40, new Retention(null, 1_000_000));
        Assert.InRange(_folder.Durable.Store.UsedBytes, 500_000, 1_000_000);
        Assert.Equal(40 * 2000, unsent.Samples + _folder.Durable.Store.OutboxSamples());
        Assert.True(unsent is { Samples: > 0, Changes: > 0 });
    }

    [Fact]
    public void A_sample_from_before_the_cut_is_refused_and_not_counted_twice()
    {
        var old = (_folder.Now, 8.0);
        _folder.Send([old]);
        RunDays(10, new Retention(TimeSpan.FromDays(2), Retention.DefaultBytes));
        _folder.Restart();
        _folder.Send([old]);
        Assert.Equal(1 + (10 * 2000), _folder.Input.Accepted);
        Assert.StartsWith(
            "retention has removed the samples before",
            Assert.Single(_folder.Input.RecentRejections).Cause
        );
    }

    [Fact]
    public void Age_spares_closed_alarms_until_an_output_has_told_of_them()
    {
        var store = _folder.Durable.Store;
        var retention = new Retention(TimeSpan.FromDays(2), Retention.DefaultBytes);
        store.Set(Retention.CursorPrefix + "influxdb", 0L);
        RunDays(2, retention);
        var first = Assert.Single(store.Alarms(new(Open: false)).Alarms.TakeLast(1)).Id;
        RunDays(8, retention);
        Assert.NotNull(store.Alarm(first));

        store.Set(Retention.CursorPrefix + "influxdb", store.LastChange());
        RunDays(1, retention);
        Assert.Null(store.Alarm(first));
    }

    /// <summary>
    /// Such an alarm says only when it cleared, not when it left the list. There are more than fit one slice.
    /// </summary>
    [Fact]
    public void Age_counts_from_when_an_alarm_closed()
    {
        var retention = new Retention(TimeSpan.FromDays(5), Retention.DefaultBytes);
        var alarms = Enumerable
            .Range(0, 1200)
            .Select(number => Raise($"old-{number}") with { ClearedAt = _folder.Now })
            .ToList();
        int Kept() => alarms.Count(alarm => _folder.Durable.Store.Alarm(alarm.Id) is not null);
        RunDays(20, retention);
        alarms.ForEach(alarm => Store(new AlarmChange(AlarmAction.Closed, alarm with { Open = false }, Pages: false)));

        RunDays(5, retention);
        Assert.Equal(1200, Kept());
        RunDays(1, retention);
        Assert.Equal(0, Kept());
    }

    [Fact]
    public void Size_takes_closed_alarms_but_no_open_one_nor_its_page_or_deliveries()
    {
        var store = _folder.Durable.Store;
        _folder.Durable.FillsOutbox = true;
        store.Set(Retention.CursorPrefix + "influxdb", 0L);
        Raise("open");
        Store(new AlarmChange(AlarmAction.Closed, Raise("closed") with { Open = false }, Pages: false));
        store.Run(
            """INSERT INTO deliveries VALUES (1, $1, '{"alarm":"open"}'), (2, $1, '{"alarm":"closed"}')""",
            _folder.Now
        );

        RunDays(40, new Retention(null, 1_000_000));

        Assert.NotNull(store.Alarm("open"));
        Assert.Null(store.Alarm("closed"));
        var pages = store.Changes<AlarmChange>("other", default, DateTime.MaxValue, most: 10);
        Assert.Equal("open", Assert.Single(pages).Alarm.Id);
        Assert.Equal([1], store.Rows(row => row.GetInt64(0), "SELECT id FROM deliveries"));
    }

    private Alarm Raise(string id)
    {
        var alarm = new Alarm(id, AlarmKind.Critical, "other", "battery", "battery is critical.", _folder.Now);
        Store(new AlarmChange(AlarmAction.Raised, alarm, Pages: true));
        return alarm;
    }

    private void Store(AlarmChange change) =>
        _folder.Durable.Store.AddChange(change with { Asset = change.Alarm.Asset, Time = _folder.Now });
}
