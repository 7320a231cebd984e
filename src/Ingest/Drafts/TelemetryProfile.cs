using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Gathers the statistics of samples and events from which a draft model is written.</summary>
internal sealed class TelemetryProfile : IInputSink
{
    /// <summary>Each channel keeps thousands of values, so this bounds the memory.</summary>
    public const int MaxChannels = 2000;

    private const int MaxRejectionCharacters = 400;

    private readonly Dictionary<string, ChannelProfile> _channels = [];

    /// <summary>Learns each channel's unit from the input that is read through it.</summary>
    public ChannelTable Table { get; } = new(null, OtherWords.Keep) { IsForDraft = true };

    /// <summary>The channels, in the order in which the input first names them.</summary>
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

            if (_channels.Count >= MaxChannels)
            {
                throw new BadInputException(
                    $"the input has more than {MaxChannels} channels, the most that a draft takes; "
                        + "give fewer columns or topics"
                );
            }

            profile = new ChannelProfile(Table[sample.Channel]);
            _channels[sample.Channel] = profile;
        }

        Samples++;
        profile.Add(asset, sample);
        ExtendTimeRange(sample.Time);
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        ExtendTimeRange(blockEvent.Time);
        if (blockEvent.Block is not { } block || Names.Fault(block) is not null)
        {
            return;
        }

        if (EventBlocks.Count < MaxChannels || EventBlocks.ContainsKey(block))
        {
            var highestUnit = EventBlocks.GetValueOrDefault(block);
            EventBlocks[block] = Math.Clamp(blockEvent.Unit ?? 0, highestUnit, BlockReader.MaxReserves);
        }
    }

    public void Reject(string place, string cause)
    {
        Rejected++;
        FirstRejection ??= DisplayText.Printable($"{place}: {cause}", MaxRejectionCharacters);
    }

    private void ExtendTimeRange(DateTime time)
    {
        if (time < From)
        {
            From = time;
        }

        if (time > To)
        {
            To = time;
        }
    }
}
