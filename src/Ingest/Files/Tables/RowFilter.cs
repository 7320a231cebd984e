namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Applies the user's <c>--where</c> conditions to the rows of one table.</summary>
internal sealed class RowFilter(Table table, IReadOnlyList<RowCondition> conditions)
{
    private (RowCondition Condition, int Column)[] _tests = [];
    private bool _keptAnyRow;

    /// <summary>The columns by which rows are chosen.</summary>
    public int[] Columns { get; private set; } = [];

    public int RowsLeftOut { get; private set; }

    /// <summary>Looks the conditions' columns up among the table's present headings.</summary>
    public void FindColumns()
    {
        var tests = new List<(RowCondition Condition, int Column)>();
        foreach (var condition in conditions)
        {
            var column = table.FindColumnOrTag(condition.Heading);
            if (column >= 0)
            {
                condition.NoteApplied();
                tests.Add((condition, column));
            }
            else
            {
                condition.NoteUnknownColumn(table.DescribeUnknownColumn(condition.Heading, "--where"));
            }
        }

        _tests = [.. tests];
        Columns = [.. tests.Select(test => test.Column)];
    }

    public bool KeepsRow()
    {
        foreach (var (condition, column) in _tests)
        {
            if (!condition.IsMetBy(table[column]))
            {
                RowsLeftOut++;
                return false;
            }
        }

        _keptAnyRow = true;
        return true;
    }

    public void WarnIfNoRowWasKept()
    {
        if (RowsLeftOut > 0 && !_keptAnyRow)
        {
            table.File.Warn("no row meets --where");
        }
    }
}
