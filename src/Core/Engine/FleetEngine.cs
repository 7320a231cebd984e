using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;

namespace Sparewatch.Core.Engine;

/// <summary>Routes samples, events and commands to the engines of their assets.</summary>
/// <remarks>
/// The engine reads no clock of its own: each call brings the time as its <c>clock</c> argument. So the same calls in
/// the same order give the same changes. Only one thread at a time may use it.
/// </remarks>
internal sealed class FleetEngine
{
    private readonly OrderedDictionary<string, AssetEngine> _assets = [];
    private readonly Action<Change> _output;
    private NameTable<ChannelRoute> _routes;

    /// <summary>The asset of the last input, which saves a lookup for most samples.</summary>
    private AssetEngine? _lastAsset;

    /// <summary>No asset has a timer that is due before this.</summary>
    private DateTime _nextAssetDue;

    public FleetEngine(
        AssetModel model,
        Action<Change> output,
        FleetState? state = null,
        IEnumerable<AssetState>? assets = null
    )
    {
        CompiledModel = new CompiledModel(model);
        _output = output;
        State = state ?? new FleetState();
        _routes = new(CompiledModel.Routes);
        Monitor = new MonitorAlarms(State.Monitor, output);
        Exchange = new ReportExchange(State, model, _assets.Values);
        foreach (var asset in assets ?? [])
        {
            Exchange.NoteNextDue(Start(asset));
        }
    }

    public CompiledModel CompiledModel { get; private set; }

    public AssetModel Model => CompiledModel.Model;

    public FleetState State { get; }

    public InputCounters Input => State.Input;

    public IReadOnlyList<AssetEngine> Assets => _assets.Values;

    public MonitorAlarms Monitor { get; }

    public ReportExchange Exchange { get; }

    public IEnumerable<Alarm> OpenAlarms => Assets.SelectMany(asset => asset.Alarms.Open).Concat(Monitor.Alarms.Open);

    /// <summary>A tick before this would change nothing.</summary>
    public DateTime NextDue => Times.Earlier(Monitor.NextDue, _nextAssetDue);

    public static List<Alarm> SortByRaisedTime(IEnumerable<Alarm> alarms) =>
        [.. alarms.OrderBy(alarm => alarm.RaisedAt).ThenBy(alarm => alarm.Asset, StringComparer.Ordinal)];

    public AssetEngine? Find(string asset) => _assets.GetValueOrDefault(asset);

    /// <summary>Why this asset cannot be monitored, or null when it can.</summary>
    public string? AssetFault(string asset) =>
        _assets.ContainsKey(asset) ? null : InputValidator.NewAssetFault(asset, _assets.Count, CompiledModel);

    /// <summary>Why this event cannot be taken, or null when it can.</summary>
    public string? EventFault(BlockEvent report) => InputValidator.EventFault(report, CompiledModel);

    /// <summary>Takes a sample that is not a duplicate.</summary>
    /// <returns>The parameter's expected value after the sample, or NaN if the sample updated none.</returns>
    public double Take(DateTime clock, string assetId, in Sample sample)
    {
        if (Admit(assetId, clock) is not { } asset)
        {
            return double.NaN;
        }

        asset.NoteInput(sample.Time);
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
            var result = asset.Samples.Take(route, sample);
            expected = result.Expected;
            Input.Accepted++;
            if (result.IsLate)
            {
                Input.Late++;
            }
        }

