using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Integration.Tests.Service;

namespace Sparewatch.Integration.Tests.Mqtt;

/// <summary>The job that the real command must do on every broker.</summary>
internal static class MainJob
{
    private const int Samples = 2000;

    /// <summary>
    /// Each sample counts once, also those sent while the service is down. A fault then gives one alarm, one command
    /// and a retained status.
    /// </summary>
    /// <param name="port">Where the asset and the pager reach the broker, over TCP.</param>
    public static async Task RunAsync(int port, params string[] brokerOptions)
    {
        using var files = new Scratch();
        var model = files.Write(
            "model.yaml",
            Stack.Model.Replace("policy: expected", "policy: expected, mode: command")
        );
        string[] options = ["--model", model, "--data", files.PathOf("data"), .. brokerOptions];
        var start = DateTime.UtcNow.AddSeconds(-2 * Samples);
        Task SendAsync(int first) =>
            MqttPeer.PublishLinesAsync(
                port,
                Stack.Topic,
                Enumerable
                    .Range(first, Samples / 2)
                    .Select(second =>
                        $$$"""{"time":"{{{DisplayText.Iso(start.AddSeconds(second))}}}","values":{"volts":8}}"""
                    )
            );

        using var pager = await MqttPeer.ConnectWith311Async(port, "sparewatch/sat/alarms");
        using var asset = await MqttPeer.ConnectWith311Async(port, "sparewatch/sat/commands");
        using (var first = await MonitorProcess.RunAsync(options))
        {
            await SendAsync(0);
            await first.ReachAsync("accepted", Samples / 2);
            Assert.Equal(0, await first.TerminateAsync());
        }

        await SendAsync(Samples / 2);
        using var service = await MonitorProcess.RunAsync(options);
        await service.ReachAsync("accepted", Samples);
        await MqttPeer.PublishLinesAsync(port, Stack.Topic, Enumerable.Repeat("""{"values":{"volts":6}}""", 5));

        await service.ReachAsync("accepted", Samples + 5);
        await Eventually.TrueAsync(() => !asset.Heard.IsEmpty && Stack.AlarmsHeard(pager, "raised").Exists(IsCritical));
        await Eventually.TrueAsync(() => HasRetainedStatusAsync(port));
        Assert.Contains("\"block\":\"battery\"", Assert.Single(asset.Heard).Payload);
        Assert.Single(Stack.AlarmsHeard(pager, "raised"), IsCritical);
        Assert.Equal(Samples + 5, await service.InputAsync("accepted"));
        var broker = (await service.GetAsync("feed")).GetProperty("broker");
        Assert.Equal(0, broker.GetProperty("sessions_lost").GetInt32());
    }

    private static bool IsCritical(JsonElement alarm) => alarm.GetProperty("kind").GetString() == "critical";

    private static async Task<bool> HasRetainedStatusAsync(int port)
    {
        using var display = await MqttPeer.ConnectWith311Async(port, "sparewatch/sat/status");
        await Eventually.TrueAsync(() => !display.Heard.IsEmpty);
        return display.Heard.Any(heard => heard.Retained && heard.Payload.Contains("\"state\":\"critical\""));
    }
}
