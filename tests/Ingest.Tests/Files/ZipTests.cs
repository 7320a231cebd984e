using System.IO.Compression;
using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;

namespace Sparewatch.Ingest.Tests.Files;

public sealed class ZipTests
{
    public static byte[] Zip(params (string Name, byte[] Content)[] members) => Zip(CompressionLevel.Optimal, members);

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    public static byte[] Csv(int day) => Encoding.UTF8.GetBytes($"time,count\n2026-01-0{day},{day}\n");

    [Fact]
    public void Tables_of_every_format_are_read_and_junk_is_not()
    {
        byte[] junk = [0, 5, 22, 7, 0, 2, 0, 0];
        var workbook = Workbook.Of(
            (
                "s",
                [
                    ["time", "count"],
                    [new DateTime(2026, 1, 3), 3],
                ],
                null
            )
        );

        var found = Collected.From(
            Zip(
                ("data/", []),
                ("data/b.csv", Csv(2)),
                ("data\\c.xlsx", workbook),
                ("data/d.csv.gz", Gzip(Csv(4))),
                ("data/e.zip", Zip(("../../e.csv", Csv(5)))),
                ("data/a.parquet", ParquetTests.Fixture("row-index")),
                ("data/README.txt", "Battery test"u8.ToArray()),
                ("data/.DS_Store", junk),
                ("data/~$c.xlsx", junk),
                ("__MACOSX/data/._b.csv", junk)
            )
        );

        Assert.Equal(["1.234", "2", "3", "4", "5"], found.Samples.Select(sample => sample.Split('=')[1]));
        Assert.Equal(["standard input: 'data/README.txt' is left out, as it is not a table"], found.Warnings);
    }

    [Fact]
    public void Folders_that_may_stand_for_assets_give_a_warning() =>
        Assert.Contains(
            "a folder's name is not taken as an asset's",
            Assert.Single(Collected.From(Zip(("sat-1/a.csv", Csv(1)), ("sat-2/a.csv", Csv(2)))).Warnings)
        );

    [Fact]
    public void Rejections_and_errors_name_the_member()
    {
        var found = Collected.From(Zip(("in.zip", Zip(("a.csv", [.. Csv(1), .. "soon,2\n"u8])))));

        Assert.StartsWith("standard input/in.zip/a.csv:3: ", Assert.Single(found.Rejections));
        Assert.StartsWith("standard input/b.bin: this is not a text", Refusal(Zip(("b.bin", [1, 2, 3, 4, 5, 6]))));
    }

    [Fact]
    public void A_path_chooses_a_member_where_one_table_is_needed()
    {
        using var scratch = new Scratch();
        var path = scratch.PathOf("all.zip");
        File.WriteAllBytes(
            path,
            Zip(("a.csv", Csv(1)), ("more/b.csv", Csv(2)), ("c.zip", Zip(("d.csv", Csv(3)), ("e.csv", Csv(4)))))
        );
        string Count(string member)
        {
            using var table = Table.Open(path + member, new ReadOptions());
            table.Read();
            return table[1].ToString();
        }

        Assert.Equal(
            ["1", "2", "2", "4"],
            [Count("/a.csv"), Count("/more/b.csv"), Count("/more/"), Count("/c.zip/e.csv")]
        );
        Assert.Contains($"name one, as in {path}/a.csv", Assert.Throws<BadInputException>(() => Count("")).Message);
        Assert.Contains("no table of this name", Assert.Throws<BadInputException>(() => Count("/a")).Message);
        Assert.Contains("no such file", Assert.Throws<BadInputException>(() => Count("/a.csv/x")).Message);
    }

    [Fact]
    public void A_changed_digit_a_password_a_cut_and_an_empty_archive_are_refused()
    {
        var changed = Zip(CompressionLevel.NoCompression, ("a.csv", Csv(1)));
        changed[changed.AsSpan().IndexOf(",1\n"u8) + 1] = (byte)'7';
        var locked = Zip(("a.csv", Csv(1)));
        locked[locked.AsSpan().IndexOf("PK\u0001\u0002"u8) + 8] |= 1;

        Assert.Contains("a.csv: this member is damaged", Refusal(changed));
        Assert.Contains("a.csv: this member needs a password", Refusal(locked));
        Assert.Contains("damaged or cut short", Refusal(Zip(("a.csv", Csv(1)))[..^30]));
        Assert.Contains("holds no table", Refusal(Zip()));
    }

    [Fact]
    public void Unpacking_is_bounded()
    {
        var blank = new byte[17 << 20];
        var many = Enumerable.Range(0, 10_001).Select(i => ($"{i}/", Array.Empty<byte>()));
        static byte[] Nested(int depth) => depth == 0 ? Csv(1) : Zip(("in", Nested(depth - 1)));

        Assert.Contains(
            "a.csv: the archive unpacks to more than the limit of 200 times",
            Refusal(Zip(("a.csv", blank)))
        );
        Assert.Contains("limit of 200 times", Refusal(Zip(("in.zip", Zip(("a.gz", Gzip(blank)))))));
        Assert.Contains("members", Refusal(Zip([.. many])));
        Assert.Single(Collected.From(Nested(3)).Samples);
        Assert.Contains("limit of 3 levels", Refusal(Nested(4)));
    }

    private static byte[] Zip(CompressionLevel level, params (string Name, byte[] Content)[] members)
    {
        using var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach (var (name, content) in members)
            {
                var entry = archive.CreateEntry(name, level);
                entry.LastWriteTime = new DateTime(2026, 1, 1);
                using var member = entry.Open();
                member.Write(content);
            }
        }

        return packed.ToArray();
    }

    private static string Refusal(byte[] content) =>
        Assert.Throws<BadInputException>(() => Collected.From(content)).Message;
}
