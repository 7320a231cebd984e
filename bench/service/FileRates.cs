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
    private const int Assets = 10;
    private const int Rows = 200_000;
    private const int Repeats = 3;

    /// <summary>The file of one value a row covers only this many of the rows, or it would take minutes.</summary>
    private const int RowsOfLongFile = Rows / 5;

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
        var commands = Commands();
        await CompareAsync(
            commands,
            "1 value a row",
            rows.Take(RowsOfLongFile)
                .SelectMany(row =>
                    Enumerable
                        .Range(0, Fleet.Channels)
                        .Select(channel => $"{Place(row)}c{channel},{Value(row, channel)}")
                )
                .Prepend("time,asset,channel,value")
        );
        foreach (var channels in new[] { 10, Fleet.Channels }.Select(count => Enumerable.Range(0, count).ToList()))
        {
            await CompareAsync(
                commands,
                $"{channels.Count} values a row",
                rows.Select(row => Place(row) + string.Join(',', channels.Select(channel => Value(row, channel))))
                    .Prepend("time,asset," + string.Join(',', channels.Select(channel => $"c{channel}")))
            );
        }
    }

    private static Dictionary<string, Func<string[], string>> Commands()
    {
        var commands = new Dictionary<string, Func<string[], string>>();
        if (Environment.GetEnvironmentVariable("SPAREWATCH_RELEASE") is { Length: > 0 } release)
        {
            commands["the release"] = new LoadedCommand(release).Run;
        }

        commands["one shard"] = arguments => RunThisBuild([.. arguments, "--shards", "1"]);
        commands[$"{Environment.ProcessorCount} shards"] = RunThisBuild;
        return commands;
    }

    private static string RunThisBuild(string[] arguments)
    {
        using var output = new StringWriter();
        CommandLine.RunAsync(arguments, new Terminal(output, Console.Error)).GetAwaiter().GetResult();
        return output.ToString();
    }

    private static double Median(List<double> values) => values.Order().ElementAt(values.Count / 2);

    private static async Task CompareAsync(
        Dictionary<string, Func<string[], string>> commands,
        string shape,
        IEnumerable<string> lines
    )
    {
        var folder = Directory.CreateTempSubdirectory("sparewatch-bench-");
        string csv = Path.Combine(folder.FullName, "telemetry.csv");
        string model = Path.Combine(folder.FullName, "model.yaml");
        await File.WriteAllTextAsync(model, Fleet.Model);
        await File.WriteAllLinesAsync(csv, lines);
        List<double> parsing = [];
        var replaying = commands.Keys.ToDictionary(name => name, _ => new List<double>());
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            var counter = new Visitor(null);
            var watch = Stopwatch.StartNew();
            InputFiles.Read([csv], ModelReader.Parse(Fleet.Model), new ReadOptions(), counter, null, default);
            parsing.Add(counter.Samples / watch.Elapsed.TotalSeconds);
            foreach (var (name, run) in commands)
            {
                watch.Restart();
                var output = run(["replay", csv, "--model", model, "--json"]);
                replaying[name].Add(counter.Samples / watch.Elapsed.TotalSeconds);
                if (!output.Contains($"\"accepted\": {counter.Samples},"))
                {
                    throw new InvalidOperationException($"{name} lost samples");
                }
            }
        }

        var parse = Median(parsing);
        Console.WriteLine($"{shape}, {new FileInfo(csv).Length / 1e6:0} MB: parsing {parse:N0} samples/s");
        foreach (var (name, rates) in replaying)
        {
            Console.WriteLine($"  {name}: {Median(rates):N0} samples/s, ratio {Median(rates) / parse:0.00}");
        }

        folder.Delete(recursive: true);
    }

    /// <summary>Prints the bytes that a sample of each file takes in the journal and in the history for charts.</summary>
    public static void Journal(string[] files)
    {
        foreach (var file in files)
        {
            var folder = Directory.CreateTempSubdirectory("sparewatch-bench-");
            using (
                var engine = DurableEngine.Open(folder.FullName, () => Snapshot.Initial(Fleet.Model), durable: false)
            )
            {
                StoreRowByRow(file, engine);
                double samples = engine.Engine.Input.Unknown;
                var journalBytes = engine.Store.Number("SELECT sum(length(page)) FROM journal");
                var historyBytes = engine.Store.Number("SELECT sum(length(data)) FROM chunks");
                Console.WriteLine(
                    $"{Path.GetFileName(file)}: {samples:N0} samples and {engine.Engine.Input.Duplicate:N0} repeats; "
                        + $"journal {journalBytes / samples:0.0} bytes a sample, chart history {historyBytes / samples:0.0}"
                );
            }

            folder.Delete(recursive: true);
        }
    }

    /// <summary>
    /// Each row arrives on its own, a random part of a second after its time. There is a checkpoint every day, as in
    /// the monitor, but no tick for a timer.
    /// </summary>
    private static void StoreRowByRow(string file, DurableEngine engine)
    {
        var random = new Random(1);
        var rowTime = default(DateTime);
        var writer = new JournalWriter(engine, TimeSpan.FromMinutes(5), (_, _) => { });
        var visitor = new Visitor(sample =>
        {
            if (sample.Time != rowTime)
            {
                EndRow(checkpoint: sample.Time.Date != rowTime.Date);
                rowTime = sample.Time;
                writer.BeginGroup(rowTime.AddMilliseconds(random.Next(1000)));
            }

            writer.Add("sat", sample);
        });
        InputFiles.ReadInTimeOrder([file], null, new ReadOptions { Asset = "sat" }, visitor, null, default);
        EndRow(checkpoint: true);

        void EndRow(bool checkpoint)
        {
            writer.EndGroup();
            engine.Commit();
            if (checkpoint)
            {
                engine.Checkpoint(kept: false);
            }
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
