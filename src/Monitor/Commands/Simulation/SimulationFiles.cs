using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;
using Sparewatch.Monitor.Analysis.Reports;
using Sparewatch.Simulator.Playback;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary>Writes what a simulation sends, and the truth behind it, as CSV files.</summary>
internal static class SimulationFiles
{
    private static readonly string[] EventHeadings = ["time", "asset", .. EventFields.Keys];
    private static readonly string[] EventHeadingsWithContacts = [.. EventHeadings, "start", "end", "station"];

    /// <summary>Makes the folder that an option names, if it names one.</summary>
    public static void CreateFolder(string? folder, string option)
    {
        if (folder is null)
        {
            return;
        }

        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder))
        {
            throw new BadInputException($"{option} must name a folder.");
        }

        Directory.CreateDirectory(folder);
    }

    /// <summary>Runs the simulation to its end, and writes telemetry.csv and events.csv.</summary>
    public static ReportFeed WriteOutput(Simulator.Simulation simulation, string folder, CancellationToken stop)
    {
        string[] telemetryHeadings = ["time", "asset", .. ChannelsOf(simulation)];
        var hasContacts = simulation.Scenario.Passes is { IsAnnounced: true };
        var eventHeadings = hasContacts ? EventHeadingsWithContacts : EventHeadings;
        var telemetryPath = WritablePath(folder, "telemetry.csv", telemetryHeadings);
        var eventPath = WritablePath(folder, "events.csv", EventHeadings, EventHeadingsWithContacts);
        var columns = telemetryHeadings.Index().ToDictionary(heading => heading.Item, heading => heading.Index);
        var reports = new ReportFeed();
        var eventReports = new List<Report>();

        // Telemetry is written as it is made, since it can be large. The few events are set aside meanwhile.
        IEnumerable<object?[]> TelemetryRows()
        {
            while (simulation.NextDue <= simulation.End)
            {
                stop.ThrowIfCancellationRequested();
                foreach (var report in reports.Take(simulation, simulation.End))
                {
                    if (report.Event is null)
                    {
                        yield return TelemetryRow(report, columns);
                    }
                    else
                    {
                        eventReports.Add(report);
                    }
                }
            }
        }

        new CsvFile(telemetryHeadings, TelemetryRows()).Write(telemetryPath);
        new CsvFile(eventHeadings, eventReports.Select(report => EventRow(report, hasContacts))).Write(eventPath);
        return reports;
    }

    public static void WriteTruth(Simulator.Simulation simulation, string folder)
    {
        var units = new CsvFile(
            ["asset", "block", "unit", "from", "until", "critical_at", "channel"],
            simulation.Services.Select(RowOf)
        );
        units.Write(Path.Combine(folder, "true-units.csv"));

        var failures = new CsvFile(
            ["time", "asset", "block", "id", "principal_id", "principal"],
            simulation.Failures.Select(RowOf)
        );
        failures.Write(Path.Combine(folder, "true-failures.csv"));

        var causes = new CsvFile(
            ["asset", "kind", "block", "unit", "from", "until", "reached"],
            simulation.Causes.Select(RowOf)
        );
        causes.Write(Path.Combine(folder, "true-causes.csv"));
    }

    private static string[] ChannelsOf(Simulator.Simulation simulation)
    {
        var scenario = simulation.Scenario;
        var channels = scenario.Model.Channels.Append(scenario.Orbit.Channel).OfType<string>().Distinct().ToArray();
        if (channels.FirstOrDefault(channel => channel.ToUpperInvariant() is "TIME" or "ASSET") is { } taken)
        {
            throw new BadInputException(
                $"A channel named '{taken}' cannot be written to telemetry.csv, "
                    + "which has a column of that name already."
            );
        }

        return channels;
    }

    private static object?[] TelemetryRow(Report report, Dictionary<string, int> columns)
    {
        var row = new object?[columns.Count];
        row[0] = report.Time;
        row[1] = report.Asset;
        foreach (var sample in report.Samples)
        {
            row[columns[sample.Channel]] = sample.Text ?? (object)sample.Value;
        }

        return row;
    }

    private static object?[] EventRow(Report report, bool hasContacts)
    {
        var sent = report.Event!;
        bool? permanent = sent.Permanent ? true : null;
        object?[] row = [sent.Time, report.Asset, sent.Block, sent.Type, sent.Id, sent.Unit, permanent, sent.Message];
        return hasContacts ? [.. row, sent.Start, sent.End, sent.Station] : row;
    }

    private static object?[] RowOf(TrueService unit) =>
        [unit.Asset, unit.Block, unit.Unit, unit.From, unit.Until, unit.CriticalAt, unit.Channel];

    private static object?[] RowOf(TrueFailure failure) =>
        [failure.Time, failure.Asset, failure.Block, failure.Id, failure.Cascade, failure.Principal];

    private static object?[] RowOf(TrueCause cause) =>
        [cause.Asset, cause.Kind, cause.Block, cause.Unit, cause.From, cause.Until, string.Join("; ", cause.Reached)];

    /// <summary>
    /// Gives a file's path, unless other data is there. People give their real data these names too, so only a file
    /// with the same columns is taken for an earlier run's.
    /// </summary>
    private static string WritablePath(string folder, string name, params string[][] knownHeadings)
    {
        var path = Path.Combine(folder, name);
        var firstLine = File.Exists(path) ? File.ReadLines(path).FirstOrDefault() : null;
        var isEarlierRun = knownHeadings.Any(headings => firstLine + "\n" == new CsvFile(headings, []).ToText());
        if (firstLine is not null && !isEarlierRun)
        {
            throw new BadInputException($"{path} holds other data, and is not overwritten; choose another folder.");
        }

        return path;
    }
}
