using System.Text.Json;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Storage;

/// <summary>Stores the ids of the alarms' changes and commands after an output's cursor that it has sent already.</summary>
/// <remarks>They arise when a split joins the changes of shards whose outputs had got to different places.</remarks>
internal static class SentAhead
{
    public const string Prefix = "sent_ahead/";

    public static HashSet<long> Read(Store store, string output) =>
        store.Setting(Prefix + output) is string json
            ? JsonSerializer.Deserialize<HashSet<long>>(json, Json.Compact)!
            : [];

    public static void Write(Store store, string output, List<long> ids)
    {
        if (ids.Count > 0)
        {
            store.Set(Prefix + output, JsonSerializer.Serialize(ids, Json.Compact));
        }
    }
}
