using System.IO.Compression;
using System.Text;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Files;

public class InputFilesTests
{
    private const string Clean =
        "time,eps.voltage,temp\n2026-01-02T00:00:00Z,8.05,21 °C\n2026-01-13T00:00:00Z,1234.5,-3\n";

    private static readonly string[] Expected =
    [
        "sat 2026-01-02T00:00:00Z eps.voltage=8.05",
        "sat 2026-01-02T00:00:00Z temp=21",
        "sat 2026-01-13T00:00:00Z eps.voltage=1234.5",
        "sat 2026-01-13T00:00:00Z temp=-3",
    ];

    [Theory]
    [InlineData(Clean)]
    [InlineData(
        "\uFEFF\"Time\",\"EPS.Voltage\",\"Temp\"\r\n2026-01-13 00:00:00,1.2345 kV,-3 °C\r\n2026-01-02 00:00:00,8050 mV,69.8 °F"
    )]
    [InlineData("sep=;\rtime;eps.voltage;temp\r02.01.2026;8,05;21\r13.01.2026;1.234,5;-3\r\u001A")]
    [InlineData(
        "Export of 3 January, by ops\nDate,2026-01-20\n\n time , eps.voltage , temp ,\n,,\n 1/2/2026 , 8.05 , 21 ,\n\n1/13/2026, \"1,234.5\" ,-3,\n"
    )]
    [InlineData("Title;;\nZeit;eps.voltage [mV];temp (K)\n02/01/2026;8050;294,15\n13/01/2026;1 234 500;270,15\n")]
    [InlineData("time,eps.voltage,temp\nUTC,mV,°C\n2026-002,8050,21\n2026-013,1234500,-3\n")]
    [InlineData("# time   eps.voltage temp\n1767312000   8.05\t21\n# a note\n1768262400 1234.5 -3\n")]
    [InlineData("|date|time|eps.voltage|temp\n0|2026-01-02|00:00|8.05|21\n1|2026-01-13|0:00:00|1234.5|-3\n")]
    [InlineData(
        "time,eps.voltage,temp\n2026-01-02,8.05,21\n\uFEFFtime,temp,eps.voltage\n2026-01-13,,1234.5\n2026-01-13,-3,null\n"
    )]
    [InlineData(
        "value\tunit\tchannel\tTimestamp\n8.05\tV\teps.voltage\t2026-01-02\n21\t\tTEMP\t2026-01-02\n1.2345\tkV\teps.voltage\t2026-01-13\n-3\t\ttemp\t2026-01-13\n"
    )]
    [InlineData(
        "% TIME,TARGET,PACKET,EPS.VOLTAGE,TEMP\n2026-01-02T00:00:00.000000000Z,INST,HK,8.05,21\n2026-01-13T00:00:00.000000000Z,INST,HK,1234.5,-3\n"
    )]
    [InlineData(
        "name,tags,time,voltage\neps,,1767312000000000000,8.05\neps,,1768262400000000000,1234.5\nname,tags,time,value\ntemp,,1767312000000000000,21\ntemp,,1768262400000000000,-3\n"
    )]
    [InlineData(
        """
            #group,false,false,true,true,false,false,true,true
            #datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string
            #default,_result,,,,,,,
            ,result,table,_start,_stop,_time,_value,_field,_measurement
            ,,0,2025-01-01T00:00:00Z,2027-01-01T00:00:00Z,2026-01-02T00:00:00Z,8.05,voltage,eps
            ,,0,2025-01-01T00:00:00Z,2027-01-01T00:00:00Z,2026-01-13T00:00:00Z,1234.5,voltage,eps

            #datatype,string,long,string,string,dateTime:RFC3339,long
            ,result,table,_measurement,_field,_time,_value
            ,,1,thermal,temp,2026-01-02T00:00:00Z,21
            ,,1,thermal,temp,2026-01-13T00:00:00Z,-3
            """
    )]
    [InlineData(
        """
            {"time": "2026-01-02T00:00:00Z", "values": {"eps.voltage": 8.05, "temp": 21}}

            {"values": {"eps.voltage": "1234,5", "temp": -3, "count": null}, "note": "} \" {", "time": 1768262400}
            """
    )]
    [InlineData(
        "[\n {\n  \"Time\": \"2026-01-02\", \"eps\": {\"voltage\": 8.05},\n  \"temp\": 21\n },\n {\"Time\": \"2026-01-13\", \"eps.voltage\": 1234.5, \"temp\": -3}\n]"
    )]
    [InlineData(
        "# DDL\nCREATE DATABASE d WITH NAME autogen\neps voltage=8.05 1767312000\ntemp value=21i 1767312000\neps voltage=1234.5 1768262400\ntemp value=-3i 1768262400\n"
    )]
    public void Ways_of_saving_the_same_samples_agree(string text) => AssertExpected(Collected.From(text));

