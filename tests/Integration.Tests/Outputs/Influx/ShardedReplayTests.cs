using System.Text.Json;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

public sealed class ShardedReplayTests(InfluxServer shared) : IClassFixture<InfluxServer>
{
    [Fact]
    public async Task The_number_of_shards_changes_no_point()
    {
        var influx = await shared.StartedAsync();
        using var files = new Scratch();
        var replay = MixedFleet.Write(files, seed: 3);

        async Task<List<string>> PointsAsync(string shards)
        {
            var bucket = $"shards{shards}";
            var result = await CommandResult.RunAsync([
                .. replay,
                "--shards",
                shards,
                "--influx",
                influx.Url,
                "--bucket",
                bucket,
            ]);
            Assert.True(result.Exit == 0, result.Error);
            var rows = await influx.QueryAsync(bucket, "SELECT * FROM /.*/");
            return [.. rows.Select(row => JsonSerializer.Serialize(row)).Order(StringComparer.Ordinal)];
        }

        var one = await PointsAsync("1");

        Assert.True(one.Count > 5000);
        Assert.Equal(one, await PointsAsync("7"));
    }
}
