using System.Globalization;
using System.Text.Json;

namespace Sparewatch.Integration.Tests.Service;

/// <summary>The service under load while everything around it breaks. SPAREWATCH_TEST_KILLS=50 gives the long form.</summary>
public class ChaosTests(ITestOutputHelper output)
{
    private const int SamplesInRound = 3000;

    private static readonly int Kills = int.Parse(
        Environment.GetEnvironmentVariable("SPAREWATCH_TEST_KILLS") ?? "6",
        CultureInfo.InvariantCulture
    );

    [Fact]
    public async Task Through_kills_outages_and_a_slow_disk_every_sample_counts_once_and_the_state_is_an_undisturbed_runs()
    {
        await using var stack = await Stack.StartAsync();
        var random = new Random(8);

        // It has a broker of its own, and nothing happens to it.
        await using var calmBroker = await Mosquitto.StartAsync();
        using var calm = await MonitorProcess.RunAsync(
            "--model",
            stack.Files.PathOf("model.yaml"),
            "--data",
            stack.Files.PathOf("calm"),
            "--broker",
            calmBroker.Url
        );
        string[] slowDisk =
        [
            Repository.RequireProgram("strace"),
            "-D",
            "-f",
            "--seccomp-bpf",
            "-o",
            "/dev/null",
            "-e",
            "trace=fsync,fdatasync",
            "-e",
            "inject=fsync,fdatasync:delay_exit=50ms",
        ];
        foreach (var round in Enumerable.Range(0, Kills))
        {
            using var service = await new MonitorProcess(
                MonitorProcess.RunArguments(stack.Options()),
                round % 3 == 1 ? slowDisk : null
            ).ReadyAsync();
            var before = await service.InputAsync("accepted");
            var sending = Task.WhenAll(
                SendRoundAsync(stack, stack.Broker.Port, round),
                SendRoundAsync(stack, calmBroker.Port, round)
            );
            await service.ReachAsync("accepted", before + random.Next(1, SamplesInRound / 2));
            await Task.Delay(random.Next(30));
            service.Kill();
            await sending;
            if (round % 5 == 2)
            {
                await stack.Broker.StopAsync();
                await stack.Broker.ResumeAsync();
            }

            if (round % 10 == 1)
            {
                await stack.Influx.StopAsync();
            }
            else if (round % 10 == 3)
            {
                await stack.Influx.ResumeAsync();
            }
        }

        await (Kills % 10 is 2 or 3 ? stack.Influx.ResumeAsync() : Task.CompletedTask);
        using var last = await stack.RunAsync();
        var total = Kills * (SamplesInRound + 2);
        await Task.WhenAll(last.ReachAsync("accepted", total), calm.ReachAsync("accepted", total));
        await stack.ExpectInInfluxAsync(Kills * SamplesInRound);
        await stack.ExpectInInfluxAsync(Kills, "failure", "count");
        Assert.Equal((total, 0), (await last.InputAsync("accepted"), await last.InputAsync("rejected")));
        Assert.Equal(await StateAsync(calm), await StateAsync(last));
        output.WriteLine(
            $"{Kills} kills, {total} inputs, {await last.InputAsync("duplicate")} redelivered and counted as duplicates."
        );
    }

    [Fact]
    public async Task On_a_full_disk_nothing_is_acknowledged_and_all_arrives_once_there_is_room()
    {
        await using var stack = await Stack.StartAsync();
        async Task FillAsync(MonitorProcess service, int first)
        {
            await Disk.FillAsync(service);
            await stack.SendAsync(stack.Samples(first, 2000));
            await Eventually.TrueAsync(async () => !await service.IsReadyAsync());
            Assert.Contains("cannot be written", (await service.GetAsync("feed")).GetProperty("reason").GetString());
        }

        using (var service = await Disk.RunAsync(stack.Options()))
        {
            await FillAsync(service, 0);
            await Disk.FreeAsync(service);
            await stack.ExpectInInfluxAsync(2000);
            Assert.True(await service.IsReadyAsync());
            await FillAsync(service, 2000);
            Assert.Equal(1, await service.TerminateAsync());
        }

        using var restarted = await stack.RunAsync();
        await stack.ExpectInInfluxAsync(4000);
        Assert.Equal(4000, await restarted.InputAsync("accepted"));
    }

    [Fact]
    public async Task A_backup_taken_under_load_restores_to_a_service_that_carries_on()
    {
        await using var stack = await Stack.StartAsync(influx: false);
        using (var service = await stack.RunAsync())
        {
            var sending = stack.SendAsync(stack.Samples(0, 10_000));
            await service.ReachAsync("accepted", 1000);
            Assert.Equal(
                0,
                (
                    await CommandResult.RunAsync(
                        "backup",
                        "--data",
                        stack.Folder,
                        "--out",
                        stack.Files.PathOf("backup")
                    )
                ).Exit
            );
            Assert.Equal(
                0,
                (
                    await CommandResult.RunAsync(
                        "restore",
                        stack.Files.PathOf("backup"),
                        "--data",
                        stack.Files.PathOf("restored")
                    )
                ).Exit
            );
            await sending;
            await service.ReachAsync("accepted", 10_000);
        }

        using var restored = await MonitorProcess.RunAsync(stack.Options(folder: stack.Files.PathOf("restored")));
        Assert.InRange(await restored.InputAsync("accepted"), 500, 10_000);
        await stack.SendAsync(stack.Samples(0, 10_001, inMessage: 100));
        await restored.ReachAsync("accepted", 10_001);
        Assert.Equal(10_001, await restored.InputAsync("accepted"));
    }

    /// <summary>A round has a dip below the critical limit, late samples, a failure and its end.</summary>
    private static async Task SendRoundAsync(Stack stack, int port, int round)
    {
        var first = round * SamplesInRound;
        var seconds = Enumerable
            .Range(first, SamplesInRound)
            .OrderBy(second => second % 500 == 7 ? second + 200 : second);
        await MqttPeer.PublishLinesAsync(
            port,
            Stack.Topic,
            seconds.Select(second =>
                stack.Sample(second, second - first is > 1100 and < 1150 ? 6 : 8 + (second % 7 / 100.0))
            )
        );
        await MqttPeer.PublishLinesAsync(
            port,
            "sparewatch/sat/events",
            new[] { ("failure", 1), ("restored", 2) }.Select(report =>
                $$"""{"time":"{{stack.TimeOf(first + report.Item2)}}","block":"radio","type":"{{report.Item1}}"}"""
            )
        );
    }

    /// <summary>All that the data decides. What goes by the time of arrival differs between any two runs.</summary>
    private static async Task<string> StateAsync(MonitorProcess service)
    {
        var blocks = (await service.GetAsync("assets/sat")).GetProperty("blocks").EnumerateArray();
        var alarms = (await service.GetAsync("alarms?limit=1000"))
            .GetProperty("alarms")
            .EnumerateArray()
            .Where(alarm =>
                alarm.GetProperty("kind").GetString() is "critical" or "dangerous" or "failed" or "past_excursion"
            );
        IEnumerable<JsonElement> Fields(JsonElement of, params string[] names) => names.Select(of.GetProperty);
        return string.Join(
            '\n',
            [
                await service.InputAsync("late"),
                .. blocks
                    .SelectMany(block => Fields(block, "state", "active_unit", "reserves_left", "parameters"))
                    .Select(field => field.GetRawText()),
                .. alarms.SelectMany(alarm => Fields(alarm, "kind", "message")).Select(field => field.GetRawText()),
            ]
        );
    }
}
