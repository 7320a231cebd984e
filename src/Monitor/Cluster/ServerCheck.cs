using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Cluster;

/// <summary>Refuses NATS servers that could lose an acknowledged write, or let two nodes own one shard.</summary>
internal static class ServerCheck
{
    private const int MaxAnswerBytes = 1 << 20;

    /// <summary>Earlier servers cannot sync each write, and let two writers win the same compare-and-set.</summary>
    private static readonly Version MinVersion = new(2, 10);

    /// <returns>Warnings about what could not be checked.</returns>
    /// <exception cref="BadInputException">A server is not fit for a cluster.</exception>
    public static async Task<List<string>> RunAsync(NatsLink nats, CancellationToken stop)
    {
        var settings = nats.Settings;
        var server = nats.Connection.ServerInfo ?? throw new TimeoutException("the connection was lost");
        CheckVersion(settings.Address, server.Version);
        if (!server.JetStreamAvailable)
        {
            throw new BadInputException($"NATS at {settings.Address} runs without JetStream; turn it on.");
        }

        if (settings.Monitoring.Count == 0 && !settings.AllowsLazySync)
        {
            return ["Whether the NATS servers sync each write is not checked; give --cluster-monitoring."];
        }

        using var handler = new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false };
        using var http = new HttpClient(handler)
        {
            Timeout = ClusterTimes.Lease,
            MaxResponseContentBufferSize = MaxAnswerBytes,
        };
        var warnings = await Task.WhenAll(settings.Monitoring.Select(url => CheckSyncAsync(http, url, settings, stop)));
        return [.. warnings.OfType<string>()];
    }

    /// <summary>Reads a version without its suffixes. One that cannot be read comes before all others.</summary>
    public static Version NumberOf(string version) =>
        Version.TryParse(version.Split('-', '+')[0], out var number) ? number : new();

    public static void CheckVersion(string address, string version)
    {
        if (NumberOf(version) < MinVersion)
        {
            throw new BadInputException(
                $"NATS at {address} has version {DisplayText.Printable(version)}, which can lose a write or accept "
                    + $"two rival ones. A cluster needs {MinVersion} or later."
            );
        }
    }

    /// <returns>A warning if the server did not answer. A node must be able to start while one server is down.</returns>
    private static async Task<string?> CheckSyncAsync(
        HttpClient http,
        Uri url,
        ClusterSettings settings,
        CancellationToken stop
    )
    {
        bool syncsEachWrite;
        try
        {
            using var answer = JsonDocument.Parse(await http.GetStringAsync(new Uri(url, "varz"), stop));
            CheckVersion(url.Authority, answer.RootElement.GetProperty("version").ToString());
            var config = answer.RootElement.GetProperty("jetstream").GetProperty("config");
            syncsEachWrite = config.TryGetProperty("sync_always", out var flag) && flag.ValueKind == JsonValueKind.True;
        }
        catch (Exception error) when (IsNoAnswer(error) && !stop.IsCancellationRequested)
        {
            return $"Whether NATS at {url.Authority} syncs each write could not be checked: {error.Message}";
        }

        if (!syncsEachWrite && !settings.AllowsLazySync)
        {
            throw new BadInputException(
                $"NATS at {url.Authority} does not sync each write, so a power cut could lose acknowledged input. "
                    + "Set 'sync_interval: always' in its jetstream block, or accept that with --cluster-sync lazy."
            );
        }

        return null;
    }

    private static bool IsNoAnswer(Exception error) =>
        error
            is HttpRequestException
                or TaskCanceledException
                or JsonException
                or KeyNotFoundException
                or InvalidOperationException;
}
