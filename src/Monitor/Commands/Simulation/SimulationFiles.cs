using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;
using Sparewatch.Monitor.Analysis.Reports;
using Sparewatch.Simulator.Playback;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary>Writes what a simulation sends, and the truth behind it, as CSV files.</summary>
internal static class SimulationFiles
{
    public static void Prepare(string? folder, string option)
    {
        if (folder is not null)
        {
            var unfit = string.IsNullOrWhiteSpace(folder) || File.Exists(folder);
            Directory.CreateDirectory(unfit ? throw new BadInputException($"{option} must name a folder.") : folder);
        }
    }

    public static ReportFeed WriteOutput(Simulator.Simulation simulation, string folder, CancellationToken stop)
    {
        var reports = new ReportFeed();
        List<Report> events = [];
        string[] channels =
        [
            .. simulation.Scenario.Model.Channels.Append(simulation.Scenario.Orbit.Channel).OfType<string>().Distinct(),
        ];
        var columns = channels.Index().ToDictionary(channel => channel.Item, channel => channel.Index + 2);
        if (channels.FirstOrDefault(channel => channel.ToUpperInvariant() is "TIME" or "ASSET") is { } taken)
        {
            throw new BadInputException(
                $"A channel named '{taken}' cannot be written to telemetry.csv, which has a column of that name already."
            );
        }

        string[] telemetryHeadings = ["time", "asset", .. channels],
            eventHeadings = ["time", "asset", .. EventFields.Keys];
        string telemetryPath = Vacant(folder, "telemetry.csv", telemetryHeadings),
            eventPath = Vacant(folder, "events.csv", eventHeadings);
        IEnumerable<object?[]> Frames()
        {
            while (simulation.NextDue <= simulation.End)
            {
                stop.ThrowIfCancellationRequested();
                var next = reports.Take(simulation, simulation.End);
                events.AddRange(next.Where(report => report.Event is not null));
                foreach (var frame in next.Where(report => report.Event is null))
                {
                    var row = new object?[channels.Length + 2];
                    (row[0], row[1]) = (frame.Time, frame.Asset);
                    frame.Samples.ForEach(sample => row[columns[sample.Channel]] = sample.Text ?? (object)sample.Value);
                    yield return row;
                }
            }
        }

        new CsvFile(telemetryHeadings, Frames()).Write(telemetryPath);
        new CsvFile(
            eventHeadings,
            events
                .Select(report => (report.Asset, It: report.Event!))
                .Select(row =>
                    new object?[]
                    {
                        row.It.Time,
                        row.Asset,
                        row.It.Block,
                        row.It.Type,
                        row.It.Id,
                        row.It.Unit,
                        row.It.Permanent ? true : null,
                        row.It.Message,
                    }
                )
        ).Write(eventPath);
        return reports;
    }

    public static void WriteTruth(Simulator.Simulation simulation, string folder)
    {
        new CsvFile(
            ["asset", "block", "unit", "from", "until", "critical_at", "channel"],
            simulation.Services.Select(unit =>
                new object?[]
                {
                    unit.Asset,
                    unit.Block,
                    unit.Unit,
                    unit.From,
                    unit.Until,
                    unit.CriticalAt,
                    unit.Channel,
                }
            )
        ).Write(Path.Combine(folder, "true-units.csv"));
        new CsvFile(
            ["time", "asset", "block", "id", "principal_id", "principal"],
            simulation.Failures.Select(failure =>
                new object?[]
                {
                    failure.Time,
                    failure.Asset,
                    failure.Block,
                    failure.Id,
                    failure.Cascade,
                    failure.Principal,
                }
            )
        ).Write(Path.Combine(folder, "true-failures.csv"));
        new CsvFile(
            ["asset", "kind", "block", "unit", "from", "until", "reached"],
            simulation.Causes.Select(RowOf)
        ).Write(Path.Combine(folder, "true-causes.csv"));
    }

    private static object?[] RowOf(TrueCause cause) =>
        [cause.Asset, cause.Kind, cause.Block, cause.Unit, cause.From, cause.Until, string.Join("; ", cause.Reached)];

    /// <summary>People give their real data these names too, so only a file with the same columns is taken for an earlier run's.</summary>
    private static string Vacant(string folder, string name, string[] headings)
    {
        var path = Path.Combine(folder, name);

        if (
            File.Exists(path)
            && File.ReadLines(path).FirstOrDefault() is { } first
            && first + "\n" != new CsvFile(headings, []).ToText()
        )
        {
            throw new BadInputException($"{path} holds other data, and is not overwritten; choose another folder.");
        }

        return path;
    }
}
