namespace Sparewatch.Monitor.Cluster;

/// <summary>The times on which the nodes must agree. Safety depends on none of them, only speed does.</summary>
internal static class ClusterTimes
{
    /// <summary>
    /// An owner that has appended nothing for this long is taken to be gone. A shorter lease would take over sooner,
    /// but also from an owner that has only stalled.
    /// </summary>
    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(3);

    /// <summary>An idle owner appends this often, and each node reports itself. Several may be lost in one lease.</summary>
    public static readonly TimeSpan Heartbeat = TimeSpan.FromMilliseconds(500);

    /// <summary>An answer is lost when a server dies, so a request is repeated after this, well within a lease.</summary>
    public static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(1);

    /// <summary>The pause before a failed request is made again.</summary>
    public static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(100);
}
