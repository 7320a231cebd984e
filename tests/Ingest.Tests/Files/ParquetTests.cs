using System.Globalization;
using System.IO.Compression;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Files;

/// <summary>The files come from pyarrow, by Fixtures/write_parquet.py.</summary>
public sealed class ParquetTests
{
    private static readonly string Archive = Repository.PathOf("tests/Ingest.Tests/Files/Fixtures/parquet.zip");

    public static TheoryData<string> Series =>
        [
            .. "none snappy gzip brotli zstd lz4".Split(' ').SelectMany(codec => new[] { codec, $"{codec}-v2" }),
            .. "plain full-dictionary checksums int96 delta split".Split(' '),
        ];

    public static byte[] Fixture(string name)
    {
        using var archive = ZipFile.OpenRead(Archive);
        using var content = new MemoryStream();
        archive.GetEntry($"{name}.parquet").Open().CopyTo(content);
        return content.ToArray();
    }

    [Theory]
    [MemberData(nameof(Series))]
    public void Every_compression_and_encoding_gives_what_the_same_csv_gives(string variant)
    {
        var rows = Enumerable
            .Range(0, 300)
            .Select(i =>
            {
                double? temp = i % 7 == 0 || i is >= 100 and < 160 ? null : i / 4.0;
                return string.Create(
                    CultureInfo.InvariantCulture,
                    $"{1767225600 + i},sat-{i % 3},{temp},{(i * i) - 50}\n"
                );
            });

        var found = Collected.From(Fixture($"series-{variant}"));

        Assert.Equal(Collected.From("time,asset,temp,count\n" + string.Concat(rows)).Samples, found.Samples);
        Assert.Empty(found.Rejections);
    }

    [Theory]
    [InlineData("types")]
    [InlineData("types-in-integers")]
    public void Each_type_keeps_its_value(string name)
    {
        using var table = Table.Open($"{Archive}/{name}.parquet", new ReadOptions());

        Assert.True(table.Read());
        Assert.Equal(
            [
                "ms=2026-01-01T00:00:00.1230000Z",
                "us=2026-01-01T00:00:00.1234560",
                "ns=2026-01-01T00:00:00.1234567Z",
                "endless=out of range",
                "date=2026-01-31",
                "clock32=08:38:01.5000000",
                "clock64=08:38:01.5000000",
                "float16=1.5",
                "float32=8.05",
                "int8=-128",
                "uint32=4294967295",
                "uint64=18446744073709551615",
                "small=-0.005",
                "medium=1.234",
                "wide=123456789012345678901234567890123.45",
                "flag=true",
                "word=батарея",
                "bytes=SAFE",
                "uuid=00010203-0405-0607-0809-0a0b0c0d0e0f",
                "nothing=",
                "eps.voltage=8.5",
                "eps.current=",
            ],
            table.Columns.Select((heading, column) => $"{heading}={table[column]}")
        );
        Assert.False(table.Read());
    }

    [Theory]
    [InlineData("long", "sat 2026-01-01T00:00:00Z eps.voltage=8.05")]
    [InlineData("time-index", "sat 2026-01-01T00:00:00Z count=1.234")]
    [InlineData("row-index", "sat 2026-01-01T00:00:00Z count=1.234")]
    public void A_long_table_and_a_pandas_index_need_no_option(string name, string sample) =>
        Assert.Equal([sample], Collected.From(Fixture(name), new() { DecimalMark = DecimalMark.Comma }).Samples);

    [Fact]
    public void The_zone_applies_only_to_timestamps_that_are_not_instants()
    {
        var options = new ReadOptions { Zone = Zones.Find("+03:00") };

        Assert.Contains("2025-12-31T21:00:00Z", Collected.From(Fixture("long"), options).Samples[0]);
        Assert.Contains("2026-01-01T00:00:00Z", Collected.From(Fixture("series-zstd"), options).Samples[0]);
    }

    [Fact]
    public void Events_an_empty_table_and_a_gzipped_file_are_read()
    {
        Assert.True(Assert.Single(Collected.From(Fixture("event")).Events).Event.Permanent);
        Assert.Empty(Collected.From(Fixture("no-rows")).Samples);
        Assert.Single(Collected.From(ZipTests.Gzip(Fixture("long"))).Samples);
    }

    [Theory]
    [InlineData("list", "the column 'spectrum' holds lists or maps")]
    [InlineData("map", "the column 'tags' holds lists or maps")]
    [InlineData("blob", "the column 'frame' holds bytes that are not UTF-8 text")]
    [InlineData("run-length", "the column 'on' holds run-length Booleans")]
    public void What_is_not_read_is_refused_by_name(string name, string message) =>
        Assert.Contains(message, Refusal(Fixture(name)));

    [Fact]
    public void A_file_that_is_cut_short_or_fails_its_checksum_is_refused()
    {
        var bytes = Fixture("series-checksums");
        Assert.Contains("damaged or cut short (it has no footer)", Refusal(bytes[..^100]));

        bytes[bytes.AsSpan().IndexOf(BitConverter.GetBytes(1.25))] ^= 1;
        Assert.Contains("checksum is wrong", Refusal(bytes));
    }

    [Theory]
    [InlineData(new byte[] { 0x15 }, 0x80)]
    [InlineData(new byte[] { 0xF9 }, 0x19)]
    public void A_footer_with_an_endless_number_or_endless_lists_is_refused(byte[] start, byte filler)
    {
        byte[] footer = [.. start, .. Enumerable.Repeat(filler, 300_000)];

        Assert.Contains(
            "damaged",
            Refusal([.. "PAR1\0"u8, .. footer, .. BitConverter.GetBytes(footer.Length), .. "PAR1"u8])
        );
    }

    [Fact]
    public void A_heading_that_starts_like_the_signature_is_text() =>
        Assert.Single(Collected.From("PAR1,time\n5,2026-01-01\n").Samples);

    private static string Refusal(byte[] content) =>
        Assert.Throws<BadInputException>(() => Collected.From(content)).Message;
}
