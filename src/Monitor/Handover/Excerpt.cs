namespace Sparewatch.Monitor.Handover;

/// <summary>A list that has the most urgent first, cut where a report has no more room.</summary>
internal sealed class Excerpt<T>(IReadOnlyList<T> all, int maxShown)
{
    public IReadOnlyList<T> All => all;

    public IReadOnlyList<T> Shown { get; } = [.. all.Take(maxShown)];

    public IReadOnlyList<T> LeftOut { get; } = [.. all.Skip(maxShown)];
}
