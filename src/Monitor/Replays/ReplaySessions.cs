using System.Collections.Concurrent;
using System.Security.Cryptography;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Replays;

/// <summary>The replays that are open, bounded in number and in life. Their files lie in the data folder, since /tmp is often memory.</summary>
internal sealed class ReplaySessions(LiveService service) : BackgroundService
{
    public const int Most = 4;

    public static readonly TimeSpan MaxIdle = TimeSpan.FromMinutes(30),
        MaxLife = TimeSpan.FromHours(12);

    private readonly ConcurrentDictionary<string, Lease> _open = [];
    private int _taken;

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
    public Task<ReplaySession> OpenAsync(
        DateTime? from,
        DateTime? to,
        AssetModel? otherModel,
        CancellationToken stop
    ) =>
        OpenAsync(
            "the journal",
            otherModel,
            file =>
            {
                using var journal = Recordings.Open(service.Reader.Folder, from);
                RecordingFile.Write(journal, from, to, file, stop);
                return Task.CompletedTask;
            },
            stop
        );

    public Task<ReplaySession> OpenAsync(string name, Stream upload, AssetModel? otherModel, CancellationToken stop) =>
        OpenAsync(DisplayText.Printable(name, 80), otherModel, file => upload.CopyToAsync(file, stop), stop);

    /// <returns>False when there is no such replay.</returns>
    public async Task<bool> CloseAsync(string id)
    {
        if (!_open.TryRemove(id, out var lease))
        {
            return false;
        }

        await lease.Session.DisposeAsync();
        Interlocked.Decrement(ref _taken);
        return true;
    }

    public Task CloseExpiredAsync() =>
        Task.WhenAll(
            _open
                .Where(open =>
                    service.Reader.Now - open.Value.Used > MaxIdle || service.Reader.Now - open.Value.Opened > MaxLife
                )
                .Select(open => CloseAsync(open.Key))
        );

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

    private static ReplaySession Load(
        string id,
        string name,
        string path,
        AssetModel? otherModel,
        CancellationToken stop
    )
    {
        RecordingFile? recording = null;
        try
        {
            return Recording.Guard(path, () =>
                new ReplaySession(
                    id,
                    name,
                    recording = new RecordingFile(path),
                    otherModel,
                    Path.GetDirectoryName(path)!,
                    stop
                )
            );
        }
        catch (Exception error)
        {
            recording?.Dispose();
            if (error is BadInputException)
            {
                throw new BadInputException(error.Message.Replace(path, name, StringComparison.Ordinal), error);
            }

            throw;
        }
    }

    private async Task<ReplaySession> OpenAsync(
        string name,
        AssetModel? otherModel,
        Func<Stream, Task> write,
        CancellationToken stop
    )
    {
        var id = RandomNumberGenerator.GetHexString(12, lowercase: true);
        var folder = Path.Combine(Folder, id);
        var full = Interlocked.Increment(ref _taken) > Most;
        try
        {
            var session = full
                ? throw new BadInputException($"{Most} replays are open, which is the limit. End one first.")
                : await Task.Run(
                    async () =>
                    {
                        // A structure that is too large is refused before the long work.
                        _ = otherModel is null ? null : new CompiledModel(otherModel);
                        var path = Path.Combine(Directory.CreateDirectory(folder).FullName, "recording.swr");
                        await using (var file = ScratchFolder.CreateRecording(path))
                        {
                            await write(file);
                        }

                        return Load(id, name, path, otherModel, stop);
                    },
                    stop
                );
            _open[id] = new Lease(session, service.Reader.Now);
            return session;
        }
        catch
        {
            ScratchFolder.Delete(folder);
            Interlocked.Decrement(ref _taken);
            throw;
        }
    }

    private sealed record Lease(ReplaySession Session, DateTime Opened)
    {
        public DateTime Used { get; set; } = Opened;
    }
}
