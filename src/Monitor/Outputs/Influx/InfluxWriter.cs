using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using InfluxDB.Client;
using InfluxDB.Client.Api.Domain;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>The outcome of a write.</summary>
/// <param name="Refused">Lines that InfluxDB will never take. All others are stored.</param>
/// <param name="Cause">InfluxDB's reason for the first of them.</param>
internal readonly record struct InfluxResult(int Refused, string? Cause);

/// <summary>Writes line protocol to InfluxDB 1 or 2, so that one bad line never costs the others.</summary>
/// <remarks>A refused write is bisected: each half is written again, until the bad lines stand alone.</remarks>
internal sealed partial class InfluxWriter : IDisposable
{
    /// <summary>An answer can quote every bad line, so only its start goes into an error.</summary>
    public const int MaxQuotedCharacters = 300;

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

        // Points beyond the retention come by the thousand. InfluxDB has counted them and stored the rest, so they
        // need not be found one by one.
        if (CountBeyondRetention(refusal) is { } dropped)
        {
            return new InfluxResult(Math.Min(lines.Count, dropped), refusal.Message);
        }

        // Whether the good lines of a refused write were stored differs by version and cause, so all are written again.
        var first = await WriteAsync([.. lines.Take(lines.Count / 2)], stop);
        var second = await WriteAsync([.. lines.Skip(lines.Count / 2)], stop);
        return new InfluxResult(first.Refused + second.Refused, first.Cause ?? second.Cause);
    }

    public void Dispose()
    {
        _client.Dispose();
        _http.Dispose();
    }

    private static int? CountBeyondRetention(InfluxRefusalException refusal)
    {
        if (refusal.Status == HttpStatusCode.RequestEntityTooLarge)
        {
            return null;
        }

        var match = BeyondRetention().Match(refusal.Answer);
        return match.Success ? int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture) : null;
    }

    [GeneratedRegex(
        @"partial write: (?:points beyond|dropped \d+ points outside) retention policy.* dropped=([1-9]\d{0,8})$"
    )]
    private static partial Regex BeyondRetention();

    /// <returns>The refusal, or null when every line is stored.</returns>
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

            // The client wraps what the handler throws.
            var cause = error.GetBaseException();
            if (cause is InfluxRefusalException refusal)
            {
                return refusal;
            }

            if (cause is InfluxUnavailableException unavailable)
            {
                throw unavailable;
            }

            var message = DisplayText.Printable(cause.Message, MaxQuotedCharacters);
            throw new InfluxUnavailableException($"{_settings.Address}: {message}");
        }
    }
}
