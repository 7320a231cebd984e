using System.Text.Json.Serialization;

namespace Sparewatch.Core.Derived;

/// <summary>The stored state of an asset's derived channels.</summary>
internal sealed class DerivedState
{
    [JsonPropertyName("inputs")]
    public Dictionary<string, InputHistory> Inputs { get; set; } = [];

    [JsonPropertyName("channels")]
    public Dictionary<string, DerivationState> Channels { get; set; } = [];

    /// <summary>The same for the run of late samples that is arriving, such as a recorder's dump.</summary>
    [JsonPropertyName("late")]
    public DerivedState? Late { get; set; }
}

/// <summary>How far one derived channel has been computed. Times are those of the data, unless said otherwise.</summary>
internal sealed class DerivationState
{
    [JsonPropertyName("computed_until")]
    public DateTime ComputedUntil { get; set; }

    /// <summary>From when the results are out of date, because an input came after they were computed.</summary>
    [JsonPropertyName("revise_from")]
    public DateTime? ReviseFrom { get; set; }

    /// <summary>How many of the times from then on had no result, because only that input has a sample at them.</summary>
    [JsonPropertyName("added_times")]
    public int AddedTimes { get; set; }

    /// <summary>The asset's clock when the results up to <see cref="WaitingUntil"/> stop waiting for inputs.</summary>
    [JsonPropertyName("due_at")]
    public DateTime? DueAt { get; set; }

    [JsonPropertyName("waiting_until")]
    public DateTime WaitingUntil { get; set; }

    /// <summary>Whether every input had a value that was not stale when the last result was computed.</summary>
    [JsonPropertyName("has_inputs")]
    public bool HasInputs { get; set; }

    /// <summary>The number of results in a row that were invalid.</summary>
    [JsonPropertyName("invalid_count")]
    public long InvalidCount { get; set; }

    [JsonPropertyName("invalid_since")]
    public DateTime InvalidSince { get; set; }
}
