using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

/// <summary>What the latest samples say about an alarm's problem.</summary>
internal enum Evidence
{
    /// <summary>The problem is still there, and no fault upstream explains it.</summary>
    Confirmed,

    /// <summary>The problem was last seen while a block upstream was bad.</summary>
    Symptom,

    /// <summary>The last sample was good, though the state has yet to clear.</summary>
    Recovering,
}

/// <summary>
/// What <c>PagePolicy</c> knows about an open alarm, besides what operators see. Snapshots store it.
/// </summary>
internal sealed class AlarmFacts
{
    /// <summary>When the problem began. It is null if no other block could have caused it, as for a forecast.</summary>
    [JsonPropertyName("onset")]
    public Onset? Onset { get; set; }

    /// <summary>Whether an event reported the problem. Otherwise samples showed it.</summary>
    [JsonPropertyName("is_reported")]
    public bool IsReported { get; init; }

    [JsonPropertyName("is_permanent")]
    public bool IsPermanent { get; init; }

    /// <summary>
    /// Whether this problem stopped the system: it worked before, and would work without the problem.
    /// </summary>
    [JsonPropertyName("lost_service")]
    public bool LostService { get; init; }

    /// <summary>A clause that says how the alarm's event made matters worse, or null if it did not.</summary>
    [JsonPropertyName("worsening")]
    public string? Worsening { get; init; }

    /// <summary>The id of the alarm for the batch that this alarm's event belongs to.</summary>
    [JsonPropertyName("batch")]
    public string? Batch { get; init; }

    /// <summary>Whether this alarm's event opened that batch.</summary>
    [JsonPropertyName("opens_batch")]
    public bool OpensBatch { get; init; }

    /// <summary>For a batch, the blocks that have failed in it.</summary>
    [JsonPropertyName("blocks")]
    public IReadOnlyList<string>? Blocks { get; set; }

    /// <summary>For a batch, what the message says about the first failure, besides its block and time.</summary>
    [JsonPropertyName("remark")]
    public string? Remark { get; init; }

    /// <summary>For the loss of a last reserve, the store of spares whose running out caused it.</summary>
    [JsonPropertyName("store")]
    public string? Store { get; init; }

    [JsonPropertyName("evidence")]
    public Evidence Evidence { get; set; }

    /// <summary>The usual time between the samples that <see cref="Evidence"/> is based on.</summary>
    [JsonPropertyName("sample_interval")]
    public TimeSpan SampleInterval { get; set; }

    /// <summary>Whether a supply's samples are bad too, but have not persisted yet.</summary>
    [JsonPropertyName("is_supply_tripping")]
    public bool IsSupplyLimitPending { get; set; }

    /// <summary>The figure that the alarm's message quotes.</summary>
    [JsonPropertyName("quoted")]
    public double? QuotedValue { get; set; }

    [JsonPropertyName("waiting_since")]
    public DateTime WaitingSince { get; set; }

    /// <summary>The id of the alarm that explains this one, or that did until it ended.</summary>
    [JsonPropertyName("cause")]
    public string? Cause { get; set; }

    /// <summary>A description of that alarm, for messages.</summary>
    [JsonPropertyName("cause_name")]
    public string? CauseName { get; set; }

    [JsonPropertyName("cause_ended_at")]
    public DateTime? CauseEndedAt { get; set; }

    /// <summary>
    /// Whether the alarm was taken for a symptom. If it outlasts its cause, the group's acknowledgement does not cover
    /// it.
    /// </summary>
    [JsonPropertyName("was_symptom")]
    public bool WasSymptom { get; set; }

    /// <summary>For a missed contact, what on the ground may account for it.</summary>
    [JsonPropertyName("deferral")]
    public PageDeferral? Deferral { get; set; }

    /// <summary>When the supply under maintenance that the alarm was put down to was heard to be sound.</summary>
    [JsonPropertyName("supply_sound_at")]
    public DateTime? SupplySoundAt { get; set; }

    /// <summary>When the page decision must be made again.</summary>
    [JsonPropertyName("decide_at")]
    public DateTime? DecideAt { get; set; }
}
