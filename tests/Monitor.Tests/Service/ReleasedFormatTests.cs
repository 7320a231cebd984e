using System.IO.Compression;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>
/// What users have stored must go on opening. The fixtures are <see cref="SimulatedRun"/> as format 1 wrote it, with a tail after its last snapshot.
/// Never write them again: a new format adds its own.
/// </summary>
public sealed class ReleasedFormatTests : IDisposable
{
    private const string Fixtures = "tests/Monitor.Tests/Service/Fixtures";

    private static readonly DateTime End = new(2026, 1, 31, 0, 0, 0, DateTimeKind.Utc);

    private readonly Scratch _data = new();

    public ReleasedFormatTests()
    {
        using var packed = new GZipStream(
            File.OpenRead(Repository.PathOf($"{Fixtures}/format-1.db.gz")),
            CompressionMode.Decompress
        );
        using var store = File.Create(_data.PathOf("sparewatch.db"));
        packed.CopyTo(store);
    }

    public void Dispose() => _data.Dispose();

    [Fact]
    public async Task A_data_folder_gives_a_handover_report_without_being_upgraded()
    {
        var before = File.ReadAllBytes(_data.PathOf("sparewatch.db"));

        var report = await CommandResult.RunAsync("report", _data.Folder, "--since", "7d", "--out", "-");

        Assert.Contains("one / battery", report.Out);
        Assert.Equal(before, File.ReadAllBytes(_data.PathOf("sparewatch.db")));
    }

    [Fact]
    public void A_data_folder_keeps_its_model_state_alarms_and_history()
    {
        using var durableEngine = Open();
        var status = durableEngine.Engine.Status();

        Assert.Contains("critical: 6.9", durableEngine.Engine.Models.Text);
        Assert.Equal((8695, 6867), (status.Input.Accepted, status.Input.Late));
        Assert.All(status.Assets.SelectMany(asset => asset.Blocks), block =>
            Assert.Equal((1, ForecastState.NoneInHorizon), (block.ActiveUnit, block.Forecast))
        );
        Assert.Equal(19, status.Alarms.Count);
        Assert.Equal("dc30e20c39bb72c1", status.Alarms.Single(alarm => alarm.Id == "b23b3be313228fb7").GroupedUnder);
        Assert.Equal(
            3126,
            durableEngine.Store.ChangesAfter(0, int.MaxValue).Count(stored => stored.Change.Time <= End)
        );
        Assert.Contains(durableEngine.Store.Alarms(new AlarmSearch(Limit: 1000)).Alarms, alarm =>
            alarm.Acknowledged?.By == "night shift"
        );
        Assert.Equal(
            1439,
            DownsampledSeries.Read(durableEngine, durableEngine.Store, "two", "volts", default, End, 2000).Count
        );
    }

    [Fact]
    public void A_data_folder_takes_new_input_and_knows_its_old_samples()
    {
        using (var durableEngine = Open())
        {
            var first = DownsampledSeries
                .Read(durableEngine, durableEngine.Store, "two", "volts", default, End, 2000)
                .Samples[0];
            var writer = new JournalWriter(durableEngine, TimeSpan.Zero, (_, cause) => Assert.Fail(cause));
            writer.BeginGroup(End.AddHours(1));
            writer.Add("two", new Sample("volts", first.Time, first.Value));
            writer.Add("two", new Sample("volts", End.AddHours(1), 8));
            writer.EndGroup();
            durableEngine.Commit();
            durableEngine.Checkpoint(kept: false);
        }

        using var again = Open();
        Assert.Equal((8696, 1), (again.Engine.Input.Accepted, again.Engine.Input.Duplicate));
    }

    [Fact]
    public async Task A_recording_replays_as_its_data_folder_does()
    {
        var replay = (
            await CommandResult.RunAsync("replay", Repository.PathOf($"{Fixtures}/format-1.swr"), "--json")
        ).Json;

        Assert.Equal(8695, replay.GetProperty("input").GetProperty("accepted").GetInt32());
        Assert.Equal(
            [(1438, 8), (1438, 2.03), (1439, 7.98), (1439, 1.94)],
            replay
                .GetProperty("assets")
                .EnumerateArray()
                .SelectMany(asset => asset.GetProperty("blocks").EnumerateArray())
                .Select(block => block.GetProperty("parameters")[0])
                .Select(parameter =>
                    (parameter.GetProperty("samples").GetInt32(), parameter.GetProperty("last").GetDouble())
                )
        );
        Assert.Equal(
            replay.GetRawText(),
            (await CommandResult.RunAsync("replay", _data.Folder, "--json")).Json.GetRawText()
        );
    }

    private DurableEngine Open() =>
        DurableEngine.Open(_data.Folder, () => throw new InvalidOperationException("The fixture was not found."));
}
