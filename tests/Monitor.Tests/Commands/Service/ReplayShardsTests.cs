using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Commands.Service;

namespace Sparewatch.Monitor.Tests.Commands.Service;

public sealed class ReplayShardsTests : IDisposable
{
    private const string Model = """
        version: 1
        name: sat
        blocks: [{id: radio, parameters: [{channel: watts, nominal: 5, low: {critical: 3}}]}]
        """;

    private static readonly DateTime Start = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    public async Task The_number_of_shards_changes_no_byte(int seed, bool isShuffled)
    {
        var replay = MixedFleet.Write(_files, seed, isShuffled);

        var one = await CommandResult.RunAsync([.. replay, "--json", "--shards", "1"]);

        var input = one.Json.GetProperty("input");
        Assert.NotEmpty(one.Json.GetProperty("pages").EnumerateArray());
        Assert.NotEmpty(one.Json.GetProperty("commands").EnumerateArray());
        Assert.Equal(InputCounters.MaxListed, input.GetProperty("unknown_channels").GetArrayLength());
        Assert.True(input.GetProperty("rejection_causes").GetArrayLength() > 5);
        Assert.True(input.GetProperty("duplicate").GetInt64() > 0);
        Assert.Contains(one.Json.GetProperty("forecast_records").EnumerateArray(), HasWornUnits);
        foreach (var shards in new[] { "2", "4", "7" })
        {
            Assert.Equal(one, await CommandResult.RunAsync([.. replay, "--json", "--shards", shards]));
        }

        Assert.Equal(
            await CommandResult.RunAsync([.. replay, "--shards", "1"]),
            await CommandResult.RunAsync([.. replay, "--shards", "7", "--speed", "1e12"])
        );
    }

    [Fact]
    public void The_limit_on_assets_is_the_whole_fleets_and_rejected_input_takes_no_place()
    {
        var replay = NewReplay(shards: 4, RunAllInTurn);
        var admitted = new List<string>();
        var rejected = new List<string>();

        replay.Read(
            sink =>
            {
                sink.Add("junk", new Sample("", Start, 5));
                for (var asset = 0; asset < 10_002; asset++)
                {
                    sink.Add($"sat-{asset}", new Sample("watts", Start, 5));
                }
            },
            batch =>
            {
                admitted.AddRange(batch.Rows.Select(row => row.Asset.Id));
                rejected.AddRange(batch.Rejected.Select(input => input.Rejection.Place.Split(' ')[0]));
                return new ReplayBatch();
            }
        );

        Assert.Equal(10_000, admitted.Count);
        Assert.Equal(["junk", "sat-10000", "sat-10001"], rejected);
    }

    [Fact]
    public void An_error_in_a_shard_ends_an_endless_reader()
    {
        using var threads = new ShardThreads();
        var replay = NewReplay(shards: 4, jobs => threads.RunAll([.. jobs, () => throw new IOException("full")]));

        var error = Assert.Throws<IOException>(() => ReadAhead.Play(replay, ReadForEver, CancellationToken.None));

        Assert.Equal("full", error.Message);
    }

    [Fact]
    public void Cancelling_ends_an_endless_replay()
    {
        using var stop = new CancellationTokenSource();
        var replay = NewReplay(shards: 4, _ => stop.Cancel());

        Assert.ThrowsAny<OperationCanceledException>(() => ReadAhead.Play(replay, ReadForEver, stop.Token));
    }

    [Theory]
    [InlineData("0")]
    [InlineData("65")]
    [InlineData("many")]
    public async Task A_bad_number_of_shards_is_refused(string shards)
    {
        var samples = _files.Write("sat.csv", "time,watts\n2024-01-01,5");
        var model = _files.Write("sat.yaml", Model);

        var result = await CommandResult.RunAsync("replay", samples, "--model", model, "--shards", shards);

        Assert.Equal(2, result.Exit);
        Assert.Contains("from 1 to 64", result.Error);
    }

    private static bool HasWornUnits(JsonElement record) => record.GetProperty("scored").GetInt32() > 1;

    private static void RunAllInTurn(List<Action> jobs) => jobs.ForEach(job => job());

    private static FileReplay NewReplay(int shards, Action<List<Action>> runAll) =>
        new(() => new ReplayShard(new FleetEngine(ModelReader.Parse(Model), _ => { })), shards, DateTime.MaxValue)
        {
            RunAll = runAll,
        };

    private static void ReadForEver(IInputSink sink, CancellationToken stop)
    {
        for (var count = 0L; ; count++)
        {
            sink.Add($"sat-{count % 8}", new Sample("watts", Start.AddMilliseconds(count), 5));
        }
    }
}
