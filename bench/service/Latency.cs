using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using MQTTnet;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Bench;

/// <summary>From publishing samples that make a block critical to hearing its alarm, under load on 10,000 channels.</summary>
/// <remarks>
/// Each of the 1,000 blocks is tripped once, in a run that holds several checkpoints. A message that is sent with each
/// probe, and passes only through the broker, gives the broker's own delay under the same load.
/// </remarks>
internal sealed class Latency
{
    private const int Probes = SampleRate.Assets * Fleet.Blocks;
    private const int StepMs = 10;
    private const int WarmUpSteps = 500;

    /// <summary>The samples sent while the probes are. A checkpoint comes every 550,000.</summary>
    private const int MeasuredSamples = 1_800_000;

    private const string EchoTopic = "echo";

    /// <summary>An alarm that has not come this long after the last probe counts as not heard.</summary>
    private static readonly TimeSpan MaxLastWait = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<string, long> _sentAt = [];
    private readonly ConcurrentBag<double> _alarmMs = [];
    private readonly ConcurrentBag<double> _echoMs = [];

    public static async Task RunAsync(int samplesPerSecond)
    {
        var steps = PlanSteps(samplesPerSecond * StepMs / 1000);
        Console.WriteLine($"{samplesPerSecond:N0} samples/s for {steps.Count * StepMs / 1000} s each");
        foreach (var contender in Contender.All())
        {
            await new Latency().MeasureAsync(contender, steps);
        }
    }

    /// <summary>The load is made beforehand, so that making it delays nothing.</summary>
    private static List<Step> PlanSteps(int samplesInStep)
    {
        var fleet = new Fleet(SampleRate.Assets);
        var stepsInProbe = Math.Max(1, MeasuredSamples / Probes / samplesInStep);
        var steps = new List<Step>();
        for (var step = -WarmUpSteps; step < Probes * stepsInProbe; step++)
        {
            var packets = fleet.Next(samplesInStep);
            string? probe = null;
            if (step >= 0 && step % stepsInProbe == 0)
            {
                var (block, asset) = Math.DivRem(step / stepsInProbe, SampleRate.Assets);
                probe = $"a{asset}/b{block}";
                packets.Add(Publisher.Packet($"sparewatch/a{asset}/telemetry", BadSamples(block, fleet.Time), 1));
                packets.Add(Publisher.Packet(EchoTopic, $"\"{probe}\"", 2));
            }

            steps.Add(new Step(packets, probe));
        }

        return steps;
    }

    /// <summary>Three in a row confirm that a limit is passed.</summary>
    private static string BadSamples(int block, DateTime after)
    {
        var channel = $"c{block * Fleet.Channels / Fleet.Blocks}";
        var records = Enumerable
            .Range(1, 3)
            .Select(ms => DisplayText.Iso(after.AddMilliseconds(ms)))
            .Select(time => $$$"""{"time":"{{{time}}}","values":{"{{{channel}}}":1}}""");
        return $"[{string.Join(',', records)}]";
    }

    private static string Describe(IEnumerable<double> milliseconds)
    {
        var times = milliseconds.Order().ToList();
        return $"{times.Count} of {Probes} heard; median {times[times.Count / 2]:0.0} ms, "
            + $"99th percentile {times[times.Count * 99 / 100]:0.0} ms, worst {times[^1]:0.0} ms";
    }

    private async Task MeasureAsync(Contender contender, List<Step> steps)
    {
        using var rig = await Rig.StartAsync();
        await rig.StartServiceAsync(Fleet.Model, contender);
        using var listener = new MqttClientFactory().CreateMqttClient();
        listener.ApplicationMessageReceivedAsync += HearAsync;
        await listener.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", rig.BrokerPort).Build());
        await listener.SubscribeAsync("sparewatch/+/alarms", MqttQualityOfServiceLevel.AtLeastOnce);
        await listener.SubscribeAsync(EchoTopic, MqttQualityOfServiceLevel.AtLeastOnce);

        // A collection in this process would count against the broker and the service alike.
        GC.Collect();
        using var publisher = new Publisher(rig.BrokerPort);
        await SendAsync(publisher, steps[..WarmUpSteps]);
        var sending = SendAsync(publisher, steps[WarmUpSteps..]);
        var checkpoints = await rig.CountCheckpointsAsync(until: sending);
        await sending;
        SpinWait.SpinUntil(() => _alarmMs.Count == Probes && _echoMs.Count == Probes, MaxLastWait);
        Console.WriteLine(
            $"{contender.Name}, over {checkpoints} checkpoints: "
                + $"its worst is {_alarmMs.Max() / _echoMs.Max():0.0} times the broker's"
        );
        Console.WriteLine($"  broker alone: {Describe(_echoMs)}");
        Console.WriteLine($"  publish to alarm: {Describe(_alarmMs)}");
    }

    private async Task SendAsync(Publisher publisher, List<Step> steps)
    {
        var run = Stopwatch.StartNew();
        foreach (var (index, step) in steps.Index())
        {
            await Task.Delay(Math.Max(0, (int)((index * StepMs) - run.ElapsedMilliseconds)));
            if (step.Probe is not null)
            {
                _sentAt[step.Probe] = Stopwatch.GetTimestamp();
            }

            await publisher.SendAsync(step.Packets);
        }
    }

    private Task HearAsync(MqttApplicationMessageReceivedEventArgs received)
    {
        var body = JsonSerializer.Deserialize<JsonElement>(received.ApplicationMessage.ConvertPayloadToString());
        if (received.ApplicationMessage.Topic == EchoTopic)
        {
            _echoMs.Add(MillisecondsSince(body.GetString()!));
        }
        else if ($"{body.GetProperty("kind")}/{body.GetProperty("action")}" == "critical/raised")
        {
            _alarmMs.Add(MillisecondsSince($"{body.GetProperty("asset")}/{body.GetProperty("block")}"));
        }

        return Task.CompletedTask;
    }

    private double MillisecondsSince(string probe) => Stopwatch.GetElapsedTime(_sentAt[probe]).TotalMilliseconds;

    /// <param name="Probe">The asset and block that these packets trip, if any.</param>
    private sealed record Step(List<byte[]> Packets, string? Probe);
}
