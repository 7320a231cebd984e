using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Settings;

/// <summary>How to run the service. The defaults need no other server, and listen on loopback only.</summary>
internal sealed record ServiceSettings
{
    public const string DefaultFolder = "sparewatch-data";

    public static readonly Uri DefaultAddress = new("http://127.0.0.1:8080");

    /// <summary>What the model files hold, or null to carry on with the models in the data folder.</summary>
    public ModelSet? Model { get; init; }

    public string Folder { get; init; } = DefaultFolder;

    /// <summary>How many shards a new data folder or cluster gets. One that exists must have this many.</summary>
    public int? Shards { get; init; }

    /// <summary>The cluster to join, or null for a process that runs alone.</summary>
    public ClusterSettings? Cluster { get; init; }

    /// <summary>The address of the console and the API. Port 0 takes a free port.</summary>
    public Uri Listen { get; init; } = DefaultAddress;

    /// <summary>
    /// The external broker, or null to run the embedded one. An empty client id stands for the one that the data folder
    /// keeps.
    /// </summary>
    public BrokerSettings? Broker { get; init; }

    public EmbeddedBrokerSettings Embedded { get; init; } = new();

    public AccessSettings Access { get; init; } = new();

    public InfluxSettings? Influx { get; init; }

    public IReadOnlyList<Receiver> Receivers { get; init; } = [];

    /// <summary>The zone of times that name none.</summary>
    public TimeZoneInfo Zone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>The zone unless it is the default, which must not overrule one that a file states.</summary>
    public TimeZoneInfo? GivenZone => Zone.Equals(TimeZoneInfo.Utc) ? null : Zone;

    /// <summary>How far ahead of the clock an input's time may be.</summary>
    public TimeSpan MaxAhead { get; init; } = InputValidator.DefaultMaxAhead;

    public Retention Retention { get; init; } = new(null, Retention.DefaultBytes);

    public LogSettings Log { get; init; } = new();

    public TimeProvider Time { get; init; } = TimeProvider.System;
}
