using System.Globalization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using static Sparewatch.Monitor.Tests.Service.ShardedFolders;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>The commands that read or fill a data folder, on one of several shards.</summary>
public sealed class ShardedFolderTests : IDisposable
{
    private static readonly DateTime End = TimeOf(ExchangeTests.Groups - 1);

    private readonly Scratch _files = new();

    private string Folder => _files.PathOf("data");

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task A_recording_gives_the_services_status_wherever_each_shard_took_its_snapshots()
    {
        using var run = new ShardedRun(Folder, ExchangeTests.Model, count: 4);
        foreach (var (index, shard) in run.Engines.Index())
        {
            Feed(run, index * 30, (index + 1) * 30);
            shard.Checkpoint(kept: true);
        }

        var model = ExchangeTests.Model.Replace("reserves: 1", "reserves: 2");
        run.Write(run.Engines.First(), writer => writer.Write(new ModelEntry(model, "test")));
        Feed(run, 120, ExchangeTests.Groups);
        var file = _files.PathOf("all.swr");
        var export = await CommandResult.RunAsync("export", "--data", Folder, "--out", file);

        var status = Text(run.Reader.Status());
        Assert.True(export.Exit == 0, export.Error);
        Assert.Equal(status, ReplayedStatusOf(file, End));
        int[] starts = [45, 85, 100, 150];
        Assert.All(starts, group => Assert.Equal(status, ReplayedStatusOf(Folder, End, from: TimeOf(group))));
        using var recording = Recordings.Open(Folder);
        Assert.Single(recording.Entries(), entry => entry.Payload is ModelEntry);
        Assert.DoesNotContain(recording.Entries(), entry => entry.Payload is CopiedReportsEntry);
    }

    [Fact]
    public void A_pause_that_each_shard_notices_in_turn_pages_for_no_silence_in_the_recording()
    {
        using var run = new ShardedRun(Folder, ExchangeTests.Model, count: 4);
        Feed(run, 0, 60);
        foreach (var shard in run.Engines)
        {
            var writer = new JournalWriter(shard, TimeSpan.Zero, (_, _) => { });
            writer.WriteGroup(TimeOf(80).AddMilliseconds(shard.Place.Index), [new InterruptionEntry()]);
            shard.Commit();
        }

        using var recording = Recordings.Open(Folder);
        List<Change> changes = [];
        var player = new JournalApplier(recording.Start, changes.Add);
        recording.Entries().ToList().ForEach(entry => player.Apply(entry));
        var stale = changes.OfType<AlarmChange>().Where(change => change.Alarm.Kind == AlarmKind.Stale).ToList();
        Assert.NotEmpty(stale);
        Assert.DoesNotContain(stale, change => change.Pages);
    }

    [Fact]
    public async Task A_backup_is_one_file_that_restores_every_shard_and_no_membership()
    {
        var backup = _files.PathOf("monday.backup");
        var restored = _files.PathOf("restored");
        using var run = new ShardedRun(Folder, ExchangeTests.Model, count: 4);
        Feed(run, 0, 90);
        File.WriteAllText(ClusterFolder.MembershipPath(Folder), "{}");

        Assert.Equal(0, (await CommandResult.RunAsync("backup", "--data", Folder, "--out", backup)).Exit);
        Assert.Equal([Folder, backup], Directory.GetFileSystemEntries(_files.Folder).Order(StringComparer.Ordinal));
        Assert.Equal(0, (await CommandResult.RunAsync("restore", backup, "--data", restored)).Exit);

        Assert.Equal(4, ShardFolders.CountIn(restored));
        Assert.False(File.Exists(ClusterFolder.MembershipPath(restored)));
        Assert.Equal(Text(run.Reader.Status()), StatusOf(restored, TimeOf(89)));
        Assert.Equal(HistoryOf(Folder, End), HistoryOf(restored, End));
        var top = await CommandResult.RunAsync(
            "restore",
            Path.Combine(restored, Store.FileName),
            "--data",
            _files.PathOf("x")
        );
        Assert.Contains("holds none of them", top.Error);
    }

    [Theory]
    [InlineData("--since", "30d")]
    [InlineData("--to", "2026-02-12T00:00:00Z")]
    public async Task A_report_is_that_of_one_shard(string option, string value)
    {
        async Task<string> ReportAsync(int count)
        {
            var folder = _files.PathOf($"{count}/data");
            using var run = new ShardedRun(folder, ExchangeTests.Model, count);
            Feed(run, 0, 90);
            var report = await CommandResult.RunAsync("report", folder, option, value, "--out", "-");
            Assert.Contains("first / pump", report.Out);
            return report.Out;
        }

        Assert.Equal(await ReportAsync(1), await ReportAsync(4));
    }

    [Fact]
    public async Task An_import_into_four_shards_learns_what_one_shard_does()
    {
        var one = _files.PathOf("one");
        Assert.Equal(0, (await ImportAsync(one)).Exit);
        var result = await ImportAsync(Folder, "--shards", "4");

        Assert.Contains("of 5 assets", result.Out);
        Assert.Contains("\"basis\":\"learned\"", StatusOf(one, End));
        Assert.Equal(StatusOf(one, End), StatusOf(Folder, End));
        Assert.Equal(StatusOf(one, End), ReplayedStatusOf(Folder, End));
        Assert.Contains("Nothing is new", (await ImportAsync(Folder)).Out);
        Assert.Contains("has 4 shards, not 2", (await ImportAsync(Folder, "--shards", "2")).Error);
        File.WriteAllText(ClusterFolder.MembershipPath(Folder), "{}");
        Assert.Contains("belongs to a node of a cluster", (await ImportAsync(Folder)).Error);
    }

    [Fact]
    public async Task Every_command_refuses_the_subfolder_of_one_shard()
    {
        new ShardedRun(Folder, ExchangeTests.Model, count: 2).Dispose();
        var shard = Path.Combine(Folder, "shard-1");
        var output = _files.PathOf("out");
        string[][] commands =
        [
            ["replay", shard],
            ["replay", Path.Combine(shard, Store.FileName)],
            ["report", shard + "/", "--out", output],
            ["export", "--data", shard, "--out", output],
            ["backup", "--data", shard, "--out", output],
            ["restore", _files.Write("backup", ""), "--data", shard],
            ["split", "--data", shard, "--shards", "1", "--out", output],
            ["import", _files.Write("a.csv", ""), "--data", shard],
            ["run", "--data", shard, "--listen", "http://127.0.0.1:0", "--mqtt-listen", "127.0.0.1:0"],
        ];
        foreach (var command in commands)
        {
            Assert.Contains("is only one shard of the data folder", (await CommandResult.RunAsync(command)).Error);
        }
    }

    private Task<CommandResult> ImportAsync(string folder, params string[] options)
    {
        static string Line((string Asset, Sample Sample) row) =>
            string.Create(
                CultureInfo.InvariantCulture,
                $"{DisplayText.Iso(row.Sample.Time)},{row.Asset},{row.Sample.Value}"
            );

        var lines = Enumerable.Range(0, ExchangeTests.Groups).SelectMany(ExchangeTests.SamplesOf).Select(Line);
        var file = _files.Write("history.csv", $"time,asset,amps\n{string.Join('\n', lines)}\n");
        var model = _files.Write("model.yaml", ExchangeTests.Model);
        return CommandResult.RunAsync(["import", file, "--data", folder, "--model", model, .. options]);
    }
}
