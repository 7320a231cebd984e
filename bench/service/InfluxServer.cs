using System.Text.Json;

namespace Sparewatch.Bench;

/// <summary>An InfluxDB 1 on a free port, which can be started after the service that writes to it.</summary>
internal sealed class InfluxServer
{
    /// <summary>The database that the service writes to by default.</summary>
    public const string Database = "sparewatch";

    private static readonly HttpClient Http = new();

    private readonly int _port = Rig.FreePort();

    public string Url => $"http://127.0.0.1:{_port}";

    /// <summary>Starts the server, which ends with the rig.</summary>
    public async Task<Child> StartAsync(Rig rig)
    {
        var settings = rig.Write(
            "influxdb.conf",
            $"""
            reporting-disabled = true
            reporting-enabled = false
            bind-address = "127.0.0.1:{Rig.FreePort()}"
            [meta]
            dir = "{rig.Folder}/meta"
            [data]
            dir = "{rig.Folder}/points"
            wal-dir = "{rig.Folder}/wal"
            [monitor]
            store-enabled = false
            [http]
            bind-address = "127.0.0.1:{_port}"
            log-enabled = false
            """
        );
        var server = rig.Start("influxd", "-config", settings);
        await server.UntilAsync(() => Rig.AnswersAsync($"{Url}/ping"));
        return server;
    }

    public async Task EmptyAsync()
    {
        await QueryAsync($"DROP DATABASE {Database}");
        await QueryAsync($"CREATE DATABASE {Database}");
    }

    public async Task<long> CountSamplesAsync()
    {
        var result = await QueryAsync("SELECT count(value) FROM parameter");
        return result.GetProperty("series")[0].GetProperty("values")[0][1].GetInt64();
    }

    public async Task WriteAsync(byte[] lines)
    {
        using var body = new ByteArrayContent(lines);
        using var response = await Http.PostAsync($"{Url}/write?db={Database}", body);
        response.EnsureSuccessStatusCode();
    }

    private async Task<JsonElement> QueryAsync(string query)
    {
        using var form = new FormUrlEncodedContent([new("q", query)]);
        using var response = await Http.PostAsync($"{Url}/query?db={Database}", form);
        response.EnsureSuccessStatusCode();
        var answer = JsonSerializer.Deserialize<JsonElement>(await response.Content.ReadAsStringAsync());
        return answer.GetProperty("results")[0];
    }
}
