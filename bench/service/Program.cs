using Sparewatch.Bench;

const string Usage = """
    dotnet run -c Release --project bench/service -- BENCHMARK

      mqtt [NODE-RED]   one value a message, beside a bare subscriber and, if its path is given, Node-RED
      sockets           our socket code, beside MQTTnet's low-level client
      throughput [N]    N samples, 50 a message, over 10,000 channels, until they are stored and evaluated
      influx [N]        the same until InfluxDB has them, beside a bare writer of the same lines
      latency [RATE]    from publishing a bad sample to hearing its alarm, at RATE samples/s
      scale [N]         N samples over 100,000 channels: memory, and the time to restart
      growth            ten times the history, and ten times the channels: time, memory and restart
      outage [MINUTES]  memory while InfluxDB is away, and whether every point arrives afterwards
      replay            CSV files of three shapes, beside only parsing them
      import [SAMPLES]  a history of this size and one of ten times the size: time and memory
      cluster [PART]    three nodes; the parts are throughput [SAMPLES], shards [SECONDS] and faults. Needs nats-server
      journal FILE...   bytes a sample, for real exports

    mqtt, throughput, influx, latency and scale run this build with one shard and with two. They also run an earlier
    release if SPAREWATCH_RELEASE holds the path of its command. To build one:

      git worktree add ../release COMMIT
      dotnet publish ../release/src/Monitor -c Release -o ../release/published
      export SPAREWATCH_RELEASE=$PWD/../release/published/sparewatch

    To measure this build as users get it, precompiled, install it and put its path in SPAREWATCH_INSTALLED.

    Linux only. Needs mosquitto and influxd on PATH. All traffic stays on loopback.
    """;

await (
    args switch
    {
        ["mqtt", .. var nodeRed] => MessageRate.RunAsync(nodeRed.FirstOrDefault()),
        ["sockets"] => MessageRate.CompareSocketsAsync(),
        ["throughput", .. var samples] => SampleRate.ThroughputAsync(NumberOr(samples, 10_000_000)),
        ["influx", .. var samples] => InfluxRate.RunAsync(NumberOr(samples, 3_000_000)),
        ["latency", .. var rate] => Latency.RunAsync(NumberOr(rate, 60_000)),
        ["scale", .. var samples] => SampleRate.ScaleAsync(NumberOr(samples, 9_000_000)),
        ["growth"] => SampleRate.GrowthAsync(),
        ["outage", .. var minutes] => SampleRate.OutageAsync(
            TimeSpan.FromMinutes(double.Parse(minutes.FirstOrDefault() ?? "10", null))
        ),
        ["replay"] => FileRates.ReplayAsync(),
        ["replay-here"] => FileRates.ReplayHereAsync(),
        ["import", .. var samples] => ImportScale.RunAsync(int.Parse(samples.FirstOrDefault() ?? "3000000", null)),
        ["import-here", .. var arguments] => ImportScale.ImportHereAsync(arguments),
        ["cluster", .. var part] => ClusterCosts.RunAsync(part),
        ["journal", .. var files] when files.Length > 0 => Task.Run(() => FileRates.Journal(files)),
        ["bare-subscriber", var port] => MessageRate.SubscribeAsync(int.Parse(port, null)),
        ["low-level-subscriber", var port] => SocketSubscribers.RunLowLevelAsync(int.Parse(port, null)),
        ["own-subscriber", var port] => SocketSubscribers.RunOwnAsync(int.Parse(port, null)),
        _ => Console.Error.WriteLineAsync(Usage),
    }
);

static int NumberOr(string[] arguments, int usual) => arguments is [var number] ? int.Parse(number, null) : usual;
