namespace Sparewatch.Ingest.Files.Tables;

/// <summary>How much some rows look like a table, from least to most.</summary>
internal enum TableFit
{
    None,

    /// <summary>There are rows of data, but no header.</summary>
    Numbers,

    /// <summary>There is one column, with a heading.</summary>
    LoneHeading,

    /// <summary>There are several columns with headings, none of which names the time.</summary>
    Headings,

    /// <summary>There is one column, whose heading names the time.</summary>
    LoneTime,

    /// <summary>There are several columns, and one heading names the time.</summary>
    TimeHeading,
}

/// <summary>Where a table starts in its file, and how wide it is.</summary>
/// <param name="Skipped">How many rows stand above the header, or above the data when there is no header.</param>
/// <param name="Certainty">How well the rows fit. It decides among separators and among sheets.</param>
internal sealed record TableShape(int Skipped, bool HasHeader, int Width, TableFit Certainty)
{
    /// <summary>Whether the row under the header gives each column's unit.</summary>
    public bool HasUnitsRow { get; init; }

    /// <summary>Whether the rows above the header hold a small table of their own, with a date in it.</summary>
    public bool HasTitleBlock { get; init; }
}