        NoteNextDue(asset);
        return expected;
    }

    /// <summary>Takes an event that is not a duplicate.</summary>
    /// <param name="timestampOrdinal">How many of the asset's earlier events have the same time.</param>
    public void Take(DateTime clock, string assetId, BlockEvent report, int timestampOrdinal = 0)
    {
        if (EventFault(report) is { } fault)
        {
            Input.Reject(clock, InputCounters.Shorten(assetId), fault);
            return;
        }

        if (Admit(assetId, clock) is not { } asset)
        {
            return;
        }

        if (report.Type == EventType.Maintenance)
        {
            TakeMaintenance(clock, asset, report, timestampOrdinal);
            return;
        }

        Input.Accepted++;
        if (asset.Find(report.Block)?.Block is { } block && report.NamesUnit && block.UnitOf(report) is null)
        {
            var cause =
                $"a failure names a unit that '{block.Id}' does not have, so it is announced but charged to none; "
                + $"its units are {block.UnitChoices()}";
            Input.Reject(clock, assetId, cause);
        }

        asset.NoteInput(report.Time);
        asset.Events.Take(report, timestampOrdinal);
        NoteNextDue(asset);
    }

    /// <summary>
    /// Whether an event that has been seen before could be a new one, and must be given to <see cref="TakeRepeat"/>.
    /// </summary>
    public bool MayRecur(string assetId, BlockEvent report) => Find(assetId)?.Events.MayRecur(report) == true;

    /// <summary>Counts an event as a duplicate, but holds it in case it turns out to be new.</summary>
    public void TakeRepeat(DateTime clock, string assetId, BlockEvent report, int timestampOrdinal)
    {
        Input.Duplicate++;
        if (Find(assetId) is { } asset)
        {
            asset.AdvanceTo(clock);
            asset.Events.HoldRepeat(report, timestampOrdinal);
            NoteNextDue(asset);
        }
    }

    /// <summary>Notes the time of a sample too old to be stored, which may show that a clock has fallen back.</summary>
    public void TakeOutdated(DateTime clock, string assetId, string channel, DateTime time)
    {
        if (Find(assetId) is { } asset && CompiledModel.Routes.TryGetValue(channel, out var route))
        {
            asset.AdvanceTo(clock);
            asset.Samples.CheckForClockFallback(route, time);
            NoteNextDue(asset);
        }
    }

    /// <summary>Makes channels stale at once because their sender has gone offline, or ends that.</summary>
    public void Take(DateTime clock, Presence presence)
    {
        if (Find(presence.Asset) is not { } asset)
        {
            return;
        }

        asset.AdvanceTo(clock);
        foreach (var channel in presence.Channels)
        {
            if (CompiledModel.Routes.TryGetValue(channel, out var route))
            {
                asset.Samples.SetOnline(channel, route, presence.IsOnline);
            }
        }

        NoteNextDue(asset);
    }

    /// <returns>Null when the command was carried out.</returns>
    public CommandError? Execute(DateTime clock, OperatorCommand command)
    {
        Monitor.AdvanceTo(clock);
        if (Monitor.Owns(command))
        {
            return Monitor.Execute(command);
        }

        var asset = Find(command.Asset);
        asset?.AdvanceTo(clock);
        if (CommandValidator.Check(command, asset, clock) is { } error)
        {
            return error;
        }

        asset!.Execute(command);
        NoteNextDue(asset);
        if (command.Action == OperatorAction.Remove)
        {
            Remove(asset);
        }

        return null;
    }

    /// <summary>Tells every asset that the monitor can take no input, or that it can again.</summary>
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
            asset.SetLinkDown(isCut);
            NoteNextDue(asset);
        }
    }

    /// <summary>
    /// Notes that the service has taken no input since the last tick. Call it before any later timer fires.
    /// </summary>
    public void Interrupt()
    {
        Monitor.Interrupt();
        SetInputCut(State.Clock, isCut: true);
    }

    /// <summary>Fires every timer that is due up to and at the time.</summary>
    public void Tick(DateTime clock)
    {
        AddExpectedAssets(clock);
        State.Clock = Times.Later(clock, State.Clock);
        Monitor.AdvanceTo(clock);
        if (_nextAssetDue > clock)
        {
            return;
        }

        _nextAssetDue = DateTime.MaxValue;
        foreach (var asset in Assets)
        {
            asset.Settle(clock);
            NoteNextDue(asset);
        }
    }

    /// <summary>Gives every asset the reports that <see cref="Exchange"/> collected at this time.</summary>
    public void Deliver(DateTime clock, IReadOnlyList<UnitReport> reports)
    {
        Exchange.Accept(clock, reports);
        foreach (var asset in Assets)
        {
            asset.Receive(clock, Exchange.History);
            NoteNextDue(asset);
        }
    }

    /// <summary>Collects and delivers any reports that are due, where no journal carries them.</summary>
    public void ExchangeIfDue(DateTime clock)
    {
        if (Exchange.NextDue <= clock)
        {
            Deliver(clock, Exchange.Collect(clock));
        }
    }

    /// <summary>Ends a replay of files, and brings each asset up to date with its last input.</summary>
    public void Finish()
    {
        foreach (var asset in Assets)
        {
            asset.Finish();
        }
    }

    /// <summary>Carries on with an asset's state as a migration has rebuilt it.</summary>
    public void Adopt(DateTime clock, AssetState state)
    {
        var asset = Start(state);
        _lastAsset = null;
        asset.AdvanceTo(clock);
        asset.ReviewAll();
        NoteNextDue(asset);
        Exchange.Reschedule();
    }

    /// <summary>Carries on under another model. Blocks and channels that keep their names keep their state.</summary>
    public void ChangeModel(DateTime clock, CompiledModel compiled)
    {
        var change = new ModelChange(CompiledModel, compiled);
        CompiledModel = compiled;
        _routes = new(compiled.Routes);
        _lastAsset = null;
        _nextAssetDue = default;
        Exchange.ChangeModel(compiled.Model);
        foreach (var old in Assets.ToList())
        {
            old.Receive(clock, Exchange.History);
            if (compiled.Model.Assets?.Contains(old.Id) == false)
            {
                old.Execute(new OperatorCommand(OperatorAction.Remove, old.Id, "the model"));
                Remove(old);
                continue;
            }

            var asset = change.Rebuild(old, _output);
            _assets[asset.Id] = asset;
            asset.ReviewAll();
        }

        Exchange.Reschedule();
        foreach (var channel in Input.UnknownChannels.Keys.Where(compiled.Routes.ContainsKey).ToList())
        {
            Input.UnknownChannels.Remove(channel);
        }
    }

    /// <summary>The time for which an asset is reported: the latest of its own clock, the last tick and now.</summary>
    /// <param name="now">A time past the last tick, for a service that ticks only when something is due.</param>
    public DateTime TimeOf(AssetEngine asset, DateTime now = default)
    {
        var latest = Times.Later(asset.State.Now, Times.Later(State.Clock, now));
        return DateTime.SpecifyKind(latest, DateTimeKind.Utc);
    }

    public AssetStatus StatusOf(AssetEngine asset, DateTime now = default) =>
        StatusReport.Of(asset, TimeOf(asset, now));

    /// <param name="alarms">The alarms to list; by default the open ones.</param>
    public StatusDocument Status(DateTime now = default, IEnumerable<Alarm>? alarms = null)
    {
        var assets = Assets.OrderBy(asset => asset.Id, StringComparer.Ordinal).Select(asset => StatusOf(asset, now));
        return new StatusDocument(
            [.. assets],
            SortByRaisedTime(alarms ?? OpenAlarms),
            StatusReport.Of(Input, CompiledModel),
            Exchange.History.Records
        );
    }

    private void TakeMaintenance(DateTime clock, AssetEngine asset, BlockEvent report, int timestampOrdinal)
    {
        if (report.Until > clock && asset.Maintenance.LimitFault(report.Id) is { } fault)
        {
            Input.Reject(clock, asset.Id, fault);
            return;
        }

        Input.Accepted++;
        asset.Maintenance.Take(report, timestampOrdinal);
        NoteNextDue(asset);
    }

    /// <summary>Call it after anything that may have set one of the asset's timers.</summary>
    private void NoteNextDue(AssetEngine asset)
    {
        _nextAssetDue = Times.Earlier(asset.NextDue, _nextAssetDue);
        Exchange.NoteNextDue(asset);
    }

    /// <summary>An asset that the model lists is monitored before it is heard, so its silence is noticed.</summary>
    private void AddExpectedAssets(DateTime clock)
    {
        if (Model.Assets is not { } expected || expected.Count <= _assets.Count)
        {
            return;
        }

        var missing = expected.Where(id => !_assets.ContainsKey(id)).Order(StringComparer.Ordinal);
        foreach (var id in missing.Take(CompiledModel.MaxAssets - _assets.Count))
        {
            NoteNextDue(Admit(id, clock)!);
        }
    }

    /// <summary>Finds or adds the asset of an input, and advances it to the clock.</summary>
    /// <returns>Null if the asset cannot be monitored. The input is then counted as rejected.</returns>
    private AssetEngine? Admit(string id, DateTime clock)
    {
        var asset = _lastAsset;
        if (asset?.Id != id && !_assets.TryGetValue(id, out asset))
        {
            if (AssetFault(id) is { } fault)
            {
                Input.Reject(clock, InputCounters.Shorten(id), fault);
                return null;
            }

            asset = Add(id, clock);
        }

        asset!.AdvanceTo(clock);
        _lastAsset = asset;
        return asset;
    }

    private AssetEngine Add(string id, DateTime clock)
    {
        var state = new AssetState
        {
            Id = id,
            Now = clock,
            WatchedSince = clock,
            LastInputAt = clock,
        };
        var asset = Start(state);
        if (State.Monitor.InputIsCut)
        {
            asset.SetLinkDown(isDown: true);
        }

        return asset;
    }

    private AssetEngine Start(AssetState state)
    {
        state.Fleet = Exchange.History;
        var asset = new AssetEngine(state, CompiledModel, _output);
        _assets[state.Id] = asset;
        return asset;
    }

    private void Remove(AssetEngine asset)
    {
        Exchange.TakeLastReports(asset);
        _assets.Remove(asset.Id);
        _lastAsset = null;
    }
}
