using System.Diagnostics;
using MathNet.Numerics.Distributions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Commands;

namespace Sparewatch.Bench;

/// <summary>The benchmarks that need no broker.</summary>
internal static class FileRates
{
    private const int Assets = 10,
        Rows = 200_000,
        Repeats = 3;

    /// <summary>Starts again under the product's own runtime settings, which the other benchmarks' baselines must not have.</summary>
    public static async Task ReplayAsync()
    {
        using var process = Process.Start(
            "dotnet",
            [
                "exec",
                "--runtimeconfig",
                Path.Combine(AppContext.BaseDirectory, "sparewatch.runtimeconfig.json"),
                typeof(FileRates).Assembly.Location,
                "replay-here",
            ]
        );
        await process.WaitForExitAsync();
    }

    public static async Task ReplayHereAsync()
    {
        // A sample a minute for two weeks. One channel in each asset drifts, so that there are forecasts to fit.
        var random = new Random(1);
        var start = DateTime.UtcNow.Date.AddDays(-30);
        string Place(int row) => $"{DisplayText.Iso(start.AddMinutes(row / Assets))},a{row % Assets},";
        string Value(int row, int channel) =>
            $"{Normal.Sample(random, channel == 0 ? 8 - (1.5 * row / Rows) : 8, 0.05):0.###}";
        var rows = Enumerable.Range(0, Rows);
        await CompareAsync(
            "1 value a row",
            rows.SelectMany(row =>
                    Enumerable
                        .Range(0, Fleet.Channels)
                        .Select(channel => $"{Place(row)}c{channel},{Value(row, channel)}")
                )
                .Prepend("time,asset,channel,value")
        );
        foreach (var channels in new[] { 10, Fleet.Channels }.Select(count => Enumerable.Range(0, count).ToList()))
        {
            await CompareAsync(
                $"{channels.Count} values a row",
                rows.Select(row => Place(row) + string.Join(',', channels.Select(channel => Value(row, channel))))
                    .Prepend("time,asset," + string.Join(',', channels.Select(channel => $"c{channel}")))
            );
        }
    }

    private static async Task CompareAsync(string shape, IEnumerable<string> lines)
    {
        var folder = Directory.CreateTempSubdirectory("sparewatch-bench-");
        string csv = Path.Combine(folder.FullName, "telemetry.csv"),
            model = Path.Combine(folder.FullName, "model.yaml");
        await File.WriteAllTextAsync(model, Fleet.Model);
        await File.WriteAllLinesAsync(csv, lines);
        List<double> parsing = [],
            replaying = [];
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            var counter = new Visitor(null);
            var watch = Stopwatch.StartNew();
            InputFiles.Read([csv], ModelReader.Parse(Fleet.Model), new ReadOptions(), counter, null, default);
            parsing.Add(counter.Samples / watch.Elapsed.TotalSeconds);
            using var output = new StringWriter();
            watch.Restart();
            await CommandLine.RunAsync(
                ["replay", csv, "--model", model, "--json"],
                new Terminal(output, Console.Error)
            );
            replaying.Add(
                output.ToString().Contains($"\"accepted\": {counter.Samples},")
                    ? counter.Samples / watch.Elapsed.TotalSeconds
                    : throw new InvalidOperationException("samples were lost")
            );
        }

        var parse = parsing.Order().ElementAt(Repeats / 2);
        var replay = replaying.Order().ElementAt(Repeats / 2);
        Console.WriteLine(
            $"{shape}, {new FileInfo(csv).Length / 1e6:0} MB: parsing {parse:N0} samples/s, replay {replay:N0} samples/s, ratio {replay / parse:0.00}"
        );
        folder.Delete(recursive: true);
    }

    /// <summary>Each row arrives on its own, a random part of a second after its time, with a checkpoint every day as in the service. Ticks for timers are not included.</summary>
    public static void Journal(string[] files)
    {
        foreach (var file in files)
        {
            var folder = Directory.CreateTempSubdirectory("sparewatch-bench-");
            var random = new Random(1);
            var at = default(DateTime);
            using (
                var ledger = DurableEngine.Open(folder.FullName, () => Snapshot.Initial(Fleet.Model), durable: false)
            )
            {
                var door = new JournalWriter(ledger, TimeSpan.FromMinutes(5), (_, _) => { });
                void EndRow(bool checkpoint)
                {
                    door.Close();
                    ledger.Commit();
                    if (checkpoint)
                    {
                        ledger.Checkpoint(kept: false);
                    }
                }

                InputFiles.ReadInTimeOrder(
                    [file],
                    null,
                    new ReadOptions { Asset = "sat" },
                    new Visitor(sample =>
                    {
                        if (sample.Time != at)
                        {
                            EndRow(checkpoint: sample.Time.Date != at.Date);
                            door.Open((at = sample.Time).AddMilliseconds(random.Next(1000)));
                        }

                        door.Add("sat", sample);
                    }),
                    null,
                    default
                );
                EndRow(checkpoint: true);
                double samples = ledger.Engine.Input.Unknown;
                Console.WriteLine(
                    $"{Path.GetFileName(file), -32} {samples, 7:N0} samples and {ledger.Engine.Input.Duplicate, 6:N0} repeats: journal {ledger.Store.Number("SELECT sum(length(page)) FROM journal") / samples:0.0} "
                        + $"bytes a sample, chart history {ledger.Store.Number("SELECT sum(length(data)) FROM chunks") / samples:0.0}"
                );
            }

            folder.Delete(recursive: true);
        }
    }

    private sealed class Visitor(Action<Sample>? visit) : IInputSink
    {
        public long Samples { get; private set; }

        public void Add(string asset, in Sample sample)
        {
            Samples++;
            visit?.Invoke(sample);
        }

        public void Add(string asset, BlockEvent blockEvent) { }

        public void Reject(string place, string cause) { }
    }
}
