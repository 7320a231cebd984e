using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Api;

/// <summary>Answers each error of the REST API with an RFC 9457 problem whose detail is a sentence.</summary>
internal static partial class ProblemMiddleware
{
    public static async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
            if (!context.Response.HasStarted && ExplainRoutingFailure(context) is { } detail)
            {
                await Results.Problem(detail, statusCode: context.Response.StatusCode).ExecuteAsync(context);
            }
        }
        catch (Exception error) when (IsExpected(error) && !context.Response.HasStarted)
        {
            await ProblemOf(error).ExecuteAsync(context);
        }
    }

    /// <summary>Routing answers with a bare status when no route fits. Returns null for any other status.</summary>
    private static string? ExplainRoutingFailure(HttpContext context) =>
        context.Response.StatusCode switch
        {
            StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed =>
                $"No such route takes {context.Request.Method}; {ApiSetup.Root}/openapi.json lists them all.",
            StatusCodes.Status415UnsupportedMediaType =>
                "The body's Content-Type is not the one that this route takes; most take application/json.",
            _ => null,
        };

    private static bool IsExpected(Exception error) =>
        error is BadInputException or BadHttpRequestException or NotFoundException or IOException;

    private static IResult ProblemOf(Exception error) =>
        error switch
        {
            BadHttpRequestException { InnerException: JsonException json } => Results.Problem(
                $"The body is not the JSON that this route takes, at {json.Path ?? "its start"}.",
                statusCode: StatusCodes.Status400BadRequest
            ),
            BadHttpRequestException request => Results.Problem(
                ParameterType().Replace(request.Message, ""),
                statusCode: request.StatusCode
            ),
            BadInputException => Results.Problem(error.Message, statusCode: StatusCodes.Status400BadRequest),
            NotFoundException => Results.Problem(error.Message, statusCode: StatusCodes.Status404NotFound),
            _ => Results.Problem(error.Message, statusCode: StatusCodes.Status503ServiceUnavailable),
        };

    /// <summary>Matches the C# type that the framework puts before a parameter's name.</summary>
    [GeneratedRegex("""(?<=parameter ")\S+ """)]
    private static partial Regex ParameterType();
}
