using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Api;

/// <summary>Makes recordings for download. Each costs a core and room on the data folder's disk, so both are bounded.</summary>
internal sealed class RecordingDownloads(LiveService service) : IDisposable
{
    public const int MaxParallel = 2;

    /// <summary>As much as a replay in the console takes, which is over 50 million samples.</summary>
    private const long MaxBytes = 256 << 20;

    private const string RetryAfterSeconds = "10";

    private readonly SemaphoreSlim _slots = new(MaxParallel);

    /// <param name="from">Null for the start of the journal.</param>
    public IResult Download(HttpContext context, DateTime? from, DateTime? to)
    {
        if (!_slots.Wait(TimeSpan.Zero))
        {
            context.Response.Headers.RetryAfter = RetryAfterSeconds;
            return Results.Problem(
                $"{MaxParallel} recordings are being downloaded, which is the limit. Try again when one has ended.",
                statusCode: StatusCodes.Status429TooManyRequests
            );
        }

        // The file takes its room until the client has read all of it, so the slot is held until then.
        context.Response.OnCompleted(() => Task.FromResult(_slots.Release()));

        // The file lies beside the store, because the temporary folder is often in memory.
        var file = TemporaryFile.Create(service.Reader.Folder);
        context.Response.RegisterForDispose(file);
        using var journal = Recordings.Open(service.Reader.Folder, from);
        RecordingFile.Write(journal, from, to, file, MaxBytes, context.RequestAborted);
        file.Position = 0;
        return Results.File(file, "application/octet-stream", "sparewatch.swr");
    }

    public void Dispose() => _slots.Dispose();
}
