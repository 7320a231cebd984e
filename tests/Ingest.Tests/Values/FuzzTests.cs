using System.Globalization;
using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Tests.Files;
using Sparewatch.Ingest.Tests.Payloads;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Values;

/// <summary>Damages good input at random. Set SPAREWATCH_TEST_FUZZ to a factor for a longer search.</summary>
public class FuzzTests
{
    private static readonly int Factor = int.Parse(
        Environment.GetEnvironmentVariable("SPAREWATCH_TEST_FUZZ") ?? "1",
        CultureInfo.InvariantCulture
    );

    private static readonly byte[][] Splinters =
    [
        .. "\" \\ , ; \t \n \r { } [ ] : = # . - + / e E 0 9 T Z \0 é \uFEFF \uFFFE 1e308 -1e999 99999999999999999999 null time value \\ud800 0x"
            .Split(' ')
            .Select(Encoding.UTF8.GetBytes),
        [(byte)' '],
        [0xFF],
        [0xFF, 0xFE],
        [0xC3],
        [0xFF, 0xFF, 0xFF, 0xFF, 0x0F],
    ];

    [Theory]
    [InlineData(
        "sparewatch",
        """[{"time": "2026-01-01T00:00:00.5+01:00", "values": {"eps.voltage": "8050 mV", "mode": "SAFE", "count": -1.5e3}}]"""
    )]
    [InlineData(
        "json, records: r, asset: {id}, scale: 1e300, events: [{when: {s: 1}, block: {b}, unit: {s}}]",
        """{"id": "a", "r": [{"ts": 1767225600, "b": "x", "s": 1, "c": [1, {"d": 2}]}]}"""
    )]
    [InlineData("value, channel: temp", "-1 234,5 °F")]
    [InlineData(
        "line-protocol",
        "eps,asset=a\\ b voltage=8.05,mode=\"x\\\"y\",n=3i,f=t 1767225600000000000\nm value=1"
    )]
    [InlineData(
        "telegraf",
        """{"metrics": [{"name": "eps", "tags": {"asset": "a"}, "fields": {"voltage": 8.05}, "timestamp": 1767225600}]}"""
    )]
    [InlineData(
        "senml",
        """[{"bn": "eps.", "bt": 1767225600, "bv": 1, "bu": "mV", "n": "voltage", "v": 8}, {"n": "s", "t": -5, "s": 2}, {"bt": -9, "vs": "x"}]"""
    )]
    public void A_damaged_message_is_read_or_rejected(string format, string payload)
    {
        var listener = new Listener($"{{topic: t, format: {format}}}");
        Fuzz(Encoding.UTF8.GetBytes(payload), 2000, bytes => listener.Hear("t", bytes).Rejections.Count == 0);
    }

    [Theory]
    [InlineData("NBIRTH/n", "integers")]
    [InlineData("DBIRTH/n/d", "deviceBirth")]
    [InlineData("DDATA/n/d", "qualities")]
    public void A_damaged_Sparkplug_message_is_read_or_rejected(string topic, string message)
    {
        var listener = new Listener("{topic: 'spBv1.0/#', format: sparkplug}");
        listener.Hear("spBv1.0/g/DBIRTH/n/d", SparkplugSamples.All["deviceBirth"]);
        Fuzz(SparkplugSamples.All[message], 2000, bytes =>
        {
            var found = listener.Hear($"spBv1.0/g/{topic}", bytes);
            if (listener.Decoder.TakeChangedState() is { } state)
            {
                listener.Decoder.Restore(state);
            }

            return found.Samples.Count > 0;
        });
    }

    [Theory]
    [InlineData(
        "Title\ntime,asset,eps.voltage (mV),mode\n2026-01-01 00:00:00,a,\"8,050.5\",\"x\"\"y\"\n13/01/2026 1:02 PM,b,8 V,SAFE\n"
    )]
    [InlineData("sep=;\ndate;time;channel;value;unit\n01.02.2026;838;temp;1,234;K\n02.02.2026;12:00;count;5;\n")]
    [InlineData(
        "#datatype,string\n,result,table,_time,_value,_field,_measurement,host\n,,0,1767225600,1,voltage,eps,a\n\n,result,table,_time,_value,_field\n,,1,46023.5,2,temp\n"
    )]
    [InlineData("time block type unit\n2026-001T00:00 battery switched 1\n2026-002 \"a b\" failure\n")]
    [InlineData(
        "{\"time\": \"2026-01-01\", \"values\": {\"temp\": [1, \"2 K\"]}}\n{\"time\": 1767225600, \"block\": \"battery\"}\n"
    )]
    [InlineData("eps,asset=a voltage=8.05,s=\"x\" 1767225600\neps voltage=8i 1767225601\n")]
    public void A_damaged_file_is_read_or_refused(string text) =>
        Fuzz(Encoding.UTF8.GetBytes(text), 300, bytes => Collected.From(bytes).Rejections.Count == 0);

