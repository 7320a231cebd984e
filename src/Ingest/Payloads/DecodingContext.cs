using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>The settings and buffers that all sources of one decoder share.</summary>
/// <param name="Asset">The asset of messages that name none, which is the name of the sources' model.</param>
internal sealed record DecodingContext(ChannelTable Channels, string Asset, TimeZoneInfo Zone)
{
    /// <summary>The present record. A format's reader fills it, and a <see cref="SourceMapping"/> reads it.</summary>
    public RecordFields Fields { get; } = new();

    public DecodedMessage Output { get; } = new();

    public StringPool Assets { get; } = new();

    /// <summary>Null unless there are several models.</summary>
    public SourceRouter? Router { get; init; }
}
