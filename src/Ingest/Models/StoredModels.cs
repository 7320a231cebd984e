using System.Text.Json;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the <see cref="ModelSet.Text"/> that journals, snapshots and settings store.</summary>
internal static class StoredModels
{
    public static ModelSet Parse(string stored) =>
        new(TextsOf(stored).Select(text => ModelReader.Parse(text, "the stored model")));

    public static IReadOnlyList<string> TextsOf(string stored) =>
        stored.StartsWith('[') ? JsonSerializer.Deserialize<string[]>(stored, Json.Compact)! : [stored];
}
