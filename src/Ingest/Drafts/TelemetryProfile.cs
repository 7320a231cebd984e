using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Gathers what a draft model is made from.</summary>
internal sealed class TelemetryProfile : IInputSink
{
    public const int MaxChannels = 2000;

    private readonly Dictionary<string, ChannelProfile> _channels = [];

    /// <summary>Learns each channel's unit from the input that is read through it.</summary>
    public ChannelTable Table { get; } = new(null, OtherWords.Keep);

    /// <summary>In the order in which the input first names them.</summary>
    public IEnumerable<ChannelProfile> Channels =>
        Table.All.Select(channel => _channels.GetValueOrDefault(channel.Name)).OfType<ChannelProfile>();

    /// <summary>The blocks that events name, with the highest unit that each was switched to.</summary>
    public Dictionary<string, int> EventBlocks { get; } = [];

    public long Samples { get; private set; }

    public long Rejected { get; private set; }

    public string? FirstRejection { get; private set; }

    public DateTime From { get; private set; } = DateTime.MaxValue;

    public DateTime To { get; private set; }

    public void Add(string asset, in Sample sample)
    {
        if (!_channels.TryGetValue(sample.Channel, out var profile))
        {
            if (Names.Fault(sample.Channel) is { } fault)
            {
                Reject(asset, fault);
                return;
            }

            _channels[sample.Channel] = profile =
                _channels.Count < MaxChannels
                    ? new ChannelProfile(sample.Channel)
                    : throw new BadInputException(
                        $"the input has more than {MaxChannels} channels, the most that a draft takes; give fewer columns or topics"
                    );
        }

        Samples++;
        profile.Add(asset, sample);
        Note(sample.Time);
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        Note(blockEvent.Time);
        if (
            blockEvent.Block is { } block
            && Names.Fault(block) is null
            && (EventBlocks.Count < MaxChannels || EventBlocks.ContainsKey(block))
        )
        {
            EventBlocks[block] = Math.Clamp(
                blockEvent.Unit ?? 0,
                EventBlocks.GetValueOrDefault(block),
                BlockReader.MaxReserves
            );
        }
    }

    public void Reject(string place, string cause)
    {
        Rejected++;
        FirstRejection ??= DisplayText.Printable($"{place}: {cause}", 400);
    }

    private void Note(DateTime time)
    {
        From = time < From ? time : From;
        To = time > To ? time : To;
    }
}
