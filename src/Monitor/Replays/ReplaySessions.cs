using System.Collections.Concurrent;
using System.Security.Cryptography;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Replays;

/// <summary>
/// The open replays, of which there may be only a few, each for a limited time. Their files lie in the data folder,
/// because the temporary folder is often in memory.
/// </summary>
internal sealed class ReplaySessions(LiveService service) : BackgroundService
{
    public const int MaxOpen = 4;

    public static readonly TimeSpan MaxIdle = TimeSpan.FromMinutes(30);
    public static readonly TimeSpan MaxLife = TimeSpan.FromHours(12);

    private const int IdDigits = 12;
    public const int MaxNameLength = 80;

    private readonly ConcurrentDictionary<string, Lease> _open = [];
    private int _slotsTaken;

    public IEnumerable<ReplaySession> All => _open.Values.OrderBy(lease => lease.Opened).Select(lease => lease.Session);

    private string Folder => Path.Combine(service.Reader.Folder, "replays");

    /// <summary>Finding a replay counts as using it.</summary>
    public ReplaySession? Find(string id)
    {
        var lease = _open.GetValueOrDefault(id);
        lease?.Used = service.Reader.Now;
        return lease?.Session;
    }

    /// <summary>Copies a range of the journal, so that a replay holds no transaction open on the live store.</summary>
    public Task<ReplaySession> OpenAsync(DateTime? from, DateTime? to, ModelSet? otherModel, CancellationToken stop) =>
        OpenAsync(
            "the journal",
            otherModel,
            file =>
            {
                using var journal = Recordings.Open(service.Reader.Folder, from);
                RecordingFile.Write(journal, from, to, file, maxBytes: null, stop);
                return Task.CompletedTask;
            },
            stop
        );

    public Task<ReplaySession> OpenAsync(string name, Stream upload, ModelSet? otherModel, CancellationToken stop) =>
        OpenAsync(DisplayText.Printable(name, MaxNameLength), otherModel, file => upload.CopyToAsync(file, stop), stop);

    /// <returns>False when there is no such replay.</returns>
    public async Task<bool> CloseAsync(string id)
    {
        if (!_open.TryRemove(id, out var lease))
        {
            return false;
        }

        await lease.Session.DisposeAsync();
        Interlocked.Decrement(ref _slotsTaken);
        return true;
    }

    public Task CloseExpiredAsync()
    {
        var now = service.Reader.Now;
        var expired = _open.Values.Where(lease => now - lease.Used > MaxIdle || now - lease.Opened > MaxLife);
        return Task.WhenAll(expired.Select(lease => CloseAsync(lease.Session.Id)));
    }

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        ScratchFolder.Delete(Folder);
        return base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await Task.WhenAll(_open.Keys.Select(CloseAsync));
        ScratchFolder.Delete(Folder);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromMinutes(1));
        using var stopping = stoppingToken.Register(timer.Dispose);
        while (await timer.WaitForNextTickAsync(CancellationToken.None))
        {
            await CloseExpiredAsync();
        }
    }

    private static ReplaySession Load(string id, string name, string path, ModelSet? otherModel, CancellationToken stop)
    {
        RecordingFile? recording = null;
        try
        {
            recording = Recording.ReportingDamage(path, () => new RecordingFile(path));
            var folder = Path.GetDirectoryName(path)!;
            return Recording.ReportingDamage(path, () =>
                new ReplaySession(id, name, recording, otherModel, folder, stop)
            );
        }
        catch (Exception error)
        {
            recording?.Dispose();
            if (error is BadInputException)
            {
                // The user knows the recording by its own name, not by that of the scratch copy.
                throw new BadInputException(error.Message.Replace(path, name, StringComparison.Ordinal), error);
            }

            throw;
        }
    }

    private async Task<ReplaySession> OpenAsync(
        string name,
        ModelSet? otherModel,
        Func<Stream, Task> write,
        CancellationToken stop
    )
    {
        var id = RandomNumberGenerator.GetHexString(IdDigits, lowercase: true);
        var folder = Path.Combine(Folder, id);
        var slotsTaken = Interlocked.Increment(ref _slotsTaken);
        try
        {
            if (slotsTaken > MaxOpen)
            {
                throw new BadInputException($"{MaxOpen} replays are open, which is the limit. End one first.");
            }

            var session = await Task.Run(CopyAndLoadAsync, stop);
            _open[id] = new Lease(session, service.Reader.Now);
            return session;
        }
        catch
        {
            ScratchFolder.Delete(folder);
            Interlocked.Decrement(ref _slotsTaken);
            throw;
        }

        async Task<ReplaySession> CopyAndLoadAsync()
        {
            if (otherModel is not null)
            {
                // Compiling refuses a structure that is too large, before the long work begins.
                _ = new CompiledModelSet(otherModel);
            }

            var path = Path.Combine(Directory.CreateDirectory(folder).FullName, "recording.swr");
            await using (var file = ScratchFolder.CreateRecording(path))
            {
                await write(file);
            }

            return Load(id, name, path, otherModel, stop);
        }
    }

    private sealed record Lease(ReplaySession Session, DateTime Opened)
    {
        public DateTime Used { get; set; } = Opened;
    }
}
