using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Storage;

/// <summary>What one run of an import has added to a store, and what it has not.</summary>
internal sealed class ImportTally
{
    public long Samples { get; set; }

    public long Events { get; set; }

    /// <summary>Counts the repeats, the rejections and the channels that the model lacks.</summary>
    public InputCounters Input { get; } = new();

    public HashSet<string> Assets { get; } = [];

    /// <summary>The time of the first input that was added.</summary>
    public DateTime? From { get; private set; }

    public DateTime? Until { get; private set; }

    /// <summary>
    /// What the history says of the units that the service's newer data does not, in a sentence each.
    /// </summary>
    public List<string> Disagreements { get; } = [];

    public void Note(string asset, DateTime time)
    {
        Assets.Add(asset);
        From ??= time;
        Until = time;
    }
}
