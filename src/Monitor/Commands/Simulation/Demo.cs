using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;
using Sparewatch.Simulator.Playback;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary>Runs the service with a simulated fleet wired to it.</summary>
/// <remarks>The history is simulated on a clock of its own, so every alarm in it has its true time.</remarks>
internal sealed class Demo : IAsyncDisposable
{
    /// <summary>In the history, switches are carried out and old alarms are acknowledged this often.</summary>
    private static readonly TimeSpan HistoryStep = TimeSpan.FromHours(6);

    /// <summary>Once live, the fleet reacts to an operator's switch within this time.</summary>
    private static readonly TimeSpan LiveStep = TimeSpan.FromMilliseconds(250);

    /// <summary>A switch that the simulation has only just made is not undone to follow the monitor.</summary>
    private static readonly TimeSpan MinTimeBetweenSwitches = TimeSpan.FromSeconds(1);

    private readonly Clock _clock;

    private Demo(MonitorHost host, Simulator.Simulation simulation, Clock clock)
    {
        Host = host;
        Simulation = simulation;
        _clock = clock;
    }

    public MonitorHost Host { get; }

    public Simulator.Simulation Simulation { get; }

    /// <summary>
    /// Starts the service and fills in the history, which ends at <paramref name="present"/>. The clock then stands
    /// still until it is moved.
    /// </summary>
    public static async Task<Demo> StartAsync(
        Scenario scenario,
        DateTime present,
        ServiceSettings settings,
        TextWriter log,
        CancellationToken stop = default
    )
    {
        present = present.AddTicks(-(present.Ticks % TimeSpan.TicksPerSecond));
        var start = present - (scenario.History ?? scenario.Duration);
        var simulation = new Simulator.Simulation(scenario with { Start = start });
        var clock = new Clock(simulation.Now);
        var host = await MonitorHost.StartAsync(settings with { Model = scenario.Model, Time = clock }, log, stop);
        var demo = new Demo(host, simulation, clock);
        try
        {
            while (simulation.Now < present)
            {
                var stepEnd = simulation.Now + HistoryStep;
                await demo.AdvanceToAsync(stepEnd < present ? stepEnd : present, stop);
                await demo.AcknowledgePastAlarmsAsync();
            }

            return demo;
        }
        catch
        {
            await demo.DisposeAsync();
            throw;
        }
    }

    /// <summary>Carries out the switches that were commanded or confirmed, and simulates up to the time.</summary>
    public async Task AdvanceToAsync(DateTime time, CancellationToken stop = default)
    {
        ApplySwitches();
        var feed = new ReportFeed();
        var stored = Task.CompletedTask;
        while (Simulation.NextDue <= time)
        {
            var reports = feed.Take(Simulation, Simulation.NextDue);
            stored = await Host.Service.FirstShard.WriteLoop.QueueAsync(
                writer =>
                {
                    foreach (var report in reports)
                    {
                        report.SendTo(writer);
                    }
                },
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
        using var timer = new PeriodicTimer(LiveStep);
        await AdvanceToAsync(DateTime.UtcNow, stop);
        _clock.Release();
        while (await timer.WaitForNextTickAsync(stop))
        {
            await AdvanceToAsync(DateTime.UtcNow, stop);
        }
    }

    public ValueTask DisposeAsync() => Host.DisposeAsync();

    /// <summary>Makes the simulated blocks obey the monitor's commands and its record of the active units.</summary>
    private void ApplySwitches()
    {
        var assets = Host.Service.FirstShard.Reader.Read(engine =>
            engine.Assets.Select(asset => engine.StatusOf(asset)).ToList()
        );
        var blocks = assets
            .SelectMany(
                asset => asset.Blocks,
                (asset, block) => (Asset: asset.Id, Block: block.Id, block.ActiveUnit, block.Command)
            )
            .ToList();

        // The model may have been replaced by one with other blocks or units.
        blocks.RemoveAll(block => Simulation.SwitchFault(block.Asset, block.Block, block.ActiveUnit) is not null);
        foreach (var (asset, block, unit, command) in blocks)
        {
            // All that was sent has been stored, so the monitor's view cannot lag as it could over a broker.
            if (command?.Expires > Simulation.Now)
            {
                Simulation.SwitchIfPossible(asset, block, command.Unit, command.Id);
                continue;
            }

            var active = Simulation.Active(asset, block);
            if (active.Unit != unit && Simulation.Now - active.From > MinTimeBetweenSwitches)
            {
                Simulation.Switch(asset, block, unit);
            }
        }
    }

    /// <summary>Without this, two months of latched alarms would bury the present ones.</summary>
    private async Task AcknowledgePastAlarmsAsync()
    {
        var open = Host.Service.Reader.OpenAlarms();
        var over = open.Where(alarm => !alarm.Active || alarm.Kind == AlarmKind.ReserveLost);
        foreach (var alarm in over)
        {
            var note = alarm.Active ? "The spare is written off." : "Nothing more to do.";
            await Host.Service.ExecuteAsync(OperatorAction.Acknowledge, alarm.Id, "demo", note);
        }
    }

    /// <summary>A clock that is moved by hand until it is released, and then shows the real time.</summary>
    private sealed class Clock(DateTime start) : TimeProvider
    {
        private long _ticks = start.Ticks;
        private volatile bool _isReleased;

        public void MoveTo(DateTime time) => Volatile.Write(ref _ticks, time.Ticks);

        public void Release() => _isReleased = true;

        public override DateTimeOffset GetUtcNow() =>
            _isReleased ? base.GetUtcNow() : new DateTimeOffset(Volatile.Read(ref _ticks), TimeSpan.Zero);
    }
}
