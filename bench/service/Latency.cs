using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using MQTTnet;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Bench;

/// <summary>
/// From publishing samples that make a block critical to hearing its alarm, at 10,000 samples/s over 10,000 channels.
/// Each of the 1,000 blocks is tripped once, in a run long enough to hold a checkpoint. The same message's trip through the broker alone is the floor.
/// </summary>
internal static class Latency
{
    private const int Assets = 100;
    private const int Probes = Assets * Fleet.Blocks;
    private const int StepMs = 10;
    private const int SamplesInStep = 100;
    private const int StepsInProbe = 10;
    private const int WarmUpSteps = 1000;

    public static async Task RunAsync()
    {
        using var rig = await Rig.StartAsync();
        await rig.StartServiceAsync(Fleet.Model);
        var sent = new ConcurrentDictionary<string, long>();
        ConcurrentBag<double> alarms = [];
        ConcurrentBag<double> echoes = [];
        double MillisecondsSince(string probe) => Stopwatch.GetElapsedTime(sent[probe]).TotalMilliseconds;

        using var listener = new MqttClientFactory().CreateMqttClient();
        listener.ApplicationMessageReceivedAsync += received =>
        {
            var body = JsonSerializer.Deserialize<JsonElement>(received.ApplicationMessage.ConvertPayloadToString());
            if (body.ValueKind == JsonValueKind.String)
            {
                echoes.Add(MillisecondsSince(body.GetString()!));
            }
            else if ($"{body.GetProperty("kind")}/{body.GetProperty("action")}" == "critical/raised")
            {
                alarms.Add(MillisecondsSince($"{body.GetProperty("asset")}/{body.GetProperty("block")}"));
            }

            return Task.CompletedTask;
        };
        await listener.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", rig.BrokerPort).Build());
        await listener.SubscribeAsync("sparewatch/+/alarms", MqttQualityOfServiceLevel.AtLeastOnce);
        await listener.SubscribeAsync("echo", MqttQualityOfServiceLevel.AtLeastOnce);

        var fleet = new Fleet(Assets);
        var run = Stopwatch.StartNew();
        using var publisher = new Publisher(rig.BrokerPort);
        for (var step = -WarmUpSteps; step < Probes * StepsInProbe; step++)
        {
            await Task.Delay(Math.Max(0, (int)(((step + WarmUpSteps) * StepMs) - run.ElapsedMilliseconds)));
            var packets = fleet.Next(SamplesInStep);
            if (step >= 0 && step % StepsInProbe == 0)
            {
                var (block, asset) = Math.DivRem(step / StepsInProbe, Assets);
                var bad = Enumerable
                    .Range(1, 3)
                    .Select(ms =>
                        $$$"""{"time":"{{{DisplayText.Iso(fleet.Time.AddMilliseconds(ms))}}}","values":{"c{{{block * Fleet.Channels / Fleet.Blocks}}}":1}}"""
                    );
                packets.Add(Publisher.Packet($"sparewatch/a{asset}/telemetry", $"[{string.Join(',', bad)}]", 1));
                packets.Add(Publisher.Packet("echo", $"\"a{asset}/b{block}\"", 2));
                sent[$"a{asset}/b{block}"] = Stopwatch.GetTimestamp();
            }

            await publisher.SendAsync(packets);
        }

        Console.WriteLine(
            $"{fleet.Samples / run.Elapsed.TotalSeconds:N0} samples/s for {run.Elapsed.TotalSeconds:0} s"
        );
        await Task.Delay(2000);
        foreach (
            var (name, times) in new[]
            {
                ("broker alone", echoes.Order().ToList()),
                ("publish to alarm", alarms.Order().ToList()),
            }
        )
        {
            Console.WriteLine(
                $"{name}: {times.Count} of {Probes} heard; median {times[times.Count / 2]:0.0} ms, 99th percentile {times[times.Count * 99 / 100]:0.0} ms, worst {times[^1]:0.0} ms"
            );
        }
    }
}