    [Fact]
    public void A_damaged_workbook_is_read_or_refused() =>
        Fuzz(
            Workbook.Of(
                (
                    "s",
                    [
                        ["time", "count"],
                        [new DateTime(2026, 1, 1), 1],
                    ],
                    "A2:A3"
                )
            ),
            300,
            bytes => Collected.From(bytes).Samples.Count > 0
        );

    [Theory]
    [InlineData("types")]
    [InlineData("long")]
    [InlineData("series-none")]
    [InlineData("series-snappy-v2")]
    [InlineData("series-zstd")]
    [InlineData("series-lz4")]
    [InlineData("series-delta")]
    public void A_damaged_Parquet_file_is_read_or_refused(string name) =>
        Fuzz(ParquetTests.Fixture(name), 60, bytes => Collected.From(bytes).Samples.Count > 0, Overwrite);

    [Fact]
    public void A_damaged_archive_is_read_or_refused()
    {
        var archive = ZipTests.Zip(("a.csv", ZipTests.Csv(1)), ("b/c.zip", ZipTests.Zip(("d.csv", ZipTests.Csv(2)))));
        Fuzz(archive, 300, bytes => Collected.From(bytes).Samples.Count > 0, Overwrite);
        Fuzz(archive, 300, bytes => Collected.From(bytes).Samples.Count > 0);
    }

    [Fact]
    public void A_damaged_source_is_read_or_refused() =>
        Fuzz(
            """[{topic: 'a/{asset}/#', format: json, channel: '{n}.{field}', zone: '+03:00', channels: {temp: {from: t, scale: 2}}, events: [{when: {s: [1]}, id: {i}}]}]"""u8.ToArray(),
            500,
            bytes =>
                new Ingest.Payloads.PayloadDecoder(
                    ModelReader.Parse($"{Collected.ModelText}sources: {TextFile.Decode(bytes, "model")}"),
                    TimeZoneInfo.Utc
                )
                    .TopicFilters
                    .Count > 0
        );

    [Theory]
    [InlineData("2026-03-29T01:59:60.123456789+01:00")]
    [InlineData("Fri, 13th Feb 2026 3:04:05 p.m. GMT+2")]
    [InlineData("25/10/26 02.30.00")]
    [InlineData("1,767,225,600.5e0")]
    [InlineData("46023.5")]
    public void A_damaged_time_is_read_or_refused(string text)
    {
        var zone = Zones.Find("Europe/Berlin");
        Core.Models.TimeUnit?[] units = [null, null, null, .. Enum.GetValues<Core.Models.TimeUnit>()];
        var round = 0;
        Fuzz(Encoding.UTF8.GetBytes(text), 10_000, bytes =>
            new TimeParser(zone, unit: units[round++ % units.Length]) { HasOneWriter = true }.Read(
                Encoding.UTF8.GetString(bytes),
                out _
            ) == TimeFault.None
        );
    }

    /// <param name="read">Says whether the input was accepted. Both answers must occur, or the damage tests nothing.</param>
    private static void Fuzz(
        byte[] original,
        int rounds,
        Func<byte[], bool> read,
        Func<byte[], Random, byte[]> damage = null
    )
    {
        var random = new Random(original.Length);
        var outcomes = new HashSet<bool>();
        for (var round = 0; round < rounds * Factor; round++)
        {
            var damaged = (damage ?? Damage)(original, random);
            try
            {
                outcomes.Add(read(damaged));
            }
            catch (BadInputException)
            {
                outcomes.Add(false);
            }
            catch (Exception error)
            {
                Assert.Fail($"{DisplayText.Printable(Encoding.Latin1.GetString(damaged), 1000)}\n{error}");
            }
        }

        Assert.Equal(2, outcomes.Count);
    }

    /// <summary>Leaves every offset as it was, so that the damage gets past a binary format's first checks.</summary>
    private static byte[] Overwrite(byte[] original, Random random)
    {
        var bytes = original.ToArray();
        for (var edits = random.Next(1, 4); edits > 0; edits--)
        {
            var at = random.Next(bytes.Length);
            var length = random.Next(4) == 0 ? Math.Min(4, bytes.Length - at) : 1;
            bytes.AsSpan(at, length).Fill((byte)random.Next(256));
        }

        return bytes;
    }

    private static byte[] Damage(byte[] original, Random random)
    {
        var bytes = original.ToList();
        for (var edits = random.Next(1, 5); edits > 0 && bytes.Count > 0; edits--)
        {
            var at = random.Next(bytes.Count);
            var length = Math.Min(random.Next(1, 12), bytes.Count - at);
            switch (random.Next(6))
            {
                case 0:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
                case 1:
                    bytes.RemoveRange(at, length);
                    break;
                case 2:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                case 3 when random.Next(4) == 0:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                default:
                    bytes.InsertRange(at, Splinters[random.Next(Splinters.Length)]);
                    break;
            }
        }

        return [.. bytes];
    }
}
