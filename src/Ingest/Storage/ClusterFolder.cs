using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Storage;

/// <summary>Keeps a process that runs alone from writing to the data folder of a cluster's node.</summary>
internal static class ClusterFolder
{
    public const string MembershipFile = "cluster.json";

    public static string MembershipPath(string folder) => Path.Combine(folder, MembershipFile);

    /// <summary>A node's stores must hold what the cluster's streams hold, and nothing else.</summary>
    public static void RefuseIfMember(string folder)
    {
        if (File.Exists(MembershipPath(folder)))
        {
            throw new BadInputException(
                $"{folder} belongs to a node of a cluster, so only 'run --cluster' may write to it. To leave the "
                    + $"cluster for good, stop all its nodes and remove {MembershipPath(folder)}."
            );
        }
    }
}
