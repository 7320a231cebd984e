using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Cluster;

/// <summary>The file that ties a data folder to its cluster.</summary>
/// <param name="ModelFile">The text of this node's model file as it was at its last start.</param>
internal sealed record Membership(
    [property: JsonPropertyName("cluster")] ClusterIdentity Cluster,
    [property: JsonPropertyName("model_file")] string? ModelFile
)
{
    /// <returns>Null when the folder belongs to no cluster.</returns>
    public static Membership? Read(string folder)
    {
        var path = ClusterFolder.MembershipPath(folder);
        if (!File.Exists(path))
        {
            return null;
        }

        var membership = Recording.ReportingDamage(path, () =>
            JsonSerializer.Deserialize<Membership>(File.ReadAllBytes(path), Json.Stored)
            ?? throw new InvalidDataException("it is empty")
        );
        if (membership.Cluster.Version > ClusterIdentity.FormatVersion)
        {
            throw new BadInputException($"{path} was written by a newer Sparewatch; upgrade this one.");
        }

        return membership;
    }

    public void Write(string folder)
    {
        var path = ClusterFolder.MembershipPath(folder);
        using (var draft = File.Create(path + ".new"))
        {
            JsonSerializer.Serialize(draft, this, Json.Stored);
            draft.Flush(flushToDisk: true);
        }

        File.Move(path + ".new", path, overwrite: true);
    }
}
