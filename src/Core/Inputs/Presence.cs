using System.Text.Json.Serialization;

namespace Sparewatch.Core.Inputs;

/// <summary>Says that the sender of some channels has gone offline, as by a Sparkplug death, or is back.</summary>
internal sealed record Presence(
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("channels")] IReadOnlyList<string> Channels,
    [property: JsonPropertyName("is_online")] bool IsOnline
);
