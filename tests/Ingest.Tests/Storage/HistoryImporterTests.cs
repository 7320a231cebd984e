using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Tests.Storage;

public sealed class HistoryImporterTests : IDisposable
{
    private const int ArchiveDays = 60;

    private static readonly DateTime ArchiveStart = Folder.Start.AddDays(-ArchiveDays);

    private readonly Folder _folder = new(
        Folder.Model.Replace("reserves: 1", "reserves: 1, switch: {mode: command}", StringComparison.Ordinal)
    );

    private BlockStatus Battery => _folder.Durable.Engine.Status().Assets.Single(asset => asset.Id == "sat").Blocks[0];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_new_folder_starts_with_a_forecast_that_pages_once_live_data_comes()
    {
        Import(Wearing(perDay: 0.018));
        Assert.Equal(ForecastState.Crossing, Battery.Forecast);
        Assert.True(Battery.SwitchDue);
        StartService(after: TimeSpan.FromHours(2));
        AssertNobodyWasTold();

        SendLive(6.9, count: 3);
        Assert.Equal([AlarmKind.SwitchDue], Pages().Select(page => page.Kind));
        AssertRestartAndReplayAgree();
    }

    [Theory]
    [InlineData(8.0, false)]
    [InlineData(6.0, true)]
    public void History_that_ends_critical_pages_and_commands_only_if_live_data_confirms_it(
        double volts,
        bool isConfirmed
    )
    {
        Import(Hourly(hour => hour % 300 > 230 ? 6 : 8));
        Assert.Equal(HealthState.Critical, Battery.State);
        StartService(after: TimeSpan.FromDays(3));
        AssertNobodyWasTold();

        SendLive(volts, count: 30);
        Assert.Equal(isConfirmed ? [AlarmKind.Critical] : [], Pages().Select(page => page.Kind));
        Assert.Equal(isConfirmed, Changes().OfType<CommandChange>().Any());
    }

    [Fact]
    public void A_failure_that_the_history_leaves_open_pages_once_the_asset_is_heard()
    {
        Import(Hourly(_ => 8), Event(day: 30, EventType.Failure) with { Permanent = true });
        StartService(after: TimeSpan.FromDays(1));
        AssertNobodyWasTold();

        SendLive(8, count: 3);
        Assert.Equal([AlarmKind.Failed], Pages().Select(page => page.Kind));
        Assert.Single(Changes().OfType<CommandChange>());
    }

    [Fact]
    public void Older_history_reaches_the_trend_the_hours_and_the_chart_of_a_live_asset()
    {
        SendLive(7.38, count: 10);
        Assert.NotEqual(ForecastState.Crossing, Battery.Forecast);

        Import(Wearing(perDay: 0.01));
        Assert.Equal(ForecastState.Crossing, Battery.Forecast);
        Assert.InRange((Battery.CriticalAt.P50.Value - ArchiveStart).TotalDays, 110, 130);
        Assert.InRange(Battery.Units[0].OperatingHours, 24 * (ArchiveDays + 1), (24 * (ArchiveDays + 1)) + 1);
        Assert.Equal((24 * ArchiveDays) + 10, _folder.Samples().Count);
        Assert.Equal(7.38, Battery.Parameters[0].Last);
        AssertNobodyWasTold();
        AssertRestartAndReplayAgree();
    }

