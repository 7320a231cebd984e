using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Sends HTTP requests to one receiver.</summary>
internal sealed class WebhookClient : IDisposable
{
    /// <summary>Later notifications wait behind a request, so it is given up after this.</summary>
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(15);

    /// <summary>Connections are renewed, so that a change in DNS is followed.</summary>
    private static readonly TimeSpan MaxConnectionAge = TimeSpan.FromMinutes(5);

    private readonly HttpClient _http;
    private readonly Uri _address;

    public WebhookClient(Receiver receiver)
    {
        var url = receiver.Url;
        _address = MessageFormat.Of(receiver).AddressOf(new UriBuilder(url) { UserName = "", Password = "" }.Uri);

        // A redirect would turn the post into a GET, and a sign-in page's 200 would pass for a delivery.
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = !url.IsLoopback,
            PooledConnectionLifetime = MaxConnectionAge,
        };
        _http = new HttpClient(handler) { Timeout = RequestTimeout };
        _http.DefaultRequestHeaders.UserAgent.ParseAdd("Sparewatch");
        _http.DefaultRequestHeaders.Authorization = AuthorizationOf(receiver);
    }

    public async Task<SendResult> PostAsync(object body, CancellationToken stop)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, _address)
        {
            Content = new ByteArrayContent(JsonSerializer.SerializeToUtf8Bytes(body, Json.Compact)),
        };
        request.Content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
        return await SendAsync(request, stop);
    }

    public async Task<SendResult> GetAsync(CancellationToken stop)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, _address);
        return await SendAsync(request, stop);
    }

    public void Dispose() => _http.Dispose();

    private static AuthenticationHeaderValue? AuthorizationOf(Receiver receiver)
    {
        if (receiver.Token is { } token)
        {
            return new AuthenticationHeaderValue("Bearer", token);
        }

        if (receiver.Url.UserInfo.Length == 0)
        {
            return null;
        }

        var credentials = Encoding.UTF8.GetBytes(Uri.UnescapeDataString(receiver.Url.UserInfo));
        return new AuthenticationHeaderValue("Basic", Convert.ToBase64String(credentials));
    }

    private async Task<SendResult> SendAsync(HttpRequestMessage request, CancellationToken stop)
    {
        try
        {
            using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stop);
            return ResultOf(response);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            return new SendResult(DeliveryResult.Failed, $"no answer within {Durations.Rounded(RequestTimeout)}");
        }
        catch (HttpRequestException error)
        {
            return new SendResult(DeliveryResult.Failed, CauseOf(error));
        }
    }

    private static string CauseOf(HttpRequestException error) =>
        error.HttpRequestError switch
        {
            HttpRequestError.NameResolutionError => "its host name is unknown",
            HttpRequestError.SecureConnectionError => "TLS failed; is its certificate trusted here?",
            _ when error.GetBaseException() is SocketException socket =>
                $"no connection: {InWords(socket.SocketErrorCode)}",
            _ => $"no usable answer: {InWords(error.HttpRequestError)}",
        };

    private static string InWords<T>(T value)
        where T : struct, Enum => DisplayText.Name(value).Replace('_', ' ');

    /// <summary>
    /// Only an objection to the message itself is final. A wrong token or address can be fixed, and then no
    /// notification may be missing.
    /// </summary>
    private static SendResult ResultOf(HttpResponseMessage response)
    {
        if (response.IsSuccessStatusCode)
        {
            return new SendResult(DeliveryResult.Delivered);
        }

        var status = response.StatusCode;
        var cause = $"it answered {(int)status}";
        if (ObjectsToMessage(status))
        {
            return new SendResult(DeliveryResult.Refused, cause);
        }

        if (status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden)
        {
            return new SendResult(DeliveryResult.Failed, $"{cause}; check its url and token");
        }

        if (status < HttpStatusCode.BadRequest)
        {
            return new SendResult(DeliveryResult.Failed, $"{cause}; redirects are not followed");
        }

        return new SendResult(DeliveryResult.Failed, cause, RetryAfterHeader.Read(response));
    }

    private static bool ObjectsToMessage(HttpStatusCode status) =>
        status
            is HttpStatusCode.BadRequest
                or HttpStatusCode.RequestEntityTooLarge
                or HttpStatusCode.UnprocessableEntity;
}
