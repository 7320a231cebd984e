using System.Collections.Concurrent;
using System.Collections.Frozen;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.State;

/// <summary>Where one channel's samples go.</summary>
/// <param name="Parameters">The places that it is, each by its block and its index in <see cref="CompiledModel.Places"/>.</param>
/// <param name="ModeOf">The places whose mode it names.</param>
/// <param name="ActiveUnitOf">The blocks whose active unit it names.</param>
internal sealed record ChannelRoute(
    (int Block, int Place)[] Parameters,
    (int Block, int Place)[] ModeOf,
    int[] ActiveUnitOf,
    bool IsNumeric
)
{
    public bool IsSelector { get; } = ModeOf.Length + ActiveUnitOf.Length > 0;
}

/// <summary>A model with everything worked out that all its assets share. Read-only.</summary>
internal sealed class CompiledModel
{
    public const int MaxFleetAssets = 10_000;

    /// <summary>Assets times blocks and parameters, which is what memory grows with.</summary>
    public const int MaxFleetParameters = 1_000_000;

    private readonly ConcurrentDictionary<string, string?> _nearest = [];
    private readonly ILookup<string, TimeSpan> _staleAfter;

    public CompiledModel(AssetModel model)
    {
        Model = model;
        Structure = SystemStructure.Compile(model);
        BlockIndex = model.Blocks.Index().ToFrozenDictionary(entry => entry.Item.Id, entry => entry.Index);
        Feeds = new FeedGraph(model, BlockIndex);
        Coupled = [.. model.Blocks.Select((_, block) => Feeds.Upstream(block, Coupling.Reach).ToArray())];
        Working = new WorkingState(model, BlockIndex);
        Places = [.. model.Blocks.Select(block => block.Places.ToArray())];
        Routes = RoutesOf(model, Places);
        _staleAfter = model.Parameters.ToLookup(parameter => parameter.Channel, parameter => parameter.StaleAfter);
        ModeDependent = model
            .Blocks.SelectMany(block =>
                block.ReportedParameters.Where(parameter => (parameter.ModeChannel ?? block.ActiveChannel) is not null)
            )
            .Select(parameter => parameter.Channel)
            .Where(channel => !Routes[channel].IsSelector)
            .ToFrozenSet();
        var size = Math.Max(1, model.Parameters.Count() + model.Blocks.Count);
        MaxAssets = Math.Clamp(MaxFleetParameters / size, 1, MaxFleetAssets);
        SilentAfter = model.Blocks.Min(block =>
            block.Parameters.Count == 0 ? block.StaleAfter : block.Parameters.Min(parameter => parameter.StaleAfter)
        );
    }

    public AssetModel Model { get; }

    public SystemStructure Structure { get; }

    public FrozenDictionary<string, int> BlockIndex { get; }

    public FeedGraph Feeds { get; }

    /// <summary>For each block, those upstream whose drift it feels, nearest first.</summary>
    public (int Block, int Steps)[][] Coupled { get; }

    public WorkingState Working { get; }

    /// <summary>For each block, every channel that any of its units reports on.</summary>
    public ChannelPlace[][] Places { get; }

    public FrozenDictionary<string, ChannelRoute> Routes { get; }

    /// <summary>The channels whose meaning follows a mode or the active unit.</summary>
    public FrozenSet<string> ModeDependent { get; }

    public int MaxAssets { get; }

    /// <summary>The silence of a whole asset after which its first block is stale.</summary>
    public TimeSpan SilentAfter { get; }

    /// <summary>A longer gap is more likely a clock that had not been set than operation with no failure.</summary>
    public TimeSpan MaxCountedGap => TimeSpan.FromDays(Math.Max(366, Model.Horizon.TotalDays));

    // The engine's own time scales follow the lead time, so a model of minutes behaves like one of months. At 14 d they are 1 h, 3 h and 1 d.
    public TimeSpan AssessEvery => Share(336);

    public TimeSpan EstimateMemory => Share(112);

    public TimeSpan ChatterWithin => Share(14);

    /// <summary>The model's channel that an unknown one was probably meant to be.</summary>
    public string? NearestChannel(string channel) =>
        _nearest.GetOrAdd(channel, typed =>
            Spelling.Nearest(typed, Model.Channels)
            ?? Model.Channels.FirstOrDefault(known =>
                typed.EndsWith(known, StringComparison.OrdinalIgnoreCase)
                || known.EndsWith(typed, StringComparison.OrdinalIgnoreCase)
            )
        );

    /// <summary>A mode goes stale with the parameter that depends on it, unless it is a parameter itself.</summary>
    public TimeSpan ModeStaleAfter(Parameter parameter)
    {
        if (parameter.ModeChannel is { } channel && _staleAfter.Contains(channel))
        {
            return _staleAfter[channel].Max();
        }

        return parameter.StaleAfter;
    }

    private static FrozenDictionary<string, ChannelRoute> RoutesOf(AssetModel model, ChannelPlace[][] places)
    {
        var all = places
            .SelectMany((ofBlock, block) => ofBlock.Select((place, index) => (place.Parameter, At: (block, index))))
            .ToList();
        var byChannel = all.ToLookup(place => place.Parameter.Channel, place => place.At);
        var byMode = all.ToLookup(place => place.Parameter.ModeChannel, place => place.At);
        var byActive = model.Blocks.Index().ToLookup(block => block.Item.ActiveChannel, block => block.Index);
        var texts = model.TextChannels.ToHashSet();
        return model.Channels.ToFrozenDictionary(
            channel => channel,
            channel => new ChannelRoute(
                [.. byChannel[channel]],
                [.. byMode[channel]],
                [.. byActive[channel]],
                !texts.Contains(channel)
            )
        );
    }

    private TimeSpan Share(int parts) =>
        TimeSpan.FromTicks(Math.Max(TimeSpan.TicksPerMillisecond, Model.LeadTime.Ticks / parts));
}
