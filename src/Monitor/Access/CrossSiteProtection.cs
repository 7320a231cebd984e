using System.Net;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>Keeps other sites from using an operator's browser against the service.</summary>
/// <remarks>
/// A browser can reach loopback, and sends its saved passwords by itself. So the Host header is checked against DNS
/// rebinding, and the Origin and Sec-Fetch headers against cross-site request forgery.
/// </remarks>
internal static class CrossSiteProtection
{
    /// <summary>
    /// Style attributes are allowed, since they place the charts and diagrams. No script may be inline, and nothing may
    /// come from elsewhere.
    /// </summary>
    private const string ContentPolicy =
        "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        + "object-src 'none'; base-uri 'self'; form-action 'self'; frame-ancestors 'none'";

    /// <returns>The answer to a request that is refused whoever sends it, or null for any other.</returns>
    public static IResult? Check(HttpRequest request, ServiceSettings settings)
    {
        if (!IsOwnHost(request.Host.Host, settings))
        {
            return Results.Problem(
                "This service does not go by that host name. Behind a proxy, give its address with --public-url.",
                statusCode: StatusCodes.Status400BadRequest
            );
        }

        if (!IsOwnOrigin(request, settings.Access.PublicUrl))
        {
            return Results.Problem(
                "Pages of other origins cannot use this service. Behind a proxy, give its address with --public-url.",
                statusCode: StatusCodes.Status403Forbidden
            );
        }

        return null;
    }

    public static void AddHeaders(HttpResponse response)
    {
        var headers = response.Headers;
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XFrameOptions = "DENY";
        headers.XContentTypeOptions = "nosniff";
        headers["Referrer-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        headers.TryAdd("Cache-Control", "no-store");
    }

    /// <summary>
    /// Any site can point a name of its own at 127.0.0.1, so on loopback only known names pass. Beyond loopback every
    /// request needs a password, which the browser does not send to such a name.
    /// </summary>
    private static bool IsOwnHost(string host, ServiceSettings settings) =>
        !settings.Listen.IsLoopback
        || host.Length == 0
        || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address))
        || host.Equals(settings.Access.PublicUrl?.Host, StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Browsers name the origin of every post and WebSocket, and mark what another site merely loads. Other clients
    /// send neither header.
    /// </summary>
    private static bool IsOwnOrigin(HttpRequest request, Uri? publicUrl)
    {
        var headers = request.Headers;
        if (headers.Origin.Count > 0)
        {
            if (!Uri.TryCreate(headers.Origin, UriKind.Absolute, out var origin))
            {
                return false;
            }

            return IsSameOrigin(origin, publicUrl) || IsSameOrigin(origin, AddressOf(request));
        }

        var followsLink = HttpMethods.IsGet(request.Method) && headers["Sec-Fetch-Dest"] == "document";
        return followsLink || headers["Sec-Fetch-Site"].ToString() is "" or "none" or "same-origin";
    }

    private static Uri? AddressOf(HttpRequest request) =>
        Uri.TryCreate($"{request.Scheme}://{request.Host}", UriKind.Absolute, out var address) ? address : null;

    private static bool IsSameOrigin(Uri origin, Uri? other) =>
        other is not null
        && origin.Scheme == other.Scheme
        && origin.IdnHost == other.IdnHost
        && origin.Port == other.Port;
}
