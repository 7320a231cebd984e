using System.Collections.Concurrent;
using System.Collections.Frozen;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.State;

/// <summary>A model with the lookup tables and time scales that all its assets share. It is read-only.</summary>
internal sealed class CompiledModel
{
    public const int MaxFleetAssets = 10_000;

    /// <summary>
    /// The bound on assets times the blocks and parameters of each, because memory grows with that product.
    /// </summary>
    public const int MaxFleetParameters = 1_000_000;

    /// <summary>A gap in the data of up to a year always counts as operating time.</summary>
    private const double MinCountedGapDays = 366;

    // The engine's time scales are fractions of the lead time, so that a model of minutes behaves like one of months.
    // With a lead time of 14 d they are 1 h, 3 h and 1 d.
    private const int AssessmentsPerLeadTime = 336;
    private const int FilterMemoriesPerLeadTime = 112;
    private const int ChatterWindowsPerLeadTime = 14;

    private readonly ConcurrentDictionary<string, string?> _nearestChannels = [];
    private readonly ILookup<string, TimeSpan> _staleAfter;
    private readonly string[] _channels;

    public CompiledModel(AssetModel model)
    {
        Model = model;
        _channels = [.. model.Channels];
        Structure = SystemStructure.Compile(model);
        BlockIndex = model.Blocks.Index().ToFrozenDictionary(entry => entry.Item.Id, entry => entry.Index);
        Feeds = new FeedGraph(model, BlockIndex);
        CoupledUpstream = [.. model.Blocks.Select((_, block) => Feeds.Upstream(block, Coupling.MaxSteps).ToArray())];
        Working = new WorkingState(model, BlockIndex);
        Places = [.. model.Blocks.Select(block => block.Places.ToArray())];
        Derivations = DerivationPlan.Of(model);
        Routes = RoutesOf(model, Places);
        if (Derivations is not null)
        {
            Routes = DerivedRoutes.AddTo(Routes, model, Derivations);
        }

        _staleAfter = model.Parameters.ToLookup(parameter => parameter.Channel, parameter => parameter.StaleAfter);
        ModeDependent = ModeDependentChannelsOf(model, Routes);
        if (Derivations is not null)
        {
            ModeDependent = DerivedRoutes.ChannelsToHoldBack(ModeDependent, Routes, Derivations);
        }

        SizePerAsset = Math.Max(1, model.Parameters.Count() + model.Blocks.Count + model.Derived.Count);
        SilentAfter = model.Blocks.Min(ShortestStaleAfter);
    }

    public AssetModel Model { get; }

    public SystemStructure Structure { get; }

    public FrozenDictionary<string, int> BlockIndex { get; }

    public FeedGraph Feeds { get; }

    /// <summary>For each block, the blocks upstream whose drift stresses it, nearest first.</summary>
    public (int Block, int Steps)[][] CoupledUpstream { get; }

    public WorkingState Working { get; }

    /// <summary>For each block, every channel that any of its units reports on.</summary>
    public ChannelPlace[][] Places { get; }

    /// <summary>Null unless the model has derived channels, contexts or <c>in_use</c>.</summary>
    public DerivationPlan? Derivations { get; }

    public FrozenDictionary<string, ChannelRoute> Routes { get; }

    /// <summary>The channels whose meaning follows a mode or the active unit.</summary>
    public FrozenSet<string> ModeDependent { get; }

    /// <summary>What one asset counts towards <see cref="MaxFleetParameters"/>.</summary>
    public int SizePerAsset { get; }

    /// <summary>How long a whole asset can be silent before its first block is stale.</summary>
    public TimeSpan SilentAfter { get; }

    /// <summary>
    /// The longest gap in the data that counts as operating time. A longer one more likely comes from a clock that had
    /// not been set.
    /// </summary>
    public TimeSpan MaxCountedGap => TimeSpan.FromDays(Math.Max(MinCountedGapDays, Model.Horizon.TotalDays));

    /// <summary>The usual time between two assessments of an asset.</summary>
    public TimeSpan AssessmentInterval => LeadTimeOver(AssessmentsPerLeadTime);

