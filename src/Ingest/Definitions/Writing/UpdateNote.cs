namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>What an update did about a parameter.</summary>
internal enum UpdateAction
{
    Added,
    Changed,
    Removed,

    /// <summary>
    /// The model differs from the database because a person edited it, and the database has not moved.
    /// </summary>
    Kept,

    /// <summary>The database has changed, the model has not followed, and a person must decide.</summary>
    Conflict,
}

/// <summary>One line of an update's report.</summary>
internal sealed record UpdateNote(UpdateAction Action, string Channel, string Detail);
