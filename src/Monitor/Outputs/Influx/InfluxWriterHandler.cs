using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Adapts the client library's writes to the server's version, and turns failures into exceptions.</summary>
/// <remarks>
/// The library speaks only version 2, so a write to version 1 is sent to that version's route. A failure is either a
/// refusal of the lines, which is final, or an outage, after which the write is tried again.
/// </remarks>
internal sealed partial class InfluxWriterHandler(InfluxSettings settings, TimeSpan timeout)
    : DelegatingHandler(
        new SocketsHttpHandler { AllowAutoRedirect = false, PooledConnectionLifetime = MaxConnectionAge }
    )
{
    /// <summary>Connections are renewed, so that a change in DNS is followed.</summary>
    private static readonly TimeSpan MaxConnectionAge = TimeSpan.FromMinutes(5);

    private bool? _isVersion1;

    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(timeout);
        try
        {
            return await WriteAsync(request, deadline.Token);
        }
        catch (Exception error) when (error is not InfluxRefusalException)
        {
            // What comes back after an outage may be another version.
            _isVersion1 = null;
            if (deadline.IsCancellationRequested && !cancellationToken.IsCancellationRequested)
            {
                throw new InfluxUnavailableException(
                    $"{settings.Address}: no answer within {Durations.Rounded(timeout)}"
                );
            }

            throw;
        }
    }

    /// <summary>
    /// Matches an error about the request rather than its lines. Better settings mend it, so no line may be given up.
    /// </summary>
    [GeneratedRegex(
        @"^(?!.*(?:partial write|pars(?:e|ing)))(?=.*\b(?:org|orgID|organization|bucket|database is|db|precision)\b)",
        RegexOptions.Singleline
    )]
    private static partial Regex AboutSettings();

    private static string? ReadError(string body)
    {
        try
        {
            var answer = JsonSerializer.Deserialize<JsonElement>(body);
            if (answer.ValueKind != JsonValueKind.Object)
            {
                return null;
            }

            var hasText = answer.TryGetProperty("message", out var text) || answer.TryGetProperty("error", out text);
            return hasText ? text.ToString().Trim() : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private async Task<HttpResponseMessage> WriteAsync(HttpRequestMessage request, CancellationToken stop)
    {
        var isVersion1 = _isVersion1 ?? await IsVersion1Async(stop);
        _isVersion1 = isVersion1;
        if (isVersion1)
        {
            // Nanoseconds are the default there.
            request.RequestUri = new Uri($"{settings.Address}/write?db={Uri.EscapeDataString(settings.Bucket)}");
        }

        var response = await SendWithTokenAsync(request, isVersion1, stop);
        if (isVersion1 && response.StatusCode == HttpStatusCode.NotFound)
        {
            response.Dispose();
            await CreateDatabaseAsync(stop);
            response = await SendWithTokenAsync(request, isVersion1, stop);
        }

        // Any other success is some other server's, such as a proxy's sign-in page.
        if (response.StatusCode == HttpStatusCode.NoContent)
        {
            return response;
        }

        using (response)
        {
            throw await ExplainAsync(response, stop);
        }
    }

    private async Task<bool> IsVersion1Async(CancellationToken stop)
    {
        using var ping = new HttpRequestMessage(HttpMethod.Get, $"{settings.Address}/ping");
        using var response = await base.SendAsync(ping, stop);
        return response.Headers.TryGetValues("X-Influxdb-Version", out var versions)
            && versions.First().TrimStart('v').StartsWith("1.", StringComparison.Ordinal);
    }

    private async Task CreateDatabaseAsync(CancellationToken stop)
    {
        var name = settings.Bucket.Replace(@"\", @"\\").Replace("\"", "\\\"");
        using var create = new HttpRequestMessage(HttpMethod.Post, $"{settings.Address}/query")
        {
            Content = new FormUrlEncodedContent([new("q", $"CREATE DATABASE \"{name}\"")]),
        };

        // If this is refused, the write that follows says that the database is missing.
        using var response = await SendWithTokenAsync(create, isVersion1: true, stop);
    }

    private Task<HttpResponseMessage> SendWithTokenAsync(
        HttpRequestMessage request,
        bool isVersion1,
        CancellationToken stop
    )
    {
        if (settings.Token is { } token)
        {
            request.Headers.Authorization = AuthorizationOf(token, isVersion1);
        }

        return base.SendAsync(request, stop);
    }

    private AuthenticationHeaderValue AuthorizationOf(string token, bool isVersion1)
    {
        if (isVersion1)
        {
            return new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(token)));
        }

        // The framework would refuse such a token too, but would quote it.
        if (!token.All(letter => char.IsBetween(letter, ' ', '~')))
        {
            throw new InfluxUnavailableException(
                $"{settings.Address}: the token holds a line break or a character outside ASCII"
            );
        }

        return new AuthenticationHeaderValue("Token", token);
    }

    private async Task<Exception> ExplainAsync(HttpResponseMessage response, CancellationToken stop)
    {
        var status = response.StatusCode;
        var error = ReadError(await response.Content.ReadAsStringAsync(stop));
        if (IsDenied(status) && settings.Token is { Length: > 0 } token)
        {
            error = error?.Replace(token, "***");
        }

        if (IsAboutLines(status, error))
        {
            return new InfluxRefusalException(status, error ?? "the request is too large");
        }

        var answer = DisplayText.Printable(error ?? response.ReasonPhrase ?? "", InfluxWriter.MaxQuotedCharacters);
        var wait = RetryAfterHeader.Read(response);
        return new InfluxUnavailableException(
            $"{settings.Address} answered {(int)status}: {answer}{HintFor(status)}",
            wait < TimeSpan.Zero ? TimeSpan.Zero : wait
        );
    }

    private static bool IsDenied(HttpStatusCode status) =>
        status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden;

    private static bool IsAboutLines(HttpStatusCode status, string? error)
    {
        if (status is HttpStatusCode.BadRequest or HttpStatusCode.UnprocessableEntity)
        {
            return error is not null && !AboutSettings().IsMatch(error);
        }

        return status == HttpStatusCode.RequestEntityTooLarge;
    }

    private string HintFor(HttpStatusCode status)
    {
        if (IsDenied(status))
        {
            return _isVersion1 == true ? "; the token must be user:password" : "; check the token";
        }

        if (status == HttpStatusCode.NotFound && _isVersion1 == false)
        {
            return "; check the organisation and the bucket";
        }

        return status < HttpStatusCode.BadRequest ? "; is this InfluxDB's own address?" : "";
    }
}
