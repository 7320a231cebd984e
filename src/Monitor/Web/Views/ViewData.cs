using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>A block together with its asset.</summary>
internal sealed record AssetBlock(AssetStatus Asset, BlockStatus Block);

/// <summary>One reading of the live service or of a replay, shared by every screen that shows it.</summary>
internal sealed record ViewData
{
    private readonly Dictionary<string, AssetStatus> _assets;

    public ViewData(MonitorReader reader)
    {
        Reader = reader;
        Now = reader.Now;
        LastChange = reader.HistoryVersion;
        Status = reader.Status();
        Models = reader.Models;
        _assets = Status.Assets.ToDictionary(asset => asset.Id);
        AlarmsOf = Status.Alarms.ToLookup(alarm => alarm.Asset);
        ByUrgency = Urgency.Sort(Status.Assets, AlarmsOf, Now);
        Problems = AlarmGroup.Of(Status.Alarms, this);
        Unacknowledged = Status.Alarms.Count(IsUnhandled);
        var advised = AllBlocks()
            .Where(entry => entry.Block.SwitchBy is not null)
            .OrderBy(entry => AdviceFor(entry.Block).At ?? DateTime.MaxValue)
            .ToList();
        Switches = advised.FindAll(entry => AdviceFor(entry.Block).SwitchBy is not null);
        LimitsAhead = advised.FindAll(entry => AdviceFor(entry.Block).Kind == AdviceKind.LimitAhead);
    }

    public MonitorReader Reader { get; }

    public DateTime Now { get; init; }

    /// <summary>Differs between two views when the history does.</summary>
    public long LastChange { get; }

    /// <summary>The models in force. <see cref="ModelOf"/> gives that of one asset.</summary>
    public ModelSet Models { get; }

    public StatusDocument Status { get; }

    public ILookup<string, Alarm> AlarmsOf { get; }

    public IReadOnlyList<AssetStatus> ByUrgency { get; }

    /// <summary>The open alarms in their groups, the most urgent first.</summary>
    public IReadOnlyList<AlarmGroup> Problems { get; }

    public int Unacknowledged { get; }

    /// <summary>The blocks that have a switch ahead and a unit to switch to, the soonest first.</summary>
    public IReadOnlyList<AssetBlock> Switches { get; }

    /// <summary>The blocks that are wearing out with nothing to switch to, the soonest first.</summary>
    public IReadOnlyList<AssetBlock> LimitsAhead { get; }

    /// <summary>Null in a replay.</summary>
    public FeedHealth? Feed { get; init; }

    /// <summary>Null in a replay.</summary>
    public ClusterStatus? Cluster { get; init; }

    /// <summary>The replay's id; null when live.</summary>
    public string? Replay { get; init; }

    /// <summary>An alarm counts as new on screen even while its page waits for a cause to appear.</summary>
    public static bool IsUnhandled(Alarm alarm) => alarm.WantsAttention || alarm is { Open: true, IsWaiting: true };

    public AssetStatus? Asset(string id) => _assets.GetValueOrDefault(id);

    public BlockStatus? Block(string asset, string? block) =>
        Asset(asset)?.Blocks.FirstOrDefault(status => status.Id == block);

    public IEnumerable<AssetBlock> AllBlocks() =>
        Status.Assets.SelectMany(asset => asset.Blocks, (asset, block) => new AssetBlock(asset, block));

    /// <inheritdoc cref="ModelSet.Of"/>
    public AssetModel ModelOf(string asset) => Models.Of(asset);

    /// <summary>Finds a block as its asset's model describes it.</summary>
    public Block? DefinitionOf(string asset, string? block) =>
        ModelOf(asset).Blocks.FirstOrDefault(definition => definition.Id == block);

    public Parameter? ParameterOf(string asset, string block, string channel) =>
        DefinitionOf(asset, block)?.ReportedParameters.FirstOrDefault(parameter => parameter.Channel == channel);

    public BlockAdvice AdviceFor(BlockStatus block) => BlockAdvice.Of(block, Now);

    /// <summary>How the block's past forecasts have turned out, on all assets of the same model.</summary>
    public ForecastRecord? RecordOf(string asset, string block) =>
        Status.ForecastRecords.FirstOrDefault(record => record.Block == block && record.Model == Asset(asset)?.Model);

    /// <summary>Names a unit of the history, which the model may no longer have.</summary>
    public string UnitName(string asset, string block, int unit) =>
        DefinitionOf(asset, block)?.UnitName(unit) ?? DisplayFormat.Count(unit);

    /// <summary>Whether the block has a limit for a forecast to reach.</summary>
    public static bool IsForecast(BlockStatus block) =>
        block.Definition!.Parameters.Any(parameter => parameter.Envelope.HasLimits);

    /// <summary>Whether the block should have a forecast, but has too little fresh, valid data for one.</summary>
    public static bool LacksForecast(BlockStatus block) =>
        IsForecast(block)
        && block.SwitchBy is null
        && (block.Stale || UnknownState.IsBlind(block) || block.Forecast == ForecastState.Insufficient);

    /// <summary>Gives the address of another screen, within the same replay.</summary>
    public string Link(string path)
    {
        var separator = path.Contains('?') ? '&' : '?';
        return Replay is null ? path : $"{path}{separator}replay={Replay}";
    }

    /// <summary>Gives the address of the screen for an alarm's place, or null if the asset is not watched.</summary>
    public string? ScreenOf(string asset, string? block)
    {
        if (asset == MonitorState.AssetName)
        {
            return Replay is null ? "feed" : null;
        }

        return Asset(asset) is null ? null : LinkTo(asset, Block(asset, block)?.Id);
    }

    public string LinkTo(string asset, string? block = null)
    {
        var assetPath = $"assets/{Uri.EscapeDataString(asset)}";
        return Link(block is null ? assetPath : $"{assetPath}/blocks/{Uri.EscapeDataString(block)}");
    }
}
