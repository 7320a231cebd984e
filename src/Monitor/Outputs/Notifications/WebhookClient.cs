using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <param name="Cause">In our own words only: a library's message or a receiver's answer could repeat the address or the token.</param>
/// <param name="RetryAfter">How long the receiver asked to be left alone.</param>
internal sealed record SendResult(DeliveryResult Result, string? Cause = null, TimeSpan? RetryAfter = null);

/// <summary>Posts to one receiver.</summary>
internal sealed class WebhookClient : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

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
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        };
        _http = new HttpClient(handler) { Timeout = Patience };
        _http.DefaultRequestHeaders.UserAgent.ParseAdd("Sparewatch");
        _http.DefaultRequestHeaders.Authorization =
            receiver.Token is { } token ? new AuthenticationHeaderValue("Bearer", token)
            : url.UserInfo.Length > 0
                ? new AuthenticationHeaderValue(
                    "Basic",
                    Convert.ToBase64String(Encoding.UTF8.GetBytes(Uri.UnescapeDataString(url.UserInfo)))
                )
            : null;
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

    private async Task<SendResult> SendAsync(HttpRequestMessage request, CancellationToken stop)
    {
        try
        {
            using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stop);
            return Judge(response);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            return new SendResult(DeliveryResult.Failed, $"no answer within {Durations.Rounded(Patience)}");
        }
        catch (HttpRequestException error)
        {
            return new SendResult(
                DeliveryResult.Failed,
                error.HttpRequestError switch
                {
                    HttpRequestError.NameResolutionError => "its host name is unknown",
                    HttpRequestError.SecureConnectionError => "TLS failed; is its certificate trusted here?",
                    _ when error.GetBaseException() is SocketException socket =>
                        $"no connection: {Words(socket.SocketErrorCode)}",
                    var kind => $"no usable answer: {Words(kind)}",
                }
            );
        }
    }

    private static string Words<T>(T value)
        where T : struct, Enum => DisplayText.Name(value).Replace('_', ' ');

    /// <summary>Only an objection to the message itself is final. A wrong token or address can be mended, and then nothing must be missing.</summary>
    private static SendResult Judge(HttpResponseMessage response)
    {
        var status = response.StatusCode;
        var wait = response.Headers.RetryAfter;
        var cause = $"it answered {(int)status}";
        return status switch
        {
            _ when response.IsSuccessStatusCode => new SendResult(DeliveryResult.Delivered),
            HttpStatusCode.BadRequest or HttpStatusCode.RequestEntityTooLarge or HttpStatusCode.UnprocessableEntity =>
                new SendResult(DeliveryResult.Refused, cause),
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden => new SendResult(
                DeliveryResult.Failed,
                $"{cause}; check its url and token"
            ),
            < HttpStatusCode.BadRequest => new SendResult(
                DeliveryResult.Failed,
                $"{cause}; redirects are not followed"
            ),
            _ => new SendResult(DeliveryResult.Failed, cause, wait?.Delta ?? wait?.Date - DateTimeOffset.UtcNow),
        };
    }
}
