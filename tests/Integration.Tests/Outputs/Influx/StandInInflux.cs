using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

/// <summary>The ways in which InfluxDB's editions answer a write that holds bad lines.</summary>
public enum Dialect
{
    Version1WriteWindow,
    Version20Retention,
    Version27Retention,
    Version2TypeConflict,
    Version2QuotesEveryLine,
    Version2QuotesFirstLine,
    Version3,
    Version3ListsHundredLines,
    Version3DeniesPing,
    Version3OnlyEarlyCompatibleRoute,
    Version3OnlyCompatibleRoute,
    Version3HostedPartial,
    Version3HostedWhole,
}

/// <summary>A server for the editions of InfluxDB of which no package is at hand.</summary>
/// <remarks>Statuses, keys and wording are those of InfluxData's manuals and source.</remarks>
internal sealed class StandInInflux(Dialect dialect, Func<string, bool> isBad) : IAsyncDisposable
{
    public const string Token = "apiv3_s3cret";

    private const string TypeConflict =
        "invalid column type for column 'value', expected iox::column_type::field::string, got iox::column_type::field::float";

    private WebApplication _server;

    public Uri Url => new(_server.Urls.Single());

    public List<string> Writes { get; } = [];

    public HashSet<string> Stored { get; } = [];

    /// <summary>An answer that takes the place of the dialect's, or null to let the dialect answer.</summary>
    public Func<string[], (int Status, string Body)?> Override { get; set; } = _ => null;

    private bool IsCore => dialect is >= Dialect.Version3 and <= Dialect.Version3OnlyCompatibleRoute;

    public async Task StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        _server = builder.Build();
        _server.Run(async context =>
        {
            var (status, body) = context.Request.Method == "GET" ? Ping(context) : await WriteAsync(context.Request);
            context.Response.StatusCode = status;
            await (body == "" ? Task.CompletedTask : context.Response.WriteAsync(body));
        });
        await _server.StartAsync();
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private static (int, string) Json(int status, object body) => (status, JsonSerializer.Serialize(body));

    private static (int, string) Coded(int status, string message) => Json(status, new { code = "invalid", message });

    private static object Listed((int Index, string Line) bad) =>
        new
        {
            original_line = bad.Line[..20],
            line_number = bad.Index + 1,
            error_message = TypeConflict,
        };

    private (int, string) Ping(HttpContext context)
    {
        if (IsCore && !context.Request.Headers.Authorization.ToString().EndsWith(Token, StringComparison.Ordinal))
        {
            return Json(401, new { error = "the request was not authenticated" });
        }

        if (dialect == Dialect.Version3DeniesPing)
        {
            return (403, "");
        }

        context.Response.Headers["X-Influxdb-Version"] = dialect switch
        {
            Dialect.Version1WriteWindow => "1.12.3",
            < Dialect.Version3 => "v2.7.12",
            _ when IsCore => "3.8.0",
            _ => "cloud2",
        };
        return (IsCore ? 200 : 204, "");
    }

    private async Task<(int, string)> WriteAsync(HttpRequest request)
    {
        Writes.Add($"{request.Path}{request.QueryString} {request.Headers.Authorization}");
        using var body = new StreamReader(request.Body);
        var lines = (await body.ReadToEndAsync()).Split('\n');
        var isNative = request.Path == "/api/v3/write_lp";
        if (
            isNative
            && dialect is not (Dialect.Version3 or Dialect.Version3ListsHundredLines or Dialect.Version3DeniesPing)
        )
        {
            return (404, "not found");
        }

        if (Override(lines) is { } answer)
        {
            return answer;
        }

        var bad = lines.Index().Where(line => isBad(line.Item)).ToArray();
        var storesTheRest = isNative || dialect is <= Dialect.Version2TypeConflict or Dialect.Version3HostedPartial;
        if (bad.Length == 0 || storesTheRest)
        {
            Stored.UnionWith(lines.Where(line => !isBad(line)));
        }

        if (bad.Length == 0)
        {
            return (204, "");
        }

        return isNative ? NativeRefusal(bad) : Refusal(bad);
    }

    private (int, string) NativeRefusal((int Index, string Line)[] bad)
    {
        var listed = dialect == Dialect.Version3ListsHundredLines ? bad.Take(100) : bad;
        return Json(400, new { error = "partial write of line protocol occurred", data = listed.Select(Listed) });
    }

    private (int, string) Refusal((int Index, string Line)[] bad)
    {
        var point =
            $"point {bad[0].Line.Split(' ')[0]} at 1970-01-01T00:00:01.541Z dropped because it violates a "
            + "Retention Policy Lower Bound at 2025-05-20T19:06:17.612973Z";
        var ending =
            $"oldest {point}, newest {point} dropped={bad.Length} for database: 9f282d63c7d3a5c0 for retention policy: autogen";
        var quoted = bad.Select(each => $"unable to parse '{each.Line}': invalid field format");
        var numbered = bad.Take(100).Select(each => $"error writing line {each.Index + 1} (1-based): {TypeConflict}");
        return dialect switch
        {
            Dialect.Version1WriteWindow => Json(
                400,
                new
                {
                    error = "partial write: dropped 0 points outside retention policy of duration 168h0m0s "
                        + $"and {bad.Length} points outside write window (-1h0m0s to 1h0m0s) - {ending}",
                }
            ),
            Dialect.Version20Retention => Coded(
                500,
                $"unexpected error writing points to database: partial write: points beyond retention policy dropped={bad.Length}"
            ),
            Dialect.Version27Retention => Coded(
                422,
                $"failure writing points to database: partial write: dropped {bad.Length} points outside retention policy of duration 24h0m0s - {ending}"
            ),
            Dialect.Version2TypeConflict => Coded(
                422,
                "failure writing points to database: partial write: field type conflict: input field \"value\" on "
                    + $"measurement \"parameter\" is type float, already exists as type string dropped={bad.Length}"
            ),
            Dialect.Version2QuotesEveryLine => Coded(400, string.Join('\n', quoted)),
            Dialect.Version2QuotesFirstLine => Coded(400, quoted.First()),
            Dialect.Version3OnlyEarlyCompatibleRoute => Json(
                400,
                new { error = "parsing failed for write_lp endpoint", data = Listed(bad[0]) }
            ),
            Dialect.Version3HostedPartial or Dialect.Version3HostedWhole => Coded(
                400,
                $"failed to parse line protocol: errors encountered on line(s):\n{string.Join('\n', numbered)}"
            ),
            _ => Coded(400, "write buffer error: parsing for line protocol failed"),
        };
    }
}
