using System.IO.Compression;
using System.Text;
using System.Text.Json;
using static System.FormattableString;

namespace Sparewatch.Monitor.Tests.Commands.Inputs;

/// <summary>Two days of a sinking voltage, in every form that we read.</summary>
public sealed class SameStatusTests : IDisposable
{
    private const string Model = """
        version: 1
        name: sat-1
        blocks:
          - id: battery
            reserves: 1
            parameters:
              - {channel: eps.voltage, unit: V, nominal: 8.1, low: {dangerous: 7.4, critical: 6.8}}
              - {channel: eps.current, unit: A, nominal: 1, high: {critical: 2}}

        """;

    private static readonly Row[] Rows = [.. Enumerable.Range(0, 48).Select(hour => new Row(hour))];

    private static readonly Dictionary<string, Func<byte[]>> Files = new()
    {
        ["long CSV"] = () =>
            Text("time,asset,channel,value", row =>
                $"{row.Iso},sat-1,eps.voltage,{row.Volts}\n{row.Iso},sat-1,eps.current,{row.Amps}"
            ),
        ["gzipped"] = () => Zipped(Wide()),
        ["German CSV"] = () =>
            Text("Zeit;EPS.Voltage;EPS.Current", row =>
                $"{row.Time:dd.MM.yyyy HH:mm};{Comma(row.Volts)};{Comma(row.Amps)}"
            ),
        ["JSON Lines"] = () => Text("", Own),
        ["line protocol"] = () => Text("", Line),
        ["Telegraf JSON"] = () => Text("", Telegraf),
        ["xlsx"] = () =>
            Workbook.Of(
                (
                    "Data",
                    [
                        ["time", "eps.voltage", "eps.current"],
                        .. Rows.Select(row => new object[] { row.Time, row.Volts, row.Amps }),
                    ],
                    null
                )
            ),
        ["Grafana"] = () =>
            [
                0xFF,
                0xFE,
                .. Encoding.Convert(
                    Encoding.UTF8,
                    Encoding.Unicode,
                    Text("\"Time\"\t\"eps.voltage\"\t\"eps.current\"", row =>
                        $"{row.Time:yyyy-MM-dd HH:mm:ss}\t{row.Volts} V\t{(row.Amps < 1 ? $"{row.Milliamps} mA" : Invariant($"{row.Amps} A"))}"
                    )
                ),
            ],
        ["InfluxDB"] = () =>
            [
                .. Text("#group,false\n,result,table,_time,_value,_field,_measurement", row =>
                    $",,0,{row.Iso},{row.Volts},voltage,eps"
                ),
                .. Text("\n#group,false\n,result,table,_time,_value,_field,_measurement", row =>
                    $",,1,{row.Iso},{row.Amps},current,eps"
                ),
            ],
        ["Yamcs"] = () =>
            Text(
                "Time\teps.voltage\teps.current",
                row => $"{row.Iso}\t{row.Volts}\t\n{row.Iso}\t\t{row.Amps}",
                newestFirst: true
            ),
        ["OpenC3"] = () =>
            Text("% TIME,TARGET,PACKET,EPS.VOLTAGE,EPS.CURRENT", row =>
                $"{row.Time:s}.000000000Z,INST,HK,{row.Volts},{row.Amps}"
            ),
    };

    private static readonly Dictionary<string, Func<Row, (string Topic, byte[] Payload)[]>> Sources = new()
    {
        [""] = row => [("sparewatch/sat-1/telemetry", Bytes(Own(row)))],
        [
            "{topic: t, format: json, zone: '+02:00', channels: {eps.voltage: power.0, eps.current: {from: power.1, scale: 0.001}}}"
        ] = row =>
            [
                (
                    "t",
                    Bytes($$"""{"Time": "{{row.Time.AddHours(2):s}}", "power": ["{{row.Volts}}", {{row.Milliamps}}]}""")
                ),
            ],
        ["{topic: '{asset}/{channel}', format: value}"] = row =>
            [("sat-1/eps.voltage", Bytes($"{row.Volts}")), ("sat-1/eps.current", Bytes($"{row.Amps}"))],
        ["{topic: t, format: line-protocol}"] = row => [("t", Bytes(Line(row)))],
        ["{topic: t, format: telegraf}"] = row => [("t", Bytes(Telegraf(row)))],
        ["{topic: t, format: senml}"] = row =>
            [
                (
                    "t",
                    Bytes(
                        $$"""[{"bn": "eps.", "bt": {{row.Seconds}}, "n": "voltage", "v": {{row.Volts}}}, {"n": "current", "u": "mA", "v": {{row.Milliamps}}}]"""
                    )
                ),
            ],
        ["{topic: 'spBv1.0/#', format: sparkplug}"] = row =>
            [($"spBv1.0/g/{(row.Hour == 0 ? "NBIRTH" : "NDATA")}/sat-1", SparkplugSamples.All[$"hour{row.Hour}"])],
    };

