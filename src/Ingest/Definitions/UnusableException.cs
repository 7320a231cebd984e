namespace Sparewatch.Ingest.Definitions;

/// <summary>One part of a database cannot be used. A reader lists it as skipped, and carries on.</summary>
internal sealed class UnusableException(Place place, string reason) : Exception(reason)
{
    public Place Place { get; } = place;
}
