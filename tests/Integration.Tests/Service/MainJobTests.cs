using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Integration.Tests.Service;

public class MainJobTests
{
    [Fact]
    public async Task Twenty_thousand_samples_count_once_reach_influx_alarm_once_and_replay_alike()
    {
        await using var stack = await Stack.StartAsync();
        using var pager = await MqttPeer.ConnectAsync(stack.Broker.Port, "sparewatch/+/alarms");
        using var service = await stack.RunAsync();
        await stack.SendAsync([
            .. stack.Samples(0, 19_900),
            .. Enumerable.Range(19_900, 100).Select(second => stack.Sample(second, 6.5)),
        ]);
        await stack.SendAsync(stack.Samples(0, 500));
        await service.ReachAsync("duplicate", 500);

        Assert.Equal(
            (20_000, 500, 0),
            (
                await service.InputAsync("accepted"),
                await service.InputAsync("duplicate"),
                await service.InputAsync("rejected")
            )
        );
        await stack.ExpectInInfluxAsync(20_000);
        var last = (await stack.Influx.QueryAsync("db", "SELECT * FROM parameter ORDER BY time DESC LIMIT 1")).Single();
        Assert.Equal(
            (stack.TimeOf(19_999), "sat", "battery", "volts", 6.5, 6.5),
            (
                last["time"].GetString(),
                last["asset"].GetString(),
                last["block"].GetString(),
                last["channel"].GetString(),
                last["value"].GetDouble(),
                last["expected"].GetDouble()
            )
        );
        await stack.ExpectInInfluxAsync(1, "alarm", "id", "kind = 'critical' AND action = 'raised'");
        await Eventually.TrueAsync(() => Stack.AlarmsHeard(pager, "raised").Count >= 3);
        Assert.Equal(
            "critical",
            Assert
                .Single(Stack.AlarmsHeard(pager, "raised"), alarm => alarm.GetProperty("pages").GetBoolean())
                .GetProperty("kind")
                .GetString()
        );

        // A newcomer gets the retained status.
        using var display = await MqttPeer.ConnectAsync(stack.Broker.Port, "sparewatch/sat/status");
        await Eventually.TrueAsync(() =>
            display.Heard.Any(heard =>
                heard.Payload.Contains("\"samples\":20000") && heard.Payload.Contains("\"state\":\"critical\"")
            )
        );

        // The recording is taken while the service runs.
        var live = (await service.GetAsync("changes?limit=1000"))
            .EnumerateArray()
            .Select(stored => stored.GetProperty("change").GetRawText())
            .ToList();
        Assert.Equal(
            0,
            (
                await CommandResult.RunAsync("export", "--data", stack.Folder, "--out", stack.Files.PathOf("run.swr"))
            ).Exit
        );
        var replayed = new List<string>();
        using (var recording = Recordings.Open(stack.Files.PathOf("run.swr")))
        {
            var player = new JournalApplier(recording.Start, change =>
                replayed.Add(JsonSerializer.Serialize<Change>(change, Json.Compact))
            );
            recording.Entries().ToList().ForEach(entry => player.Apply(entry));
        }

        Assert.Equal(live, replayed.Take(live.Count));
        var replay = await CommandResult.RunAsync(
            "replay",
            stack.Files.PathOf("run.swr"),
            "--json",
            "--influx",
            stack.Influx.Url,
            "--bucket",
            "db",
            "--run",
            "last night"
        );
        Assert.Equal(
            (await service.GetAsync("status")).GetProperty("input").GetRawText(),
            JsonSerializer.Serialize(replay.Json.GetProperty("input"), Json.Compact)
        );
        await stack.ExpectInInfluxAsync(20_000, where: "\"run\" = 'last night'");
        await stack.ExpectInInfluxAsync(20_000);
        Assert.Single(Stack.AlarmsHeard(pager, "raised"), alarm => alarm.GetProperty("kind").GetString() == "critical");
    }