    private readonly Scratch _scratch = new();

    public static TheoryData<string> FileForms => [.. Files.Keys];

    public static TheoryData<string> MessageForms => [.. Sources.Keys];

    [Theory]
    [MemberData(nameof(FileForms))]
    public async Task A_file_gives_the_status_of_the_plain_CSV(string form) =>
        await AssertSameAsync(await ReplayAsync(Files[form]()));

    [Theory]
    [MemberData(nameof(MessageForms))]
    public async Task Messages_give_the_status_of_the_plain_CSV(string source)
    {
        // Only a bare value goes by its arrival; the others come late, so that falling back on it would show.
        var delay = TimeSpan.FromMinutes(source.Contains("format: value", StringComparison.Ordinal) ? 0 : 7);
        var messages = Rows.SelectMany(row =>
            Sources[source](row).Select(message => (message.Topic, message.Payload, row.Time + delay))
        );
        await AssertSameAsync(Heard.Status($"{Model}sources: [{source}]", messages));
    }

    public void Dispose() => _scratch.Dispose();

    private static FormattableString Own(Row row) =>
        $$$"""{"time": "{{{row.Iso}}}", "values": {"eps.voltage": {{{row.Volts}}}, "eps.current": {{{row.Amps}}} }}""";

    private static FormattableString Line(Row row) =>
        $"eps,asset=sat-1 voltage={row.Volts},current={row.Amps} {row.Seconds}000000000";

    private static FormattableString Telegraf(Row row) =>
        $$"""{"fields": {"voltage": {{row.Volts}}, "current": {{row.Amps}} }, "name": "eps", "tags": {"asset": "sat-1"}, "timestamp": {{row.Seconds}} }""";

    private static string Comma(double value) => Invariant($"{value}").Replace('.', ',');

    private static byte[] Bytes(FormattableString text) => Encoding.UTF8.GetBytes(Invariant(text));

    private static byte[] Wide() => Text("time,eps.voltage,eps.current", row => $"{row.Iso},{row.Volts},{row.Amps}");

    private static byte[] Text(string header, Func<Row, FormattableString> line, bool newestFirst = false) =>
        Encoding.UTF8.GetBytes(
            $"{header}\n{string.Concat(Rows.OrderBy(row => newestFirst ? -row.Hour : 0).Select(row => Invariant(line(row)) + "\n"))}"
        );

    private static byte[] Zipped(byte[] content)
    {
        using var zipped = new MemoryStream();
        using (var zip = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            zip.Write(content);
        }

        return zipped.ToArray();
    }

    private async Task AssertSameAsync(JsonElement status)
    {
        var expected = await ReplayAsync(Wide());
        Assert.Equal(96, expected.GetProperty("input").GetProperty("accepted").GetInt32());
        Assert.Equal(
            "dangerous",
            expected.GetProperty("assets")[0].GetProperty("blocks")[0].GetProperty("state").GetString()
        );
        Assert.All(["assets", "alarms", "input"], part =>
            Assert.Equal(
                JsonSerializer.Serialize(expected.GetProperty(part)),
                JsonSerializer.Serialize(status.GetProperty(part))
            )
        );
    }

    private async Task<JsonElement> ReplayAsync(byte[] content)
    {
        await File.WriteAllBytesAsync(_scratch.PathOf("export"), content);
        var result = await CommandResult.RunAsync(
            "replay",
            _scratch.PathOf("export"),
            "--model",
            _scratch.Write("model.yaml", Model),
            "--json"
        );
        Assert.Equal("", result.Error);
        return result.Json;
    }

    private sealed record Row(int Hour)
    {
        public DateTime Time => new DateTime(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc).AddHours(Hour);

        public string Iso => Invariant($"{Time:s}Z");

        public long Seconds => new DateTimeOffset(Time).ToUnixTimeSeconds();

        public double Volts => (8100 - (20 * Hour)) / 1000.0;

        public int Milliamps => 980 + (2 * Hour);

        public double Amps => Milliamps / 1000.0;
    }
}
