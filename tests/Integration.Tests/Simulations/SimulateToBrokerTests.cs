using System.Text.Json;
using Sparewatch.Monitor.Commands;

namespace Sparewatch.Integration.Tests.Simulations;

public sealed class SimulateToBrokerTests : IDisposable
{
    private readonly Scratch _files = new();

    public SimulateToBrokerTests() =>
        _files.Write(
            "model.yaml",
            """
            version: 1
            name: sat
            blocks:
              - {id: battery, reserves: 2, parameters: [{channel: volts, nominal: 8, low: {critical: 7}}]}
              - {id: radio, reserves: 1}
            """
        );

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("max")]
    [InlineData("100000")]
    public async Task A_fast_run_sends_every_sample_and_ends_on_the_wall_clock(string speed)
    {
        await using var broker = await Mosquitto.StartAsync();
        using var listener = await MqttPeer.ConnectAsync(broker.Port, "sparewatch/sat/telemetry");
        var before = DateTime.UtcNow;

        var result = await CommandResult.RunAsync(
            "simulate",
            Scenario("duration: 10d\nhistory: 9d"),
            "--broker",
            broker.Url,
            "--speed",
            speed,
            "--json"
        );

        Assert.Equal(1441, result.Json.GetProperty("samples").GetInt32());
        await Eventually.TrueAsync(() => Times(listener).Length == 1441);
        Assert.Equal(Times(listener).Distinct().Order(), Times(listener));
        Assert.InRange(Times(listener)[^1], before.AddSeconds(-1), DateTime.UtcNow);
    }

    [Fact]
    public async Task A_live_run_obeys_a_command_once_and_an_expired_one_never_and_follows_the_operator()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var ground = await MqttPeer.ConnectAsync(broker.Port, "sparewatch/sat/+");
        using var stop = new CancellationTokenSource();
        var running = RunAsync(
            stop.Token,
            Scenario("duration: 2d\nhistory: 1d"),
            "--broker",
            broker.Url,
            "--truth",
            _files.Folder,
            "--json"
        );
        await Eventually.TrueAsync(() => !ground.Heard.IsEmpty);
        Task Command(string id, int unit, int minutes) =>
            ground.PublishAsync(
                "sparewatch/sat/commands",
                JsonSerializer.Serialize(
                    new
                    {
                        id,
                        block = "battery",
                        unit,
                        expires = DateTime.UtcNow.AddMinutes(minutes),
                    }
                )
            );
        JsonElement[] Events() =>
            [
                .. ground
                    .Heard.Where(heard => heard.Topic == "sparewatch/sat/events")
                    .Select(heard => JsonElement.Parse(heard.Payload)),
            ];

        await Command("stale", 2, -1);
        await Command("absurd", 7, 60);
        await ground.PublishAsync("sparewatch/sat/commands", "{not json");
        await Command("good", 1, 60);
        await Command("good", 1, 60);
        await ground.PublishAsync(
            "sparewatch/sat/status",
            """{"blocks": [{"id": "battery", "active_unit": 0}, {"id": "radio", "active_unit": 1}]}"""
        );
        await Eventually.TrueAsync(() => Events().Length >= 2);
        await stop.CancelAsync();

        var result = await running;
        Assert.Equal(
            ["battery 1", "radio 1"],
            Events().Select(happened => $"{happened.GetProperty("block")} {happened.GetProperty("unit")}")
        );
        Assert.Equal("good", Events()[0].GetProperty("id").GetString());
        Assert.Equal(1, result.Json.GetProperty("commands_obeyed").GetInt32());
        Assert.Matches("(?s)'stale': it expired.*no unit 7.*cannot be read", result.Error);
        Assert.Contains("\nsat,battery,1,", File.ReadAllText(_files.PathOf("true-units.csv")));
    }

    [Fact]
    public async Task A_resumed_run_keeps_its_start_and_repeats_no_history()
    {
        await using var broker = await Mosquitto.StartAsync();
        var scenario = Scenario("duration: 2d\nhistory: 1d\nlive_interval: 100ms");
        async Task<(DateTime From, DateTime FirstSent)> PlayBrieflyAsync()
        {
            using var listener = await MqttPeer.ConnectAsync(broker.Port, "sparewatch/sat/telemetry");
            using var stop = new CancellationTokenSource();
            var running = RunAsync(
                stop.Token,
                scenario,
                "--broker",
                broker.Url,
                "--resume",
                _files.PathOf("mark"),
                "--json"
            );
            await Eventually.TrueAsync(() => !listener.Heard.IsEmpty && File.Exists(_files.PathOf("mark")));
            await stop.CancelAsync();
            return ((await running).Json.GetProperty("from").GetDateTime(), Times(listener)[0]);
        }

        var first = await PlayBrieflyAsync();
        var second = await PlayBrieflyAsync();

        Assert.Equal(first.From, first.FirstSent);
        Assert.Equal(first.From, second.From);
        Assert.True(second.FirstSent > first.From.AddDays(1));
    }

    [Fact]
    public async Task A_broker_that_refuses_the_telemetry_is_an_error()
    {
        await using var broker = new Mosquitto();
        await broker.ResumeAsync($"acl_file {broker.Files.Write("acl", "topic read #\n")}");

        var result = await CommandResult.RunAsync("simulate", Scenario("duration: 1h"), "--broker", broker.Url);

        Assert.Equal(1, result.Exit);
        Assert.Contains("not authorized", result.Error);
    }

    private static DateTime[] Times(MqttPeer listener) =>
        [
            .. listener
                .Heard.Select(heard => JsonElement.Parse(heard.Payload))
                .SelectMany(message =>
                    message.ValueKind == JsonValueKind.Array ? message.EnumerateArray().ToArray() : [message]
                )
                .Select(frame => frame.GetProperty("time").GetDateTime()),
        ];

    private static Task<CommandResult> RunAsync(CancellationToken stop, params string[] arguments) =>
        Task.Run(async () =>
        {
            using StringWriter output = new(),
                error = new();
            var exit = await CommandLine.RunAsync(["simulate", .. arguments], new Terminal(output, error), stop);
            return new CommandResult(exit, output.ToString(), error.ToString());
        });

    private string Scenario(string keys) => _files.Write("scenario.yaml", $"version: 1\nmodel: model.yaml\n{keys}");
}
