using System.IO.Compression;
using System.Text.Json;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Storage;
using static Sparewatch.Core.Results.UnitCondition;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>
/// The fixtures were written by the service of format 1, which was stopped once and then killed, so the folder has a
/// snapshot and a tail. A battery wore and was switched, a heater was switched while critical, a pump for no reason, and
/// a camera while its bus sagged. In the tail a beacon turned critical behind a converter's old failure, and a radio's
/// spare failed its checkout, which the night shift acknowledged. Never write them again.
/// </summary>
public sealed class UpgradeTests : IDisposable
{
    private const string Fixture = "tests/Monitor.Tests/Service/Fixtures/format-1-units";

    private readonly Scratch _data = new();

    public UpgradeTests()
    {
        using var packed = new GZipStream(
            File.OpenRead(Repository.PathOf($"{Fixture}.db.gz")),
            CompressionMode.Decompress
        );
        using var store = File.Create(_data.PathOf(Store.FileName));
        packed.CopyTo(store);
    }

    public void Dispose() => _data.Dispose();

    [Fact]
    public void Each_unit_gets_the_condition_and_the_hours_that_its_history_shows()
    {
        using var durableEngine = Open();

        Assert.Equal([Worn, Active], Block(durableEngine, "battery").Units.Select(unit => unit.Condition));
        Assert.Equal([Lost, Active, Spare], Block(durableEngine, "heater").Units.Select(unit => unit.Condition));
        Assert.Equal([Spare, Active], Block(durableEngine, "pump").Units.Select(unit => unit.Condition));
        Assert.Equal([Spare, Active], Block(durableEngine, "camera").Units.Select(unit => unit.Condition));
        Assert.Equal(0.78, Block(durableEngine, "battery").Units[0].Wear.Value, 0.03);
        Assert.Equal([10, 39], Block(durableEngine, "pump").Units.Select(unit => Math.Round(unit.OperatingHours / 24)));
    }

    [Fact]
    public void A_spares_failure_is_taken_off_the_active_unit()
    {
        using var durableEngine = Open();
        var radio = Block(durableEngine, "radio");

        Assert.Equal((HealthState.Normal, 2), (radio.State, radio.NextUnit));
        Assert.Equal([Active, Lost, Spare], radio.Units.Select(unit => unit.Condition));
        Assert.Equal("failed its checkout", radio.Units[1].Failure.Message);
    }

    [Fact]
    public void A_worn_unit_has_its_trend_when_it_is_switched_back_in()
    {
        using var durableEngine = Open();
        var now = durableEngine.Applier.Clock.AddHours(1);
        var writer = new JournalWriter(durableEngine, TimeSpan.Zero, (_, cause) => Assert.Fail(cause));
        writer.BeginGroup(now);
        writer.Add("sat", new BlockEvent(now.AddMinutes(-1), "battery", EventType.Switched) { Unit = 0 });
        writer.Add("sat", new Sample("volts", now, 7.2));
        writer.EndGroup();

        Assert.Equal(ForecastState.Crossing, Block(durableEngine, "battery").Forecast);
        Assert.InRange((Block(durableEngine, "battery").CriticalAt.P50.Value - now).TotalDays, 7, 14);
    }

    [Fact]
    public void What_was_hidden_or_mistaken_pages_and_nothing_else_does()
    {
        var before = LastChange();
        using (var durableEngine = Open())
        {
            var writer = new JournalWriter(durableEngine, TimeSpan.Zero, (_, _) => { });
            writer.BeginGroup(durableEngine.Applier.Clock.AddMinutes(10));
            writer.EndGroup();
            durableEngine.Commit();
        }

        using var again = Open();
        var pages = again
            .Store.ChangesAfter(before, int.MaxValue)
            .Select(stored => stored.Change)
            .OfType<AlarmChange>()
            .Where(change => change.Pages);
        Assert.Equal(
            [(AlarmKind.Critical, "beacon"), (AlarmKind.ReserveLost, "radio")],
            pages.Select(page => (page.Alarm.Kind, page.Alarm.Block)).Order()
        );
        Assert.Equal("night shift", again.Store.Alarm("98c24bf9c1a87263").Acknowledged.By);
        Assert.Equal(
            again.Store.Alarms(new AlarmSearch(Open: true)).Alarms.OrderBy(alarm => alarm.Id),
            again.Engine.OpenAlarms.OrderBy(alarm => alarm.Id)
        );
    }

    [Fact]
    public async Task The_upgrade_is_made_once_and_a_replay_comes_to_the_same_state()
    {
        string assets;
        using (var durableEngine = Open())
        {
            assets = JsonSerializer.Serialize(durableEngine.Engine.Status().Assets, Json.Compact);
            Assert.Equal(Store.FormatVersion, durableEngine.Store.Version);
        }

        var changes = LastChange();
        Open().Dispose();

        Assert.Equal(changes, LastChange());
        var replay = (await CommandResult.RunAsync("replay", _data.Folder, "--json")).Json;
        Assert.Equal(assets, JsonSerializer.Serialize(replay.GetProperty("assets"), Json.Compact));
    }

    [Fact]
    public async Task A_recorded_acknowledgement_finds_its_alarm_although_the_ids_have_changed()
    {
        var replay = (await CommandResult.RunAsync("replay", Repository.PathOf($"{Fixture}.swr"), "--json")).Json;

        var batch = Assert.Single(replay.GetProperty("alarms").EnumerateArray(), alarm =>
            alarm.GetProperty("kind").GetString() == "failure_batch"
            && alarm.GetProperty("block").GetString() == "radio"
        );
        Assert.NotEqual("98c24bf9c1a87263", batch.GetProperty("id").GetString());
        Assert.Equal("night shift", batch.GetProperty("acknowledged").GetProperty("by").GetString());
    }

    private static BlockStatus Block(DurableEngine durableEngine, string id) =>
        durableEngine.Engine.Status().Assets.Single().Blocks.Single(block => block.Id == id);

    private long LastChange()
    {
        using var store = Store.OpenToRead(_data.Folder);
        return store.LastChange();
    }

    private DurableEngine Open() =>
        DurableEngine.Open(_data.Folder, () => throw new InvalidOperationException("The fixture was not found."));
}
