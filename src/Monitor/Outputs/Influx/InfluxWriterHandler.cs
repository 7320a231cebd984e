using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Adapts writes to the server's version, and turns failures into exceptions.</summary>
/// <remarks>
/// A request names version 2's route, so a write to version 1 or 3 is sent to that version's own route. Version 3 also
/// has the route of version 2, but there it rejects a whole write for one line, and may not say which. A failure is
/// either a refusal of the lines, which is final, or an outage, after which the write is tried again.
/// </remarks>
internal sealed class InfluxWriterHandler(InfluxSettings settings, TimeSpan timeout)
    : DelegatingHandler(
        new SocketsHttpHandler { AllowAutoRedirect = false, PooledConnectionLifetime = MaxConnectionAge }
    )
{
    /// <summary>Connections are renewed, so that a change in DNS is followed.</summary>
    private static readonly TimeSpan MaxConnectionAge = TimeSpan.FromMinutes(5);

    /// <summary>The major version whose route is used, or null until the server has been asked.</summary>
    private int? _version;

    /// <summary>The hosted editions of version 3 lack its own route, and a proxy may hide it.</summary>
    private bool _lacksVersion3Route;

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
            _version = null;
            _lacksVersion3Route = false;
            if (deadline.IsCancellationRequested && !cancellationToken.IsCancellationRequested)
            {
                throw new InfluxUnavailableException(
                    $"{settings.Address}: no answer within {Durations.Rounded(timeout)}"
                );
            }

            throw;
        }
    }

    private static bool IsDenied(HttpStatusCode status) =>
        status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden;

    /// <summary>A server that gives no version, or calls itself a cloud, has the route of version 2.</summary>
    private static int VersionOf(HttpResponseMessage ping)
    {
        var version = ping.Headers.TryGetValues("X-Influxdb-Version", out var values) ? values.First() : "";
        return version.TrimStart('v') switch
        {
            ['1', '.', ..] => 1,
            ['3', '.', ..] => 3,
            _ => 2,
        };
    }

    private async Task<HttpResponseMessage> WriteAsync(HttpRequestMessage request, CancellationToken stop)
    {
        _version ??= await AskVersionAsync(stop);
        var version2Route = request.RequestUri!;
        var hasCreatedDatabase = false;
        while (true)
        {
            request.RequestUri = OwnRoute() ?? version2Route;
            var response = await SendWithTokenAsync(request, stop);

            // Any other success is some other server's, such as a proxy's sign-in page.
            if (response.StatusCode == HttpStatusCode.NoContent)
            {
                return response;
            }

            using var failure = response;
            var answer = new InfluxAnswer(failure.StatusCode, await failure.Content.ReadAsStringAsync(stop));
            if (_version == 1 && answer.Status == HttpStatusCode.NotFound && !hasCreatedDatabase)
            {
                await CreateDatabaseAsync(stop);
                hasCreatedDatabase = true;
            }
            else if (!TryChangeRoute(answer))
            {
                throw answer.IsRefusal ? new InfluxRefusalException(answer) : Outage(answer, failure);
            }
        }
    }

    private Uri? OwnRoute()
    {
        var database = Uri.EscapeDataString(settings.Bucket);
        return _version switch
        {
            // Nanoseconds are the default on version 1, but version 3 would guess the precision.
            1 => new Uri($"{settings.Address}/write?db={database}"),
            3 => new Uri($"{settings.Address}/api/v3/write_lp?db={database}&precision=nanosecond&accept_partial=true"),
            _ => null,
        };
    }

    /// <summary>
    /// Corrects the version by what an answer shows. Not every token may ask version 3 for its version.
    /// </summary>
    private bool TryChangeRoute(InfluxAnswer answer)
    {
        if (_version == 3 && answer.Status == HttpStatusCode.NotFound)
        {
            _version = 2;
            _lacksVersion3Route = true;
            return true;
        }

        if (_version == 2 && answer.IsFromCompatibleRoute && !_lacksVersion3Route)
        {
            _version = 3;
            return true;
        }

        return false;
    }

    private async Task<int> AskVersionAsync(CancellationToken stop)
    {
        using var ping = new HttpRequestMessage(HttpMethod.Get, $"{settings.Address}/ping");
        using var response = await base.SendAsync(ping, stop);
        if (!IsDenied(response.StatusCode) || VersionOf(response) == 1)
        {
            return VersionOf(response);
        }

        // Version 3 wants the token even for this.
        using var secondResponse = await SendWithTokenAsync(ping, stop);
        return VersionOf(secondResponse);
    }

    private async Task CreateDatabaseAsync(CancellationToken stop)
    {
        var name = settings.Bucket.Replace(@"\", @"\\").Replace("\"", "\\\"");
        using var create = new HttpRequestMessage(HttpMethod.Post, $"{settings.Address}/query")
        {
            Content = new FormUrlEncodedContent([new("q", $"CREATE DATABASE \"{name}\"")]),
        };

        // If this is refused, the write that follows says that the database is missing.
        using var response = await SendWithTokenAsync(create, stop);
    }

    private Task<HttpResponseMessage> SendWithTokenAsync(HttpRequestMessage request, CancellationToken stop)
    {
        if (settings.Token is { } token)
        {
            request.Headers.Authorization = AuthorizationOf(token);
        }

        return base.SendAsync(request, stop);
    }

    private AuthenticationHeaderValue AuthorizationOf(string token)
    {
        if (_version == 1)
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

        return new AuthenticationHeaderValue(_version == 3 ? "Bearer" : "Token", token);
    }

    private InfluxUnavailableException Outage(InfluxAnswer answer, HttpResponseMessage response)
    {
        var text = answer.Text == "" ? response.ReasonPhrase ?? "" : answer.Text;
        if (settings.Token is { Length: > 0 } token)
        {
            text = text.Replace(token, "***");
        }

        var cause = DisplayText.Printable(text, InfluxAnswer.MaxQuotedCharacters);
        var wait = RetryAfterHeader.Read(response);
        return new InfluxUnavailableException(
            $"{settings.Address} answered {(int)answer.Status}: {cause}{HintFor(answer.Status)}",
            wait < TimeSpan.Zero ? TimeSpan.Zero : wait
        );
    }

    private string HintFor(HttpStatusCode status)
    {
        if (IsDenied(status))
        {
            return _version == 1 ? "; the token must be user:password" : "; check the token";
        }

        if (status == HttpStatusCode.NotFound && _version == 2)
        {
            return "; check the organisation and the bucket";
        }

        return status < HttpStatusCode.BadRequest ? "; is this InfluxDB's own address?" : "";
    }
}
