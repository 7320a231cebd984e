using System.Text.Json.Serialization;

namespace Sparewatch.Core.Flows;

/// <summary>The stored state of one asset's flow. Its size is bounded, however many events come.</summary>
internal sealed class FlowState
{
    /// <summary>Events in time order that an earlier one may still overtake.</summary>
    [JsonPropertyName("waiting")]
    public List<FlowEvent> Waiting { get; init; } = [];

    /// <summary>How old the newest event was when it arrived.</summary>
    [JsonPropertyName("delay")]
    public TimeSpan Delay { get; set; }

    /// <summary>The batch that is taking events, as the rule's h0 alone would cut it.</summary>
    [JsonPropertyName("current")]
    public GrowingBatch? Current { get; set; }

    /// <summary>The batch before <see cref="Current"/>, while a merging method may still join the two.</summary>
    [JsonPropertyName("held")]
    public GrowingBatch? Held { get; set; }

    /// <summary>The size of the last closed batch.</summary>
    [JsonPropertyName("previous_size")]
    public int PreviousSize { get; set; } = 1;

    /// <summary>The time of the last event that was placed.</summary>
    [JsonPropertyName("last")]
    public DateTime? Last { get; set; }

    /// <summary>An event before this time would change what has been decided.</summary>
    [JsonPropertyName("settled_until")]
    public DateTime SettledUntil { get; set; }

    /// <summary>Whether there has been a principal, which the window method waits for.</summary>
    [JsonPropertyName("started")]
    public bool Started { get; set; }

    public FlowState Copy() =>
        new()
        {
            Waiting = [.. Waiting],
            Delay = Delay,
            Current = Current?.Copy(),
            Held = Held?.Copy(),
            PreviousSize = PreviousSize,
            Last = Last,
            SettledUntil = SettledUntil,
            Started = Started,
        };
}
