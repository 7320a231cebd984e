namespace Sparewatch.Monitor.Analysis;

/// <summary>The result of an analysis, which the terminal, the JSON, the files and the console all show.</summary>
/// <param name="Listings">The first is the one that <c>--csv</c> and <c>--chart</c> write.</param>
internal sealed record AnalysisResult(List<Figure> Figures, List<Listing> Listings);

/// <summary>A single value of a result.</summary>
/// <param name="Note">Why there is no ordinary value.</param>
internal sealed record Figure(Field Field, object? Value, string? Note = null)
{
    /// <summary>Whether the value exists but was not found, which people must not read as "none".</summary>
    private bool IsUnknown { get; init; }

    /// <summary>The value and its note, as people read them.</summary>
    public string Text
    {
        get
        {
            if (Note is null)
            {
                return Field.Format(Value);
            }

            var absence = IsUnknown ? "not computed" : "none";
            return Value is null ? $"{absence} ({Note})" : $"{Field.Format(Value)} ({Note})";
        }
    }

    public static Figure Unknown(Field field, string reason) => new(field, null, reason) { IsUnknown = true };
}
