using System.Globalization;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>What a fleet learns travels through the journal, so every way of playing it gives one answer.</summary>
public sealed class ExchangeTests : IDisposable
{
    internal const string Model = """
        version: 1
        name: plant
        lead_time: 10d
        stale_after: 2d
        blocks:
          - {id: pump, reserves: 1, parameters: [{channel: amps, nominal: 2, high: {critical: 3}}]}
        """;

    /// <summary>Each group holds half a day.</summary>
    internal const int Groups = 160;

    internal static readonly DateTime Start = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly Scratch _files = new();
    private readonly List<string> _undisturbed;

    public ExchangeTests() => _undisturbed = Write("calm", _ => (false, false));

    public void Dispose() => _files.Dispose();

    [Fact]
    public void Each_end_is_journalled_once_on_the_exchange_clock_and_changes_later_forecasts()
    {
        using var journal = Recordings.Open(_files.PathOf("calm"));
        var interval = TimeSpan.FromMilliseconds(TimeSpan.MillisecondsPerDay * 10 / 336);
        var clock = DateTime.MinValue;
        List<string> reports = [];
        foreach (var entry in journal.Entries())
        {
            clock = entry.Kind == EntryKind.Clock ? entry.Time : clock;
            if (entry.Payload is ExchangeEntry exchange)
            {
                // A timer finds the steady unit, and this run has no ticks between its inputs to fire it in time.
                var hasEnd = exchange.Reports.Any(report => report.Paths.Count > 0);
                Assert.True(!hasEnd || clock.Ticks % interval.Ticks == 0);
                reports.AddRange(exchange.Reports.Select(report => $"{report.Identity.Asset} {report.Outcome}"));
            }
        }

        Assert.Equal(
            ["first WornOut", "steady NoWear", "replaced PartWorn", "second WornOut"],
            reports.Distinct().Take(4)
        );
        Assert.Single(reports, "first WornOut");
        var young = AssetOf(JsonDocument.Parse(_undisturbed[^1]).RootElement, "young").GetProperty("blocks")[0];
        Assert.Equal("learned", young.GetProperty("basis").GetString());
    }

    [Fact]
    public void A_restart_before_any_group_changes_nothing()
    {
        Assert.Equal(_undisturbed, Write("snapshots", _ => (true, true)));
        Assert.Equal(_undisturbed, Write("tails", group => (group % 7 == 0, true)));
    }

    [Fact]
    public void A_snapshot_after_any_entry_restores_to_the_same_future()
    {
        using var journal = Recordings.Open(_files.PathOf("calm"));
        List<string> changes = [];
        var player = new JournalApplier(journal.Start, change => changes.Add(SimulatedRun.Text(change)));
        foreach (var entry in journal.Entries())
        {
            player.Apply(entry);
            if (entry.Kind is EntryKind.Note or EntryKind.Tick)
            {
                var clock = player.Clock;
                player = new JournalApplier(player.TakeSnapshot(), change => changes.Add(SimulatedRun.Text(change)));
                player.Apply(new JournalEntry(EntryKind.Clock, clock));
            }
        }

        Assert.Equal(_undisturbed, changes.Append(JsonSerializer.Serialize(player.Engine.Status(), Json.Compact)));
    }

    [Fact]
    public async Task A_replay_of_all_or_of_the_end_agrees_with_the_live_run()
    {
        var live = JsonDocument.Parse(_undisturbed[^1]).RootElement;
        var end = _files.PathOf("end.swr");
        await CommandResult.RunAsync("export", "--data", _files.PathOf("calm"), "--out", end, "--from", "2026-03-01");
        foreach (var replay in new[] { await ReplayAsync(_files.PathOf("calm")), await ReplayAsync(end) })
        {
            Assert.True(JsonElement.DeepEquals(live.GetProperty("assets"), replay.GetProperty("assets")));
            Assert.True(JsonElement.DeepEquals(RecordOf(live), RecordOf(replay)));
        }
    }

    [Fact]
    public async Task A_replay_under_another_model_learns_what_that_model_would_have()
    {
        var folder = _files.PathOf("calm");
        var same = await ReplayAsync(folder, "--model", _files.Write("same.yaml", Model));
        Assert.Equal((await ReplayAsync(folder)).GetRawText(), same.GetRawText());
        Assert.Equal(2, RecordOf(same).GetProperty("scored").GetInt32());

        var lax = await ReplayAsync(
            folder,
            "--model",
            _files.Write("lax.yaml", Model.Replace("critical: 3", "critical: 9"))
        );
        Assert.Equal(0, RecordOf(lax).GetProperty("scored").GetInt32());
        Assert.Equal("own_trend", AssetOf(lax, "young").GetProperty("blocks")[0].GetProperty("basis").GetString());
    }