    [Fact]
    public async Task With_no_broker_the_embedded_one_takes_input_and_sends_a_command()
    {
        using var files = new Scratch();
        var model = files.Write(
            "model.yaml",
            Stack.Model.Replace("policy: expected", "policy: expected, mode: command")
        );
        using var service = await MonitorProcess.RunAsync("--model", model, "--data", files.PathOf("data"));
        using var asset = await MqttPeer.ConnectAsync(service.BrokerPort, "sparewatch/sat/commands");
        await MqttPeer.PublishLinesAsync(
            service.BrokerPort,
            Stack.Topic,
            [
                .. Enumerable.Repeat("""{"values":{"volts":8}}""", 500),
                .. Enumerable.Repeat("""{"values":{"volts":6}}""", 5),
            ]
        );

        // Each was acknowledged, so each is stored, and equal values with no time are no repeats.
        Assert.Equal(505, await service.InputAsync("accepted"));
        await Eventually.TrueAsync(() => !asset.Heard.IsEmpty);
        var command = JsonNode.Parse(Assert.Single(asset.Heard).Payload).AsObject();
        Assert.Equal(["id", "block", "unit", "expires"], command.Select(field => field.Key));
        await asset.PublishAsync(
            "sparewatch/sat/events",
            $$"""{"block":"battery","type":"switched","unit":{{command["unit"]}}}"""
        );
        Assert.Equal(
            1,
            (await service.GetAsync("assets/sat")).GetProperty("blocks")[0].GetProperty("active_unit").GetInt32()
        );

        using var second = new MonitorProcess(
            MonitorProcess.RunArguments("--model", model, "--data", files.PathOf("data"))
        );
        Assert.Equal(2, await second.ExitAsync());
        Assert.Contains("is in use by another Sparewatch process", second.Log);
        Assert.Equal(0, await service.TerminateAsync());
    }

    [Fact]
    public async Task An_acknowledgement_and_a_changed_limit_outlast_a_kill_and_nothing_pages_again()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using var pager = await MqttPeer.ConnectAsync(stack.Broker.Port, "sparewatch/+/alarms");
        string before;
        using (var service = await stack.RunAsync())
        {
            await stack.SendAsync(Enumerable.Range(0, 10).Select(second => stack.Sample(second, 6)));
            await service.ReachAsync("accepted", 10);
            var id = (await service.GetAsync("alarms?kind=critical"))
                .GetProperty("alarms")[0]
                .GetProperty("id")
                .GetString();
            (
                await service.Http.PostAsJsonAsync($"/api/v1/alarms/{id}/acknowledge", new { by = "night shift" })
            ).EnsureSuccessStatusCode();
            (
                await service.Http.PutAsync(
                    "/api/v1/model?by=day+shift",
                    new StringContent(Stack.Model.Replace("6.8", "6.5"))
                )
            ).EnsureSuccessStatusCode();
            await Eventually.TrueAsync(() => Stack.AlarmsHeard(pager, "acknowledged").Count == 3);
            before = (await service.GetAsync("status")).GetProperty("alarms").GetRawText();
        }

        using var restarted = await stack.RunAsync();
        Assert.Equal(before, (await restarted.GetAsync("status")).GetProperty("alarms").GetRawText());
        Assert.Contains("critical: 6.5", await restarted.Http.GetStringAsync("/api/v1/model"));
        await stack.SendAsync([stack.Sample(20, 6)]);
        await stack.SendAsync(["""{"block":"radio"}"""], "sparewatch/sat/events");
        await Eventually.TrueAsync(() =>
            Stack.AlarmsHeard(pager, "raised").Any(alarm => alarm.GetProperty("kind").GetString() == "failure_batch")
        );
        Assert.Single(Stack.AlarmsHeard(pager, "raised"), alarm => alarm.GetProperty("kind").GetString() == "critical");

        // An edited file takes over again.
        restarted.Kill();
        stack.Files.Write("model.yaml", Stack.Model.Replace("6.8", "6.9"));
        using var edited = await stack.RunAsync();
        Assert.Contains("critical: 6.9", await edited.Http.GetStringAsync("/api/v1/model"));
    }
}