    /// <summary>
    /// Reports of units are exchanged at multiples of this. It is in whole milliseconds, like the journal's clock.
    /// </summary>
    public TimeSpan ExchangeInterval => TimeSpan.FromMilliseconds((long)AssessmentInterval.TotalMilliseconds);

    /// <summary>The time over which a sample's weight in the expected value fades.</summary>
    public TimeSpan FilterMemory => LeadTimeOver(FilterMemoriesPerLeadTime);

    /// <summary>A problem that returns within this time counts as the same problem.</summary>
    public TimeSpan ChatterWindow => LeadTimeOver(ChatterWindowsPerLeadTime);

    /// <summary>Returns the model's channel that an unknown channel was probably meant to be.</summary>
    public string? NearestChannel(string channel) => _nearestChannels.GetOrAdd(channel, FindNearestChannel);

    /// <summary>
    /// Returns how long a parameter's mode channel may be silent. A mode channel that is a parameter itself has its own
    /// time.
    /// </summary>
    public TimeSpan ModeStaleAfter(Parameter parameter)
    {
        if (parameter.ModeChannel is { } channel && _staleAfter.Contains(channel))
        {
            return _staleAfter[channel].Max();
        }

        return parameter.StaleAfter;
    }

    private TimeSpan ShortestStaleAfter(Block block)
    {
        // An idle block need send nothing but what says that it is idle.
        if (Derivations?.Find(block.InUse?.Name) is { } use)
        {
            return use.StaleAfter.Min();
        }

        return block.Parameters.Count == 0 ? block.StaleAfter : block.Parameters.Min(each => each.StaleAfter);
    }

    private static FrozenSet<string> ModeDependentChannelsOf(
        AssetModel model,
        FrozenDictionary<string, ChannelRoute> routes
    )
    {
        static IEnumerable<Parameter> DependentParameters(Block block) =>
            block.ReportedParameters.Where(parameter =>
                parameter.ModeChannel is not null || block.ActiveChannel is not null || block.InUse is not null
            );

        return model
            .Blocks.SelectMany(DependentParameters)
            .Select(parameter => parameter.Channel)
            .Where(channel => !routes[channel].IsSelector)
            .ToFrozenSet();
    }

    private static FrozenDictionary<string, ChannelRoute> RoutesOf(AssetModel model, ChannelPlace[][] places)
    {
        var all = places
            .SelectMany((ofBlock, block) => ofBlock.Select((place, index) => (place.Parameter, At: (block, index))))
            .ToList();
        var byChannel = all.ToLookup(place => place.Parameter.Channel, place => place.At);
        var byMode = all.ToLookup(place => place.Parameter.ModeChannel, place => place.At);
        var byActive = model.Blocks.Index().ToLookup(block => block.Item.ActiveChannel, block => block.Index);
        var conditions = model.ConditionChannels.ToHashSet();
        var textChannels = model.TextChannels.ToHashSet();
        var channels = model.Channels.Union(model.Derived.Select(derived => derived.Name));
        return channels.ToFrozenDictionary(
            channel => channel,
            channel => new ChannelRoute(
                Parameters: [.. byChannel[channel]],
                ModeOf: [.. byMode[channel]],
                ActiveUnitOf: [.. byActive[channel]],
                IsNumeric: !textChannels.Contains(channel)
            )
            {
                IsCondition = conditions.Contains(channel),
            }
        );
    }

    /// <summary>Looks for a misspelling first, and then for a name with a missing or an extra prefix.</summary>
    private string? FindNearestChannel(string unknown)
    {
        bool DiffersByPrefix(string known) =>
            unknown.EndsWith(known, StringComparison.OrdinalIgnoreCase)
            || known.EndsWith(unknown, StringComparison.OrdinalIgnoreCase);

        return Spelling.Nearest(unknown, _channels) ?? _channels.FirstOrDefault(DiffersByPrefix);
    }

    private TimeSpan LeadTimeOver(int parts) =>
        TimeSpan.FromTicks(Math.Max(TimeSpan.TicksPerMillisecond, Model.LeadTime.Ticks / parts));
}
