using Sparewatch.Bench;

const string Usage = """
    dotnet run -c Release --project bench/service -- BENCHMARK

      mqtt [NODE-RED]   one value a message, beside a bare subscriber and, if its path is given, Node-RED
      sockets           our socket code, beside MQTTnet's low-level client
      throughput        50 values a message over 10,000 channels, with and without InfluxDB
      latency           from publishing a bad sample to hearing its alarm, under load
      scale             ten times the channels and ten times the history: time, memory and restart
      outage [MINUTES]  memory while InfluxDB is away, and whether every point arrives afterwards
      replay            CSV files of three shapes, beside only parsing them
      import [SAMPLES]  a history of this size and one of ten times the size: time and memory
      journal FILE...   bytes a sample, for real exports

    Linux only. Needs mosquitto and influxd on PATH. All traffic stays on loopback.
    """;

await (
    args switch
    {
        ["mqtt", .. var nodeRed] => MessageRate.RunAsync(nodeRed.FirstOrDefault()),
        ["sockets"] => MessageRate.CompareSocketsAsync(),
        ["throughput"] => SampleRate.ThroughputAsync(),
        ["latency"] => Latency.RunAsync(),
        ["scale"] => SampleRate.ScaleAsync(),
        ["outage", .. var minutes] => SampleRate.OutageAsync(
            TimeSpan.FromMinutes(double.Parse(minutes.FirstOrDefault() ?? "10", null))
        ),
        ["replay"] => FileRates.ReplayAsync(),
        ["replay-here"] => FileRates.ReplayHereAsync(),
        ["import", .. var samples] => ImportScale.RunAsync(int.Parse(samples.FirstOrDefault() ?? "3000000", null)),
        ["import-here", .. var arguments] => ImportScale.ImportHereAsync(arguments),
        ["journal", .. var files] when files.Length > 0 => Task.Run(() => FileRates.Journal(files)),
        ["bare-subscriber", var port] => MessageRate.SubscribeAsync(int.Parse(port, null)),
        ["low-level-subscriber", var port] => SocketSubscribers.RunLowLevelAsync(int.Parse(port, null)),
        ["own-subscriber", var port] => SocketSubscribers.RunOwnAsync(int.Parse(port, null)),
        _ => Console.Error.WriteLineAsync(Usage),
    }
);
