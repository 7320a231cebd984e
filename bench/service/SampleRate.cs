using System.Diagnostics;

namespace Sparewatch.Bench;

/// <summary>Samples stored and evaluated, through mosquitto. The broker, the load and InfluxDB share the machine with the service.</summary>
internal static class SampleRate
{
    private const int Assets = 100;
    private const long Stretch = 3_000_000;

    public static async Task ThroughputAsync()
    {
        double? alone = null;
        foreach (var influx in new[] { false, true })
        {
            using var rig = await Rig.StartAsync();
            if (influx)
            {
                await rig.StartInfluxAsync();
            }

            var service = await rig.StartServiceAsync(Fleet.Model, influx);
            var fleet = new Fleet(Assets);
            var (wall, _) = await SendAsync(rig, service, fleet, 2 * Stretch);
            var catchingUp = Stopwatch.StartNew();
            await rig.InfluxCaughtUpAsync();
            var rate = fleet.Samples / wall.TotalSeconds;
            alone ??= rate;
            Console.WriteLine(
                $"{(influx ? "with InfluxDB" : "journal only")}: {rate:N0} samples/s from a cold start, {rate / alone:0.00} of journal only, peak {service.PeakMegabytes:0} MB"
            );
            if (influx)
            {
                Console.WriteLine(
                    $"  until InfluxDB has them: {fleet.Samples / (wall + catchingUp.Elapsed).TotalSeconds:N0} samples/s; it holds {await rig.PointsInInfluxAsync():N0} of {fleet.Samples:N0}"
                );
            }
        }
    }

    public static async Task ScaleAsync()
    {
        double? first = null;
        async Task ReportAsync(string name, Rig rig, Child service, Fleet fleet, long samples)
        {
            var (wall, cpu) = await SendAsync(rig, service, fleet, samples);
            var each = wall.TotalMicroseconds / samples;
            var peak = service.PeakMegabytes;
            service.Dispose();
            var restart = Stopwatch.StartNew();
            using var restarted = await rig.StartServiceAsync(Fleet.Model);
            first ??= each;
            Console.WriteLine(
                $"{name}: {each:0.00} µs a sample ({each / first:0.00}x; CPU {cpu.TotalMicroseconds / samples:0.00} µs), peak {peak:0} MB, ready {restart.Elapsed.TotalSeconds:0.0} s after a kill"
            );
        }

        // Each run is measured after as many samples a channel again, or ten times as many, so that all are warm and span several checkpoints.
        foreach (
            var (assets, before, measured) in new[]
            {
                (Assets, Stretch, Stretch),
                (Assets, 19 * Stretch, Stretch),
                (10 * Assets, 10 * Stretch, 10 * Stretch),
            }
        )
        {
            using var rig = await Rig.StartAsync();
            var service = await rig.StartServiceAsync(Fleet.Model);
            var fleet = new Fleet(assets);
            await SendAsync(rig, service, fleet, before);
            await ReportAsync(
                $"{assets * Fleet.Channels:N0} channels, {before + measured:N0} samples",
                rig,
                service,
                fleet,
                measured
            );
        }
    }

    public static async Task OutageAsync(TimeSpan length)
    {
        using var rig = await Rig.StartAsync();
        var service = await rig.StartServiceAsync(Fleet.Model, influx: true);
        var fleet = new Fleet(Assets);
        using var publisher = new Publisher(rig.BrokerPort);
        using var second = new PeriodicTimer(TimeSpan.FromSeconds(1));
        for (var tick = 1; tick <= length.TotalSeconds && await second.WaitForNextTickAsync(); tick++)
        {
            await publisher.SendAsync(fleet.Next(10_000));
            if (tick % 60 == 0)
            {
                Console.WriteLine(
                    $"minute {tick / 60}: {fleet.Samples:N0} samples waiting, {service.ResidentMegabytes:0} MB resident"
                );
            }
        }

        await rig.StartInfluxAsync();
        await rig.AcceptedAsync(fleet.Samples);
        await rig.InfluxCaughtUpAsync();
        await Task.Delay(2000);
        Console.WriteLine(
            $"InfluxDB holds {await rig.PointsInInfluxAsync():N0} of {fleet.Samples:N0}; peak {service.PeakMegabytes:0} MB"
        );
    }

    /// <summary>The clock stops while the next stretch of load is made, when the service has nothing to do.</summary>
    private static async Task<(TimeSpan Wall, TimeSpan Cpu)> SendAsync(
        Rig rig,
        Child service,
        Fleet fleet,
        long samples
    )
    {
        using var publisher = new Publisher(rig.BrokerPort);
        var wall = new Stopwatch();
        var cpu = service.Cpu;
        for (; samples > 0; samples -= 2 * Stretch)
        {
            var packets = fleet.Next(Math.Min(samples, 2 * Stretch));
            wall.Start();
            await publisher.SendAsync(packets);
            await rig.AcceptedAsync(fleet.Samples);
            wall.Stop();
        }

        return (wall.Elapsed, service.Cpu - cpu);
    }
}
