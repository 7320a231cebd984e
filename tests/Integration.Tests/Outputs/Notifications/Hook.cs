using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Sparewatch.Integration.Tests.Outputs.Notifications;

internal sealed record Post(string Path, string Authorization, string Body)
{
    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Body);

    public JsonElement Alarm => Json.GetProperty("alarm");

    public string Text => Json.GetProperty("text").GetString();

    public bool Pages => Json.GetProperty("pages").GetBoolean();
}

/// <summary>A webhook on loopback that keeps what it takes. Its errors repeat the request, as careless servers do.</summary>
internal sealed class Hook : IAsyncDisposable
{
    /// <summary>As a <see cref="Status"/>: never answer.</summary>
    public const int Silent = 0;

    private readonly ConcurrentQueue<Post> _taken = [],
        _turnedAway = [];
    private WebApplication _app;
    private volatile int _status = 200;

    public string Url => _app.Urls.First();

    public int Status
    {
        get => _status;
        set => _status = value;
    }

    public string RetryAfter { get; set; }

    public List<Post> Taken => [.. _taken];

    public List<Post> TurnedAway => [.. _turnedAway];

    public List<string> Types => Taken.ConvertAll(post => post.Json.GetProperty("type").GetString());

    public List<string> Texts => Taken.ConvertAll(post => post.Text);

    public static async Task<Hook> StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        var hook = new Hook { _app = builder.Build() };
        hook._app.Run(hook.AnswerAsync);
        await hook._app.StartAsync();
        return hook;
    }

    public static string WriteFile(Scratch files, params string[] receivers) =>
        files.Write("receivers.yaml", $"version: 1\nreceivers: [{string.Join(", ", receivers)}]");

    /// <summary>Its entry in a file of receivers.</summary>
    public string As(string format, string more = "", string name = null) =>
        $"{{name: {name ?? format}, format: {format}, url: '{Url}', {more}}}";

    public async Task<Post> NextAsync(int number)
    {
        await Eventually.TrueAsync(() => _taken.Count >= number);
        return Taken[number - 1];
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task AnswerAsync(HttpContext context)
    {
        var request = context.Request;
        var status = Status;
        using var reader = new StreamReader(request.Body);
        var post = new Post(
            request.Path + request.QueryString,
            request.Headers.Authorization,
            await reader.ReadToEndAsync()
        );
        status = request.ContentType == "application/json" || request.Method == "GET" ? status : 415;
        context.Response.Headers.RetryAfter = RetryAfter;
        (status == 200 ? _taken : _turnedAway).Enqueue(post);
        if (status == Silent)
        {
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
        }

        context.Response.StatusCode = status;
        context.Response.Headers.Location = "/moved";
        await context.Response.WriteAsync(status == 200 ? "ok" : $"Cannot POST {post.Path} as {post.Authorization}");
    }
}
