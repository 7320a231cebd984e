using System.Net;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>Keeps other sites from using an operator's browser, which can reach loopback and sends its passwords by itself.</summary>
internal static class CrossSiteProtection
{
    /// <summary>Charts and diagrams are placed by style attributes. No script may be inline, and nothing may come from elsewhere.</summary>
    private const string ContentPolicy =
        "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; object-src 'none'; "
        + "base-uri 'self'; form-action 'self'; frame-ancestors 'none'";

    /// <summary>Why a request is refused whoever sends it, or null.</summary>
    public static (int Status, string Cause)? Objection(HttpRequest request, ServiceSettings settings)
    {
        if (!IsOwnHost(request.Host.Host, settings))
        {
            return (
                400,
                "This service does not go by that host name. Behind a proxy, give its address with --public-url."
            );
        }

        if (!IsOwnOrigin(request, settings.Access.PublicUrl))
        {
            return (
                403,
                "Pages of other origins cannot use this service. Behind a proxy, give its address with --public-url."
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

    /// <summary>Any site can point a name of its own at 127.0.0.1. Beyond loopback every request needs a password, which such a name is not given.</summary>
    private static bool IsOwnHost(string host, ServiceSettings settings) =>
        !settings.Listen.IsLoopback
        || host.Length == 0
        || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address))
        || host.Equals(settings.Access.PublicUrl?.Host, StringComparison.OrdinalIgnoreCase);

    /// <summary>Browsers name the origin of every post and WebSocket, and mark what another site merely loads. Other clients send neither.</summary>
    private static bool IsOwnOrigin(HttpRequest request, Uri? publicUrl)
    {
        var headers = request.Headers;
        if (headers.Origin.Count > 0)
        {
            return Uri.TryCreate(headers.Origin, UriKind.Absolute, out var origin)
                && (
                    IsSame(origin, publicUrl)
                    || (
                        Uri.TryCreate($"{request.Scheme}://{request.Host}", UriKind.Absolute, out var own)
                        && IsSame(origin, own)
                    )
                );
        }

        var followsLink = HttpMethods.IsGet(request.Method) && headers["Sec-Fetch-Dest"] == "document";
        return followsLink || headers["Sec-Fetch-Site"].ToString() is "" or "none" or "same-origin";
    }

    private static bool IsSame(Uri origin, Uri? other) =>
        other is not null && (origin.Scheme, origin.IdnHost, origin.Port) == (other.Scheme, other.IdnHost, other.Port);
}
