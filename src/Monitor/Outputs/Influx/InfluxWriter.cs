using InfluxDB.Client;
using InfluxDB.Client.Api.Domain;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Writes line protocol to InfluxDB 1, 2 or 3, so that one bad line never costs the others.</summary>
internal sealed class InfluxWriter : IDisposable
{
    /// <summary>This is below the time after which an output counts as hung.</summary>
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(30);

    /// <summary>The handler times each request, so the client's own timeout is set out of its way.</summary>
    private static readonly TimeSpan ClientTimeout = TimeSpan.FromHours(1);

    private readonly InfluxSettings _settings;
    private readonly HttpClient _http;
    private readonly InfluxDBClient _client;
    private readonly WriteApiAsync _api;

    public InfluxWriter(InfluxSettings settings, TimeSpan? timeout = null)
    {
        _settings = settings;
        _http = new HttpClient(new InfluxWriterHandler(settings, timeout ?? DefaultTimeout))
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };
        _client = new InfluxDBClient(
            new InfluxDBClientOptions(settings.Address) { HttpClient = _http, Timeout = ClientTimeout }
        );
        _api = _client.GetWriteApiAsync();
    }

    /// <summary>Returns when every line, timed in nanoseconds, is stored or refused for good.</summary>
    /// <exception cref="InfluxUnavailableException">Try again later.</exception>
    public Task<InfluxResult> WriteAsync(IReadOnlyList<string> lines, CancellationToken stop) =>
        new BatchWrite(part => TryWriteAsync(part, stop)).RunAsync(lines);

    public void Dispose()
    {
        _client.Dispose();
        _http.Dispose();
    }

    /// <returns>The refusal, or null when every line is stored.</returns>
    private async Task<InfluxAnswer?> TryWriteAsync(IReadOnlyList<string> lines, CancellationToken stop)
    {
        try
        {
            // The client insists on an organisation, which InfluxDB 1 and 3 do not have.
            await _api.WriteRecordsAsync(lines, WritePrecision.Ns, _settings.Bucket, _settings.Org ?? "-", stop);
            return null;
        }
        catch (Exception error)
        {
            stop.ThrowIfCancellationRequested();

            // The client wraps what the handler throws.
            var cause = error.GetBaseException();
            if (cause is InfluxRefusalException refusal)
            {
                return refusal.Answer;
            }

            if (cause is InfluxUnavailableException unavailable)
            {
                throw unavailable;
            }

            var message = DisplayText.Printable(cause.Message, InfluxAnswer.MaxQuotedCharacters);
            throw new InfluxUnavailableException($"{_settings.Address}: {message}");
        }
    }
}
