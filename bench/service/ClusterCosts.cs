using System.Diagnostics;

namespace Sparewatch.Bench;

/// <summary>What a cluster costs, and how soon it gets over a fault. All its processes share this machine.</summary>
internal static class ClusterCosts
{
    private const int Assets = 100;
    private const int UsualShards = 4;
    private const long DefaultSamples = 2_000_000;
    private const int DefaultSeconds = 5;

    /// <summary>This many samples reach every channel of every asset, and so every shard.</summary>
    private const long Round = Assets * Fleet.Channels;

    /// <summary>The fixed load is one round a second, sent in this many even steps.</summary>
    private const int StepsInSecond = 20;

    /// <summary>A node may say that it is ready again after it has reconnected, so all are watched for this long.</summary>
    private static readonly TimeSpan QuorumWatch = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    public static async Task RunAsync(string[] arguments)
    {
        var part = arguments.FirstOrDefault();
        long? size = arguments is [_, var text] ? long.Parse(text, null) : null;
        if (part is not (null or "throughput" or "shards" or "faults"))
        {
            throw new ArgumentException($"There is no part '{part}'; choose throughput, shards or faults.");
        }

        if (part is null or "throughput")
        {
            await CompareThroughputAsync(size ?? DefaultSamples);
        }

        if (part is null or "shards")
        {
            await CompareShardsAsync(TimeSpan.FromSeconds(size ?? DefaultSeconds));
        }

        if (part is null or "faults")
        {
            await TimeFaultsAsync();
        }
    }

    private static async Task CompareThroughputAsync(long samples)
    {
        double? alone = null;
        foreach (var isCluster in new[] { false, true })
        {
            using var rig = new ClusterRig(isCluster, UsualShards);
            await rig.SettleAsync();
            using var publisher = new Publisher(rig.BrokerPort);
            var fleet = new Fleet(Assets);
            await publisher.SendAsync(fleet.Next(samples / 4));
            await ClusterRig.AcceptedAsync(rig.Nodes, fleet.Samples);

            var packets = fleet.Next(samples);
            var before = ProcessorTimes.Of(rig);
            var wall = Stopwatch.StartNew();
            await publisher.SendAsync(packets);
            await ClusterRig.AcceptedAsync(rig.Nodes, fleet.Samples);
            var rate = samples / wall.Elapsed.TotalSeconds;
            var used = ProcessorTimes.Of(rig).Since(before);
            alone ??= rate;
            Console.WriteLine(
                $"{(isCluster ? "three nodes" : "one process")}, {UsualShards} shards: {rate:N0} samples/s until every node has them, "
                    + $"{rate / alone:0.00} of one process; CPU a sample: {used.Nodes.TotalMicroseconds / samples / rig.Nodes.Count:0.00} µs "
                    + $"in each node, {used.Servers.TotalMicroseconds / samples:0.00} µs in all NATS servers"
            );
        }
    }

    private static async Task CompareShardsAsync(TimeSpan length)
    {
        Console.WriteLine($"Share of one core, idle and at {Round:N0} samples/s. NATS and nodes are sums of three.");
        foreach (var shards in new[] { 1, 4, 16 })
        {
            using var rig = new ClusterRig(isCluster: true, shards);
            await rig.SettleAsync();
            using var publisher = new Publisher(rig.BrokerPort);
            var fleet = new Fleet(Assets);
            await publisher.SendAsync(fleet.Next(Round));
            await ClusterRig.AcceptedAsync(rig.Nodes, fleet.Samples);

            var idle = await SharesAsync(rig, () => Task.Delay(length));
            var loaded = await SharesAsync(rig, async () =>
            {
                await SendSteadilyAsync(publisher, fleet, length);
                await ClusterRig.AcceptedAsync(rig.Nodes, fleet.Samples);
            });
            Console.WriteLine($"shards {shards}: idle {idle}; loaded {loaded}");
        }
    }

    private static async Task TimeFaultsAsync()
    {
        using var rig = new ClusterRig(isCluster: true, UsualShards);
        await rig.SettleAsync();
        using var publisher = new Publisher(rig.BrokerPort);
        var fleet = new Fleet(Assets);

        // The fault strikes with input under way. The clock stops when every shard has also taken input sent after it.
        async Task TimeAsync(string name, Func<Task<Member>> find, Action<Member> strike, Action<Member> mend)
        {
            await SendSteadilyAsync(publisher, fleet, TimeSpan.FromSeconds(2));
            var victim = await find();
            await publisher.SendAsync(fleet.Next(Round));
            var clock = Stopwatch.StartNew();
            strike(victim);
            await publisher.SendAsync(fleet.Next(Round));
            await ClusterRig.AcceptedAsync(rig.Nodes.Except([victim]), fleet.Samples);
            Console.WriteLine($"{name}: every shard had caught up after {clock.Elapsed.TotalSeconds:0.0} s");
            mend(victim);
            await rig.SettleAsync();
        }

        await TimeAsync("owner killed", rig.FirstOwnerAsync, node => node.Kill(), node => node.Restart());
        await TimeAsync("owner paused", rig.FirstOwnerAsync, node => node.Signal("STOP"), node => node.Signal("CONT"));
        await TimeAsync(
            "stream leader killed",
            rig.FirstStreamLeaderAsync,
            server => server.Kill(),
            server => server.Restart()
        );
        await TimeLossOfQuorumAsync(rig);
    }

    private static async Task TimeLossOfQuorumAsync(ClusterRig rig)
    {
        var clock = Stopwatch.StartNew();
        rig.Servers[1].Kill();
        rig.Servers[2].Kill();
        var lastReady = TimeSpan.Zero;
        var isAnyReady = true;
        while (clock.Elapsed < QuorumWatch)
        {
            isAnyReady = (await Task.WhenAll(rig.Nodes.Select(ClusterRig.IsReadyAsync))).Contains(true);
            lastReady = isAnyReady ? clock.Elapsed : lastReady;
            await Task.Delay(PollInterval);
        }

        var outcome = isAnyReady ? "a node STILL said that it was ready" : "no node said that it was ready";
        Console.WriteLine($"no quorum: {outcome} after {lastReady.TotalSeconds:0.0} s");
    }

    private static async Task SendSteadilyAsync(Publisher publisher, Fleet fleet, TimeSpan length)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1) / StepsInSecond);
        for (var step = 0; step < length.TotalSeconds * StepsInSecond; step++)
        {
            await timer.WaitForNextTickAsync();
            await publisher.SendAsync(fleet.Next(Round / StepsInSecond));
        }
    }

    private static async Task<string> SharesAsync(ClusterRig rig, Func<Task> work)
    {
        var before = ProcessorTimes.Of(rig);
        var clock = Stopwatch.StartNew();
        await work();
        var wall = clock.Elapsed;
        var used = ProcessorTimes.Of(rig).Since(before);
        return $"broker {used.Broker / wall:0.0%}, NATS {used.Servers / wall:0.0%}, nodes {used.Nodes / wall:0.0%} over {wall.TotalSeconds:0.0} s";
    }

    private sealed record ProcessorTimes(TimeSpan Broker, TimeSpan Servers, TimeSpan Nodes)
    {
        public static ProcessorTimes Of(ClusterRig rig) => new(rig.Broker.Cpu, Sum(rig.Servers), Sum(rig.Nodes));

        public ProcessorTimes Since(ProcessorTimes earlier) =>
            new(Broker - earlier.Broker, Servers - earlier.Servers, Nodes - earlier.Nodes);

        private static TimeSpan Sum(List<Member> members) =>
            TimeSpan.FromTicks(members.Sum(member => member.Process.Cpu.Ticks));
    }
}
