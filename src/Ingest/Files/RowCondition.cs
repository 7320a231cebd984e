using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>One <c>--where</c>: a column, and the texts that a row must have there, or must not.</summary>
/// <remarks>
/// A command may read telemetry and a log together, so a condition applies only to the files that have its column. It
/// remembers whether any had, since otherwise the column is misspelt.
/// </remarks>
internal sealed class RowCondition(string heading, string[] texts, bool excludes)
{
    private bool _wasApplied;
    private string? _unknownColumnFault;

    public string Heading => heading;

    /// <param name="text">Such as <c>severity=ERROR,FATAL</c> or <c>severity!=INFO</c>.</param>
    public static RowCondition Parse(string text)
    {
        var sign = text.IndexOf('=');
        var excludes = sign > 0 && text[sign - 1] == '!';
        var heading = text[..Math.Max(0, excludes ? sign - 1 : sign)].Trim();
        if (heading.Length == 0 || heading[^1] is '<' or '>' || text.AsSpan(sign + 1).StartsWith('='))
        {
            throw new BadInputException(
                $"--where: '{Excerpt.Of(text)}' is not a condition; "
                    + "write it like severity=ERROR,FATAL or severity!=INFO"
            );
        }

        // The whole text counts too, for a cell that holds a comma itself.
        var listed = text[(sign + 1)..].Trim();
        return new RowCondition(heading, [listed, .. listed.Split(',', StringSplitOptions.TrimEntries)], excludes);
    }

    /// <summary>
    /// Throws for a condition whose column was in none of the files. Call it once all have been read.
    /// </summary>
    public static void RequireApplied(IEnumerable<RowCondition> conditions)
    {
        var unused = conditions.FirstOrDefault(condition => !condition._wasApplied);
        if (unused?._unknownColumnFault is { } fault)
        {
            throw new BadInputException(fault);
        }
    }

    public void NoteApplied() => _wasApplied = true;

    public void NoteUnknownColumn(string fault) => _unknownColumnFault ??= fault;

    public bool IsMetBy(ReadOnlySpan<char> cell)
    {
        foreach (var text in texts)
        {
            if (cell.Equals(text, StringComparison.OrdinalIgnoreCase))
            {
                return !excludes;
            }
        }

        return excludes;
    }
}
