using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

/// <summary>The answers that InfluxDB 2 documents, given by a stand-in, since no package of it is at hand.</summary>
public sealed class Influx2AnswerTests : IAsyncLifetime
{
    private const string Token = "s3cret==";
    private static readonly string[] Lines = [.. Enumerable.Range(0, 64).Select(number => $"m v={number} {number}")];

    private readonly ConcurrentQueue<string> _requests = [];
    private readonly HashSet<string> _stored = [];
    private WebApplication _server;
    private Func<string[], HttpResponse, Task> _answer;

    public async ValueTask InitializeAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        _server = builder.Build();
        _server.Run(async context =>
        {
            var request = context.Request;
            var response = context.Response;
            response.StatusCode = 204;
            response.Headers["X-Influxdb-Version"] = "v2.9.1";
            if (request.Method == "POST")
            {
                _requests.Enqueue(
                    $"{request.Path} {request.Query["org"]}|{request.Query["bucket"]}|{request.Query["precision"]} {request.Headers.Authorization}"
                );
                using var body = new StreamReader(request.Body);
                await _answer((await body.ReadToEndAsync()).Split('\n'), response);
            }
        });
        await _server.StartAsync();
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    [Fact]
    public async Task A_write_names_the_organisation_bucket_precision_and_token()
    {
        _answer = (lines, _) => Store(lines);

        Assert.Equal(default, await WriteAsync());

        Assert.Equal([$"/behind/proxy/api/v2/write our org|a&b|ns Token {Token}"], _requests);
        Assert.Equal(Lines, _stored);
    }

    [Theory]
    [InlineData(400, "unable to parse 'm v=7 7': invalid field format in bucket", false)]
    [InlineData(422, "failure writing points to database: partial write: field type conflict dropped=1", true)]
    [InlineData(422, "schema conflict", false)]
    public async Task Only_the_line_that_is_refused_is_given_up(int status, string message, bool storesTheRest)
    {
        _answer = async (lines, response) =>
        {
            await Store(storesTheRest || !lines.Contains(Lines[7]) ? lines.Except([Lines[7]]) : []);
            await (lines.Contains(Lines[7]) ? Fail(response, status, message) : Task.CompletedTask);
        };

        Assert.Equal(new InfluxResult(1, message), await WriteAsync());
        Assert.Equal(Lines.Except([Lines[7]]).Order(), _stored.Order());
    }

    [Fact]
    public async Task A_413_splits_the_write()
    {
        _answer = (lines, response) =>
            lines.Length > 10 ? Fail(response, 413, "unable to read data: points batch is too large") : Store(lines);

        Assert.Equal(default, await WriteAsync());
        Assert.Equal(Lines, _stored);
    }

    [Theory]
    [InlineData(400, "Please provide either orgID or org", null)]
    [InlineData(401, "unauthorized access", null)]
    [InlineData(403, "insufficient permissions for write", null)]
    [InlineData(404, "bucket not found", null)]
    [InlineData(429, "over quota", 17)]
    [InlineData(500, "internal error", null)]
    [InlineData(503, "temporarily unavailable", 3)]
    public async Task What_may_pass_gives_up_no_line(int status, string message, int? retryAfter)
    {
        _answer = (_, response) =>
        {
            response.Headers.RetryAfter = retryAfter is null ? null : $"{retryAfter}";
            return Fail(response, status, message);
        };

        var outage = await Assert.ThrowsAsync<InfluxUnavailableException>(() => WriteAsync());

        Assert.Contains($"answered {status}: {message}", outage.Message);
        Assert.DoesNotContain(Token, outage.ToString());
        Assert.Equal(retryAfter, outage.RetryAfter?.TotalSeconds);
        Assert.Single(_requests);
    }

    [Theory]
    [InlineData(200)]
    [InlineData(302)]
    [InlineData(400)]
    public async Task A_page_from_some_other_server_is_neither_success_nor_refusal(int status)
    {
        _answer = (_, response) =>
        {
            response.StatusCode = status;
            response.Headers.Location = "/sign-in";
            return response.WriteAsync("<html>Sign in</html>");
        };

        await Assert.ThrowsAsync<InfluxUnavailableException>(() => WriteAsync());
    }

    [Fact]
    public async Task Silence_is_an_outage_but_stopping_is_not()
    {
        _answer = (_, response) => Task.Delay(Timeout.Infinite, response.HttpContext.RequestAborted);
        using var stop = new CancellationTokenSource(TimeSpan.FromMilliseconds(200));

        var outage = await Assert.ThrowsAsync<InfluxUnavailableException>(() =>
            WriteAsync(TimeSpan.FromMilliseconds(200))
        );

        Assert.Contains("no answer within 200 ms", outage.Message);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => WriteAsync(stop: stop.Token));
    }

    private static Task Fail(HttpResponse response, int status, string message)
    {
        response.StatusCode = status;
        return response.WriteAsJsonAsync(new { code = "invalid", message });
    }

    private Task Store(IEnumerable<string> lines)
    {
        _stored.UnionWith(lines);
        return Task.CompletedTask;
    }

    private async Task<InfluxResult> WriteAsync(TimeSpan? timeout = null, CancellationToken stop = default)
    {
        using var writer = new InfluxWriter(
            new InfluxSettings(new($"{_server.Urls.Single()}/behind/proxy/"), "a&b", "our org", Token),
            timeout
        );
        return await writer.WriteAsync(Lines, stop);
    }
}
