using System.Diagnostics;
using System.Text;

namespace Sparewatch.Monitor.Tests.Commands.Inputs.Definitions;

/// <summary>Gives each bridge what its ground system's client would, and decodes the message that it makes.</summary>
public class GroundSystemTests
{
    private static readonly DateTime Midnight = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    [Fact]
    public async Task The_yamcs_bridge_uses_the_drafts_channels()
    {
        var payload = await RunPythonAsync(
            """
            from datetime import datetime, timezone
            from types import SimpleNamespace
            from yamcs_to_mqtt import payload

            def value(name, eng_value, status="ACQUIRED"):
                time = datetime(2026, 1, 1, tzinfo=timezone.utc)
                return SimpleNamespace(name=name, eng_value=eng_value, validity_status=status, generation_time=time)

            print(payload([
                value("/Kestrel/Battery/Voltage", 8.05), value("/Kestrel/Battery/Heater", True),
                value("/Kestrel/Light", "ECLIPSE"), value("/Kestrel/Radio/Power", 1.0, "EXPIRED"),
                value("/Kestrel/Wheel/Current", None)]))
            """
        );
        var draft = await Drafted.OfAsync(Repository.PathOf("examples/mission/satellite.xml"));
        AssertDecoded(draft, payload, "/Kestrel/Battery/Voltage", samples: 3);
    }

    [Theory]
    [InlineData("SAT", "None", "SAT__EPS__VOLTS")]
    [InlineData("<%= target_name %>", "'sat'", "EPS__VOLTS")]
    public async Task The_openc3_bridge_uses_the_drafts_channels(string target, string option, string channel)
    {
        var draft = await Drafted.OfTextAsync(
            $"TELEMETRY {target} EPS BIG_ENDIAN\nAPPEND_ITEM VOLTS 32 FLOAT\n"
                + "LIMITS DEFAULT 1 ENABLED 6 7 9 10\nLIMITS TVAC 1 ENABLED 5 6 9 10"
        );
        var payload = await RunPythonAsync(
            $$"""
            from openc3_to_mqtt import payload, stream_items

            [[key, name]] = stream_items({{draft.Report.GetProperty("channels")}}, {{option}})
            assert key == "DECOM__TLM__SAT__EPS__VOLTS__CONVERTED", key
            print(payload([{"__type": "ITEMS", "__time": 1767225600000000000, name: 8.05}], "DEFAULT"))
            """
        );
        AssertDecoded(draft, payload, channel, samples: 2);
    }

    private static void AssertDecoded(Drafted draft, string payload, string channel, int samples)
    {
        var message = ("sparewatch/sat-1/telemetry", Encoding.UTF8.GetBytes(payload), Midnight.AddMinutes(1));
        var status = Heard.Status(draft.Text, [message]);
        var input = status.GetProperty("input");
        Assert.Equal(
            (samples, 0),
            (input.GetProperty("accepted").GetInt32(), input.GetProperty("rejected").GetInt32())
        );
        Assert.Equal(8.05, Drafted.ParameterIn(status, channel).GetProperty("last").GetDouble());
        Assert.Equal(Midnight, status.GetProperty("assets")[0].GetProperty("time").GetDateTime());
        if (!channel.StartsWith("EPS", StringComparison.Ordinal))
        {
            Assert.Contains(payload, File.ReadAllText(Repository.PathOf("docs/guide/ground-systems.md")));
        }
    }

    private static async Task<string> RunPythonAsync(string script)
    {
        var start = new ProcessStartInfo(Repository.RequireProgram("python3"), ["-B", "-c", script])
        {
            WorkingDirectory = Repository.PathOf("examples/mission"),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var python = Process.Start(start);
        var stop = TestContext.Current.CancellationToken;
        var output = await python.StandardOutput.ReadToEndAsync(stop);
        Assert.Equal("", await python.StandardError.ReadToEndAsync(stop));
        return output.Trim();
    }
}
