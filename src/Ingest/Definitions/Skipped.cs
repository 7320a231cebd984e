namespace Sparewatch.Ingest.Definitions;

/// <summary>Something in a database that the model does not reflect.</summary>
/// <param name="Channel">The parameter that it concerns, if it concerns only one.</param>
internal sealed record Skipped(Place Place, string? Channel, string Reason)
{
    public override string ToString() => Channel is null ? $"{Place}: {Reason}" : $"{Place}: {Channel}: {Reason}";
}
