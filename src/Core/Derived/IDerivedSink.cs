using Sparewatch.Core.Expressions;

namespace Sparewatch.Core.Derived;

/// <summary>The value of a derived channel at a time at which one of its inputs has a sample.</summary>
internal readonly record struct DerivedResult(DateTime Time, ChannelValue Value);

/// <summary>Receives the results of an asset's derived channels.</summary>
internal interface IDerivedSink
{
    /// <summary>Takes a channel's newest result.</summary>
    void Add(DerivedMonitor channel, in DerivedResult result);

    /// <summary>Takes a result of late samples.</summary>
    void AddLate(DerivedMonitor channel, in DerivedResult result);

    /// <summary>Takes results that replace all of a channel's own from the first one's time on.</summary>
    /// <param name="addedTimes">How many of them replace none, because their times are new.</param>
    void Revise(DerivedMonitor channel, List<DerivedResult> results, int addedTimes);

    /// <summary>Notes that a channel has gained or lost its inputs, or has turned out invalid.</summary>
    void NoteChange();
}
