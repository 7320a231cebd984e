namespace Sparewatch.Integration.Tests.Inputs;

public class InfluxExportTests(InfluxServer fixture) : IClassFixture<InfluxServer>
{
    [Theory]
    [InlineData("SELECT * FROM eps")]
    [InlineData("SELECT voltage FROM eps GROUP BY host")]
    public async Task What_InfluxDB_1_exports_replays_with_a_tag_as_the_asset(string query)
    {
        var influx = await fixture.StartedAsync();
        using var scratch = new Scratch();
        using var http = new HttpClient();
        await influx.QueryAsync("", "CREATE DATABASE ground");
        using var lines = new StringContent(
            "eps,host=sat-1 voltage=8.05 1767225600000000000\neps,host=sat-2 voltage=7.9 1767225600000000000"
        );
        (await http.PostAsync($"{influx.Url}/write?db=ground", lines)).EnsureSuccessStatusCode();
        http.DefaultRequestHeaders.Add("Accept", "application/csv");
        var export = scratch.Write(
            "export.csv",
            await http.GetStringAsync($"{influx.Url}/query?db=ground&q={Uri.EscapeDataString(query)}")
        );
        var model = scratch.Write(
            "model.yaml",
            "{version: 1, name: sat, blocks: [{id: battery, parameters: [{channel: eps.voltage}]}]}"
        );

        var result = await CommandResult.RunAsync(
            "replay",
            export,
            "--model",
            model,
            "--asset-column",
            "host",
            "--json"
        );

        Assert.Equal("", result.Error);
        Assert.Equal(
            [("sat-1", 8.05), ("sat-2", 7.9)],
            result
                .Json.GetProperty("assets")
                .EnumerateArray()
                .Select(asset =>
                    (
                        asset.GetProperty("id").GetString(),
                        asset.GetProperty("blocks")[0].GetProperty("parameters")[0].GetProperty("last").GetDouble()
                    )
                )
        );
    }
}
