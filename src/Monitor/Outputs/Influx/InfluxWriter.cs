using System.Net.Http.Headers;
using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Writes line protocol to InfluxDB 1, 2 or 3, so that one bad line never costs the others.</summary>
/// <remarks>InfluxDB's client library is not used. It takes lines only as strings, and copies them several times.</remarks>
internal sealed class InfluxWriter : IDisposable
{
    /// <summary>This is below the time after which an output counts as hung.</summary>
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(30);

    private readonly InfluxSettings _settings;
    private readonly HttpClient _http;
    private readonly Uri _version2Route;

    public InfluxWriter(InfluxSettings settings, TimeSpan? timeout = null)
    {
        _settings = settings;
        _http = new HttpClient(new InfluxWriterHandler(settings, timeout ?? DefaultTimeout))
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };
        _http.DefaultRequestHeaders.Accept.ParseAdd("application/json");
        _http.DefaultRequestHeaders.UserAgent.ParseAdd("Sparewatch");

        // The route insists on an organisation, which InfluxDB 1 and 3 do not have.
        var org = Uri.EscapeDataString(settings.Org ?? "-");
        var bucket = Uri.EscapeDataString(settings.Bucket);
        _version2Route = new Uri($"{settings.Address}/api/v2/write?org={org}&bucket={bucket}&precision=ns");
    }

    /// <summary>Returns when every line, timed in nanoseconds, is stored or refused for good.</summary>
    /// <exception cref="InfluxUnavailableException">Try again later.</exception>
    public Task<InfluxResult> WriteAsync(IReadOnlyList<string> lines, CancellationToken stop) =>
        new BatchWrite(part => TryWriteAsync(part, stop)).RunAsync(lines);

    public void Dispose() => _http.Dispose();

    private static ReadOnlyMemory<byte> BodyOf(IReadOnlyList<string> lines) =>
        lines is LineRange range ? range.Bytes : Encoding.UTF8.GetBytes(string.Join('\n', lines));

    /// <returns>The refusal, or null when every line is stored.</returns>
    private async Task<InfluxAnswer?> TryWriteAsync(IReadOnlyList<string> lines, CancellationToken stop)
    {
        try
        {
            using var body = new ReadOnlyMemoryContent(BodyOf(lines));
            body.Headers.ContentType = new MediaTypeHeaderValue("text/plain", "utf-8");
            using var response = await _http.PostAsync(_version2Route, body, stop);
            return null;
        }
        catch (InfluxRefusalException refusal)
        {
            return refusal.Answer;
        }
        catch (Exception error) when (error is not InfluxUnavailableException)
        {
            stop.ThrowIfCancellationRequested();
            var message = DisplayText.Printable(error.GetBaseException().Message, InfluxAnswer.MaxQuotedCharacters);
            throw new InfluxUnavailableException($"{_settings.Address}: {message}");
        }
    }
}