    [Fact]
    public async Task A_replay_of_files_learns_the_same_whatever_the_order_of_the_assets()
    {
        async Task<JsonElement> ReplayRowsAsync(IEnumerable<(string Asset, Sample Sample)> samples)
        {
            var rows = samples.Select(row =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{DisplayText.Iso(row.Sample.Time)},{row.Asset},{row.Sample.Value}"
                )
            );
            var file = _files.Write("telemetry.csv", string.Join('\n', rows.Prepend("time,asset,amps")));
            return await ReplayAsync(file, "--model", _files.Write("model.yaml", Model));
        }

        var samples = Enumerable.Range(0, Groups).SelectMany(SamplesOf).Where(row => row.Asset != "replaced").ToList();
        var forward = await ReplayRowsAsync(samples);
        var backward = await ReplayRowsAsync(samples.AsEnumerable().Reverse());

        Assert.Equal(forward.GetRawText(), backward.GetRawText());
        Assert.Equal(2, RecordOf(forward).GetProperty("scored").GetInt32());
        Assert.Equal("learned", AssetOf(forward, "young").GetProperty("blocks")[0].GetProperty("basis").GetString());
    }

    private static async Task<JsonElement> ReplayAsync(params string[] arguments) =>
        (await CommandResult.RunAsync(["replay", .. arguments, "--json"])).Json;

    private static JsonElement RecordOf(JsonElement status) => status.GetProperty("forecast_records")[0];

    private static JsonElement AssetOf(JsonElement status, string id) =>
        status.GetProperty("assets").EnumerateArray().Single(asset => asset.GetProperty("id").GetString() == id);

    internal static IEnumerable<(string Asset, Sample Sample)> SamplesOf(int group)
    {
        var day = group / 2.0;
        var noise = 0.01 * Math.Sin(group * group);
        (string Asset, double Age, double Life)[] units =
        [
            ("first", day, 40),
            ("second", day - 25, 42),
            ("replaced", day <= 45 ? day - 12 : day - 45, 44),
            ("steady", day, double.PositiveInfinity),
            ("young", day - 65, 41),
        ];
        return units
            .Where(unit => unit.Age >= 0)
            .Select(unit =>
            {
                var wear = Math.Min(Math.Pow(unit.Age / unit.Life, 1.5), 1.2);
                return (unit.Asset, new Sample("amps", Start.AddDays(day), Math.Round(2 + wear + noise, 4)));
            });
    }

    /// <returns>Every stored change, and last the final status.</returns>
    private List<string> Write(string name, Func<int, (bool Checkpoint, bool Restart)> crashes)
    {
        var folder = Directory.CreateDirectory(_files.PathOf(name)).FullName;
        DurableEngine Open() => DurableEngine.Open(folder, () => Snapshot.Initial(Model), durable: false);
        var engine = Open();
        for (var group = 0; group < Groups; group++)
        {
            var (checkpoint, restart) = crashes(group);
            if (checkpoint)
            {
                engine.Checkpoint(kept: false);
            }

            if (restart)
            {
                engine.Dispose();
                engine = Open();
            }

            WriteGroup(new JournalWriter(engine, TimeSpan.Zero, (_, cause) => Assert.Fail(cause)), group);
            engine.Commit();
        }

        using (engine)
        {
            var changes = engine.Store.ChangesAfter(0, int.MaxValue).Select(stored => SimulatedRun.Text(stored.Change));
            return [.. changes, JsonSerializer.Serialize(engine.Engine.Status(), Json.Compact)];
        }
    }

    private static void WriteGroup(JournalWriter writer, int group)
    {
        var now = Start.AddDays(group / 2.0).AddMinutes(1);
        writer.WriteExchangesBefore(now);
        writer.BeginGroup(now);
        foreach (var (asset, sample) in SamplesOf(group))
        {
            writer.Add(asset, sample);
        }

        if (group == 90)
        {
            writer.Add("replaced", new BlockEvent(now, "pump", EventType.Replaced) { Unit = 0 });
        }

        writer.EndGroup();
    }
}
