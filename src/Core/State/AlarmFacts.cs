using System.Text.Json.Serialization;
using Sparewatch.Core.Alarms;

namespace Sparewatch.Core.State;

/// <summary>What the latest samples say of a trouble.</summary>
internal enum Evidence
{
    /// <summary>It is still there, and no fault upstream accounts for it.</summary>
    Confirmed,

    /// <summary>It was last seen while a block upstream was bad.</summary>
    Symptom,

    /// <summary>The last sample was good, though the state has yet to clear.</summary>
    Recovering,
}

/// <summary>All that <see cref="PagePolicy"/> knows of an open alarm besides what operators see. Part of the snapshot.</summary>
internal sealed class AlarmFacts
{
    /// <summary>Null where no other block could have caused it, as for a forecast.</summary>
    [JsonPropertyName("onset")]
    public Onset? Onset { get; set; }

    /// <summary>Whether an event reported it, as against samples showing it.</summary>
    [JsonPropertyName("is_reported")]
    public bool IsReported { get; init; }

    [JsonPropertyName("is_permanent")]
    public bool IsPermanent { get; init; }

    /// <summary>Whether the system worked until this came, and would work without it.</summary>
    [JsonPropertyName("lost_service")]
    public bool LostService { get; init; }

    /// <summary>How its event made matters worse, as a clause; null if it did not.</summary>
    [JsonPropertyName("worsening")]
    public string? Worsening { get; init; }

    /// <summary>The alarm of the batch that its event belongs to.</summary>
    [JsonPropertyName("batch")]
    public string? Batch { get; init; }

    /// <summary>Whether that alarm was raised for this very event.</summary>
    [JsonPropertyName("opens_batch")]
    public bool OpensBatch { get; init; }

    /// <summary>For a batch, the blocks that have failed in it.</summary>
    [JsonPropertyName("blocks")]
    public IReadOnlyList<string>? Blocks { get; set; }

    /// <summary>For a batch, what its message says of its first failure besides block and time.</summary>
    [JsonPropertyName("remark")]
    public string? Remark { get; init; }

    [JsonPropertyName("evidence")]
    public Evidence Evidence { get; set; }

    /// <summary>The usual time between those samples.</summary>
    [JsonPropertyName("sample_interval")]
    public TimeSpan SampleInterval { get; set; }

    /// <summary>Whether a supply's samples are bad too, but have not persisted yet.</summary>
    [JsonPropertyName("is_supply_tripping")]
    public bool IsSupplyTripping { get; set; }

    /// <summary>The figure that its message quotes.</summary>
    [JsonPropertyName("quoted")]
    public double? Quoted { get; set; }

    [JsonPropertyName("waiting_since")]
    public DateTime WaitingSince { get; set; }

    /// <summary>The alarm that explains it, or did until it ended.</summary>
    [JsonPropertyName("cause")]
    public string? Cause { get; set; }

    /// <summary>That alarm, in words.</summary>
    [JsonPropertyName("cause_name")]
    public string? CauseName { get; set; }

    [JsonPropertyName("cause_ended_at")]
    public DateTime? CauseEndedAt { get; set; }

    /// <summary>Whether it was taken for a symptom, so that its group's acknowledgement does not cover it staying.</summary>
    [JsonPropertyName("was_symptom")]
    public bool WasSymptom { get; set; }

    /// <summary>When the decision lapses.</summary>
    [JsonPropertyName("decide_at")]
    public DateTime? DecideAt { get; set; }
}
