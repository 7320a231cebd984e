using System.Net.Http.Json;
using System.Text.Json;

namespace Sparewatch.Tests;

/// <summary>A message as Mailpit, whose parser is not ours, reads it.</summary>
internal sealed record ReceivedMail(JsonElement Message, Dictionary<string, string[]> Headers)
{
    public string Subject => Message.GetProperty(nameof(Subject)).GetString();

    public string Text => Message.GetProperty(nameof(Text)).GetString().ReplaceLineEndings("\n");

    public string Id => Message.GetProperty("MessageID").GetString();
}

/// <summary>A real Mailpit with both its ports on loopback. It looks nothing up, and passes nothing on.</summary>
internal sealed class Mailpit : IAsyncDisposable
{
    private readonly ServerProcess _server = new("mailpit");
    private readonly HttpClient _api = new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new Uri($"http://127.0.0.1:{ServerProcess.FreePort()}/api/v1/"),
    };

    public int Port => _server.Port;

    public async Task StartAsync(params string[] options)
    {
        string[] arguments =
        [
            $"--smtp=127.0.0.1:{Port}",
            $"--listen={_api.BaseAddress.Authority}",
            $"--database={_server.Files.PathOf("mail.db")}",
            "--disable-version-check",
            "--smtp-disable-rdns",
            "--enable-chaos",
            .. options,
        ];
        await _server.StartAsync(arguments, _server.AcceptsAsync);
        await Eventually.TrueAsync(ApiAnswersAsync);
    }

    /// <summary>Its entry in a file of receivers.</summary>
    public string AsReceiver(string more, string scheme = "smtp", string to = "ops@example.org") =>
        $"{{name: mail, format: email, url: '{scheme}://127.0.0.1:{Port}', "
        + $"from: 'Sparewatch <monitor@example.org>', to: [{to}], {more}}}";

    /// <param name="stage">Sender, Recipient or Authentication.</param>
    /// <param name="code">Null lets everything through again.</param>
    public async Task AnswerAsync(string stage, int? code)
    {
        var trigger = new { ErrorCode = code ?? 451, Probability = code is null ? 0 : 100 };
        using var response = await _api.PutAsJsonAsync("chaos", new Dictionary<string, object> { [stage] = trigger });
        response.EnsureSuccessStatusCode();
    }

    public async Task<int> CountAsync() => (await ListAsync()).Count;

    /// <summary>Waits for a message, counted from 1 in the order of arrival.</summary>
    public async Task<ReceivedMail> NextAsync(int number)
    {
        await Eventually.TrueAsync(async () => await CountAsync() >= number);
        var id = (await ListAsync())[^number];
        return new ReceivedMail(
            await _api.GetFromJsonAsync<JsonElement>($"message/{id}"),
            await _api.GetFromJsonAsync<Dictionary<string, string[]>>($"message/{id}/headers")
        );
    }

    public Task<string> AttachmentOfAsync(ReceivedMail mail)
    {
        var part = mail.Message.GetProperty("Attachments").EnumerateArray().Single().GetProperty("PartID");
        return _api.GetStringAsync($"message/{mail.Message.GetProperty("ID")}/part/{part}");
    }

    public ValueTask DisposeAsync()
    {
        _api.Dispose();
        return _server.DisposeAsync();
    }

    /// <summary>The newest comes first.</summary>
    private async Task<List<string>> ListAsync()
    {
        var page = await _api.GetFromJsonAsync<JsonElement>("messages");
        return [.. page.GetProperty("messages").EnumerateArray().Select(mail => mail.GetProperty("ID").GetString())];
    }

    private async Task<bool> ApiAnswersAsync()
    {
        try
        {
            await ListAsync();
            return true;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}
