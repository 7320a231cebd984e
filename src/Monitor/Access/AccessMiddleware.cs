using System.Buffers.Text;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Access;

/// <summary>Every request passes here before any route. It goes by method, not by route, so that a new route is guarded without asking.</summary>
/// <param name="passwords">Null when there are no accounts.</param>
internal sealed class AccessMiddleware(LiveService service, PasswordCheck? passwords)
{
    private static readonly Caller OnLoopback = new(null, MayOperate: true);

    public async Task PassAsync(HttpContext context, RequestDelegate next)
    {
        // Last of all, since Blazor sets laxer headers of its own.
        context.Response.OnStarting(() =>
        {
            CrossSiteProtection.AddHeaders(context.Response);
            return Task.CompletedTask;
        });
        await (await AnswerInsteadAsync(context) is { } answer ? answer.ExecuteAsync(context) : next(context));
    }

    /// <summary>A viewer needs the console's circuit too, so the console checks each command itself.</summary>
    private static bool MayChangeSomething(HttpRequest request) =>
        !request.Path.StartsWithSegments("/_blazor")
        && (
            !(HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method))
            || request.Headers.Upgrade.ToString().Contains("websocket", StringComparison.OrdinalIgnoreCase)
        );

    private static (string Name, string Password) CredentialsOf(HttpRequest request)
    {
        if (
            AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out var header)
            && header.Scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase)
            && header.Parameter is { } encoded
            && Base64.IsValid(encoded)
            && Encoding.UTF8.GetString(Convert.FromBase64String(encoded)).Split(':', 2) is [var name, var password]
        )
        {
            return (name, password);
        }

        return ("", "");
    }

    /// <returns>Null when the request may go on to its route.</returns>
    private async Task<IResult?> AnswerInsteadAsync(HttpContext context)
    {
        if (CrossSiteProtection.Objection(context.Request, service.Settings) is var (status, cause))
        {
            return Results.Problem(cause, statusCode: status);
        }

        Caller? caller;
        try
        {
            var (name, password) = CredentialsOf(context.Request);
            var from = context.Connection.RemoteIpAddress ?? IPAddress.None;
            caller = passwords is null
                ? OnLoopback
                : await passwords.FindAsync(name, password, from, context.RequestAborted);
        }
        catch (TimeoutException busy)
        {
            context.Response.Headers.RetryAfter = "5";
            return Results.Problem(busy.Message, statusCode: 429);
        }

        if (caller is null)
        {
            return AnswerStranger(context);
        }

        context.User = caller.ToPrincipal();

        if (caller.MayOperate || !MayChangeSomething(context.Request))
        {
            return null;
        }

        return Results.Problem("This needs the operator role.", statusCode: 403);
    }

    /// <summary>A stranger may probe, but is not told why the service is not ready: the reason names hosts and folders.</summary>
    private IResult AnswerStranger(HttpContext context)
    {
        switch (MayChangeSomething(context.Request) ? null : context.Request.Path.Value)
        {
            case "/healthz":
                return Results.Text("ok\n");
            case "/readyz":
                return service.NotReady is null
                    ? Results.Text("ready\n")
                    : Results.Text("not ready\n", statusCode: 503);
            default:
                context.Response.Headers.WWWAuthenticate = "Basic realm=\"Sparewatch\", charset=\"UTF-8\"";
                return Results.Problem("Sign in with an account's name and password.", statusCode: 401);
        }
    }
}
