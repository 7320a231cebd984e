namespace Sparewatch.Monitor.Settings;

/// <summary>How to join a cluster. It is not a record, since printing one would show the password.</summary>
internal sealed class ClusterSettings
{
    private const long DefaultMinTrimBytes = 64 << 20;

    /// <summary>The NATS servers, as nats://host:port or tls://host:port.</summary>
    public required IReadOnlyList<Uri> Servers { get; init; }

    /// <summary>This node's name, which no other node may have.</summary>
    public required string Node { get; init; }

    public string? User { get; init; }

    /// <summary>Reads the password. It is called for each connection, so a changed file takes effect.</summary>
    public Func<string?> ReadPassword { get; init; } = () => null;

    // PEM files, which are read for each connection.
    public string? AuthorityFile { get; init; }

    public string? CertificateFile { get; init; }

    public string? KeyFile { get; init; }

    /// <summary>The servers' monitoring ports, where they say whether they sync each write.</summary>
    public IReadOnlyList<Uri> Monitoring { get; init; } = [];

    /// <summary>Whether to accept a server that acknowledges a write before it is on disk.</summary>
    public bool AllowsLazySync { get; init; }

    /// <summary>A stream smaller than this is not worth a new copy of its shard.</summary>
    public long MinTrimBytes { get; init; } = DefaultMinTrimBytes;

    public string Address => string.Join(',', Servers.Select(server => $"{server.Scheme}://{server.Authority}"));
}
