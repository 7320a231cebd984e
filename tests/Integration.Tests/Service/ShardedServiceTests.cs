using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Integration.Tests.Outputs.Notifications;

namespace Sparewatch.Integration.Tests.Service;

/// <summary>The real service with four shards, beside the same with one.</summary>
public class ShardedServiceTests
{
    private const int SamplesInRound = 5;

    private static readonly string[] Assets = [.. Enumerable.Range(0, 8).Select(number => $"sat-{number}")];

    [Fact]
    public async Task Through_a_kill_a_new_model_and_a_split_four_shards_tell_everyone_what_one_does()
    {
        var outcomes = await Task.WhenAll(RunAsync(shards: 1, splitTo: 3), RunAsync(shards: 4, splitTo: 2));
        Assert.Equal(outcomes[0], outcomes[1]);
    }

    /// <returns>What an operator could see at the end, without times and ids.</returns>
    private static async Task<List<string>> RunAsync(int shards, int splitTo)
    {
        await using var stack = await Stack.StartAsync();
        await using var hook = await Hook.StartAsync();
        using var peer = await MqttPeer.ConnectAsync(stack.Broker.Port, "sparewatch/+/alarms");
        string[] receivers = ["--notify", Hook.WriteFile(stack.Files, hook.As("json"))];
        string[] options = [.. stack.Options(), .. receivers, "--shards", $"{shards}"];
        using (var killed = await MonitorProcess.RunAsync(options))
        {
            await SendAsync(stack, Assets, round: 0, volts: 8);
            await killed.ReachAsync("accepted", Assets.Length * SamplesInRound);
            killed.Kill();
        }

        await SendAsync(stack, Assets, round: 1, volts: 8);
        List<string> seen = [];
        using (var service = await MonitorProcess.RunAsync(options))
        {
            await service.ReachAsync("accepted", 2 * Assets.Length * SamplesInRound);
            using var model = new StringContent(
                Stack.Model.Replace("critical: 6.8", "critical: 7.5"),
                null,
                "application/yaml"
            );
            (await service.Http.PutAsync("/api/v1/model?by=flight", model)).EnsureSuccessStatusCode();

            // Only the new model makes this value critical.
            await using var stream = await service.Http.GetStreamAsync("/api/v1/stream");
            await SendAsync(stack, Assets[..^1], round: 2, volts: 7);
            var raised = await CriticalAlarmsAsync(stream, Assets.Length - 1);
            await Eventually.TrueAsync(() => PagesOf(hook).Count >= raised.Count);
            foreach (var id in raised)
            {
                var answer = await service.Http.PostAsJsonAsync(
                    $"/api/v1/alarms/{id}/acknowledge",
                    new { by = "flight" }
                );
                answer.EnsureSuccessStatusCode();
            }

            await Eventually.TrueAsync(() => hook.Types.Count(type => type == "acknowledged") >= raised.Count);
            await stack.ExpectInInfluxAsync(((3 * Assets.Length) - 1) * SamplesInRound);
            seen.AddRange(await MetricsAsync(service));
            await ExpectRecordingToMatchAsync(service, stack);
            Assert.Equal(0, await service.TerminateAsync());
        }

        // The broker holds this for the session, which the new folder carries on.
        await SendAsync(stack, Assets[^1..], round: 2, volts: 7);
        var folder = stack.Files.PathOf("split");
        var split = await CommandResult.RunAsync(
            "split",
            "--data",
            stack.Folder,
            "--shards",
            $"{splitTo}",
            "--out",
            folder
        );
        Assert.True(split.Exit == 0, split.Error);
        using var last = await MonitorProcess.RunAsync([.. stack.Options(folder: folder), .. receivers]);
        await stack.ExpectInInfluxAsync(3 * Assets.Length * SamplesInRound);
        await Eventually.TrueAsync(() => PagesOf(hook).Contains(Assets[^1]));
        seen.AddRange(Summary(await last.GetAsync("status")));
        Assert.Equal(0, await last.TerminateAsync());

        List<string> Published() => CriticalAssets(Stack.AlarmsHeard(peer, "raised"));
        await Eventually.TrueAsync(() => Published().Contains(Assets[^1]));
        Assert.Equal(Assets, PagesOf(hook));
        Assert.Equal(Assets, Published());
        return seen;
    }

