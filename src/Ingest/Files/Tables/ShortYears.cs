using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Checks that dates such as 24.03.16 end with their year, as they are taken to.</summary>
/// <remarks>
/// From row to row, a day changes more often than a year does. So if the last number changes most, and every date
/// would also be valid with the year first, the file is refused.
/// </remarks>
internal static class ShortYears
{
    /// <summary>Once the first number has changed this much more often than the last, the search ends.</summary>
    private const int DecisiveLead = 10;

    public static void RequireYearLast(Table table, int column)
    {
        using var ahead = table.Reopen();
        string? example = null;
        WrittenTime? previous = null;
        var firstChanges = 0;
        var middleChanges = 0;
        var lastChanges = 0;
        while (firstChanges < lastChanges + DecisiveLead && ahead.Read())
        {
            if (!WrittenTime.TryRead(ahead[column], out var date) || !date.CouldBeYearFirst)
            {
                continue;
            }

            if (!IsValidWithYearFirst(date))
            {
                return;
            }

            // A date such as 24.03.24 is the same either way.
            if (date.Day != date.Year % 100)
            {
                example ??= Excerpt.Of(ahead[column]);
            }

            var before = previous ?? date;
            firstChanges += date.Day == before.Day ? 0 : 1;
            middleChanges += date.Month == before.Month ? 0 : 1;
            lastChanges += date.Year == before.Year ? 0 : 1;
            previous = date;
        }

        if (lastChanges > firstChanges && lastChanges >= middleChanges)
        {
            throw new BadInputException(
                $"{table.File.Name}: in dates such as '{example}' the last number changes most, as a day would; "
                    + "set --date-order to year-first, or else to day-first or month-first"
            );
        }

        if (example is not null && firstChanges + middleChanges + lastChanges == 0)
        {
            table.File.Warn(
                $"'{example}' is read with its year last; if the year is first, set --date-order year-first"
            );
        }
    }

    private static bool IsValidWithYearFirst(WrittenTime date)
    {
        const int leapYear = 2000;
        var day = date.Year % 100;
        return date.Month <= 12 && day >= 1 && day <= DateTime.DaysInMonth(leapYear, date.Month);
    }
}
