using System.Text.Json;
using Sparewatch.Ingest.Models;
using static System.FormattableString;

namespace Sparewatch.Monitor.Tests.Commands.Inputs;

public sealed class InitCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string Draft => _scratch.PathOf("model.yaml");

    [Fact]
    public async Task A_draft_has_channels_units_a_period_and_limits_that_its_data_keeps_within()
    {
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, 3000)
            .Select(minute =>
                Invariant(
                    $"{1767225600 + (60 * minute)},{8.1 + (0.2 * Math.Sin(Math.Tau * minute / 95)) + (0.05 * random.NextDouble()):F4} V,{random.Next(900, 999)} mA,NOMINAL,{minute % 2},7\n"
                )
            );
        var events = _scratch.Write("events.csv", "time,block,type,unit\n2026-01-02,radio,switched,2\n");
        var status = await DraftAndReplayAsync(
            _scratch.Write("sat-1.csv", "time,eps.voltage,eps.current,obc.mode,heater,serial\n" + string.Concat(rows)),
            events
        );
        Assert.DoesNotContain(status.GetProperty("alarms").EnumerateArray(), alarm =>
            alarm.GetProperty("kind").GetString() is "dangerous" or "critical" or "stale"
        );

        var model = ModelFile.Load(Draft);
        var voltage = model.Parameters.First();
        var current = model.Parameters.ElementAt(1);
        Assert.Equal(
            ["eps:0", "obc:0", "heater:0", "serial:0", "radio:2"],
            model.Blocks.Select(block => $"{block.Id}:{block.Reserves}")
        );
        Assert.Equal(("sat-1", "V", "A", null), (model.Name, voltage.Unit, current.Unit, current.Period));
        Assert.Equal(95, voltage.Period.Value.TotalMinutes, 0.1);
        Assert.Equal(8.125, voltage.Envelope.Nominal, 0.02);
        Assert.InRange(current.Envelope.Low.Dangerous, 0.85, 0.9);
        Assert.Equal([true, true, false, false], model.Parameters.Select(parameter => parameter.Envelope.HasLimits));
        Assert.Contains("Seen: NOMINAL", model.Text);
        Assert.All(model.Text.Split('\n').Where(line => line.Contains("critical:", StringComparison.Ordinal)), line =>
            Assert.EndsWith("# suggested", line)
        );
    }

    [Fact]
    public async Task Any_heading_and_any_size_of_number_make_a_valid_draft()
    {
        string[] names = ["+X panel", "a: b # c", "null", "007", "say \"hi\"", "Напряжение 🔋", "/", "{x}.[y]"];
        double[] sizes = [1e-300, 1e-9, -1, 0, 1e15, 1e308, 1e-320, 123456.789];
        var rows = Enumerable
            .Range(0, 60)
            .Select(row =>
                $"{1767225600 + row},{string.Join(',', sizes.Select(size => Invariant($"{size * (1 + (row % 7 * 1e-3)):E9}")))}\n"
            );
        await DraftAndReplayAsync(
            _scratch.Write(
                "#.csv",
                $"time,{string.Join(',', names.Select(name => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\""))}\n{string.Concat(rows)}"
            )
        );
        Assert.Equal(names, ModelFile.Load(Draft).Channels);
    }

    [Theory]
    [InlineData("cubebel2-voltages")]
    [InlineData("enso-battery-voltage")]
    [InlineData("geoscan-panel-temperature")]
    [InlineData("grbalpha-battery-voltage")]
    [InlineData("grbalpha-obc-temperature")]
    [InlineData("grifex-bus-voltage")]
    public async Task A_real_export_is_drafted_and_replayed_with_no_editing(string name)
    {
        var status = await DraftAndReplayAsync(Repository.PublicData($"exports/{name}.csv"));
        Assert.Equal(0, status.GetProperty("input").GetProperty("unknown").GetInt32());
        Assert.DoesNotContain(status.GetProperty("alarms").EnumerateArray(), alarm =>
            alarm.GetProperty("kind").GetString() == "critical"
        );
    }

    [Fact]
    public async Task Misuse_is_refused_and_an_existing_model_is_kept()
    {
        var file = _scratch.Write("a.csv", "time,v\n2026-01-01,1\n");
        var words = _scratch.Write("b.csv", "time,v\n2026-01-01,Off\n");
        foreach (
            var (arguments, cause) in new (string[], string)[]
            {
                ([], "give telemetry files"),
                ([file, "--for", "1s"], "either files"),
                ([words], "no numbers"),
                ([file, "--out", words], "exists"),
                ([file, "--zone", "Moon"], "unknown time zone"),
                ([file, "--encoding", "x"], "unknown encoding"),
                ([file, "--asset", "a/b"], "--asset"),
            }
        )
        {
            var result = await CommandResult.RunAsync(["init", .. arguments]);
            Assert.Equal((2, ""), (result.Exit, result.Out));
            Assert.Contains(cause, result.Error);
        }

        Assert.EndsWith("Off\n", await File.ReadAllTextAsync(words));
    }

    [Fact]
    public async Task A_counter_gets_no_limits_but_steady_wear_does()
    {
        var rows = Enumerable
            .Range(0, 200)
            .Select(row =>
                Invariant(
                    $"{1767225600 + (3600 * row)},{3600 * (row % 90)},{row * 7 % 256},{row + 0.25},{row / 70},{9 + (0.013 * row):F3},{20 + (row % 3)}\n"
                )
            );
        await DraftAndReplayAsync(
            _scratch.Write("a.csv", "time,since,frame,age,reboot_count,crack,level\n" + string.Concat(rows))
        );
        var limited = ModelFile.Load(Draft).Parameters.Where(parameter => parameter.Envelope.HasLimits);
        Assert.Equal(["crack", "level"], limited.Select(parameter => parameter.Channel));
    }

    [Theory]
    [InlineData("v", "-9999", 20, true)]
    [InlineData("v (mV)", "-9999", 8000, true)]
    [InlineData("v", "65535", 400, true)]
    [InlineData("v", "-127", 20, true)]
    [InlineData("v", "9.9E+37", 20, true)]
    [InlineData("v", "255", 250, false)]
    [InlineData("v", "-99", -100, false)]
    public async Task A_code_for_no_reading_is_left_out_unless_it_could_be_one(
        string heading,
        string code,
        int level,
        bool isCode
    )
    {
        var rows = Enumerable
            .Range(0, 100)
            .Select(row => $"{1767225600 + (3600 * row)},{(row % 25 > 20 ? code : level + (row * 7 % 4))}\n");
        var status = await DraftAndReplayAsync(_scratch.Write("a.csv", $"time,{heading}\n{string.Concat(rows)}"));
        var parameter = status.GetProperty("assets")[0].GetProperty("blocks")[0].GetProperty("parameters")[0];
        Assert.Equal(isCode ? 84 : 100, parameter.GetProperty("samples").GetInt32());
        Assert.Empty(status.GetProperty("alarms").EnumerateArray());
        var envelope = ModelFile.Load(Draft).Parameters.Single().Envelope;
        Assert.InRange((envelope.High.Critical - envelope.Low.Critical).Value / Math.Abs(envelope.Nominal), 0, 0.5);
    }

    [Theory]
    [InlineData("time,Probe,Probe\n2026-01-01,1,2\n", "Probe #1|Probe #2")]
    [InlineData("time,Probe (A),Probe (B)\n2026-01-01,1,2\n", "Probe (A)|Probe (B)")]
    [InlineData("time,sensor,reading,quality\n2026-01-01,a,1,192\n2026-01-01,b,2,192\n", "a|b")]
    [InlineData(
        "#,time,\"Temp, °F (LGR S/N: 1, LBL: in)\",\"Temp, °F (LGR S/N: 1, LBL: out)\"\n1,2026-01-01,1,2\n",
        "Temp in|Temp out"
    )]
    [InlineData("2026-01-01,1,2\n", "2|3")]
    public async Task Two_series_become_two_channels(string text, string channels)
    {
        var status = await DraftAndReplayAsync(_scratch.Write("a.csv", text));
        Assert.Equal(channels.Split('|'), ModelFile.Load(Draft).Channels);
        Assert.Equal(0, status.GetProperty("input").GetProperty("unknown").GetInt32());
    }

    [Fact]
    public async Task Series_that_may_be_channels_or_assets_are_refused()
    {
        var result = await CommandResult.RunAsync(
            "init",
            _scratch.Write("a.csv", "time,Ort,Wert\n2026-01-01,a,1\n2026-01-01,b,2\n")
        );
        Assert.Equal(2, result.Exit);
        Assert.Contains("--channel-column 'Ort'", result.Error);
    }

    public void Dispose() => _scratch.Dispose();

    private async Task<JsonElement> DraftAndReplayAsync(params string[] files)
    {
        var drafted = (await CommandResult.RunAsync(["init", .. files, "--out", Draft, "--json"])).Json;
        Assert.Equal(await File.ReadAllTextAsync(Draft), drafted.GetProperty("model").GetString());
        Assert.Equal(0, (await CommandResult.RunAsync("check", Draft)).Exit);
        return (await CommandResult.RunAsync(["replay", .. files, "--model", Draft, "--json"])).Json;
    }
}
