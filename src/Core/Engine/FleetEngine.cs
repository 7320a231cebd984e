using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;

namespace Sparewatch.Core.Engine;

/// <summary>Routes inputs to their assets. The same calls in the same order give the same changes. For one thread at a time.</summary>
internal sealed class FleetEngine
{
    private readonly OrderedDictionary<string, AssetEngine> _assets = [];
    private readonly Action<Change> _output;
    private NameTable<ChannelRoute> _routes;
    private AssetEngine? _lastAsset;
    private DateTime _nextDue;

    public FleetEngine(
        AssetModel model,
        Action<Change> output,
        FleetState? memory = null,
        IEnumerable<AssetState>? assets = null
    )
    {
        CompiledModel = new CompiledModel(model);
        _output = output;
        State = memory ?? new FleetState();
        _routes = new(CompiledModel.Routes);
        Monitor = new MonitorAlarms(State.Monitor, output);
        foreach (var asset in assets ?? [])
        {
            _assets[asset.Id] = new AssetEngine(asset, CompiledModel, output);
        }
    }

    public CompiledModel CompiledModel { get; private set; }

    public AssetModel Model => CompiledModel.Model;

    public FleetState State { get; }

    public InputCounters Input => State.Input;

    public IReadOnlyList<AssetEngine> Assets => _assets.Values;

    public MonitorAlarms Monitor { get; }

    public IEnumerable<Alarm> OpenAlarms => Assets.SelectMany(asset => asset.Alarms.Open).Concat(Monitor.Alarms.Open);

    /// <summary>A tick before this would change nothing.</summary>
    public DateTime NextDue => Monitor.NextDue < _nextDue ? Monitor.NextDue : _nextDue;

    public static List<Alarm> InOrder(IEnumerable<Alarm> alarms) =>
        [.. alarms.OrderBy(alarm => alarm.RaisedAt).ThenBy(alarm => alarm.Asset, StringComparer.Ordinal)];

    public AssetEngine? Find(string asset) => _assets.GetValueOrDefault(asset);

    /// <summary>Why this asset cannot be watched, or null when it can.</summary>
    public string? AssetFault(string asset)
    {
        if (_assets.ContainsKey(asset))
        {
            return null;
        }

        if (Model.Assets?.Contains(asset) == false)
        {
            return $"the model's assets do not include '{DisplayText.Printable(asset, 60)}'{Spelling.Suggestion(asset, Model.Assets)}";
        }

        if (_assets.Count >= CompiledModel.MaxAssets)
        {
            return $"the limit of {DisplayText.Count(CompiledModel.MaxAssets, "asset")} is reached";
        }

        return Names.AssetFault(asset);
    }

    /// <summary>Why this event cannot be taken, or null when it can. A failure always can, so that none goes unannounced.</summary>
    public string? EventFault(BlockEvent report)
    {
        if (report.Type == EventType.Failure)
        {
            return report.Block is null ? null : Names.Fault(report.Block);
        }

        if (report.Block is null)
        {
            return $"a {DisplayText.Name(report.Type)} event needs its block";
        }

        if (!CompiledModel.BlockIndex.TryGetValue(report.Block, out var index))
        {
            return $"unknown block '{DisplayText.Printable(report.Block, 60)}'{Spelling.Suggestion(report.Block, CompiledModel.BlockIndex.Keys)}";
        }

        var block = Model.Blocks[index];
        return CommandValidator.UnitFault(block, report.Type, report.NamesUnit, block.UnitOf(report));
    }

    /// <summary>Takes a sample that is no duplicate.</summary>
    /// <returns>The parameter's expected value after it, or NaN when it moved none.</returns>
    public double Take(DateTime clock, string assetId, in Sample sample)
    {
        if (Reach(assetId, clock) is not { } asset)
        {
            return double.NaN;
        }

        asset.Heard(sample.Time);
        var late = false;
        var expected = double.NaN;
        if (_routes.Find(sample.Channel) is not { } route)
        {
            Input.AddUnknown(assetId, sample.Channel);
        }
        else if (asset.Samples.FaultOf(route, sample) is { } fault)
        {
            Input.Reject(clock, assetId, fault);
        }
        else
        {
            (late, expected) = asset.Samples.Take(route, sample);
            Input.Accepted++;
            Input.Late += late ? 1 : 0;
        }

        Watch(asset);
        return expected;
    }

