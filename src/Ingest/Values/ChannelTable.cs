using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Values;

/// <summary>What becomes of a word on a channel that the model lacks.</summary>
internal enum OtherWords
{
    /// <summary>It is rejected as not being a number.</summary>
    Refuse,

    /// <summary>It is passed on with an empty text, so that the channel can be reported as unknown.</summary>
    Note,

    /// <summary>It is passed on as it is.</summary>
    Keep,
}

/// <summary>Finds the channel that input names, with no allocation once the name has been seen.</summary>
/// <remarks>
/// For several models it holds the channels of all, which is enough to tell what a file's columns are. Values are read
/// with the table <see cref="For"/> their asset, since two models may give one name different units.
/// </remarks>
internal sealed class ChannelTable
{
    private readonly Dictionary<string, Channel> _modelled = [];
    private readonly NameMatcher _names;
    private readonly Dictionary<string, Channel>.AlternateLookup<ReadOnlySpan<char>> _seen;

    /// <summary>Null if all assets read their channels alike.</summary>
    private readonly ChannelTablesByAsset? _byAsset;

    public ChannelTable(ModelSet? models, OtherWords otherWords)
        : this([.. models?.Variants ?? []], otherWords)
    {
        if (models is not null)
        {
            _byAsset = ChannelTablesByAsset.IfNeeded(models, model => new ChannelTable([model], otherWords)
            {
                Warn = warning => Warn?.Invoke(warning),
            });
        }
    }

    private ChannelTable(List<AssetModel> models, OtherWords otherWords)
    {
        var statusChannels = models.SelectMany(model => model.TextChannels).ToHashSet();
        var parameters = models.SelectMany(model => model.Parameters).ToLookup(parameter => parameter.Channel);
        foreach (var name in models.SelectMany(model => model.Channels).Distinct())
        {
            var symbol = parameters[name].FirstOrDefault(parameter => parameter.Unit is not null)?.Unit;
            _modelled[name] = new Channel(name, this)
            {
                InModel = true,
                IsStatus = statusChannels.Contains(name),
                Symbol = symbol,
                ModelSymbol = symbol,
                MissingCodes = [.. parameters[name].SelectMany(parameter => parameter.MissingCodes).Distinct()],
            };
        }

        _names = new NameMatcher(_modelled.Keys);
        var blocks = models.SelectMany(model => model.Blocks).Select(block => block.Id);
        Blocks = models.Count == 0 ? null : new NameMatcher(blocks);
        var seen = new Dictionary<string, Channel>(_modelled, StringComparer.Ordinal);
        _seen = seen.GetAlternateLookup<ReadOnlySpan<char>>();
        OtherWords = otherWords;
    }

    /// <summary>The model's blocks, if there is a model.</summary>
    public NameMatcher? Blocks { get; }

    public OtherWords OtherWords { get; }

    /// <summary>Whether a model is being drafted from the input, so that every channel matters.</summary>
    public bool IsForDraft { get; init; }

    public int ModelChannelCount => _modelled.Count;

    public StringPool Words { get; } = new();

    public Action<string>? Warn { get; init; }

    /// <summary>The channels that input has named, and the model's.</summary>
    public IEnumerable<Channel> All => _seen.Dictionary.Values;

    /// <summary>This table, and every other that <see cref="For"/> can give.</summary>
    public IEnumerable<ChannelTable> OfAllModels => (_byAsset?.All ?? []).Prepend(this);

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
            var keptName = name[..Math.Min(name.Length, Names.MaxLength + 1)].ToString();
            channel = new Channel(keptName, this) { LooseMatch = Match(keptName) };
            if (_seen.Dictionary.Count < InputLimits.MaxNames)
            {
                _seen.Dictionary.TryAdd(channel.Name, channel);
            }

            return channel;
        }
    }

    /// <summary>The table of an asset's own model.</summary>
    public ChannelTable For(string asset) => _byAsset?.Find(asset) ?? this;

    /// <summary>The model's channel of exactly this name, or null.</summary>
    public Channel? FindInModel(ReadOnlySpan<char> name) =>
        _seen.TryGetValue(name, out var channel) && channel.InModel ? channel : null;

    /// <summary>The one model channel that a heading stands for, whatever its letter case and spaces.</summary>
    public Channel? Match(string heading) => _names.Find(heading) is { } name ? _modelled[name] : null;

    /// <summary>
    /// Finds the channel of a field in a group, such as an InfluxDB measurement. The model may name it
    /// <c>group.field</c> or <c>field</c>. A field called <c>value</c> may also go by the group's name.
    /// </summary>
    public Channel FindQualified(ReadOnlySpan<char> group, ReadOnlySpan<char> field)
    {
        // The bound on the length keeps the stack buffer below small.
        if (group.IsEmpty || group.Length + field.Length > 2 * Names.MaxLength)
        {
            var channel = this[field];
            return channel.LooseMatch ?? channel;
        }

        Span<char> fullName = stackalloc char[group.Length + 1 + field.Length];
        group.CopyTo(fullName);
        fullName[group.Length] = '.';
        field.CopyTo(fullName[(group.Length + 1)..]);
        if (field is "value")
        {
            return FindLoosely(fullName) ?? FindLoosely(group) ?? FindLoosely(field) ?? this[group];
        }

        return FindLoosely(fullName) ?? FindLoosely(field) ?? this[fullName];
    }

    /// <summary>Does what <see cref="Match"/> does, but without allocation for a name that has been seen.</summary>
    private Channel? FindLoosely(ReadOnlySpan<char> name)
    {
        if (_modelled.Count == 0)
        {
            return null;
        }

        var channel = this[name];
        return channel.InModel ? channel : channel.LooseMatch;
    }
}
