using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>InfluxDB objects to the lines themselves, or to their size.</summary>
internal sealed class InfluxRefusalException(HttpStatusCode status, string answer)
    : Exception(DisplayText.Printable(answer, 300))
{
    public HttpStatusCode Status => status;

    public string Answer => answer;
}

/// <summary>Sends the client's version 2 writes where the server understands them, and sorts its answers into refusals and outages.</summary>
internal sealed partial class InfluxWriterHandler(InfluxSettings settings, TimeSpan timeout)
    : DelegatingHandler(
        new SocketsHttpHandler { AllowAutoRedirect = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) }
    )
{
    private bool? _isVersion1;

    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        patience.CancelAfter(timeout);
        try
        {
            return await WriteAsync(request, patience.Token);
        }
        catch (Exception error) when (error is not InfluxRefusalException)
        {
            // What comes back after an outage may be another version.
            _isVersion1 = null;
            if (patience.IsCancellationRequested && !cancellationToken.IsCancellationRequested)
            {
                throw new InfluxUnavailableException(
                    $"{settings.Address}: no answer within {Durations.Rounded(timeout)}"
                );
            }

            throw;
        }
    }

    /// <summary>A 400 about the request rather than its lines. Mending the settings mends it, so no line may be given up.</summary>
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

            if (
                answer.ValueKind == JsonValueKind.Object
                && (answer.TryGetProperty("message", out var text) || answer.TryGetProperty("error", out text))
            )
            {
                return text.ToString().Trim();
            }

            return null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private async Task<HttpResponseMessage> WriteAsync(HttpRequestMessage request, CancellationToken stop)
    {
        var version1 = _isVersion1 ??= await IsVersion1Async(stop);
        if (version1)
        {
            // Nanoseconds are the default there.
            request.RequestUri = new Uri($"{settings.Address}/write?db={Uri.EscapeDataString(settings.Bucket)}");
        }

        var response = await SendSignedAsync(request, version1, stop);
        if (version1 && response.StatusCode == HttpStatusCode.NotFound)
        {
            response.Dispose();
            await CreateDatabaseAsync(stop);
            response = await SendSignedAsync(request, version1, stop);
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
        using var response = await SendSignedAsync(create, version1: true, stop);
    }

    private Task<HttpResponseMessage> SendSignedAsync(HttpRequestMessage request, bool version1, CancellationToken stop)
    {
        if (settings.Token is { } token)
        {
            // The framework's own complaint would quote the token.
            request.Headers.Authorization =
                version1 ? new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(token)))
                : token.All(letter => letter is >= ' ' and <= '~') ? new AuthenticationHeaderValue("Token", token)
                : throw new InfluxUnavailableException(
                    $"{settings.Address}: the token holds a line break or a character outside ASCII"
                );
        }

        return base.SendAsync(request, stop);
    }

    private async Task<Exception> ExplainAsync(HttpResponseMessage response, CancellationToken stop)
    {
        var status = response.StatusCode;
        var error = ReadError(await response.Content.ReadAsStringAsync(stop));
        error =
            settings.Token is { Length: > 0 } token && status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden
                ? error?.Replace(token, "***")
                : error;
        if (
            status == HttpStatusCode.RequestEntityTooLarge
            || (
                status is HttpStatusCode.BadRequest or HttpStatusCode.UnprocessableEntity
                && error is not null
                && !AboutSettings().IsMatch(error)
            )
        )
        {
            return new InfluxRefusalException(status, error ?? "the request is too large");
        }

        var hint = status switch
        {
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden => _isVersion1 == true
                ? "; the token must be user:password"
                : "; check the token",
            HttpStatusCode.NotFound when _isVersion1 == false => "; check the organisation and the bucket",
            < HttpStatusCode.BadRequest => "; is this InfluxDB's own address?",
            _ => "",
        };
        var wait = response.Headers.RetryAfter is { } after ? after.Delta ?? after.Date - DateTimeOffset.UtcNow : null;
        return new InfluxUnavailableException(
            $"{settings.Address} answered {(int)status}: {DisplayText.Printable(error ?? response.ReasonPhrase ?? "", 300)}{hint}",
            wait < TimeSpan.Zero ? TimeSpan.Zero : wait
        );
    }
}