    [Theory]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void Encodings_agree_and_a_code_page_is_announced(string name, bool marked)
    {
        var encoding = TextDecoding.FindByName(name);
        var found = Collected.From([.. marked ? encoding.Preamble : [], .. encoding.GetBytes(Clean)]);
        AssertExpected(found);
        Assert.Equal(
            encoding.IsSingleByte,
            found.Warnings.Exists(warning => warning.Contains("--encoding", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void Another_script_needs_its_code_page_named()
    {
        var cyrillic = TextDecoding.FindByName("cp1251");
        var bytes = cyrillic.GetBytes("time,asset,count\n2026-01-01,Спутник,1\n");
        Assert.Matches(":2: .*--encoding", Assert.Throws<BadInputException>(() => Collected.From(bytes)).Message);
        Assert.StartsWith("Спутник ", Collected.From(bytes, new() { Encoding = cyrillic }).Samples[0]);
    }

    [Fact]
    public void A_gzipped_file_reads_like_the_plain_one_unless_it_is_cut_short()
    {
        using var zipped = new MemoryStream();
        using (var zip = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            zip.Write(Encoding.UTF8.GetBytes(Clean));
        }

        AssertExpected(Collected.From(zipped.ToArray()));
        Assert.Contains(
            "cut short",
            Assert.Throws<BadInputException>(() => Collected.From(zipped.ToArray()[..^14])).Message
        );
    }

    [Fact]
    public void A_workbook_is_read_from_the_sheet_that_holds_the_table()
    {
        object[][] rows =
        [
            ["Telemetry"],
            [],
            ["Time", "Asset", "eps.voltage", "temp"],
            [new DateTime(2026, 1, 2), "sat", 8.05, "21 °C"],
            ["2026-01-13", null, 1234.5, -3],
        ];
        var workbook = Workbook.Of(
            (
                "Notes",
                [
                    ["Read me"],
                ],
                null
            ),
            ("Data", rows, "B4:B5"),
            (
                "Old",
                [
                    ["time", "count"],
                    [new DateTime(2020, 1, 1), 0.85m],
                ],
                null
            )
        );
        var found = Collected.From(workbook, new() { Asset = "other" });
        AssertExpected(found);
        Assert.Contains("only 'Data' is read", Assert.Single(found.Warnings));
        Assert.Equal(["sat 2020-01-01T00:00:00Z count=85"], Collected.From(workbook, new() { Sheet = "old" }).Samples);
        Assert.Contains(
            "'Notes', 'Data', 'Old'",
            Assert.Throws<BadInputException>(() => Collected.From(workbook, new() { Sheet = "New" })).Message
        );
    }

    [Theory]
    [InlineData(
        "time,count\n01/02/2026,1\n01/03/2026,1\n",
        ":2: day and month cannot be told apart in '01/02/2026'; set --date-order"
    )]
    [InlineData("time,count\n2026-01-01,\"1,234\"\n", "--decimal")]
    [InlineData("time,count\n0,1\n250,2\n", "--time-unit")]
    [InlineData("when,count\n1767312000,1\n", "--time-column")]
    [InlineData("2026-01-01,1\n2026-01-02,2\n", "no header row")]
    [InlineData("time,count,Count\n2026-01-01,1,2\n", "columns 2 and 3 both hold 'count'")]
    [InlineData("time,count\n2026-01-01,1\n2026-01-02,\"2\n2026-01-03,3\n", ":3: a quote opens here and never closes")]
    [InlineData("", "empty")]
    [InlineData("PK\u0003\u0004 and no more", "workbook is damaged")]
    [InlineData("SQLite format 3\0\u0010\0\u0001\u0001", "not a text file")]
    [InlineData("{\"time\": oops}\n", ":1: not valid JSON")]
    public void What_cannot_be_settled_is_refused_with_the_remedy(string text, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Collected.From(text)).Message);

    [Theory]
    [InlineData("time;count\n2026-01-01;1,234\n", null, "1.234", true)]
    [InlineData("time;count\n2026-01-01;1,234\n", "Point", "1234", false)]
    [InlineData("time;count\n2026-01-01;1.234\n", null, "1.234", false)]
    [InlineData("time;count\n2026-01-01;1.234\n2026-01-02;0,5\n", null, "1234", false)]
    [InlineData("time\tcount\n2026-01-01\t1,234\n2026-01-02\t0.5\n", null, "1234", false)]
    [InlineData("time\tcount\n2026-01-01\t1,234\n2026-01-02\t0,5\n", null, "1.234", false)]
    [InlineData("time\tcount\ttemp\n2026-01-01\t1.234\t0,5\n2026-01-02\t0.5\t1,5\n", null, "1.234", false)]
    public void Three_digits_after_a_mark_are_settled_by_the_other_numbers(
        string text,
        string? mark,
        string value,
        bool warned
    )
    {
        var found = Collected.From(text, new() { DecimalMark = mark is null ? null : Enum.Parse<DecimalMark>(mark) });
        Assert.Equal((value, warned), (found.Samples[0].Split('=')[1], found.Warnings.Count > 0));
    }

    [Fact]
    public void Options_name_the_columns_the_zone_and_the_order_of_dates() =>
        Assert.Equal(
            ["B5 2026-01-31T21:00:00Z count=1"],
            Collected
                .From(
                    "craft,made,seen,count\nB5,1999-01-01,01/02/2026,1\n",
                    new()
                    {
                        AssetColumn = "Craft",
                        TimeColumn = "seen",
                        Zone = Zones.Find("+03:00"),
                        DateOrder = DateOrder.DayFirst,
                    }
                )
                .Samples[^1..]
        );

    [Fact]
    public void Bad_cells_and_rows_are_rejected_by_line_and_the_rest_counts()
    {
        var found = Collected.From(
            """
            time,mode,eps.current,count
            2026-01-01,"two
            lines",Off,1
            2026-01-02,5" disk,3 V,2 Mil
            noon,SAFE,1,3
            2026-01-04,SAFE,0,5,4
            2026-01-05,true,NaN
            """.ReplaceLineEndings("\n")
        );
        Assert.Equal(
            ["mode=two\nlines", "count=1", "mode=5\" disk", "mode=1"],
            found.Samples.Select(sample => sample.Split('Z')[1][1..])
        );
        Assert.Equal(
            [
                "2: eps.current: 'Off' is not a number",
                "4: eps.current: a value in V cannot be converted to A",
                "4: count: '2 Mil' is not a number",
                "5: 'noon' is not a time; write it like 2026-01-31T12:00:00Z",
                "6: the row has 5 cells, but the table has 4 columns; quote any cell that holds the separator",
                "7: eps.current: 'NaN' is not a number",
            ],
            found.Rejections.Select(rejection => rejection["standard input:".Length..])
        );
    }

    [Fact]
    public void A_hexadecimal_cell_is_a_number_unless_it_is_a_status() =>
        Assert.Equal(
            ["0x1F", "31"],
            Collected.From("time,mode,count\n2026-01-01,0x1F,0x1F\n").Samples.Select(sample => sample.Split('=')[1])
        );

    [Fact]
    public void The_apostrophe_that_guards_against_formulas_is_no_part_of_a_name() =>
        Assert.Equal(
            ["@a 2026-01-01T00:00:00Z +X.temp=1"],
            Collected.From("time,asset,'+X.temp\n2026-01-01,\"'@a\",1\n").Samples
        );

    [Fact]
    public void A_prefix_that_changes_by_row_is_converted_even_with_no_unit_in_the_model()
    {
        var found = Collected.From("time,count\n2026-01-01,648 mA\n2026-01-02,1.02 A\n");
        Assert.Equal(["0.648", "1.02"], found.Samples.Select(sample => sample.Split('=')[1]));
        Assert.Contains("set its 'unit'", Assert.Single(found.Warnings));
    }

    [Fact]
    public void Series_that_only_an_unused_tag_tells_apart_are_not_merged_silently()
    {
        const string lines = "eps,host=a voltage=8 1767312000\neps,host=b voltage=7 1767312000\n";
        Assert.Contains("--asset-column", Assert.Single(Collected.From(lines).Warnings));
        var apart = Collected.From(lines, new() { AssetColumn = "host" });
        Assert.Equal(("ab", 0), (string.Concat(apart.Samples.Select(sample => sample[0])), apart.Warnings.Count));
    }

    [Theory]
    [InlineData("hours\nN/A\n0,7\n", "hours", "N/A 0,7")]
    [InlineData("Repair times, 2025\nhours\n0,7\n", "hours", "0,7")]
    [InlineData("# gaps\n2.8\n3.4\n", "1", "2.8 3.4")]
    public void A_list_keeps_its_heading_and_every_value(string text, string heading, string cells)
    {
        using var table = Table.Open(
            "-",
            new() { StandardInput = () => new MemoryStream(Encoding.UTF8.GetBytes(text)) }
        );
        var read = new List<string>();
        while (table.Read())
        {
            read.Add(table[0].ToString());
        }

        Assert.Equal((heading, cells), (Assert.Single(table.Columns), string.Join(' ', read)));
    }

    [Fact]
    public void Events_need_only_a_time()
    {
        Assert.Equal(
            [("sat", new BlockEvent(new DateTime(2026, 1, 1, 12, 0, 0), null))],
            Collected.From("time\n2026-01-01 12:00:00\n").Events
        );
        var found = Collected.From(
            "time,asset,block,type,id,unit,permanent,message\n2026-01-01,a,battery,Switched,#7,1,no,\"x, \"\"y\"\"\"\n2026-01-02,a,battery,switched,,,,\n"
        );
        Assert.Equal(
            [
                (
                    "a",
                    new BlockEvent(new DateTime(2026, 1, 1), "battery", EventType.Switched)
                    {
                        Id = "#7",
                        Unit = 1,
                        Message = "x, \"y\"",
                    }
                ),
            ],
            found.Events
        );
        Assert.Contains("needs 'unit'", Assert.Single(found.Rejections));
    }

    [Fact]
    public void Names_typed_by_hand_find_their_asset_and_block_or_are_reported()
    {
        var found = Collected.From("time,asset,block\n2026-01-01,Plé,BATTERY\n2026-01-02,Ple\u0301,batery\n");
        Assert.Equal(
            [("Plé", "battery"), ("Plé", "batery")],
            found.Events.Select(happened => (happened.Asset, happened.Event.Block))
        );
        Assert.Contains("did you mean 'battery'", Assert.Single(found.Warnings));
    }

    [Fact]
    public void Json_lines_may_mix_telemetry_and_events_and_a_broken_line_spoils_only_itself()
    {
        var found = Collected.From(
            """
            {"time": "2026-01-01", "asset": "a", "values": {"count": 1.234}}
            {"time": "2026-01-02", "asset": "a", "values": {"cou
            {"time": "2026-01-03", "asset": "a", "block": "battery", "type": "restored"}
            """
        );
        Assert.Equal(["a 2026-01-01T00:00:00Z count=1.234"], found.Samples);
        Assert.Equal(EventType.Restored, Assert.Single(found.Events).Event.Type);
        Assert.Equal(["standard input:2: the JSON object is cut short"], found.Rejections);
    }

    [Fact]
    public void Rows_read_the_same_wherever_the_buffer_ends()
    {
        var text =
            "time,mode,count\r\n"
            + string.Concat(
                Enumerable
                    .Range(0, 30_000)
                    .Select(row => $"{1767225600 + row},\"a\"\"{new string('é', row % 7)}\",{row}\r\n")
            );
        var found = Collected.From(text + "bad,,\r\n");
        Assert.Equal(
            Enumerable.Range(0, 30_000).SelectMany(row => new[] { $"a\"{new string('é', row % 7)}", $"{row}" }),
            found.Samples.Select(sample => sample.Split('=')[1])
        );
        Assert.StartsWith("standard input:30002:", Assert.Single(found.Rejections));
    }

    [Fact]
    public void A_gzipped_workbook_gives_its_formats_units_and_counts_its_errors()
    {
        using var zipped = new MemoryStream();
        using (var gzip = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            gzip.Write(
                Workbook.Of(
                    (
                        "Data",
                        [
                            ["time", "eps.current"],
                            ["2026-01-01", 2100f],
                            ["2026-01-02", "#DIV/0!"],
                        ],
                        null
                    )
                )
            );
        }

        var found = Collected.From(zipped.ToArray());
        Assert.Equal(["sat 2026-01-01T00:00:00Z eps.current=2.1"], found.Samples);
        Assert.EndsWith("1 cell of the workbook", Assert.Single(found.Warnings));
    }

    private static void AssertExpected(Collected found)
    {
        Assert.Empty(found.Rejections);
        Assert.Equal(Expected, found.Samples);
    }
}
