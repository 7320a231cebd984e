using System.Buffers.Text;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Access;

/// <summary>Checks who sends each request, and whether they may, before any route sees it.</summary>
/// <remarks>It decides by the HTTP method and not by the route, so that a new route is guarded by default.</remarks>
/// <param name="accounts">Null when there are no accounts.</param>
internal sealed class AccessMiddleware(LiveService service, AccountDirectory? accounts = null)
{
    /// <summary>A client that waited too long to sign in is asked to pause for this long.</summary>
    private const string RetryAfterSeconds = "5";

    private static readonly Caller OnLoopback = new(Name: null, MayOperate: true);

    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        // The headers are set last of all, since Blazor sets laxer headers of its own.
        context.Response.OnStarting(() =>
        {
            CrossSiteProtection.AddHeaders(context.Response);
            return Task.CompletedTask;
        });
        if (await AnswerInsteadAsync(context) is { } answer)
        {
            await answer.ExecuteAsync(context);
            return;
        }

        await next(context);
    }

    private static bool MayChangeSomething(HttpRequest request)
    {
        // A viewer needs the console's circuit too, so the console checks each command itself.
        if (request.Path.StartsWithSegments("/_blazor"))
        {
            return false;
        }

        var isRead = HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);
        return !isRead || request.Headers.Upgrade.ToString().Contains("websocket", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Reads HTTP Basic credentials. Both parts are empty when the request has no valid ones.</summary>
    private static (string Name, string Password) CredentialsOf(HttpRequest request)
    {
        if (!AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out var header))
        {
            return ("", "");
        }

        var isBasic = header.Scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase);
        if (!isBasic || header.Parameter is not { } encoded || !Base64.IsValid(encoded))
        {
            return ("", "");
        }

        var parts = Encoding.UTF8.GetString(Convert.FromBase64String(encoded)).Split(':', 2);
        return parts.Length == 2 ? (parts[0], parts[1]) : ("", "");
    }

    /// <returns>Null when the request may go on to its route.</returns>
    private async Task<IResult?> AnswerInsteadAsync(HttpContext context)
    {
        if (CrossSiteProtection.Check(context.Request, service.Settings) is { } refusal)
        {
            return refusal;
        }

        Caller? caller;
        try
        {
            caller = await IdentifyAsync(context);
        }
        catch (TimeoutException busy)
        {
            context.Response.Headers.RetryAfter = RetryAfterSeconds;
            return Results.Problem(busy.Message, statusCode: StatusCodes.Status429TooManyRequests);
        }

        if (caller is null)
        {
            return AnswerStranger(context);
        }

        context.User = caller.ToPrincipal();

        // A console's WebSocket or a stream of changes would otherwise outlive its account.
        context.Response.RegisterForDispose(caller.Revoked.Register(context.Abort));

        if (caller.MayOperate || !MayChangeSomething(context.Request))
        {
            return null;
        }

        return Results.Problem("This needs the operator role.", statusCode: StatusCodes.Status403Forbidden);
    }

    /// <returns>Null when the request has no right name and password.</returns>
    private async Task<Caller?> IdentifyAsync(HttpContext context)
    {
        if (accounts is null)
        {
            return OnLoopback;
        }

        var (name, password) = CredentialsOf(context.Request);
        var address = context.Connection.RemoteIpAddress ?? IPAddress.None;
        return await accounts.FindAsync(name, password, address, context.RequestAborted);
    }

    /// <summary>Answers a caller who has not signed in, and so may use only the probes.</summary>
    private IResult AnswerStranger(HttpContext context)
    {
        var isRead = !MayChangeSomething(context.Request);
        var path = context.Request.Path.Value;
        if (isRead && path == "/healthz")
        {
            return Results.Text("ok\n");
        }

        if (isRead && path == "/readyz")
        {
            // The reason is left out, since it names hosts and folders.
            return service.NotReadyReason is null
                ? Results.Text("ready\n")
                : Results.Text("not ready\n", statusCode: StatusCodes.Status503ServiceUnavailable);
        }

        context.Response.Headers.WWWAuthenticate = "Basic realm=\"Sparewatch\", charset=\"UTF-8\"";
        return Results.Problem(
            "Sign in with an account's name and password.",
            statusCode: StatusCodes.Status401Unauthorized
        );
    }
}