    [Fact]
    public void Older_history_leaves_acknowledgements_units_and_open_alarms_as_they_are()
    {
        SendLive(6, count: 10);
        var alarm = Pages().Single();
        var acknowledge = new OperatorCommand(OperatorAction.Acknowledge, "sat", "shift") { Alarm = alarm.Id };
        _folder.Group(writer => writer.Write(new CommandEntry(acknowledge)));
        var alarmsBefore = _folder.Durable.Engine.OpenAlarms.Select(open => (open.Id, open.Acknowledged)).ToList();
        var commandsBefore = Changes().OfType<CommandChange>().Count();

        var tally = Import(
            Hourly(hour => hour % 300 > 280 ? 6 : 8),
            Event(day: 20, EventType.Failure) with
            {
                Permanent = true,
            },
            Event(day: 21, EventType.Switched) with
            {
                Unit = 1,
            }
        );

        Assert.Equal(alarmsBefore, _folder.Durable.Engine.OpenAlarms.Select(open => (open.Id, open.Acknowledged)));
        Assert.Equal([UnitCondition.Active, UnitCondition.Spare], Battery.Units.Select(unit => unit.Condition));
        Assert.Single(Pages());
        Assert.Equal(commandsBefore, Changes().OfType<CommandChange>().Count());
        Assert.Equal(1, _folder.Durable.Engine.Find("sat").Blocks[0].Service.PermanentFailures);
        Assert.Equal(2, Changes().OfType<EventChange>().Count());
        Assert.Contains(tally.Disagreements, sentence => sentence.Contains("the history ends on unit 1"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_second_run_changes_nothing(bool isLive)
    {
        if (isLive)
        {
            SendLive(8, count: 5);
        }

        BlockEvent[] events =
        [
            Event(day: 5, EventType.Failure),
            Event(day: 5, EventType.Restored),
            Event(day: 5, EventType.Failure),
        ];
        Import(Wearing(perDay: 0.01), events);
        var state = _folder.Durable.Applier.TakeSnapshot().Parts;
        var entries = CountEntries();

        var tally = Import(Wearing(perDay: 0.01), events);
        Assert.Equal(0, tally.Samples + tally.Events);
        Assert.Equal(state, _folder.Durable.Applier.TakeSnapshot().Parts);
        Assert.Equal(entries, CountEntries());
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    [InlineData(false, true)]
    public void An_interrupted_import_can_be_run_again(bool isLive, bool serviceRunsBetween)
    {
        const int count = 30_000;
        if (isLive)
        {
            SendLive(8, count: 5);
        }

        var samples = Enumerable
            .Range(0, count)
            .Select(minute => new Sample("volts", ArchiveStart.AddMinutes(minute), 8))
            .ToList();
        var killed = NewImporter();
        samples[..25_000].ForEach(sample => killed.Add("sat", sample));
        _folder.Restart();
        Assert.InRange(_folder.Samples().Count, 1000, 24_000);
        AssertRestartAndReplayAgree();
        if (serviceRunsBetween)
        {
            StartService(after: TimeSpan.Zero);
            Assert.False(_folder.Durable.Applier.Imports.IsRunning);
        }

        Import(samples);
        var total = count + (isLive ? 5 : 0);
        Assert.Equal(total, _folder.Samples().Count);
        Assert.Equal(total, _folder.Durable.Engine.Find("sat").Blocks[0].Active.History.Channels[0].Samples);
        AssertNobodyWasTold();
        AssertRestartAndReplayAgree();
    }

    [Fact]
    public void Parts_of_a_history_in_any_order_count_each_hour_once()
    {
        var samples = Hourly(_ => 8);
        Import(samples[1000..]);
        Import(samples[..400]);
        Import(samples[300..1100]);
        Assert.Equal(samples.Count - 1, Battery.Units[0].OperatingHours, precision: 3);
    }

    [Fact]
    public void A_dangerous_block_whose_switch_is_due_is_one_page()
    {
        // The unit is dangerous from the start, so that alarm is the older one.
        Import(Hourly(hour => Math.Round(7.14 - (0.005 * hour / 24) + (0.002 * Math.Sin(hour)), 4)));
        StartService(after: TimeSpan.Zero);
        SendLive(6.84, count: 3);
        Assert.Equal([AlarmKind.SwitchDue], Pages().Select(page => page.Kind));
    }

    [Theory]
    [InlineData(2, 1, 0)]
    [InlineData(2, 0, 1)]
    public void Parts_of_a_history_join_on_the_clock_of_use(params int[] order)
    {
        using var folder = new Folder(
            Folder.Model.Replace("reserves: 1", "reserves: 1, in_use: valve == 1", StringComparison.Ordinal)
        );
        var parts = Wearing(perDay: 0.01).Chunk(24 * 28).ToList();
        foreach (var part in order)
        {
            var importer = new HistoryImporter([folder.Durable], folder.Now, TimeSpan.Zero);
            foreach (var sample in parts[part])
            {
                importer.Add("sat", new Sample("valve", sample.Time, sample.Time.Hour < 4 ? 1 : 0));
                importer.Add("sat", sample);
            }

            importer.Finish();
        }

        var battery = folder.Durable.Engine.Status().Assets.Single(asset => asset.Id == "sat").Blocks[0];
        Assert.Equal(ForecastState.Crossing, battery.Forecast);
        Assert.InRange((battery.CriticalAt.P50.Value - ArchiveStart).TotalDays, 110, 130);
    }

    [Fact]
    public void Retention_counts_the_age_of_imported_samples_from_the_import()
    {
        var retention = new Retention(TimeSpan.FromDays(5), Retention.DefaultBytes);
        long ImportedSamplesAfter(int days)
        {
            var pruner = new Pruner(_folder.Durable.Store, retention, []);
            for (var day = 0; day < days; day++)
            {
                _folder.Now = _folder.Now.AddDays(1);
                SendLive(8, count: 40);
                _folder.Durable.Checkpoint(kept: true);
                while (pruner.Step(_folder.Now)) { }
            }

            return _folder.Samples(to: Folder.Start).Count;
        }

        ImportedSamplesAfter(days: 8);
        Import(Hourly(_ => 8));
        Assert.Equal(24 * ArchiveDays, ImportedSamplesAfter(days: 4));
        Assert.Equal(0, ImportedSamplesAfter(days: 8));
    }

    private static List<Sample> Hourly(Func<int, double> volts) =>
        [
            .. Enumerable
                .Range(0, 24 * ArchiveDays)
                .Select(hour => new Sample("volts", ArchiveStart.AddHours(hour), volts(hour))),
        ];

    private static List<Sample> Wearing(double perDay)
    {
        var random = new Random(1);
        return Hourly(hour => Math.Round(8 - (perDay * hour / 24) + (0.02 * (random.NextDouble() - 0.5)), 4));
    }

    private static BlockEvent Event(int day, EventType type) => new(ArchiveStart.AddDays(day), "battery", type);

    private HistoryImporter NewImporter() => new([_folder.Durable], _folder.Now, TimeSpan.Zero);

    private ImportTally Import(List<Sample> samples, params BlockEvent[] events)
    {
        var importer = NewImporter();
        var waiting = new Queue<BlockEvent>(events);
        foreach (var sample in samples)
        {
            while (waiting.TryPeek(out var report) && report.Time <= sample.Time)
            {
                importer.Add("sat", waiting.Dequeue());
            }

            importer.Add("sat", sample);
        }

        importer.Finish();
        return importer.Tally;
    }

    /// <summary>Journals what a service does as it starts and finds its broker.</summary>
    private void StartService(TimeSpan after)
    {
        _folder.Restart();
        _folder.Now = _folder.Durable.Applier.Clock;
        _folder.Group(writer => writer.Write(new InterruptionEntry()));
        _folder.Now = Folder.Start.AddDays(1) + after;
        _folder.Group(writer => writer.Write(new InputEntry(IsCut: false)));
    }

    private void SendLive(double volts, int count)
    {
        for (var sent = 0; sent < count; sent++)
        {
            _folder.Now = _folder.Now.AddMinutes(1);
            _folder.Send([(_folder.Now, volts)]);
        }
    }

    /// <summary>What a replay of the folder concludes, which is what the import and the service did.</summary>
    private List<Change> Changes()
    {
        var changes = new List<Change>();
        Replay(changes.Add);
        return changes;
    }

    private List<Alarm> Pages() =>
        [.. Changes().OfType<AlarmChange>().Where(change => change.Pages).Select(change => change.Alarm)];

    private JournalApplier Replay(Action<Change> output)
    {
        using var journal = Recordings.Open(_folder.Path);
        var player = new JournalApplier(journal.Start, output);
        foreach (var entry in journal.Entries())
        {
            player.Apply(entry);
        }

        return player;
    }

    private int CountEntries()
    {
        using var journal = Recordings.Open(_folder.Path);
        return journal.Entries().Count();
    }

    private void AssertNobodyWasTold()
    {
        Assert.DoesNotContain(Changes(), change => change is CommandChange or AlarmChange { Pages: true });
        Assert.DoesNotContain(_folder.Durable.Engine.OpenAlarms, alarm => alarm.WantsAttention);
    }

    private void AssertRestartAndReplayAgree()
    {
        var state = _folder.Durable.Applier.TakeSnapshot().Parts;
        Assert.Equal(state, Replay(_ => { }).TakeSnapshot().Parts);
        _folder.Restart();
        Assert.Equal(state, _folder.Durable.Applier.TakeSnapshot().Parts);
    }
}
