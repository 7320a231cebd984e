using System.Runtime.CompilerServices;
using Sparewatch.Monitor.Replays;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>Holds and runs the view source of the live service, and one for each open replay.</summary>
internal sealed class ViewSourceRegistry(
    LiveService service,
    ReplaySessions replays,
    ILogger<ViewSourceRegistry> logger
) : BackgroundService
{
    private readonly ConditionalWeakTable<ReplaySession, ViewSource> _replays = [];

    public ViewSource Live { get; } = new LiveSource(service, logger);

    public ViewSource Of(ReplaySession session) => _replays.GetValue(session, StartSource);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Live.RunAsync(stoppingToken);

    private ReplaySource StartSource(ReplaySession session)
    {
        var source = new ReplaySource(replays, session, logger);
        _ = Task.Run(() => source.RunAsync(session.Ended));
        return source;
    }

    private sealed class LiveSource(LiveService service, ILogger logger) : ViewSource(logger)
    {
        protected override Task Changed => service.Changed.Next;

        protected override ViewData Read() =>
            new(service.Reader) { Feed = service.Health(), Cluster = service.Host.Status() };
    }

    private sealed class ReplaySource(ReplaySessions replays, ReplaySession session, ILogger logger)
        : ViewSource(logger)
    {
        private ViewData? _last;

        protected override Task Changed => session.Changed.Next;

        protected override bool ShowsEveryChange => true;

        protected override ViewData Read()
        {
            // The last view stays when the replay has ended, and while a seek runs through the times between.
            var keepsLast = replays.Find(session.Id) is null || session.Status.Seeking;
            if (_last is null || !keepsLast)
            {
                _last = new ViewData(session.Reader) { Replay = session.Id };
            }

            return _last;
        }
    }
}
