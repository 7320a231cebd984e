using Sparewatch.Ingest.Values;
using static Sparewatch.Ingest.Files.Tables.TableShapeDetector;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>
/// Sees through a title block that looks like a table, such as "Date,Bench,Operator" with a row under it.
/// </summary>
/// <param name="rows">The file's first rows, without the blank ones.</param>
internal sealed class TitleBlock(List<Row> rows, Predicate<string> namesTime)
{
    /// <summary>
    /// A table with more rows of data than this is never taken for a title block. It is a rule of thumb.
    /// </summary>
    private const int MaxDataRows = 3;

    private readonly int _width = CommonestDataWidth(rows);

    /// <summary>If the first header belongs to a title block, finds the header of the real table.</summary>
    /// <returns>That header's place among the rows, or null.</returns>
    public int? FindHeaderBelow(int firstHeaderIndex)
    {
        var first = rows.FindIndex(row => row.Index == firstHeaderIndex);
        var dataStart = rows.FindIndex(first + 1, row => IsData(row.Cells));
        if (dataStart < 0)
        {
            return null;
        }

        var next = Enumerable.Range(dataStart, rows.Count - dataStart).FirstOrDefault(IsHeader, -1);
        if (next < 0)
        {
            return null;
        }

        var data = rows[dataStart..next].FindAll(row => IsData(row.Cells));
        var dataRowsBelow = rows.Skip(next).Count(row => IsData(row.Cells));
        var isShort = data.Count <= Math.Min(MaxDataRows, dataRowsBelow);
        return isShort && !IsTable(rows[first].Cells, data, next) ? next : null;
    }

    private bool FollowsGap(int place) => rows[place].Index > rows[place - 1].Index + 1;

    private bool IsHeader(int place)
    {
        var cells = rows[place].Cells;
        if (CountFilled(cells) < 2)
        {
            return false;
        }

        var isFullRowOfWords = CountFilled(cells) == _width && !IsData(cells) && !cells[0].StartsWith('#');
        return IsTimeHeader(cells, namesTime, _width) || (isFullRowOfWords && FollowsGap(place));
    }

    /// <summary>
    /// The first of several joined exports may be as short as a title block, but is akin to the next.
    /// </summary>
    private bool IsTable(string[] headings, List<Row> data, int next)
    {
        var nextHeadings = rows[next].Cells;
        var timeColumn = Array.FindIndex(headings, namesTime);
        var otherHeadings = headings.Where((heading, column) => column != timeColumn && heading.Length > 0);
        if (otherHeadings.Any(heading => nextHeadings.Contains(heading) || Headings.Key(heading) == "block"))
        {
            return true;
        }

        var nextTimeHeading = nextHeadings.ElementAtOrDefault(timeColumn);
        var headsTimeAlike =
            timeColumn >= 0 && headings[timeColumn].Equals(nextTimeHeading, StringComparison.OrdinalIgnoreCase);
        var holdsNumbers = data.Exists(row => row.Cells.Any(cell => NumberText.IsQuantity(cell)));
        return headsTimeAlike && (holdsNumbers || !FollowsGap(next));
    }
}
