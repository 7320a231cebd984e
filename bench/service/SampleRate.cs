using System.Diagnostics;

namespace Sparewatch.Bench;

/// <summary>Samples stored and evaluated, through mosquitto. The broker and the load share the machine with the service.</summary>
internal static class SampleRate
{
    /// <summary>These have 10,000 channels.</summary>
    public const int Assets = 100;

    private const long Stretch = 3_000_000;

    /// <summary>Each contender receives the same load, from a cold start.</summary>
    public static async Task ThroughputAsync(long samples)
    {
        var load = new Fleet(Assets).Next(samples);
        double? firstRate = null;
        foreach (var contender in Contender.All())
        {
            using var rig = await Rig.StartAsync();
            var service = await rig.StartServiceAsync(Fleet.Model, contender);
            var (wall, cpu) = await rig.SendAsync(load, samples);
            var rate = samples / wall.TotalSeconds;
            firstRate ??= rate;
            Console.WriteLine(
                $"{contender.Name}: {rate:N0} samples/s, {rate / firstRate:0.00} of the first; "
                    + $"CPU {cpu.TotalMicroseconds / samples:0.00} µs a sample; peak {service.PeakMegabytes:0} MB"
            );
        }
    }

    /// <summary>Memory and the time to restart at 100,000 channels.</summary>
    public static async Task ScaleAsync(long samples)
    {
        var load = new Fleet(10 * Assets).Next(samples);
        double? firstPeak = null;
        TimeSpan? firstRestart = null;
        foreach (var contender in Contender.All())
        {
            using var rig = await Rig.StartAsync();
            var service = await rig.StartServiceAsync(Fleet.Model, contender);
            var (wall, _) = await rig.SendAsync(load, samples);
            var peak = service.PeakMegabytes;
            var (restarted, restart) = await KillAndRestartAsync(rig, service, contender);
            firstPeak ??= peak;
            firstRestart ??= restart;
            Console.WriteLine(
                $"{contender.Name}: {samples / wall.TotalSeconds:N0} samples/s; "
                    + $"peak {peak:0} MB, {peak / firstPeak:0.00} of the first; "
                    + $"ready {restart.TotalSeconds:0.0} s after a kill, {restart / firstRestart:0.00} of the first, "
                    + $"in {restarted.PeakMegabytes:0} MB"
            );
        }
    }

    /// <summary>Whether time and memory grow with the history or the channels.</summary>
    public static async Task GrowthAsync()
    {
        // Each is measured after as many samples again or more, so that all are warm and span several checkpoints.
        (int Assets, long Before, long Measured)[] runs =
        [
            (Assets, Stretch, Stretch),
            (Assets, 19 * Stretch, Stretch),
            (10 * Assets, 10 * Stretch, 10 * Stretch),
        ];
        double? firstEach = null;
        foreach (var (assets, before, measured) in runs)
        {
            using var rig = await Rig.StartAsync();
            var service = await rig.StartServiceAsync(Fleet.Model);
            var fleet = new Fleet(assets);
            await SendInStretchesAsync(rig, fleet, before);
            var each = (await SendInStretchesAsync(rig, fleet, measured)).TotalMicroseconds / measured;
            var peak = service.PeakMegabytes;
            var (_, restart) = await KillAndRestartAsync(rig, service, Contender.OneShard);
            firstEach ??= each;
            Console.WriteLine(
                $"{assets * Fleet.Channels:N0} channels, {fleet.Samples:N0} samples: {each:0.00} µs a sample, "
                    + $"{each / firstEach:0.00} of the first; peak {peak:0} MB; "
                    + $"ready {restart.TotalSeconds:0.0} s after a kill"
            );
        }
    }

    public static async Task OutageAsync(TimeSpan length)
    {
        using var rig = await Rig.StartAsync();
        var influx = new InfluxServer();
        var service = await rig.StartServiceAsync(Fleet.Model, influxUrl: influx.Url);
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

        await influx.StartAsync(rig);
        await rig.AcceptedAsync(fleet.Samples);
        await rig.OutputsCaughtUpAsync();
        Console.WriteLine(
            $"InfluxDB holds {await influx.CountSamplesAsync():N0} of {fleet.Samples:N0}; peak {service.PeakMegabytes:0} MB"
        );
    }

    private static async Task<(Child Service, TimeSpan Time)> KillAndRestartAsync(
        Rig rig,
        Child service,
        Contender contender
    )
    {
        service.Dispose();
        var watch = Stopwatch.StartNew();
        var restarted = await rig.StartServiceAsync(Fleet.Model, contender);
        return (restarted, watch.Elapsed);
    }

    /// <summary>The clock stops while the next stretch of load is made, when the service has nothing to do.</summary>
    private static async Task<TimeSpan> SendInStretchesAsync(Rig rig, Fleet fleet, long samples)
    {
        var total = TimeSpan.Zero;
        for (; samples > 0; samples -= 2 * Stretch)
        {
            var load = fleet.Next(Math.Min(samples, 2 * Stretch));
            total += (await rig.SendAsync(load, fleet.Samples)).Wall;
        }

        return total;
    }
}
