using System.Runtime.CompilerServices;
using Sparewatch.Monitor.Replays;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>The scenes that there are: the running service, and one for each replay that somebody has opened.</summary>
internal sealed class Stage(LiveService service, ReplaySessions replays, ILogger<Stage> logger) : BackgroundService
{
    private readonly ConditionalWeakTable<ReplaySession, Scene> _replays = [];

    public Scene Live { get; } = new LiveScene(service, logger);

    public Scene Of(ReplaySession session) => _replays.GetValue(session, replay =>
    {
        var scene = new ReplayScene(replays, replay, logger);
        _ = Task.Run(() => scene.RunAsync(replay.Ended));
        return scene;
    });

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Live.RunAsync(stoppingToken);

    private sealed class LiveScene(LiveService service, ILogger logger) : Scene(logger)
    {
        protected override Task Changed => service.Pipeline.Changed.Next;

        protected override Picture Read() => new(service.Watch) { Feed = service.Health() };
    }

    private sealed class ReplayScene(ReplaySessions replays, ReplaySession session, ILogger logger) : Scene(logger)
    {
        private Picture? _last;

        protected override Task Changed => session.Changed.Next;

        protected override bool ShowsEveryChange => true;

        /// <summary>The moments that a seek runs through are not shown.</summary>
        protected override Picture Read() =>
            _last = (replays.Find(session.Id) is null || session.Status.Seeking) && _last is not null ? _last : new(session.Watch) { Replay = session.Id };
    }
}