    private static async Task SendAsync(Stack stack, string[] assets, int round, double volts)
    {
        var samples = Enumerable
            .Range(round * SamplesInRound, SamplesInRound)
            .Select(second => stack.Sample(second, volts));
        using var peer = await MqttPeer.ConnectAsync(stack.Broker.Port);
        foreach (var asset in assets)
        {
            await peer.PublishAsync($"sparewatch/{asset}/telemetry", $"[{string.Join(',', samples)}]");
        }
    }

    private static async Task<List<string>> CriticalAlarmsAsync(Stream stream, int count)
    {
        var items = await SseParser
            .Create(stream)
            .EnumerateAsync()
            .Where(item => item.EventType == "alarm")
            .Select(item =>
                (Id: long.Parse(item.EventId, null), Change: JsonSerializer.Deserialize<JsonElement>(item.Data))
            )
            .Where(item =>
                item.Change.GetProperty("action").GetString() == "raised"
                && IsCritical(item.Change.GetProperty("alarm"))
            )
            .Take(count)
            .ToListAsync()
            .AsTask()
            .WaitAsync(TimeSpan.FromSeconds(90));
        Assert.Equal(items.Select(item => item.Id).Order(), items.Select(item => item.Id));
        return items.ConvertAll(item => item.Change.GetProperty("alarm").GetProperty("id").GetString());
    }

    private static async Task ExpectRecordingToMatchAsync(MonitorProcess service, Stack stack)
    {
        var file = stack.Files.PathOf("live.swr");
        await File.WriteAllBytesAsync(file, await service.Http.GetByteArrayAsync("/api/v1/recording"));
        var replay = await CommandResult.RunAsync("replay", file, "--json");
        Assert.Equal(BlocksOf(await service.GetAsync("status")), BlocksOf(replay.Json));
    }

    private static async Task<IEnumerable<string>> MetricsAsync(MonitorProcess service)
    {
        var lines = (await service.Http.GetStringAsync("/metrics")).Split('\n');
        var counts = lines
            .Where(line => Regex.IsMatch(line, "^sparewatch_(assets|open_alarms|ready|input.*accepted)"))
            .ToList();
        Assert.Contains(counts, line => Regex.IsMatch(line, $"^sparewatch_assets.* {Assets.Length}$"));
        return counts;
    }

    private static bool IsCritical(JsonElement alarm) => alarm.GetProperty("kind").GetString() == "critical";

    private static List<string> CriticalAssets(IEnumerable<JsonElement> alarms) =>
        [
            .. alarms
                .Where(IsCritical)
                .Select(alarm => alarm.GetProperty("asset").GetString())
                .Order(StringComparer.Ordinal),
        ];

    private static List<string> PagesOf(Hook hook) =>
        CriticalAssets(hook.Taken.Where(post => post.Pages).Select(post => post.Alarm));

    private static List<string> BlocksOf(JsonElement status) =>
        [
            .. status
                .GetProperty("assets")
                .EnumerateArray()
                .SelectMany(asset => asset.GetProperty("blocks").EnumerateArray())
                .Select(block =>
                    $"{block.GetProperty("state")} {JsonSerializer.Serialize(block.GetProperty("parameters"))}"
                ),
        ];

    private static IEnumerable<string> Summary(JsonElement status) =>
        status
            .GetProperty("alarms")
            .EnumerateArray()
            .Select(alarm =>
                $"{alarm.GetProperty("asset")} {alarm.GetProperty("kind")} {alarm.GetRawText().Contains("flight")}"
            )
            .Order(StringComparer.Ordinal)
            .Concat(BlocksOf(status));
}
