using System.Diagnostics;
using Sparewatch.Monitor.Outputs.Influx;

namespace Sparewatch.Bench;

/// <summary>From the first publish until InfluxDB has every sample, beside a writer that only sends the lines.</summary>
/// <remarks>
/// The bare writer's lines are those that this build made of the same load, recorded beforehand. All write to one
/// server, whose database is made anew for each.
/// </remarks>
internal static class InfluxRate
{
    public static async Task RunAsync(long samples)
    {
        var load = new Fleet(SampleRate.Assets).Next(samples);
        using var serverRig = await Rig.StartAsync();
        var influx = new InfluxServer();
        var server = await influx.StartAsync(serverRig);
        var bareRate = await MeasureBareWritersAsync(influx, server, load, samples);
        foreach (var contender in Contender.All())
        {
            await influx.EmptyAsync();
            using var rig = await Rig.StartAsync();
            var service = await rig.StartServiceAsync(Fleet.Model, contender, influx.Url);
            var serverCpuBefore = server.Cpu;
            var watch = Stopwatch.StartNew();
            var (stored, _) = await rig.SendAsync(load, samples);
            await rig.OutputsCaughtUpAsync();
            var rate = samples / watch.Elapsed.TotalSeconds;
            Console.WriteLine(
                $"{contender.Name}: {rate:N0} samples/s, {rate / bareRate:0.00} of the faster bare writer; "
                    + $"stored and evaluated meanwhile at {samples / stored.TotalSeconds:N0}; "
                    + $"CPU {service.Cpu.TotalMicroseconds / samples:0.00} µs a sample, "
                    + $"InfluxDB's {(server.Cpu - serverCpuBefore).TotalMicroseconds / samples:0.00}; "
                    + $"peak {service.PeakMegabytes:0} MB; InfluxDB holds {await influx.CountSamplesAsync():N0}"
            );
        }
    }

    /// <returns>The higher of the rates with one request at a time and with two.</returns>
    private static async Task<double> MeasureBareWritersAsync(
        InfluxServer influx,
        Child server,
        List<byte[]> load,
        long samples
    )
    {
        var requests = await RecordRequestsAsync(load, samples);
        var bestRate = 0.0;
        foreach (var atOnce in new[] { 1, 2 })
        {
            await influx.EmptyAsync();
            var serverCpuBefore = server.Cpu;
            var watch = Stopwatch.StartNew();
            await Parallel.ForEachAsync(
                requests,
                new ParallelOptions { MaxDegreeOfParallelism = atOnce },
                async (lines, _) => await influx.WriteAsync(lines)
            );
            var rate = samples / watch.Elapsed.TotalSeconds;
            bestRate = Math.Max(bestRate, rate);
            Console.WriteLine(
                $"a bare writer, {atOnce} at a time: {rate:N0} samples/s; "
                    + $"InfluxDB's CPU {(server.Cpu - serverCpuBefore).TotalMicroseconds / samples:0.00} µs a sample; "
                    + $"InfluxDB holds {await influx.CountSamplesAsync():N0} of {samples:N0}"
            );
        }

        return bestRate;
    }

    private static async Task<List<byte[]>> RecordRequestsAsync(List<byte[]> load, long samples)
    {
        using var recorder = new LineRecorder();
        using (var rig = await Rig.StartAsync())
        {
            await rig.StartServiceAsync(Fleet.Model, influxUrl: recorder.Url);
            await rig.SendAsync(load, samples);
            await rig.OutputsCaughtUpAsync();
        }

        return recorder.Requests(InfluxOutput.LinesInBatch);
    }
}
