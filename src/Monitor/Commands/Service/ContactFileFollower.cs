using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Contacts;
using Sparewatch.Ingest.Files;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Keeps a running service's contacts in step with the file of <c>--contacts</c>.</summary>
/// <remarks>
/// The file is the whole plan of its assets, as of the time when it was written. So a restart does not undo what events
/// and operators have changed since.
/// </remarks>
internal sealed class ContactFileFollower : IAsyncDisposable
{
    /// <summary>A file is read once it has stayed the same for this long, since its writer may not have finished.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(2);

    private readonly string _path;
    private readonly LiveService _service;
    private readonly Terminal _terminal;
    private readonly PeriodicTimer _timer = new(PollInterval);
    private readonly Task _following;
    private bool _awaitsAssets;

    public ContactFileFollower(string path, LiveService service, Terminal terminal)
    {
        _path = path;
        _service = service;
        _terminal = terminal;
        _following = Task.Run(FollowAsync);
    }

    /// <summary>Refuses a bad file before the service starts.</summary>
    public static void Check(string path, TimeZoneInfo? zone) =>
        ContactFile.Read(path, new ReadOptions { Zone = zone }, from: DateTime.UtcNow, DateTime.UtcNow);

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await _following;
    }

    private async Task FollowAsync()
    {
        Stamp? loaded = null;
        var previous = TakeStamp();
        do
        {
            var present = TakeStamp();
            if (present == previous && IsNews(present, loaded) && await TryLoadAsync(present))
            {
                loaded = present;
            }

            previous = present;
        } while (await _timer.WaitForNextTickAsync());
    }

    private bool IsNews(Stamp present, Stamp? loaded) =>
        loaded is null || present != (_awaitsAssets ? loaded : loaded with { Assets = present.Assets });

    private Stamp TakeStamp()
    {
        var file = new FileInfo(_path);
        var target = file.LinkTarget is null
            ? file
            : new FileInfo(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        var length = target.Exists ? target.Length : 0;
        return new Stamp(target.LastWriteTimeUtc, length, _service.Reader.Now.Date, _service.Reader.AssetIds().Count);
    }

    /// <returns>False if it is worth trying the same file again.</returns>
    private async Task<bool> TryLoadAsync(Stamp stamp)
    {
        var now = _service.Reader.Now;
        var upload = new ContactUpload(_service.Reader, "the contacts file")
        {
            ReplacesPlan = true,
            MadeAt = Times.Earlier(stamp.WrittenAt, now),
        };
        try
        {
            var options = new ReadOptions { Zone = _service.Settings.GivenZone, Warn = upload.Warnings.Add };
            var file = ContactFile.Read(_path, options, from: now, now);
            _awaitsAssets = file.All.Any(contact => contact.Asset is null);
            var result = await upload.ApplyAsync(file, async command => (await _service.ExecuteAsync(command))?.Cause);
            upload.Warnings.ForEach(_terminal.Warn);
            _terminal.Error.WriteLine($"{file.Name}: {result.Describe()}");
        }
        catch (Exception error) when (error is BadInputException or UnauthorizedAccessException)
        {
            _terminal.Warn($"{error.Message}; the contacts stay as they were");
        }
        catch (IOException)
        {
            // The journal cannot be written for now, which has its own alarm.
            return false;
        }

        return true;
    }

    /// <summary>What the contacts that a file gives depend on.</summary>
    /// <param name="Day">Recurring entries are followed further each day.</param>
    /// <param name="Assets">A calendar may mention an asset that has only now been heard.</param>
    private sealed record Stamp(DateTime WrittenAt, long Length, DateTime Day, int Assets);
}
