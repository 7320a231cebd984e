using System.Diagnostics;
using MQTTnet;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Bench;

/// <summary>Messages of one value through mosquitto at QoS 1, from the first publish until the consumer has the last.</summary>
internal static class MessageRate
{
    public const int Burst = 100_000;
    public const string Topic = "sparewatch/a/telemetry";
    private const int Bursts = 7;
    private const int SocketBursts = 3;

    public static async Task RunAsync(string? nodeRed)
    {
        var rigs = new List<Rig>();
        async Task<Rig> NewRigAsync()
        {
            rigs.Add(await Rig.StartAsync());
            return rigs[^1];
        }

        try
        {
            var bareRig = await NewRigAsync();
            var bare = bareRig.Start(Environment.ProcessPath!, "bare-subscriber", $"{bareRig.BrokerPort}");
            await bare.SaysAsync("subscribed");
            List<Consumer> consumers = [new("bare MQTTnet subscriber", bareRig, bare)];
            foreach (var contender in Contender.All())
            {
                var rig = await NewRigAsync();
                var service = await rig.StartServiceAsync(Fleet.Model, contender);
                consumers.Add(new Consumer(contender.Name, rig, service) { Has = rig.AcceptedAsync });
            }

            if (nodeRed is not null)
            {
                var rig = await NewRigAsync();
                consumers.Add(new Consumer("Node-RED, moving average", rig, await StartNodeRedAsync(rig, nodeRed)));
            }

            await CompareAsync(consumers, Bursts);
        }
        finally
        {
            rigs.ForEach(rig => rig.Dispose());
        }
    }

    /// <summary>Compares our own socket code with MQTTnet's low-level client. Both only acknowledge and count.</summary>
    public static async Task CompareSocketsAsync()
    {
        using Rig libraryRig = await Rig.StartAsync(),
            ownRig = await Rig.StartAsync();
        var library = libraryRig.Start(Environment.ProcessPath!, "low-level-subscriber", $"{libraryRig.BrokerPort}");
        var own = ownRig.Start(Environment.ProcessPath!, "own-subscriber", $"{ownRig.BrokerPort}");
        await library.SaysAsync("subscribed");
        await own.SaysAsync("subscribed");
        await CompareAsync(
            [new("bare LowLevelMqttClient", libraryRig, library), new("our socket code", ownRig, own)],
            SocketBursts
        );
    }

    private static async Task CompareAsync(List<Consumer> consumers, int bursts)
    {
        // They take turns, since a shared machine's speed drifts by more than they differ. The first turn only warms them up.
        var first = DateTime.UtcNow.Date.AddDays(-20);
        for (var burst = 0; burst <= bursts; burst++)
        {
            var packets = Enumerable
                .Range(burst * Burst, Burst)
                .Select(number =>
                    Publisher.Packet(
                        Topic,
                        $$$"""{"time":"{{{DisplayText.Iso(first.AddSeconds(number))}}}","values":{"c0":{{{8 + (number % 9 / 100.0)}}}}}""",
                        number
                    )
                )
                .ToList();
            foreach (var consumer in consumers)
            {
                await consumer.TakeAsync(packets);
            }
        }

        foreach (var consumer in consumers)
        {
            var ratios = consumer
                .Rates.Zip(consumers[0].Rates, (rate, bareRate) => rate / bareRate)
                .Skip(1)
                .Order()
                .ToList();
            Console.WriteLine(
                $"{consumer.Name}: {consumer.Rates.Skip(1).Order().ElementAt(bursts / 2):N0} messages/s, {ratios[bursts / 2]:0.00} of bare ({ratios[0]:0.00} to {ratios[^1]:0.00}), "
                    + $"CPU {consumer.Process.Cpu.TotalMicroseconds / ((bursts + 1) * Burst):0} µs a message, peak {consumer.Process.PeakMegabytes:0} MB"
            );
        }
    }

    /// <summary>The baseline, in a process of its own: it acknowledges and counts, with the large window that loses nothing.</summary>
    public static async Task SubscribeAsync(int port)
    {
        using var client = new MqttClientFactory().CreateMqttClient();
        var count = 0;
        client.ApplicationMessageReceivedAsync += _ =>
            ++count % Burst == 0 ? Console.Out.WriteLineAsync($"received {count};") : Task.CompletedTask;
        await client.ConnectAsync(
            new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", port).WithReceiveMaximum(ushort.MaxValue).Build()
        );
        await client.SubscribeAsync(Topic, MqttQualityOfServiceLevel.AtLeastOnce);
        Console.WriteLine("subscribed");
        await Task.Delay(TimeSpan.FromMinutes(30));
    }

    private static async Task<Child> StartNodeRedAsync(Rig rig, string program)
    {
        var average =
            $"const n = (context.get('n') || 0) + 1, m = context.get('m') || 0; context.set('n', n); context.set('m', m + (msg.payload.values.c0 - m) / 20); "
            + $"if (n % {Burst} == 0) node.log('received ' + n + ';');";
        var flow = rig.Write(
            "flows.json",
            $$"""
            [{"id": "t", "type": "tab"},
             {"id": "b", "type": "mqtt-broker", "broker": "127.0.0.1", "port": "{{rig.BrokerPort}}", "protocolVersion": "5", "receiveMaximum": 65535, "autoConnect": true},
             {"id": "i", "z": "t", "type": "mqtt in", "topic": "{{Topic}}", "qos": "1", "datatype": "json", "broker": "b", "wires": [["f"]]},
             {"id": "f", "z": "t", "type": "function", "func": "{{average}}", "outputs": 0, "wires": []}]
            """
        );
        var settings = rig.Write(
            "settings.js",
            $"module.exports = {{uiHost: '127.0.0.1', uiPort: {Rig.FreePort()}, telemetry: {{enabled: false}}}};"
        );
        var child = rig.Start(program, "--userDir", rig.Folder, "--settings", settings, flow);
        await child.SaysAsync("Connected to broker");
        await Task.Delay(1000);
        return child;
    }

    private sealed record Consumer(string Name, Rig Rig, Child Process)
    {
        public Func<long, Task> Has { get; init; } = count => Process.SaysAsync($"received {count};");

        public List<double> Rates { get; } = [];

        public async Task TakeAsync(List<byte[]> packets)
        {
            using var publisher = new Publisher(Rig.BrokerPort);
            var watch = Stopwatch.StartNew();
            await publisher.SendAsync(packets);
            await Has((Rates.Count + 1L) * Burst);
            Rates.Add(Burst / watch.Elapsed.TotalSeconds);
        }
    }
}
