using System.Text.Json;

namespace Sparewatch.Tests;

/// <summary>A real InfluxDB 1.x.</summary>
public sealed class InfluxServer : IAsyncLifetime
{
    private static readonly HttpClient Http = new();

    private ServerProcess _server;

    public int Port => _server.Port;

    public string Url => $"http://127.0.0.1:{Port}";

    /// <param name="httpSettings">Further lines for the [http] section of its configuration.</param>
    public static async Task<InfluxServer> StartAsync(string httpSettings = "")
    {
        var influx = new InfluxServer();
        await influx.CreateAsync(httpSettings);
        return influx;
    }

    /// <summary>As a class fixture it starts on first use, so that a missing server skips each test.</summary>
    public async Task<InfluxServer> StartedAsync()
    {
        await (_server is null ? CreateAsync("") : Task.CompletedTask);
        return this;
    }

    /// <summary>Starts a stopped server, with its data and on the same port.</summary>
    public Task ResumeAsync() => _server.StartAsync(["-config", _server.Files.PathOf("influxdb.conf")], AnswersAsync);

    public Task StopAsync() => _server.StopAsync(gracefully: false);

    /// <summary>The rows of an InfluxQL query, each with its series' tags. A database that does not exist yet has none; other errors fail the test.</summary>
    public async Task<List<Dictionary<string, JsonElement>>> QueryAsync(string database, string query)
    {
        using var form = new FormUrlEncodedContent([new("db", database), new("q", query)]);
        using var response = await Http.PostAsync($"{Url}/query", form);
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"{query}: {body}");
        List<Dictionary<string, JsonElement>> rows = [];
        foreach (var result in JsonSerializer.Deserialize<JsonElement>(body).GetProperty("results").EnumerateArray())
        {
            Assert.False(
                result.TryGetProperty("error", out var error)
                    && !error.GetString().StartsWith("database not found", StringComparison.Ordinal),
                $"{query}: {error}"
            );
            foreach (var series in Items(result, "series"))
            {
                var tags = series.TryGetProperty("tags", out var found)
                    ? found.EnumerateObject().Select(tag => (tag.Name, tag.Value)).ToArray()
                    : [];
                var columns = Items(series, "columns").Select(column => column.GetString()).ToArray();
                rows.AddRange(
                    Items(series, "values")
                        .Select(row =>
                            columns.Zip(row.EnumerateArray()).Concat(tags).DistinctBy(cell => cell.Item1).ToDictionary()
                        )
                );
            }
        }

        return rows;
    }

    /// <summary>The number of points that have the field.</summary>
    public async Task<long> CountAsync(string database, string measurement, string field, string where = "true") =>
        (await QueryAsync(database, $"SELECT count(\"{field}\") FROM \"{measurement}\" WHERE {where}")).Sum(row =>
            row["count"].GetInt64()
        );

    public ValueTask DisposeAsync() => _server?.DisposeAsync() ?? ValueTask.CompletedTask;

    ValueTask IAsyncLifetime.InitializeAsync() => ValueTask.CompletedTask;

    private static JsonElement[] Items(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var list) ? [.. list.EnumerateArray()] : [];

    private Task CreateAsync(string httpSettings)
    {
        _server = new ServerProcess("influxd", "influxdb:1.8.10");

        // Debian's build and the vendor's spell the switch for usage reports differently.
        _server.Files.Write(
            "influxdb.conf",
            $"""
            reporting-disabled = true
            reporting-enabled = false
            bind-address = "127.0.0.1:{ServerProcess.FreePort()}"
            [meta]
            dir = '{_server.Files.PathOf("meta")}'
            [data]
            dir = '{_server.Files.PathOf("data")}'
            wal-dir = '{_server.Files.PathOf("wal")}'
            query-log-enabled = false
            [monitor]
            store-enabled = false
            [http]
            bind-address = "{_server.BindAddress}:{Port}"
            log-enabled = false
            {httpSettings}

            """
        );
        return ResumeAsync();
    }

    private async Task<bool> AnswersAsync()
    {
        try
        {
            using var response = await Http.GetAsync($"{Url}/ping");
            return response.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}
