namespace Sparewatch.Core.Models;

/// <summary>
/// The unit of a time that is written as a number. Spreadsheet times count days since 1899 in local time, and the
/// others count from 1970 in UTC.
/// </summary>
internal enum TimeUnit
{
    Ns,
    Us,
    Ms,
    S,
    Min,
    H,
    D,
    Spreadsheet,
}

/// <summary>How to read a date such as 01/02/2026.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,

    /// <summary>For a year of two digits, as in 26.01.31.</summary>
    YearFirst,
}
