using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>One reading of the live service or of a replay, shared by every screen that shows it.</summary>
internal sealed record ViewData
{
    private readonly Dictionary<string, AssetStatus> _assets;
    private readonly HashSet<string> _forecast;

    public ViewData(MonitorReader watch)
    {
        (Reader, Now, LastChange) = (watch, watch.Now, watch.Query(store => store.LastChange()));
        (Status, Model) = (watch.Status(), watch.Model);
        _assets = Status.Assets.ToDictionary(asset => asset.Id);
        AlarmsOf = Status.Alarms.ToLookup(alarm => alarm.Asset);
        ByUrgency = Urgency.Sort(Status.Assets, AlarmsOf, Now);
        Problems = AlarmGroup.Of(Status.Alarms, this);
        Unacknowledged = Status.Alarms.Count(IsUnhandled);
        var advised = Status
            .Assets.SelectMany(asset => asset.Blocks, (asset, block) => (Asset: asset, Block: block))
            .Where(each => each.Block.SwitchBy is not null)
            .OrderBy(each => AdviceFor(each.Block).At ?? DateTime.MaxValue)
            .ToList();
        Switches = advised.FindAll(each => AdviceFor(each.Block).SwitchBy is not null);
        LimitsAhead = advised.FindAll(each => AdviceFor(each.Block).Kind == AdviceKind.LimitAhead);
        _forecast =
        [
            .. Model
                .Blocks.Where(block => block.Parameters.Any(parameter => parameter.Envelope.HasLimits))
                .Select(block => block.Id),
        ];
    }

    public MonitorReader Reader { get; }

    public DateTime Now { get; init; }

    /// <summary>Differs between two pictures when the history does.</summary>
    public long LastChange { get; }

    public AssetModel Model { get; }

    public StatusDocument Status { get; }

    public ILookup<string, Alarm> AlarmsOf { get; }

    public IReadOnlyList<AssetStatus> ByUrgency { get; }

    /// <summary>The most pressing first.</summary>
    public IReadOnlyList<AlarmGroup> Problems { get; }

    public int Unacknowledged { get; }

    /// <summary>The blocks that have a switch ahead and a unit to switch to, the soonest first.</summary>
    public IReadOnlyList<(AssetStatus Asset, BlockStatus Block)> Switches { get; }

    /// <summary>The blocks that are wearing out with nothing to switch to, the soonest first.</summary>
    public IReadOnlyList<(AssetStatus Asset, BlockStatus Block)> LimitsAhead { get; }

    /// <summary>Null in a replay.</summary>
    public FeedHealth? Feed { get; init; }

    /// <summary>The replay's id; null when live.</summary>
    public string? Replay { get; init; }

    /// <summary>An alarm whose page waits for a cause to show is no less new to whoever is looking.</summary>
    public static bool IsUnhandled(Alarm alarm) => alarm.WantsAttention || alarm is { Open: true, IsWaiting: true };

    public AssetStatus? Asset(string id) => _assets.GetValueOrDefault(id);

    public BlockStatus? Block(string asset, string? block) =>
        Asset(asset)?.Blocks.FirstOrDefault(one => one.Id == block);

    public Parameter? ParameterOf(string block, string channel) =>
        Model
            .Blocks.FirstOrDefault(each => each.Id == block)
            ?.ReportedParameters.FirstOrDefault(parameter => parameter.Channel == channel);

    public BlockAdvice AdviceFor(BlockStatus block) => BlockAdvice.Of(block, Now);

    /// <summary>A unit of the history, which the model may no longer have.</summary>
    public string UnitName(string block, int unit) =>
        Model.Blocks.FirstOrDefault(each => each.Id == block)?.UnitName(unit) ?? DisplayFormat.Count(unit);

    /// <summary>Whether the block has a limit for a forecast to reach.</summary>
    public bool IsForecast(BlockStatus block) => _forecast.Contains(block.Id);

    /// <summary>Whether a switch could be needed and nobody know, for want of fresh, valid data.</summary>
    public bool LacksForecast(BlockStatus block) =>
        IsForecast(block)
        && block.SwitchBy is null
        && (block.Stale || UnknownState.IsBlind(block) || block.Forecast == ForecastState.Insufficient);

    /// <summary>The address of another screen, within the same replay.</summary>
    public string Link(string path) =>
        Replay is null ? path : $"{path}{(path.Contains('?') ? '&' : '?')}replay={Replay}";

    /// <summary>The screen that tells of an alarm's place; null when the asset is not being watched.</summary>
    public string? ScreenOf(string asset, string? block)
    {
        if (asset == MonitorState.AssetName)
        {
            return Replay is null ? "feed" : null;
        }

        return Asset(asset) is null ? null : LinkTo(asset, Block(asset, block)?.Id);
    }

    public string LinkTo(string asset, string? block = null) =>
        Link($"assets/{Uri.EscapeDataString(asset)}{(block is null ? "" : $"/blocks/{Uri.EscapeDataString(block)}")}");
}
