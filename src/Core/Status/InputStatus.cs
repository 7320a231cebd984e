using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Status;

/// <summary>Counts what became of the input, with examples of what was not accepted.</summary>
/// <remarks>Users' programs read this record and its parts as JSON. Add keys, but never rename or remove one.</remarks>
/// <param name="Unknown">Samples of channels that the model does not name; they are not among the accepted.</param>
/// <param name="Unmatched">Messages on topics that no source matches.</param>
internal sealed record InputStatus(
    [property: JsonPropertyName("accepted")] long Accepted,
    [property: JsonPropertyName("duplicate")] long Duplicate,
    [property: JsonPropertyName("late")] long Late,
    [property: JsonPropertyName("rejected")] long Rejected,
    [property: JsonPropertyName("unknown")] long Unknown,
    [property: JsonPropertyName("unmatched")] long Unmatched,
    [property: JsonPropertyName("unknown_channels")] IReadOnlyList<UnknownChannel> UnknownChannels,
    [property: JsonPropertyName("unmatched_topics")] IReadOnlyList<UnmatchedTopic> UnmatchedTopics,
    [property: JsonPropertyName("rejection_causes")] IReadOnlyList<RejectionCause> RejectionCauses,
    [property: JsonPropertyName("recent_rejections")] IReadOnlyList<Rejection> RecentRejections
);

/// <summary>A channel that has samples, but that the model does not name.</summary>
/// <param name="Nearest">The model's channel that was probably meant.</param>
internal sealed record UnknownChannel(
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("samples")] long Samples,
    [property: JsonPropertyName("first_asset")] string? FirstAsset,
    [property: JsonPropertyName("nearest")] string? Nearest
);

/// <summary>A topic that has messages, but that no source matches.</summary>
internal sealed record UnmatchedTopic(
    [property: JsonPropertyName("topic")] string Topic,
    [property: JsonPropertyName("messages")] long Messages
);

/// <summary>Counts the inputs that were rejected for one cause.</summary>
internal sealed record RejectionCause(
    [property: JsonPropertyName("cause")] string Cause,
    [property: JsonPropertyName("count")] long Count,
    [property: JsonPropertyName("first_place")] string? FirstPlace
);
