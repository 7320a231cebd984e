using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>Stops a row that says it is no failure, such as a log's INFO, from being counted as one.</summary>
/// <remarks>
/// A row with no type counts as a failure. Only the user knows which of a log's levels are failures, so the file is
/// refused until its rows are chosen with <c>--where</c>. A column by which rows are chosen is not examined.
/// </remarks>
internal sealed class NonFailureCheck(Table table)
{
    /// <summary>These are no failure, in whatever column they stand.</summary>
    private static readonly string[] LogLevels =
    [
        "info",
        "information",
        "informational",
        "debug",
        "trace",
        "verbose",
        "notice",
    ];

    /// <summary>These are no failure when they stand under a severity or an outcome.</summary>
    private static readonly string[] MildGrades =
    [
        "warn",
        "warning",
        "wrn",
        "inf",
        "dbg",
        "ok",
        "pass",
        "passed",
        "success",
        "good",
        "nominal",
    ];

    private static readonly string[] SeverityHeadings =
    [
        "severity",
        "sev",
        "level",
        "loglevel",
        "levelname",
        "leveldisplayname",
    ];
    private static readonly string[] OutcomeHeadings =
    [
        "type",
        "eventtype",
        "entrytype",
        "event",
        "status",
        "state",
        "result",
        "outcome",
    ];

    private IReadOnlyList<string>? _headings;
    private (int Column, string[] Words)[] _examined = [];
    private int _severityColumn;
    private string? _firstSeverity;

    /// <summary>Examines the present row, which is about to count as a failure although it does not say so.</summary>
    /// <param name="nameColumns">
    /// The columns of names, such as the asset's and the block's, which may be any word.
    /// </param>
    public void Check(params ReadOnlySpan<int> nameColumns)
    {
        if (!ReferenceEquals(_headings, table.Columns))
        {
            FindColumns([.. nameColumns, .. table.Filter.Columns]);
        }

        foreach (var (column, words) in _examined)
        {
            if (IsAnyOf(table[column].Trim("[]"), words))
            {
                var heading = Excerpt.Of(table.Columns[column]);
                throw new BadInputException(
                    $"{table.Place}: this row would count as a failure, but says '{Excerpt.Of(table[column])}' under "
                        + $"'{heading}'; choose the rows that are failures, as in --where '{heading}=ERROR,FATAL'"
                );
            }
        }

        _firstSeverity ??= table[_severityColumn].ToString();
        if (_severityColumn >= 0 && !table[_severityColumn].SequenceEqual(_firstSeverity))
        {
            var heading = Excerpt.Of(table.Columns[_severityColumn]);
            table.File.Warn($"rows of every '{heading}' count as failures; if some are not, choose rows with --where");
            _severityColumn = -1;
        }
    }

    private static bool IsAnyOf(ReadOnlySpan<char> cell, string[] words)
    {
        foreach (var word in words)
        {
            if (cell.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private static string[] WordsUnder(string heading)
    {
        var key = Headings.Key(heading);
        return SeverityHeadings.Contains(key) || OutcomeHeadings.Contains(key)
            ? [.. LogLevels, .. MildGrades]
            : LogLevels;
    }

    private void FindColumns(int[] exempt)
    {
        _headings = table.Columns;
        var columns = Enumerable.Range(0, _headings.Count).Except(exempt);
        _examined = [.. columns.Select(column => (column, WordsUnder(_headings[column])))];
        var severity = table.Find(SeverityHeadings);
        _severityColumn = exempt.Contains(severity) ? -1 : severity;
        _firstSeverity = null;
    }
}
