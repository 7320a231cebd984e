using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>What a data folder holds, as text that does not depend on its number of shards.</summary>
internal static class ShardedFolders
{
    public static string Text(object value) => JsonSerializer.Serialize(value, Json.Compact);

    public static string StatusOf(string folder, DateTime now)
    {
        using var run = new ShardedRun(folder, now);
        return Text(run.Reader.Status());
    }

    public static string ReplayedStatusOf(string path, DateTime now, DateTime? from = null)
    {
        using var recording = Recordings.Open(path, from);
        var player = new JournalApplier(recording.Start, _ => { });
        foreach (var entry in recording.Entries())
        {
            player.Apply(entry);
        }

        return Text(player.Engine.Status(now));
    }

    public static List<string> HistoryOf(string folder, DateTime now)
    {
        using var run = new ShardedRun(folder, now);
        var reader = run.Reader;
        var series = run.Engines.SelectMany(shard => shard.Applier.Series.All);
        var charts = series.Select(each =>
            $"{each.Asset} {each.Channel} {each.Newest.Ticks} "
            + Text(reader.Samples(each.Asset, each.Channel, default, now, maxPoints: 5000))
        );
        return
        [
            .. Rows(reader, "SELECT id || json FROM changes"),
            .. Rows(reader, "SELECT number || words || json FROM alarms"),
            .. Rows(reader, "SELECT asset || time || event FROM events"),
            .. Rows(reader, "SELECT id || json FROM deliveries"),
            .. charts.Order(StringComparer.Ordinal),
        ];
    }

    public static List<string> Rows(MonitorReader reader, string sql) =>
        [
            .. reader
                .QueryAll(store => store.Rows(row => row.GetString(0), sql).ToList())
                .SelectMany(rows => rows)
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>Feeds some half days of the fleet that learns from its own units.</summary>
    public static void Feed(ShardedRun run, int from, int until)
    {
        for (var group = from; group < until; group++)
        {
            run.Take(TimeOf(group), ExchangeTests.SamplesOf(group));
        }
    }

    public static DateTime TimeOf(int group) => ExchangeTests.Start.AddDays(group / 2.0).AddMinutes(1);

    public static async Task<string> SplitAsync(string folder, int count)
    {
        var target = $"{folder}-{count}";
        var result = await CommandResult.RunAsync("split", "--data", folder, "--shards", $"{count}", "--out", target);
        Assert.True(result.Exit == 0, result.Error);
        Assert.Equal(count, ShardFolders.CountIn(target));
        return target;
    }
}