    /// <summary>Takes an event that is no duplicate.</summary>
    /// <param name="twins">How many of the asset's earlier events have the same time.</param>
    public void Take(DateTime clock, string assetId, BlockEvent report, int twins = 0)
    {
        if (EventFault(report) is { } fault)
        {
            Input.Reject(clock, InputCounters.Shortened(assetId), fault);
        }
        else if (Reach(assetId, clock) is { } asset)
        {
            Input.Accepted++;
            if (asset.Find(report.Block)?.Block is { } block && report.NamesUnit && block.UnitOf(report) is null)
            {
                var cause =
                    $"a failure names a unit that '{block.Id}' does not have, so it is announced but charged to none";
                Input.Reject(clock, assetId, $"{cause}; its units are {block.UnitChoices()}");
            }

            asset.Heard(report.Time);
            asset.Events.Take(report, twins);
            Watch(asset);
        }
    }

    /// <summary>Whether an event that has been seen before could be a new one, and must be given to <see cref="TakeRepeat"/>.</summary>
    public bool MayRecur(string assetId, BlockEvent report) => Find(assetId)?.Events.MayRecur(report) == true;

    /// <summary>Counts an event as a duplicate, but lets it have the last word on its instant.</summary>
    public void TakeRepeat(DateTime clock, string assetId, BlockEvent report, int twins)
    {
        Input.Duplicate++;
        if (Find(assetId) is { } asset)
        {
            asset.AdvanceTo(clock);
            asset.Events.Hold(report, twins);
            Watch(asset);
        }
    }

    /// <summary>Notes the time of a sample that was too old to be stored, which may show that a clock has fallen back.</summary>
    public void TakeOutdated(DateTime clock, string assetId, string channel, DateTime time)
    {
        if (Find(assetId) is { } asset && CompiledModel.Routes.TryGetValue(channel, out var route))
        {
            asset.AdvanceTo(clock);
            asset.Samples.WatchClock(route, time);
            Watch(asset);
        }
    }

    /// <returns>Null when the command was carried out.</returns>
    public CommandError? Execute(DateTime clock, OperatorCommand command)
    {
        Monitor.AdvanceTo(clock);
        if (Monitor.Owns(command))
        {
            return Monitor.Obey(command);
        }

        var asset = Find(command.Asset);
        asset?.AdvanceTo(clock);
        var refusal = CommandValidator.Of(command, asset, clock);
        if (refusal is null)
        {
            asset!.Execute(command);
            Watch(asset);
            if (command.Action == OperatorAction.Remove)
            {
                Forget(asset);
            }
        }

        return refusal;
    }

    /// <summary>Tells every asset that input can no longer get in, or can again.</summary>
    public void SetInputCut(DateTime clock, bool isCut)
    {
        if (State.Monitor.InputIsCut == isCut)
        {
            return;
        }

        State.Monitor.InputIsCut = isCut;
        foreach (var asset in Assets)
        {
            asset.AdvanceTo(clock);
            asset.LinkChanged(isCut);
            Watch(asset);
        }
    }

    /// <summary>
    /// The service has taken no input since the last tick. That must be known before any later timer fires.
    /// </summary>
    public void Interrupt()
    {
        Monitor.Interrupt();
        SetInputCut(State.Clock, isCut: true);
    }

    /// <summary>Moves every asset to the time, and fires what is due by then.</summary>
    public void Tick(DateTime clock)
    {
        // An asset that the model expects is watched from the start, so that its never being heard is noticed.
        if (Model.Assets?.Count > _assets.Count)
        {
            foreach (
                var id in Model
                    .Assets.Where(id => !_assets.ContainsKey(id))
                    .Order(StringComparer.Ordinal)
                    .Take(CompiledModel.MaxAssets - _assets.Count)
            )
            {
                Watch(Reach(id, clock)!);
            }
        }

        State.Clock = clock > State.Clock ? clock : State.Clock;
        Monitor.AdvanceTo(clock);
        if (_nextDue <= clock)
        {
            _nextDue = DateTime.MaxValue;
            foreach (var asset in Assets)
            {
                asset.Settle(clock);
                Watch(asset);
            }
        }
    }

    /// <summary>Ends a replay of files: each asset is brought up to date with its last input.</summary>
    public void Finish()
    {
        foreach (var asset in Assets)
        {
            asset.Finish();
        }
    }

