using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;
using Sparewatch.Simulator.Playback;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary>The service with a simulated fleet wired to it. The history is lived through on a clock of its own, so every alarm in it has its true time.</summary>
internal sealed class Demo : IAsyncDisposable
{
    private static readonly TimeSpan HistoryStride = TimeSpan.FromHours(6),
        LiveStride = TimeSpan.FromMilliseconds(250);

    private readonly Clock _clock;

    private Demo(MonitorHost host, Simulator.Simulation simulation, Clock clock)
    {
        Host = host;
        Simulation = simulation;
        _clock = clock;
    }

    public MonitorHost Host { get; }

    public Simulator.Simulation Simulation { get; }

    /// <summary>Starts the service and fills in the history, which ends at <paramref name="present"/>. The clock then stands still until it is moved.</summary>
    public static async Task<Demo> StartAsync(
        Scenario scenario,
        DateTime present,
        ServiceSettings settings,
        TextWriter log,
        CancellationToken stop = default
    )
    {
        present = present.AddTicks(-(present.Ticks % TimeSpan.TicksPerSecond));
        var simulation = new Simulator.Simulation(
            scenario with
            {
                Start = present - (scenario.History ?? scenario.Duration),
            }
        );
        var clock = new Clock(simulation.Now);
        var demo = new Demo(
            await MonitorHost.StartAsync(settings with { Model = scenario.Model, Time = clock }, log, stop),
            simulation,
            clock
        );
        try
        {
            while (simulation.Now < present)
            {
                await demo.AdvanceToAsync(
                    simulation.Now + HistoryStride < present ? simulation.Now + HistoryStride : present,
                    stop
                );
                await demo.AcknowledgeWhatIsOverAsync();
            }

            return demo;
        }
        catch
        {
            await demo.DisposeAsync();
            throw;
        }
    }

    /// <summary>Carries out the switches that have been commanded or confirmed, and then lets the fleet live until the time.</summary>
    public async Task AdvanceToAsync(DateTime time, CancellationToken stop = default)
    {
        FollowTheGround();
        var feed = new ReportFeed();
        var stored = Task.CompletedTask;
        while (Simulation.NextDue <= time)
        {
            var reports = feed.Take(Simulation, Simulation.NextDue);
            stored = await Host.Service.WriteLoop.QueueAsync(
                door => reports.ForEach(report => report.SendTo(door)),
                Simulation.Now,
                stop
            );
        }

        feed.Take(Simulation, time);
        await stored.WaitAsync(stop);

        // Timers tick by this clock, so it must not pass input that is still queued.
        _clock.MoveTo(time);
    }

    /// <summary>Catches up with the wall clock, and keeps pace with it until stopped.</summary>
    public async Task RunLiveAsync(CancellationToken stop)
    {
        using var beat = new PeriodicTimer(LiveStride);
        await AdvanceToAsync(DateTime.UtcNow, stop);
        _clock.Release();
        while (await beat.WaitForNextTickAsync(stop))
        {
            await AdvanceToAsync(DateTime.UtcNow, stop);
        }
    }

    public ValueTask DisposeAsync() => Host.DisposeAsync();

    private void FollowTheGround()
    {
        var blocks = Host.Service.Reader.Read(engine =>
            engine
                .Assets.Select(asset => engine.StatusOf(asset))
                .SelectMany(asset =>
                    asset.Blocks.Select(block => (Asset: asset.Id, Block: block.Id, block.ActiveUnit, block.Command))
                )
                .ToList()
        );

        // The model may have been replaced by one with other blocks or units.
        blocks.RemoveAll(block => Simulation.SwitchFault(block.Asset, block.Block, block.ActiveUnit) is not null);
        foreach (var (asset, block, unit, command) in blocks)
        {
            // All that was sent has been stored, so unlike over a broker the ground's view cannot lag.
            if (command?.Expires > Simulation.Now)
            {
                Simulation.Follow(asset, block, command.Unit, command.Id);
            }
            else if (
                Simulation.Active(asset, block) is var active
                && active.Unit != unit
                && Simulation.Now - active.From > TimeSpan.FromSeconds(1)
            )
            {
                Simulation.Switch(asset, block, unit);
            }
        }
    }

    /// <summary>Or two months of latched alarms would bury the present ones.</summary>
    private async Task AcknowledgeWhatIsOverAsync()
    {
        var over = Host
            .Service.Reader.OpenAlarms()
            .Where(alarm => !alarm.Active || alarm.Kind == AlarmKind.ReserveLost);
        foreach (var alarm in over)
        {
            var note = alarm.Active ? "The spare is written off." : "Nothing more to do.";
            await Host.Service.ExecuteAsync(OperatorAction.Acknowledge, alarm.Id, "demo", note);
        }
    }

    private sealed class Clock(DateTime start) : TimeProvider
    {
        private long _ticks = start.Ticks;
        private volatile bool _released;

        public void MoveTo(DateTime time) => Volatile.Write(ref _ticks, time.Ticks);

        public void Release() => _released = true;

        public override DateTimeOffset GetUtcNow() =>
            _released ? base.GetUtcNow() : new DateTimeOffset(Volatile.Read(ref _ticks), TimeSpan.Zero);
    }
}
