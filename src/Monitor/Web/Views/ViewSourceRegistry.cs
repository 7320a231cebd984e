using System.Runtime.CompilerServices;
using Sparewatch.Monitor.Replays;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>The scenes that there are: the running service, and one for each replay that somebody has opened.</summary>
internal sealed class ViewSourceRegistry(
    LiveService service,
    ReplaySessions replays,
    ILogger<ViewSourceRegistry> logger
) : BackgroundService
{
    private readonly ConditionalWeakTable<ReplaySession, ViewSource> _replays = [];

    public ViewSource Live { get; } = new LiveScene(service, logger);

    public ViewSource Of(ReplaySession session) => _replays.GetValue(session, replay =>
        {
            var scene = new ReplayScene(replays, replay, logger);
            _ = Task.Run(() => scene.RunAsync(replay.Ended));
            return scene;
        });

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Live.RunAsync(stoppingToken);

    private sealed class LiveScene(LiveService service, ILogger logger) : ViewSource(logger)
    {
        protected override Task Changed => service.WriteLoop.Changed.Next;

        protected override ViewData Read() => new(service.Reader) { Feed = service.Health() };
    }

    private sealed class ReplayScene(ReplaySessions replays, ReplaySession session, ILogger logger) : ViewSource(logger)
    {
        private ViewData? _last;

        protected override Task Changed => session.Changed.Next;

        protected override bool ShowsEveryChange => true;

        /// <summary>The moments that a seek runs through are not shown.</summary>
        protected override ViewData Read() =>
            _last =
                (replays.Find(session.Id) is null || session.Status.Seeking) && _last is not null
                    ? _last
                    : new(session.Watch) { Replay = session.Id };
    }
}
