using System.Net;

namespace Sparewatch.Bench;

/// <summary>Stands in for InfluxDB, and keeps what the service writes, for a bare writer to send again.</summary>
internal sealed class LineRecorder : IDisposable
{
    private readonly HttpListener _listener = new();
    private readonly MemoryStream _lines = new();

    public LineRecorder()
    {
        _listener.Prefixes.Add($"{Url}/");
        _listener.Start();
        _ = RecordAsync();
    }

    public string Url { get; } = $"http://127.0.0.1:{Rig.FreePort()}";

    /// <summary>Divides all the lines so far, in their order, into the bodies of requests.</summary>
    public List<byte[]> Requests(int linesInRequest)
    {
        var requests = new List<byte[]>();
        var rest = _lines.GetBuffer().AsSpan(0, (int)_lines.Length);
        while (!rest.IsEmpty)
        {
            var length = 0;
            for (var line = 0; line < linesInRequest && length < rest.Length; line++)
            {
                length += rest[length..].IndexOf((byte)'\n') + 1;
            }

            requests.Add(rest[..length].ToArray());
            rest = rest[length..];
        }

        return requests;
    }

    public void Dispose()
    {
        _listener.Close();
        _lines.Dispose();
    }

    private async Task RecordAsync()
    {
        while (_listener.IsListening)
        {
            var context = await _listener.GetContextAsync();
            await context.Request.InputStream.CopyToAsync(_lines);
            if (_lines.Length > 0 && _lines.GetBuffer()[_lines.Length - 1] != '\n')
            {
                _lines.WriteByte((byte)'\n');
            }

            context.Response.StatusCode = (int)HttpStatusCode.NoContent;
            context.Response.Close();
        }
    }
}
