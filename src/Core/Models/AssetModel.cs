namespace Sparewatch.Core.Models;

/// <summary>One kind of asset, as its model file describes it, with every default filled in.</summary>
internal sealed record AssetModel
{
    public const int FormatVersion = 1;

    /// <summary>How long a channel may be silent before it is stale, unless the model says otherwise.</summary>
    public static readonly TimeSpan DefaultStaleAfter = TimeSpan.FromHours(12);

    public required string Name { get; init; }

    /// <summary>The file's text, which is what journals and recordings store.</summary>
    public string Text { get; init; } = "";

    /// <summary>How far ahead forecasts and failure probabilities look.</summary>
    public TimeSpan Horizon { get; init; } = TimeSpan.FromDays(90);

    /// <summary>How much notice operators need of a switch.</summary>
    public TimeSpan LeadTime { get; init; } = TimeSpan.FromDays(14);

    public TimeSpan StaleAfter { get; init; } = DefaultStaleAfter;

    /// <summary>The gain with which a drifting block stresses the blocks that it feeds.</summary>
    public double Coupling { get; init; } = 0.05;

    /// <summary>The probability of failure within the horizon that raises an alarm. Null means no such alarm.</summary>
    public double? RiskLimit { get; init; }

    /// <summary>The only assets to monitor. Null admits any, and is also what a variant with overrides has.</summary>
    public AssetList? Assets { get; init; }

    public required IReadOnlyList<Block> Blocks { get; init; }

    /// <summary>The condition under which the system works.</summary>
    public required Condition Structure { get; init; }

    public IReadOnlyList<CommonCause> CommonCauses { get; init; } = [];

    public IReadOnlyList<SpareStore> Stores { get; init; } = [];

    public BatchRule Batches { get; init; } = new();

    public IReadOnlyList<Source> Sources { get; init; } = [];

    public LearnedWear? Learned { get; init; }

    /// <summary>The channels that are computed from others, the hidden ones included.</summary>
    public IReadOnlyList<DerivedChannel> Derived { get; init; } = [];

    /// <summary>The <see cref="Block.ReportedParameters"/> of all blocks.</summary>
    public IEnumerable<Parameter> Parameters => Blocks.SelectMany(block => block.ReportedParameters);

    /// <summary>
    /// Every channel that the engine uses: the parameters' own, their conditions, those that name a mode or a unit,
    /// and the derived ones with their inputs.
    /// </summary>
    public IEnumerable<string> Channels => ChannelsOf(Blocks).Union(DerivedChannel.ChannelsOf(Derived));

    public IEnumerable<string> ConditionChannels => Blocks.SelectMany(block => block.ConditionChannels).Distinct();

    /// <summary>The channels whose samples may be words, not numbers.</summary>
    public IEnumerable<string> TextChannels
    {
        get
        {
            var selectors = SelectorChannelsOf(Blocks).ToHashSet();
            var limited = Parameters.Where(parameter => parameter.HasLimits).Select(each => each.Channel).ToHashSet();
            selectors.UnionWith(Derived.SelectMany(derived => derived.TextInputs(limited.Contains(derived.Name))));
            var numericInputs = Derived.SelectMany(derived => derived.Expression.Channels).Except(selectors);
            var statuses = Parameters.Where(parameter => parameter.IsStatus).Select(parameter => parameter.Channel);

            // A mode channel may be listed as a parameter with no limits, to give it a stale_after of its own.
            bool IsOnlySelector(Parameter parameter) => !parameter.HasLimits && selectors.Contains(parameter.Channel);

            var numeric = Parameters.Where(parameter => !parameter.IsStatus && !IsOnlySelector(parameter));
            return Channels
                .Except(numeric.Select(parameter => parameter.Channel))
                .Except(numericInputs.Union(ConditionChannels.Except(selectors)).Except(statuses));
        }
    }

    /// <summary>This model with an asset's overrides applied. An asset that has none gets this very object.</summary>
    public AssetModel For(string asset) => Assets?.VariantOf(asset) ?? this;

    public SpareStore? FindStore(string? id) => Stores.FirstOrDefault(store => store.Id == id);

    public static IEnumerable<string> ChannelsOf(IReadOnlyList<Block> blocks) =>
        blocks
            .SelectMany(block => block.ReportedParameters)
            .Select(parameter => parameter.Channel)
            .Concat(blocks.SelectMany(block => block.ConditionChannels))
            .Concat(SelectorChannelsOf(blocks).Where(channel => !DerivedChannel.IsHiddenName(channel)))
            .Distinct();

    /// <summary>The channels that name a mode or an active unit.</summary>
    public static IEnumerable<string> SelectorChannelsOf(IReadOnlyList<Block> blocks) =>
        blocks
            .SelectMany(block =>
                block.Parameters.Select(parameter => parameter.ModeChannel).Append(block.ActiveChannel)
            )
            .OfType<string>()
            .Distinct();
}
