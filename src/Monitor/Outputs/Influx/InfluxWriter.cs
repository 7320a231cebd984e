using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using InfluxDB.Client;
using InfluxDB.Client.Api.Domain;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <param name="Refused">Lines that InfluxDB will never take. All others are stored.</param>
/// <param name="Cause">InfluxDB's reason for the first of them.</param>
internal readonly record struct InfluxResult(int Refused, string? Cause);

/// <summary>A write failed for a reason that may pass. Some of its lines may be stored; writing them again does no harm.</summary>
internal sealed class InfluxUnavailableException(string reason, TimeSpan? retryAfter = null) : IOException(reason)
{
    public TimeSpan? RetryAfter => retryAfter;
}

/// <summary>Writes line protocol to InfluxDB 1 or 2, so that one bad line never costs the others.</summary>
internal sealed partial class InfluxWriter : IDisposable
{
    private readonly InfluxSettings _settings;
    private readonly HttpClient _http;
    private readonly InfluxDBClient _client;
    private readonly WriteApiAsync _api;

    public InfluxWriter(InfluxSettings settings, TimeSpan? timeout = null)
    {
        _settings = settings;
        _http = new HttpClient(new InfluxWriterHandler(settings, timeout ?? TimeSpan.FromSeconds(30)))
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };
        _client = new InfluxDBClient(
            new InfluxDBClientOptions(settings.Address) { HttpClient = _http, Timeout = TimeSpan.FromHours(1) }
        );
        _api = _client.GetWriteApiAsync();
    }

    /// <summary>Returns when every line, timed in nanoseconds, is stored or refused for good.</summary>
    /// <exception cref="InfluxUnavailableException">Try again later.</exception>
    public async Task<InfluxResult> WriteAsync(IReadOnlyList<string> lines, CancellationToken stop)
    {
        if (lines.Count == 0 || await TryWriteAsync(lines, stop) is not { } refusal)
        {
            return default;
        }

        if (lines.Count == 1)
        {
            return new InfluxResult(1, refusal.Message);
        }

        // Old points come by the thousand, and InfluxDB has stored the rest and counted them, so they need not be found one by one.
        if (
            refusal.Status != HttpStatusCode.RequestEntityTooLarge
            && BeyondRetention().Match(refusal.Answer) is { Success: true } old
        )
        {
            return new InfluxResult(
                Math.Min(lines.Count, int.Parse(old.Groups[1].ValueSpan, CultureInfo.InvariantCulture)),
                refusal.Message
            );
        }

        // Whether the good lines of a refused write were stored differs by version and cause. Writing them again settles it.
        var first = await WriteAsync([.. lines.Take(lines.Count / 2)], stop);
        var second = await WriteAsync([.. lines.Skip(lines.Count / 2)], stop);
        return new InfluxResult(first.Refused + second.Refused, first.Cause ?? second.Cause);
    }

    public void Dispose()
    {
        _client.Dispose();
        _http.Dispose();
    }

    [GeneratedRegex(
        @"partial write: (?:points beyond|dropped \d+ points outside) retention policy.* dropped=([1-9]\d{0,8})$"
    )]
    private static partial Regex BeyondRetention();

    private async Task<InfluxRefusalException?> TryWriteAsync(IReadOnlyList<string> lines, CancellationToken stop)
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
            var cause = error.GetBaseException();
            return cause as InfluxRefusalException
                ?? throw (
                    cause as InfluxUnavailableException
                    ?? new($"{_settings.Address}: {DisplayText.Printable(cause.Message, 300)}")
                );
        }
    }
}
