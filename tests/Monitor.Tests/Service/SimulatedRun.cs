using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Simulator;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>A seeded month of two assets, with wear, recorder dumps, cascades, commands and an operator, written to a data folder group by group.</summary>
internal static class SimulatedRun
{
    public const int Groups = 240;

    public const string Model = """
        version: 1
        name: small
        horizon: 30d
        lead_time: 5d
        stale_after: 7h
        batches: {method: merge, h0: 10s, h1: 1min, h2: 2min, d: 1}
        blocks:
          - id: battery
            mtbf: 3y
            reserves: 2
            feeds: [radio]
            critical_time: [15min, 30min]
            switch: {mode: command, expires: 8h}
            parameters: [{channel: volts, nominal: 8, period: 95min, low: {critical: 6.8}}]
          - id: radio
            reserves: 1
            standby: hot
            parameters:
              - {channel: watts, nominal: 2, low: {critical: 1}, mode_channel: light, modes: {eclipse: {low: {critical: 0.8}}}}
        """;

    private const string Scenario = """
        version: 1
        model: model.yaml
        start: 2026-01-01T00:00:00Z
        duration: 30d
        interval: 30min
        assets: [one, two]
        orbit: {channel: light}
        passes: {every: 4h, length: 1h, missed: 0.2, recorder: true}
        protection: 6h
        channels: {volts: {noise: 0.02, swing: 0.05, spikes: 0.01, resolution: 0.01}, watts: {noise: 0.03, resolution: 0.01}}
        wear: [{channel: volts, life: 20d, scatter: 0.2, units: [0]}]
        steps: [{channel: watts, at: 9d, by: -1.5, lasts: 1d}]
        failures: [{block: battery, every: 3d, spread: 0.7}]
        """;

    public static string Text(Change change) => JsonSerializer.Serialize(change, Json.Compact);

    /// <param name="crashes">Says, before each group, whether to take a checkpoint and whether to restart.</param>
    /// <returns>Every stored change, and last the final status.</returns>
    public static List<string> Write(
        string folder,
        Func<int, (bool Checkpoint, bool Restart)> crashes,
        int idleTicks = 0
    )
    {
        var simulation = new Simulation(ScenarioReader.Parse(Scenario, _ => ModelReader.Parse(Model)));
        DurableEngine Open() =>
            DurableEngine.Open(
                Directory.CreateDirectory(folder).FullName,
                () => Snapshot.Initial(Model),
                durable: false
            );
        var durableEngine = Open();
        foreach (var group in Enumerable.Range(0, Groups))
        {
            var (checkpoint, restart) = crashes(group);
            if (checkpoint)
            {
                durableEngine.Checkpoint(kept: group == Groups / 2);
            }

            if (restart)
            {
                durableEngine.Dispose();
                durableEngine = Open();
            }

            var writer = new JournalWriter(durableEngine, TimeSpan.Zero, (_, _) => { });
            var now = simulation.Scenario.Start.AddHours(3 * (group + 1));
            for (var tick = idleTicks; tick > 0; tick--)
            {
                writer.WriteExchangesBefore(now.AddMinutes(-17 * tick));
                writer.BeginGroup(now.AddMinutes(-17 * tick));
                writer.EndGroup();
            }

            writer.WriteExchangesBefore(now);
            writer.BeginGroup(now);
            simulation.AdvanceTo(now, writer);
            writer.EndGroup();
            writer.BeginGroup(now);
            Operate(group, now, durableEngine.Engine, writer, simulation);
            writer.EndGroup();
            durableEngine.Commit();
        }

        using (durableEngine)
        {
            return
            [
                .. durableEngine.Store.ChangesAfter(0, int.MaxValue).Select(stored => Text(stored.Change)),
                JsonSerializer.Serialize(durableEngine.Engine.Status(), Json.Compact),
            ];
        }
    }

    private static void Operate(
        int group,
        DateTime now,
        FleetEngine engine,
        JournalWriter writer,
        Simulation simulation
    )
    {
        // Only the first asset obeys, so the second wears out.
        if (engine.Find("one")?.Find("battery").State.Command is { } command && group % 4 == 0)
        {
            simulation.Switch("one", command.Block, command.Unit);
        }

        if (
            group % 10 == 0
            && FleetEngine.SortByRaisedTime(engine.OpenAlarms).LastOrDefault(alarm => alarm.WantsAttention) is { } open
        )
        {
            var action = group % 20 == 0 ? OperatorAction.Acknowledge : OperatorAction.Shelve;
            writer.Write(
                new CommandEntry(
                    new OperatorCommand(action, open.Asset, "night shift") { Alarm = open.Id, Until = now.AddHours(10) }
                )
            );
        }

        if (group == 100)
        {
            writer.Write(new ModelEntry(Model.Replace("6.8", "6.9"), "day shift"));
        }
    }
}
