using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Values;

/// <summary>What becomes of a word on a channel that the model lacks.</summary>
internal enum OtherWords
{
    Refuse,

    /// <summary>It is passed on with an empty text, so that the channel can be reported as unknown.</summary>
    Note,
    Keep,
}

/// <summary>Finds the channel that input names, with no allocation once the name has been seen.</summary>
internal sealed class ChannelTable
{
    private readonly Dictionary<string, Channel> _modelled = [];
    private readonly NameMatcher _names;
    private readonly Dictionary<string, Channel>.AlternateLookup<ReadOnlySpan<char>> _seen;

    public ChannelTable(AssetModel? model, OtherWords otherWords)
    {
        var worded = model?.TextChannels.ToHashSet() ?? [];
        var units = (model?.Parameters ?? [])
            .Where(parameter => parameter.Unit is not null)
            .ToLookup(parameter => parameter.Channel);
        foreach (var name in model?.Channels ?? [])
        {
            _modelled[name] = new Channel(name, this)
            {
                InModel = true,
                IsStatus = worded.Contains(name),
                Symbol = units[name].FirstOrDefault()?.Unit,
            };
        }

        _names = new NameMatcher(_modelled.Keys);
        Blocks = model is null ? null : new NameMatcher(model.Blocks.Select(block => block.Id));
        _seen = new Dictionary<string, Channel>(_modelled, StringComparer.Ordinal).GetAlternateLookup<
            ReadOnlySpan<char>
        >();
        OtherWords = otherWords;
    }

    /// <summary>The model's blocks, if there is a model.</summary>
    public NameMatcher? Blocks { get; }

    public OtherWords OtherWords { get; }

    public StringPool Words { get; } = new();

    public Action<string>? Warn { get; init; }

    /// <summary>The channels that input has named, and the model's.</summary>
    public IEnumerable<Channel> All => _seen.Dictionary.Values;

    /// <summary>The channel of exactly this name, which the model may lack.</summary>
    public Channel this[ReadOnlySpan<char> name]
    {
        get
        {
            if (_seen.TryGetValue(name, out var channel))
            {
                return channel;
            }

            // One character too many is enough for the name to be refused as too long.
            var kept = name[..Math.Min(name.Length, Names.Longest + 1)].ToString();
            channel = new Channel(kept, this) { Alike = Match(kept) };
            if (_seen.Dictionary.Count < InputLimits.Names)
            {
                _seen.Dictionary.TryAdd(channel.Name, channel);
            }

            return channel;
        }
    }

    public Channel? InModel(ReadOnlySpan<char> name) =>
        _seen.TryGetValue(name, out var channel) && channel.InModel ? channel : null;

    /// <summary>The one model channel that a heading stands for, whatever its letter case and spaces.</summary>
    public Channel? Match(string heading) => _names.Find(heading) is { } name ? _modelled[name] : null;

    /// <summary>The channel of a field in a group, such as a measurement: the model may name it with the group or without.</summary>
    public Channel Qualified(ReadOnlySpan<char> group, ReadOnlySpan<char> field)
    {
        if (group.IsEmpty || group.Length + field.Length > 2 * Names.Longest)
        {
            var channel = this[field];
            return channel.Alike ?? channel;
        }

        Span<char> full = stackalloc char[group.Length + 1 + field.Length];
        group.CopyTo(full);
        full[group.Length] = '.';
        field.CopyTo(full[(group.Length + 1)..]);
        return Known(full)
            ?? (field is "value" ? Known(group) ?? Known(field) ?? this[group] : Known(field) ?? this[full]);
    }

    private Channel? Known(ReadOnlySpan<char> name)
    {
        if (_modelled.Count == 0)
        {
            return null;
        }

        if (this[name] is var channel && channel.InModel)
        {
            return channel;
        }

        return channel.Alike;
    }
}