    /// <summary>Carries on with an asset's state as a migration has rebuilt it.</summary>
    public void Adopt(DateTime clock, AssetState memory)
    {
        var asset = _assets[memory.Id] = new AssetEngine(memory, CompiledModel, _output);
        _lastAsset = null;
        asset.AdvanceTo(clock);
        asset.ReviewAll();
        Watch(asset);
    }

    /// <summary>Carries on under another model. Blocks and channels that keep their names keep their state.</summary>
    public void ChangeModel(DateTime clock, CompiledModel layout)
    {
        var before = Model;
        var kept = layout
            .Model.Blocks.Select(block =>
                CompiledModel.BlockIndex.TryGetValue(block.Id, out var index)
                && ForecastsAlike(before, before.Blocks[index], layout.Model, block)
            )
            .ToList();
        CompiledModel = layout;
        _routes = new(layout.Routes);
        _lastAsset = null;
        _nextDue = default;
        foreach (var earlier in Assets.ToList())
        {
            earlier.AdvanceTo(clock);
            if (layout.Model.Assets?.Contains(earlier.Id) == false)
            {
                earlier.Execute(new OperatorCommand(OperatorAction.Remove, earlier.Id, "the model"));
                Forget(earlier);
                continue;
            }

            if (before.Batches != layout.Model.Batches)
            {
                earlier.CloseBatches();
            }

            // A forecaster is built only on a history that was gathered for the same parameters.
            var trends = earlier
                .Blocks.Where(block => layout.BlockIndex.TryGetValue(block.Block.Id, out var index) && !kept[index])
                .Select(block => (block.Block, Forecasters: block.Trends.Detach()))
                .ToList();
            var asset = _assets[earlier.Id] = new AssetEngine(earlier.State, layout, _output);
            foreach (var (block, forecasters) in trends)
            {
                asset.Find(block.Id)!.Trends.Inherit(forecasters, block, asset.State.Now);
            }

            asset.ReviewAll();
        }

        foreach (var channel in Input.UnknownChannels.Keys.Where(layout.Routes.ContainsKey).ToList())
        {
            Input.UnknownChannels.Remove(channel);
        }
    }

    /// <param name="now">A time past the last tick, for a service that ticks only when something is due.</param>
    public DateTime TimeOf(AssetEngine asset, DateTime now = default) =>
        new(Math.Max(asset.State.Now.Ticks, Math.Max(State.Clock.Ticks, now.Ticks)), DateTimeKind.Utc);

    public AssetStatus StatusOf(AssetEngine asset, DateTime now = default) =>
        StatusReport.Of(asset, TimeOf(asset, now));

    /// <param name="alarms">The alarms to list; by default the open ones.</param>
    public StatusDocument Status(DateTime now = default, IEnumerable<Alarm>? alarms = null) =>
        new(
            [.. Assets.OrderBy(asset => asset.Id, StringComparer.Ordinal).Select(asset => StatusOf(asset, now))],
            InOrder(alarms ?? OpenAlarms),
            StatusReport.Of(Input, CompiledModel)
        );

    private static bool ForecastsAlike(AssetModel before, Block earlier, AssetModel after, Block block) =>
        before.Learned is null
        && after.Learned is null
        && (before.Horizon, before.LeadTime, earlier.Switch) == (after.Horizon, after.LeadTime, block.Switch)
        && JsonSerializer.Serialize(earlier.Parameters, Json.Compact)
            == JsonSerializer.Serialize(block.Parameters, Json.Compact);

    private void Watch(AssetEngine asset) => _nextDue = asset.NextDue < _nextDue ? asset.NextDue : _nextDue;

    private void Forget(AssetEngine asset)
    {
        _assets.Remove(asset.Id);
        _lastAsset = null;
    }

    /// <summary>The asset, moved to the clock; null, with the input counted as rejected, when it cannot be watched.</summary>
    private AssetEngine? Reach(string id, DateTime clock)
    {
        var asset = _lastAsset;
        if (asset?.Id != id && !_assets.TryGetValue(id, out asset))
        {
            if (AssetFault(id) is { } fault)
            {
                Input.Reject(clock, InputCounters.Shortened(id), fault);
                return null;
            }

            var memory = new AssetState
            {
                Id = id,
                Now = clock,
                WatchedSince = clock,
                LastInputAt = clock,
            };
            _assets[id] = asset = new AssetEngine(memory, CompiledModel, _output);
            if (State.Monitor.InputIsCut)
            {
                asset.LinkChanged(isDown: true);
            }
        }

        asset!.AdvanceTo(clock);
        return _lastAsset = asset;
    }
}
