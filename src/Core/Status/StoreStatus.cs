using System.Text.Json.Serialization;

namespace Sparewatch.Core.Status;

/// <summary>The present status of one store of spares.</summary>
/// <remarks>Users' programs read this record as JSON. Add keys, but never rename or remove one.</remarks>
/// <param name="Count">The number of spares in the store when it is full.</param>
/// <param name="Stock">The number of spares in it now.</param>
/// <param name="Blocks">The blocks that share it.</param>
/// <param name="PromisedTo">
/// The blocks that have been commanded to one of its spares, and have not switched yet.
/// </param>
/// <param name="RestockedAt">Null if it has never been restocked.</param>
internal sealed record StoreStatus(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("count")] int Count,
    [property: JsonPropertyName("stock")] int Stock,
    [property: JsonPropertyName("blocks")] IReadOnlyList<string> Blocks,
    [property: JsonPropertyName("promised_to")] IReadOnlyList<string> PromisedTo,
    [property: JsonPropertyName("restocked_at")] DateTime? RestockedAt
);
