using System.Diagnostics;
using MathNet.Numerics.Distributions;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Commands;

namespace Sparewatch.Bench;

/// <summary>The time and the memory of <c>import</c> at one and ten times the size of the history.</summary>
internal static class ImportScale
{
    private const int Assets = 10;
    private const int Growth = 10;

    /// <summary>Imports in this process, and prints the exit code, the seconds and the peak memory in MB.</summary>
    public static async Task ImportHereAsync(string[] arguments)
    {
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null);
        var watch = Stopwatch.StartNew();
        var exit = await CommandLine.RunAsync(["import", .. arguments], terminal);
        using var process = Process.GetCurrentProcess();
        Console.WriteLine($"{exit} {watch.Elapsed.TotalSeconds} {process.PeakWorkingSet64 / 1e6}");
    }

    /// <param name="samples">The size of the smaller history.</param>
    public static async Task RunAsync(int samples)
    {
        var folder = Directory.CreateTempSubdirectory("sparewatch-bench-").FullName;
        var model = Path.Combine(folder, "model.yaml");
        await File.WriteAllTextAsync(model, Fleet.Model);
        var newest = await WriteHistoryAsync(folder, "newest", DateTime.UtcNow.Date, minutes: 1);
        var results = new Dictionary<(string Case, int Size), Measurement>();
        foreach (var size in new[] { samples, Growth * samples })
        {
            var minutes = size / (Assets * Fleet.Channels);
            var history = await WriteHistoryAsync(
                folder,
                "history",
                DateTime.UtcNow.Date.AddMinutes(-minutes),
                minutes
            );
            var empty = Path.Combine(folder, $"empty-{size}");
            var used = Path.Combine(folder, $"used-{size}");
            await ImportAsync(newest, used, model);
            results[("into a new folder", size)] = await ImportAsync(history, empty, model);
            results[("a second time", size)] = await ImportAsync(history, empty, model);
            results[("under newer data", size)] = await ImportAsync(history, used, model);
        }

        foreach (var name in results.Keys.Select(key => key.Case).Distinct())
        {
            var small = results[(name, samples)];
            var large = results[(name, Growth * samples)];
            Console.WriteLine(
                $"{name}: {samples:N0} samples in {small.Seconds:0.0} s and {small.Megabytes:0} MB, "
                    + $"{Growth * samples:N0} in {large.Seconds:0.0} s and {large.Megabytes:0} MB; "
                    + $"ratios {large.Seconds / small.Seconds:0.0} and {large.Megabytes / small.Megabytes:0.00}"
            );
        }

        Directory.Delete(folder, recursive: true);
    }

    /// <summary>Writes a row a minute for each asset.</summary>
    private static async Task<string> WriteHistoryAsync(string folder, string name, DateTime start, int minutes)
    {
        var random = new Random(1);
        var channels = Enumerable.Range(0, Fleet.Channels).ToList();
        string Row(int row) =>
            $"{DisplayText.Iso(start.AddMinutes(row / Assets))},a{row % Assets},"
            + string.Join(',', channels.Select(_ => $"{Normal.Sample(random, 8, 0.05):0.###}"));

        var path = Path.Combine(folder, $"{name}.csv");
        var heading = "time,asset," + string.Join(',', channels.Select(channel => $"c{channel}"));
        await File.WriteAllLinesAsync(path, Enumerable.Range(0, minutes * Assets).Select(Row).Prepend(heading));
        return path;
    }

    /// <summary>Imports in a process of its own, under the product's runtime settings.</summary>
    private static async Task<Measurement> ImportAsync(string file, string data, string model)
    {
        var settings = Path.Combine(AppContext.BaseDirectory, "sparewatch.runtimeconfig.json");
        string[] command = ["exec", "--runtimeconfig", settings, typeof(ImportScale).Assembly.Location, "import-here"];
        var start = new ProcessStartInfo("dotnet", [.. command, file, "--data", data, "--model", model])
        {
            RedirectStandardOutput = true,
        };
        using var process = Process.Start(start)!;
        var output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        if (output.Trim().Split(' ') is not ["0", var seconds, var megabytes])
        {
            throw new InvalidOperationException($"the import of {file} failed: {output}");
        }

        return new Measurement(double.Parse(seconds, null), double.Parse(megabytes, null));
    }

    private sealed record Measurement(double Seconds, double Megabytes);
}
