namespace Sparewatch.Ingest.Definitions;

/// <summary>A line in one of a database's files.</summary>
internal readonly record struct Place(string File, int Line)
{
    public override string ToString() => $"{File}:{Line}";
}
