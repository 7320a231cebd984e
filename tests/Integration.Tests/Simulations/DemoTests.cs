using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Commands;
using Sparewatch.Monitor.Commands.Simulation;
using Sparewatch.Monitor.Settings;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Integration.Tests.Simulations;

public sealed class DemoTests
{
    internal static ServiceSettings OnFreePorts(Scratch data) =>
        new()
        {
            Folder = data.Folder,
            Listen = new("http://127.0.0.1:0"),
            Embedded = new() { Endpoint = new(System.Net.IPAddress.Loopback, 0) },
        };

    [Fact]
    public async Task The_first_minute_shows_what_it_promises_and_no_false_alarm()
    {
        using var data = new Scratch();
        await using var demo = await Demo.StartAsync(
            ScenarioFile.DemoWithStation(),
            DateTime.UtcNow,
            OnFreePorts(data),
            TextWriter.Null
        );
        var service = demo.Host.Service;
        var present = demo.Simulation.Now;
        BlockStatus Block(string asset, string block) =>
            service.Reader.StatusOf(asset).Blocks.Single(status => status.Id == block);
        double Interruption(string asset) => service.Reader.StatusOf(asset).InterruptionProbability.LeadTime;

        // Two switches are due before the truth would hurt, one drift has time, and one switch was commanded in time.
        Assert.Equal(
            [
                "aurora battery Dangerous",
                "aurora battery SwitchDue",
                "borealis payload Dangerous",
                "borealis payload SwitchDue",
            ],
            service.Reader.OpenAlarms().Select(alarm => $"{alarm.Asset} {alarm.Block} {alarm.Kind}").Order()
        );
        Assert.InRange(
            Block("aurora", "battery").SwitchBy.Value,
            present.AddHours(12),
            demo.Simulation.Active("aurora", "battery").CriticalAt.Value
        );
        var pass = Block("aurora", "battery").SwitchContact;
        Assert.InRange(pass.Start, present, Block("aurora", "battery").SwitchBy.Value);
        Assert.Contains(service.Reader.OpenAlarms(), alarm => alarm.Message.Contains(pass.Describe()));
        Assert.Equal(ForecastState.Crossing, Block("corona", "wheel-y").Forecast);
        var faded = demo.Simulation.Services.First(unit => unit is { Asset: "corona", Block: "transmitter" });
        Assert.True(faded.Until < faded.CriticalAt);

        // That one command passed over the spare that had failed its checkout.
        var commanded = Assert.Single(demo.Simulation.TruthOf("corona").Commands);
        Assert.Equal(("transmitter", 0, 2), (commanded.Block, commanded.From.Number, commanded.To.Number));
        Assert.Equal(2, Block("corona", "transmitter").ActiveUnit);
        Assert.NotNull(Block("corona", "computer").Recovery?.Lower);

        // The ground station has a model of its own, and a switch ahead that needs no pass.
        var station = service.Reader.StatusOf("svalbard");
        Assert.Equal("demo-station", service.Reader.Models.Of("svalbard").Name);
        Assert.Empty(station.Contacts);
        Assert.InRange(
            Block("svalbard", "amplifier").SwitchBy.Value,
            present.AddDays(14),
            demo.Simulation.End.AddDays(30)
        );

        Assert.True(Interruption("borealis") > 0.5);
        await demo.AdvanceToAsync(present.AddSeconds(30));
        Assert.True(Interruption("borealis") < 0.05);

        await demo.AdvanceToAsync(present.AddSeconds(55));
        var paged = Assert.Single(service.Reader.OpenAlarms(), alarm =>
            alarm is { Asset: "corona", WantsAttention: true }
        );
        Assert.Equal((AlarmKind.FailureBatch, "power-bus"), (paged.Kind, paged.Block));
        Assert.Equal(4, service.Reader.StatusOf("corona").OpenBatch.Size);

        // The operator confirms twice, the satellite confirms again, and one reserve is used.
        Assert.True(Interruption("aurora") > 0.5);
        var confirm = new OperatorCommand(OperatorAction.Switch, "aurora", "test") { Block = "battery", Unit = 1 };
        Assert.Null(await service.ExecuteAsync(confirm));
        await service.ExecuteAsync(confirm);
        await demo.AdvanceToAsync(present.AddMinutes(30));
        Assert.Equal(
            (1, HealthState.Normal),
            (Block("aurora", "battery").ActiveUnit, Block("aurora", "battery").State)
        );
        Assert.True(Interruption("aurora") < 0.05);
        Assert.DoesNotContain(service.Reader.OpenAlarms(), alarm => alarm.Active);

        // The cascade is long over, and has paged once.
        var end = demo.Simulation.Now;
        var changes = service.Reader.Changes<AlarmChange>("corona", present, end, 1000);
        Assert.Equal(paged.Id, Assert.Single(changes, change => change.Pages).Alarm.Id);

        var replayed = (await CommandResult.RunAsync("replay", data.Folder, "--json")).Json;
        Assert.Equal(0, replayed.GetProperty("input").GetProperty("rejected").GetInt32());
        Assert.Equal(
            ["aurora battery", "borealis payload", "corona transmitter"],
            replayed
                .GetProperty("alarms")
                .EnumerateArray()
                .Where(alarm =>
                    alarm.GetProperty("kind").GetString()
                        is not ("failed" or "failure_batch" or "system_risk" or "recovery_due")
                )
                .Select(alarm => $"{alarm.GetProperty("asset")} {alarm.GetProperty("block")}")
                .Distinct()
                .Order()
        );
    }

    [Fact]
    public async Task The_command_prints_an_address_that_goes_on_live_and_stops_cleanly()
    {
        using StringWriter output = new(),
            error = new();
        using var stop = new CancellationTokenSource();
        var shared = TextWriter.Synchronized(output);
        var running = Task.Run(() =>
            CommandLine.RunAsync(
                ["demo", "--listen", "http://localhost:0"],
                new Terminal(shared, TextWriter.Synchronized(error)),
                stop.Token
            )
        );
        string Address()
        {
            lock (shared)
            {
                return Regex.Match(output.ToString(), @"Console: (http://127\.0\.0\.1:\d+/)").Groups[1].Value;
            }
        }

        await Eventually.TrueAsync(() => Address() != "" || running.IsCompleted);
        using var http = new HttpClient { BaseAddress = new(Address()) };
        async Task<long> AcceptedAsync() =>
            JsonElement
                .Parse(await http.GetStringAsync("api/v1/status"))
                .GetProperty("input")
                .GetProperty("accepted")
                .GetInt64();
        var history = await AcceptedAsync();
        await Eventually.TrueAsync(async () => await AcceptedAsync() > history);
        await stop.CancelAsync();

        Assert.True(history > 100_000);
        Assert.True(await running == 0, error.ToString());
    }

    [Theory]
    [InlineData("--data", "USED", "new or empty folder")]
    [InlineData("--listen", "http://0.0.0.0:0", "on loopback")]
    [InlineData("--bucket", "demo", "needs --influx")]
    public async Task It_keeps_to_itself(string option, string value, string expected)
    {
        using var used = new Scratch();
        used.Write("precious", "");

        var result = await CommandResult.RunAsync("demo", option, value.Replace("USED", used.Folder));

        Assert.Equal(2, result.Exit);
        Assert.Contains(expected, result.Error);
    }
}
