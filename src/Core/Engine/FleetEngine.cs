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
    private readonly Dictionary<CompiledModel, NameTable<ChannelRoute>> _routesByModel = [];

    /// <summary>The routes of <see cref="_lastAsset"/>.</summary>
    private NameTable<ChannelRoute> _routes = new();

    /// <summary>The asset of the last input, which saves a lookup for most samples.</summary>
    private AssetEngine? _lastAsset;

    /// <summary>No asset has a timer that is due before this.</summary>
    private DateTime _nextAssetDue;

    /// <summary>The sum of the assets' <see cref="CompiledModel.SizePerAsset"/>.</summary>
    private int _size;

    /// <summary>Whether every asset that a model lists by name has been added, as far as there is room.</summary>
    private bool _hasExpectedAssets;

    public FleetEngine(
        ModelSet models,
        Action<Change> output,
        FleetState? state = null,
        IEnumerable<AssetState>? assets = null
    )
    {
        CompiledModels = new CompiledModelSet(models);
        _output = output;
        State = state ?? new FleetState();
        Monitor = new MonitorAlarms(State.Monitor, output);
        Exchange = new ReportExchange(State, models, _assets.Values);
        foreach (var asset in assets ?? [])
        {
            Exchange.NoteNextDue(Start(asset));
        }
    }

    public CompiledModelSet CompiledModels { get; private set; }

    /// <summary>The models in force. The model of one asset is <see cref="AssetEngine.Model"/>.</summary>
    public ModelSet Models => CompiledModels.Models;

    /// <summary>Raised for each value of a derived channel. A revised value comes again, with the same time.</summary>
    public event SampleHandler? SampleDerived;

    public FleetState State { get; }

    /// <summary>While history is imported, the assets that a model lists are not expected yet.</summary>
    public bool IsImporting { get; set; }

    public InputCounters Input => State.Input;

    public IReadOnlyList<AssetEngine> Assets => _assets.Values;

    public MonitorAlarms Monitor { get; }

    public ReportExchange Exchange { get; }

    /// <summary>Set for a replay of files, whose clock is the time of the data and not that of its arrival.</summary>
    public bool LacksArrivalTimes { get; set; }

    public IEnumerable<Alarm> OpenAlarms => Assets.SelectMany(asset => asset.Alarms.Open).Concat(Monitor.Alarms.Open);

    /// <summary>A tick before this would change nothing.</summary>
    public DateTime NextDue => Times.Earlier(Times.Earlier(Monitor.NextDue, Exchange.Relay.NextDue), _nextAssetDue);

    public static List<Alarm> SortByRaisedTime(IEnumerable<Alarm> alarms) =>
        [.. alarms.OrderBy(alarm => alarm.RaisedAt).ThenBy(alarm => alarm.Asset, StringComparer.Ordinal)];

    public AssetEngine? Find(string asset) => _assets.GetValueOrDefault(asset);

    /// <summary>Why this asset cannot be monitored, or null when it can.</summary>
    public string? AssetFault(string asset) =>
        _assets.ContainsKey(asset) ? null : InputValidator.NewAssetFault(asset, _assets.Count, _size, CompiledModels);

    /// <summary>Why this event cannot be taken, or null when it can.</summary>
    public string? EventFault(string asset, BlockEvent report) =>
        CompiledModelOf(asset) is { } compiled ? InputValidator.EventFault(report, compiled) : AssetFault(asset);

    /// <summary>The model of an asset, whether it has been heard or not. Null if it has none.</summary>
    public CompiledModel? CompiledModelOf(string asset) => Find(asset)?.Compiled ?? CompiledModels.Find(asset);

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
        if (EventFault(assetId, report) is { } fault)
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
        if (report.Type == EventType.Contact)
        {
            TakeContact(asset, report, timestampOrdinal);
            return;
        }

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
        if (Find(assetId) is { } asset && asset.Compiled.Routes.TryGetValue(channel, out var route))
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
            if (asset.Compiled.Routes.TryGetValue(channel, out var route))
            {
                asset.Samples.SetOnline(channel, route, presence.IsOnline);
            }
        }

        NoteNextDue(asset);
    }

    /// <summary>Finds or adds an asset, advances it to the clock, and changes it.</summary>
    public void Update(DateTime clock, string assetId, Action<AssetEngine> change)
    {
        if (Admit(assetId, clock) is { } asset)
        {
            change(asset);
            NoteNextDue(asset);
        }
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

        // Contacts may be planned before their asset is first heard.
        if (asset is null && AssetFault(command.Asset) is { } fault)
        {
            return new CommandError(fault);
        }

        asset ??= Add(command.Asset, clock);
        asset.Execute(command);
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
        GiveHistory(clock);
    }

    /// <summary>Gives every asset the held reports that take effect by a time. Call it before any input of that time.</summary>
    public void DeliverHeld(DateTime clock)
    {
        while (Exchange.Relay.NextDue is var due && due <= clock)
        {
            Exchange.AddToHistory(Exchange.Relay.TakeNext());
            GiveHistory(due);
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

    /// <summary>
    /// Carries on under other models. Blocks and channels that keep their names keep their state, even if their asset
    /// moves from one model to another.
    /// </summary>
    public void ChangeModel(DateTime clock, ModelSet models)
    {
        var compiled = new CompiledModelSet(models);
        foreach (var leaving in Assets.Where(asset => compiled.Find(asset.Id) is null).ToList())
        {
            leaving.AdvanceTo(clock);
            leaving.Execute(new OperatorCommand(OperatorAction.Remove, leaving.Id, "the model"));
            Remove(leaving);
        }

        CompiledModels = compiled;
        _routesByModel.Clear();
        _lastAsset = null;
        _nextAssetDue = default;
        _hasExpectedAssets = false;
        Exchange.ChangeModel(models);
        var changes = new Dictionary<(CompiledModel Before, CompiledModel After), ModelChange>();
        foreach (var old in Assets.ToList())
        {
            var after = compiled.Of(old.Id);
            var change = changes.GetValueOrDefault((old.Compiled, after)) ?? new ModelChange(old.Compiled, after);
            changes[(old.Compiled, after)] = change;
            old.AdvanceTo(clock);
            Attach(old.State, after);
            var asset = change.Rebuild(old, _output);
            Keep(asset);
            asset.ReviewAll();
        }

        Exchange.Reschedule();
        foreach (var (channel, seen) in Input.UnknownChannels.ToList())
        {
            if (compiled.Of(seen.FirstPlace ?? "").Routes.ContainsKey(channel))
            {
                Input.UnknownChannels.Remove(channel);
            }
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
            StatusReport.Of(Input, CompiledModels),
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

    private void TakeContact(AssetEngine asset, BlockEvent report, int timestampOrdinal)
    {
        var hadRoom = asset.Contacts.Take(report, timestampOrdinal);
        if (!hadRoom)
        {
            Input.Reject(asset.State.Now, asset.Id, ContactIntake.PlanIsFull);
        }

        NoteNextDue(asset);
    }

    private void GiveHistory(DateTime time)
    {
        foreach (var asset in Assets)
        {
            asset.Receive(time, Exchange.History);
            NoteNextDue(asset);
        }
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
        if (_hasExpectedAssets || IsImporting)
        {
            return;
        }

        _hasExpectedAssets = true;
        foreach (var id in Models.NamedAssets.Where(id => !_assets.ContainsKey(id)).Order(StringComparer.Ordinal))
        {
            if (State.Shard.Holds(id) && AssetFault(id) is null)
            {
                NoteNextDue(Admit(id, clock)!);
            }
        }
    }

    /// <summary>Finds or adds the asset of an input, and advances it to the clock.</summary>
    /// <returns>Null if the asset cannot be monitored. The input is then counted as rejected.</returns>
    private AssetEngine? Admit(string id, DateTime clock)
    {
        var asset = _lastAsset?.Id == id ? _lastAsset : TurnTo(id, clock);
        asset?.AdvanceTo(clock);
        return asset;
    }

    private AssetEngine? TurnTo(string id, DateTime clock)
    {
        if (!_assets.TryGetValue(id, out var asset))
        {
            if (AssetFault(id) is { } fault)
            {
                Input.Reject(clock, InputCounters.Shorten(id), fault);
                return null;
            }

            asset = Add(id, clock);
        }

        if (asset.Compiled != _lastAsset?.Compiled)
        {
            _routes = _routesByModel.GetValueOrDefault(asset.Compiled) ?? new(asset.Compiled.Routes);
            _routesByModel[asset.Compiled] = _routes;
        }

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
        var compiled = CompiledModels.Of(state.Id);
        Attach(state, compiled);
        var asset = new AssetEngine(state, compiled, _output);
        asset.ContactWatcher.LacksArrivalTimes = LacksArrivalTimes;
        Keep(asset);
        return asset;
    }

    /// <summary>Gives a state what it has from the models and the fleet, and does not store.</summary>
    private void Attach(AssetState state, CompiledModel compiled)
    {
        state.Fleet = Exchange.History.Of(compiled.Model);
        state.InService = Models.InServiceOf(state.Id);
    }

    private void Keep(AssetEngine asset)
    {
        _size += asset.Compiled.SizePerAsset - (Find(asset.Id)?.Compiled.SizePerAsset ?? 0);
        _assets[asset.Id] = asset;
        if (asset.Deriver is not null)
        {
            asset.OnSampleDerived = (id, in sample, expected, ordinal) =>
                SampleDerived?.Invoke(id, sample, expected, ordinal);
        }
    }

    private void Remove(AssetEngine asset)
    {
        Exchange.TakeLastReports(asset);
        _assets.Remove(asset.Id);
        _size -= asset.Compiled.SizePerAsset;
        _hasExpectedAssets = false;
        _lastAsset = null;
    }
}
