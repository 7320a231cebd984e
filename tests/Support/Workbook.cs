using System.Globalization;
using System.IO.Compression;
using System.Security;

namespace Sparewatch.Tests;

/// <summary>Writes the least xlsx file that a spreadsheet opens.</summary>
internal static class Workbook
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private const string Package = "http://schemas.openxmlformats.org/package/2006";

    /// <summary>A cell is a string, a number, a <see cref="DateTime"/>, a decimal for a percentage, a float for a number formatted in mA, or null. A string that starts with # is an error.</summary>
    public static byte[] Of(params (string Name, object[][] Rows, string Merged)[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Part(string name, string xml)
            {
                using var writer = new StreamWriter(archive.CreateEntry(name).Open());
                writer.Write(xml);
            }

            string Each(Func<int, string> item) => string.Concat(Enumerable.Range(1, sheets.Length).Select(item));

            Part(
                "_rels/.rels",
                $"<Relationships xmlns='{Package}/relationships'><Relationship Id='w' Type='{Links}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            );
            Part(
                "xl/workbook.xml",
                $"<workbook xmlns='{Main}' xmlns:r='{Links}'><sheets>{Each(n => $"<sheet name='{sheets[n - 1].Name}' sheetId='{n}' r:id='s{n}'/>")}</sheets></workbook>"
            );
            Part(
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='{Package}/relationships'><Relationship Id='y' Type='{Links}/styles' Target='styles.xml'/>"
                    + Each(n => $"<Relationship Id='s{n}' Type='{Links}/worksheet' Target='worksheets/sheet{n}.xml'/>")
                    + "</Relationships>"
            );
            Part(
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'><numFmts><numFmt numFmtId='164' formatCode='0 &quot;mA&quot;'/></numFmts>"
                    + "<cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='10'/><xf numFmtId='164'/></cellXfs></styleSheet>"
            );
            foreach (var (index, (_, rows, merged)) in sheets.Index())
            {
                Part(
                    $"xl/worksheets/sheet{index + 1}.xml",
                    $"<worksheet xmlns='{Main}'><sheetData>{string.Concat(rows.Select(Row))}</sheetData>"
                        + (merged is null ? "" : $"<mergeCells><mergeCell ref='{merged}'/></mergeCells>")
                        + "</worksheet>"
                );
            }
        }

        return bytes.ToArray();
    }

    private static string Row(object[] cells, int row) =>
        $"<row r='{row + 1}'>{string.Concat(cells.Select((cell, column) => cell is null ? "" : $"<c r='{(char)('A' + column)}{row + 1}' {Content(cell)}</c>"))}</row>";

    private static string Content(object cell) =>
        cell switch
        {
            string and ['#', ..] => $"t='e'><v>{cell}</v>",
            string text => $"t='inlineStr'><is><t>{SecurityElement.Escape(text)}</t></is>",
            DateTime time => string.Create(CultureInfo.InvariantCulture, $"s='1'><v>{time.ToOADate()}</v>"),
            _ => string.Create(CultureInfo.InvariantCulture, $"s='{NumberStyleOf(cell)}'><v>{cell}</v>"),
        };

    private static int NumberStyleOf(object cell) =>
        cell switch
        {
            decimal => 2,
            float => 3,
            _ => 0,
        };
}
