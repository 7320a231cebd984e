using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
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

    /// <summary>In the history, commands are carried out this long before their contact ends.</summary>
    private static readonly TimeSpan UplinkMargin = TimeSpan.FromSeconds(1);

    private readonly Simulator.Simulation[] _simulations;
    private readonly Clock _clock;

    private Demo(MonitorHost host, Simulator.Simulation[] simulations, Clock clock)
    {
        Host = host;
        _simulations = simulations;
        _clock = clock;
    }

    public MonitorHost Host { get; }

    /// <summary>The simulation of the first scenario.</summary>
    public Simulator.Simulation Simulation => _simulations[0];

    private DateTime NextDue => _simulations.Min(simulation => simulation.NextDue);

    /// <summary>
    /// Starts the service and fills in the history, which ends at <paramref name="present"/>. The clock then stands
    /// still until it is moved.
    /// </summary>
    /// <param name="scenarios">One for each model. The first says how long the history is.</param>
    public static async Task<Demo> StartAsync(
        IReadOnlyList<Scenario> scenarios,
        DateTime present,
        ServiceSettings settings,
        TextWriter log,
        CancellationToken stop = default
    )
    {
        present = present.AddTicks(-(present.Ticks % TimeSpan.TicksPerSecond));
        var start = present - (scenarios[0].History ?? scenarios[0].Duration);
        var simulations = scenarios
            .Select(scenario => new Simulator.Simulation(scenario with { Start = start }))
            .ToArray();
        var models = new ModelSet(scenarios.Select(scenario => scenario.Model));
        var clock = new Clock(start);
        var host = await MonitorHost.StartAsync(settings with { Model = models, Time = clock }, log, stop);
        var demo = new Demo(host, simulations, clock);
        try
        {
            while (demo.Simulation.Now < present)
            {
                var assets = demo.ReadAssets();
                demo.ApplySwitches(assets);
                await demo.SimulateToAsync(Times.Earlier(demo.EndOfHistoryStep(assets), present), stop);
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
        ApplySwitches(ReadAssets());
        await SimulateToAsync(time, stop);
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

    private async Task SimulateToAsync(DateTime time, CancellationToken stop)
    {
        var stored = Task.CompletedTask;
        while (NextDue <= time)
        {
            var reports = TakeReports(NextDue);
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

        TakeReports(time);
        await stored.WaitAsync(stop);

        // Timers tick by this clock, so it must not pass input that is still queued.
        _clock.MoveTo(time);
    }

    /// <summary>Runs every simulation up to the time.</summary>
    private List<Report> TakeReports(DateTime time) =>
        [.. _simulations.SelectMany(simulation => new ReportFeed().Take(simulation, time))];

    private List<AssetStatus> ReadAssets() =>
        Host.Service.FirstShard.Reader.Read(engine => engine.Assets.Select(asset => engine.StatusOf(asset)).ToList());

    /// <summary>A command lapses with its contact, so a step ends within any contact that may bring one.</summary>
    private DateTime EndOfHistoryStep(List<AssetStatus> assets)
    {
        var now = Simulation.Now;
        var models = Host.Service.Reader.Models;
        bool AwaitsCommand(AssetStatus asset) =>
            models
                .Of(asset.Id)
                .Blocks.Where(block => block.Switch.Mode == SwitchMode.Command)
                .Any(block => asset.Blocks.Any(status => status.Id == block.Id && status.SwitchDue));

        return assets
            .Where(AwaitsCommand)
            .SelectMany(asset => asset.Contacts, (_, contact) => contact.End - UplinkMargin)
            .Where(time => time > now)
            .Append(now + HistoryStep)
            .Min();
    }

    /// <summary>Makes the simulated blocks obey the monitor's commands and its record of the active units.</summary>
    private void ApplySwitches(List<AssetStatus> assets)
    {
        foreach (var simulation in _simulations)
        {
            // All that was sent has been stored, so the monitor's view lags only while events wait for a pass.
            foreach (
                var asset in assets.Where(asset => simulation.Has(asset.Id) && !simulation.HasWaitingEvents(asset.Id))
            )
            {
                foreach (var block in asset.Blocks)
                {
                    ApplySwitch(simulation, asset.Id, block);
                }
            }
        }
    }

    private static void ApplySwitch(Simulator.Simulation simulation, string asset, BlockStatus block)
    {
        // The model may have been replaced by one with other blocks or units.
        if (simulation.SwitchFault(asset, block.Id, block.ActiveUnit) is not null)
        {
            return;
        }

        if (block.Command is { } command && command.Expires > simulation.Now)
        {
            simulation.SwitchIfPossible(asset, block.Id, command.Unit, command.Id);
            return;
        }

        var active = simulation.Active(asset, block.Id);
        if (active.Unit != block.ActiveUnit && simulation.Now - active.From > MinTimeBetweenSwitches)
        {
            simulation.Switch(asset, block.Id, block.ActiveUnit);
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
