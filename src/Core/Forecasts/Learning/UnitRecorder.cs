using Sparewatch.Core.Derived;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Conditions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Sorts input that comes in time order into the records of units in service.</summary>
/// <remarks>
/// A switch or a replacement begins a new record, and a permanent failure ends one. Any asset is taken, listed in the
/// model or not, because earlier units were on a test rig or on spacecraft that are gone.
/// </remarks>
internal sealed class UnitRecorder : IInputSink
{
    /// <summary>All readings are held in memory, and this bounds it.</summary>
    public const int MaxReadings = 50_000_000;

    private readonly AssetModel _model;
    private readonly DateTime _latest;
    private readonly Dictionary<string, Route[]> _routes;
    private readonly Dictionary<string, int[]> _blocksByActiveChannel;
    private readonly HashSet<string> _modeChannels;
    private readonly HashSet<string> _conditionChannels;
    private readonly Dictionary<string, RecordedAsset> _assets = [];

    /// <param name="latest">Later times are rejected, as they are by the service.</param>
    public UnitRecorder(AssetModel model, DateTime latest)
    {
        _model = model;
        _latest = latest;
        _modeChannels = [.. model.Parameters.Select(parameter => parameter.ModeChannel).OfType<string>()];
        _conditionChannels = [.. model.ConditionChannels];
        _routes = model
            .Blocks.SelectMany((block, index) => RoutesOf(model, block, index))
            .Where(route => !route.Place.Parameter.IsStatus)
            .GroupBy(route => route.Place.Parameter.Channel)
            .ToDictionary(group => group.Key, group => group.ToArray());
        _blocksByActiveChannel = model
            .Blocks.Index()
            .Where(block => block.Item.ActiveChannel is not null)
            .GroupBy(block => block.Item.ActiveChannel!, block => block.Index)
            .ToDictionary(group => group.Key, group => group.ToArray());
        Units = model.Blocks.ToDictionary(block => block.Id, _ => new List<UnitRecord>());
    }

    /// <summary>The records of each block, in the order in which they began.</summary>
    public Dictionary<string, List<UnitRecord>> Units { get; }

    /// <summary>Finds the record of a block's use in an asset. A reading then has its time on the use clock.</summary>
    public Func<string, Block, UseRecord?>? FindUse { get; set; }

    public long Readings { get; private set; }

    public long Rejected { get; private set; }

    public string? FirstRejection { get; private set; }

    public void Add(string asset, in Sample sample)
    {
        if (Admit(asset, sample.Time) is not { } state)
        {
            return;
        }

        if (_modeChannels.Contains(sample.Channel))
        {
            state.Modes[sample.Channel] = sample.Word;
        }

        foreach (var block in _blocksByActiveChannel.GetValueOrDefault(sample.Channel, []))
        {
            Switch(state, block, _model.Blocks[block].FindUnit(sample.Word));
        }

        if (sample.Text is null)
        {
            AddCondition(asset, state, sample);
            foreach (var route in _routes.GetValueOrDefault(sample.Channel, []))
            {
                AddReading(asset, state, route, sample);
            }
        }
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        var block = _model.Blocks.Select(each => each.Id).ToList().IndexOf(blockEvent.Block ?? "");
        if (Admit(asset, blockEvent.Time) is not { } state || block < 0)
        {
            return;
        }

        var active = ActiveUnit(state, block);
        var unit = blockEvent.NamesUnit ? _model.Blocks[block].UnitOf(blockEvent) : active;
        switch (blockEvent.Type)
        {
            case EventType.Switched:
                // Earlier units may have been on a rig with more of them than this model has.
                Switch(state, block, unit ?? blockEvent.Unit);
                break;
            case EventType.Replaced when unit == active:
                state.InService[block] = PutInService(block, active);
                break;
            case EventType.Failure when blockEvent.Permanent && (unit ?? blockEvent.Unit) == active:
                state.InService[block]?.Record?.Failed = true;
                break;
        }
    }

    public void Reject(string place, string cause)
    {
        FirstRejection ??= $"{place}: {cause}";
        Rejected++;
    }

    private static IEnumerable<Route> RoutesOf(AssetModel model, Block block, int blockIndex) =>
        block.Places.Select(place => new Route(blockIndex, place, WearScale.AllOf(model, block)[place.Index]));

    private static int ActiveUnit(RecordedAsset state, int block) => state.InService[block]?.Unit ?? 0;

    private void AddCondition(string asset, RecordedAsset state, Sample sample)
    {
        if (!_conditionChannels.Contains(sample.Channel))
        {
            return;
        }

        var routes = _routes.GetValueOrDefault(sample.Channel, []);
        if (Array.TrueForAll(routes, route => route.Place.Parameter.Valid?.Contains(sample.Value) != false))
        {
            state.Conditions.TryAdd(sample.Channel, []);
            state.Conditions[sample.Channel].Add(new ConditionSample(sample.Time.Ticks, sample.Value));
            CountReading();
            AddConditionInUse(asset, state, sample);
        }
    }

    /// <summary>A block that runs only at times needs its conditions on its own use clock, as its readings are.</summary>
    private void AddConditionInUse(string asset, RecordedAsset state, Sample sample)
    {
        foreach (var (index, block) in _model.Blocks.Index())
        {
            if (FindUse?.Invoke(asset, block) is not { } use || !block.ConditionChannels.Contains(sample.Channel))
            {
                continue;
            }

            var conditions = state.ConditionsInUseOf(index);
            conditions.TryAdd(sample.Channel, []);
            var samples = conditions[sample.Channel];
            var added = new ConditionSample(use.ClockAt(sample.Time).Ticks, sample.Value);

            // The clock stands while the block is idle, and only the last value from then matters.
            if (samples is [.., var last] && last.Ticks == added.Ticks)
            {
                samples[^1] = added;
            }
            else
            {
                samples.Add(added);
                CountReading();
            }
        }
    }

    private void AddReading(string asset, RecordedAsset state, Route route, in Sample sample)
    {
        var (block, place, scale) = route;
        var isOfInactiveUnit = place.Owner is { } owner && owner != ActiveUnit(state, block);
        if (isOfInactiveUnit || place.Parameter.Valid?.Contains(sample.Value) == false)
        {
            return;
        }

        var use = FindUse?.Invoke(asset, _model.Blocks[block]);
        var lacksMode =
            scale.Parameter.ModeChannel is { } name && state.Modes.GetValueOrDefault(name) == DerivedChannel.NoValue;
        if (lacksMode || (use is not null && use.At(sample.Time) != Use.InUse))
        {
            return;
        }

        var time = use?.ClockAt(sample.Time) ?? sample.Time;
        var service = state.InService[block] ??= PutInService(block, unit: 0);
        var value = sample.Value;
        if (scale.Parameter.ModeChannel is { } modeChannel)
        {
            var modes = service.Modes[place.Index] ??= new RecordedModes(scale);
            value = modes.Translate(sample.Time, value, state.Modes.GetValueOrDefault(modeChannel));
        }

        var reading = new Reading(time, Math.Clamp(value, scale.MinValue, scale.MaxValue), place.Index);
        if (service.Record?.Failed == true || double.IsNaN(value) || reading == service.Last[place.Index])
        {
            return;
        }

        if (place.Parameter.FlatAfter is not null && service.DropIfFrozen(place, sample with { Time = time }))
        {
            return;
        }

        if (service.Record is null)
        {
            var conditions = use is null ? state.Conditions : state.ConditionsInUseOf(block);
            service.Record = new UnitRecord(asset, service.Unit, []) { Conditions = conditions };
            Units[_model.Blocks[block].Id].Add(service.Record);
        }

        service.Record.Readings.Add(reading);
        service.Last[place.Index] = reading;
        CountReading();
    }

    private void CountReading()
    {
        Readings++;
        if (Readings > MaxReadings)
        {
            throw new BadInputException(
                $"the files hold more than the limit of {DisplayText.Count(MaxReadings, "sample")}; "
                    + "give fewer units, or thin the samples"
            );
        }
    }

    private UnitInService PutInService(int block, int unit) => new(unit, _model.Blocks[block].Parameters.Count);

    private void Switch(RecordedAsset state, int block, int? unit)
    {
        if (unit is { } next && next != ActiveUnit(state, block))
        {
            state.InService[block] = PutInService(block, next);
        }
    }

    /// <summary>Finds or adds the asset of an input. Returns null if the input's time is rejected.</summary>
    private RecordedAsset? Admit(string asset, DateTime time)
    {
        if (time > _latest)
        {
            Reject($"{asset} at {DisplayText.Iso(time)}", "the time lies in the future; check the file's time zone");
            return null;
        }

        if (!_assets.TryGetValue(asset, out var state))
        {
            state = new RecordedAsset(new UnitInService[_model.Blocks.Count], []);
            _assets[asset] = state;
        }

        return state;
    }

    /// <summary>One parameter that a channel feeds.</summary>
    private sealed record Route(int Block, ChannelPlace Place, WearScale Scale);

    /// <summary>The unit in service in each of an asset's blocks, and the word on each mode channel.</summary>
    private sealed record RecordedAsset(UnitInService?[] InService, Dictionary<string, string> Modes)
    {
        private readonly Dictionary<int, Dictionary<string, List<ConditionSample>>> _conditionsInUse = [];

        public Dictionary<string, List<ConditionSample>> Conditions { get; } = [];

        public Dictionary<string, List<ConditionSample>> ConditionsInUseOf(int block)
        {
            _conditionsInUse.TryAdd(block, []);
            return _conditionsInUse[block];
        }
    }

    private sealed class UnitInService(int unit, int parameters)
    {
        private readonly FlatRun?[] _flatRuns = new FlatRun?[parameters];

        public int Unit => unit;

        /// <summary>The last reading of each parameter, so that a repeated row counts once.</summary>
        public Reading[] Last { get; } = new Reading[parameters];

        public RecordedModes?[] Modes { get; } = new RecordedModes?[parameters];

        public UnitRecord? Record { get; set; }

        /// <summary>Says whether a sample is a frozen sensor's, and takes back the readings since it froze.</summary>
        public bool DropIfFrozen(ChannelPlace place, in Sample sample)
        {
            var flat = _flatRuns[place.Index] ??= new FlatRun();
            var wasFrozen = flat.Observed >= place.Parameter.FlatAfter;
            flat.Add(sample, shouldVary: true, place.Parameter.StaleAfter);
            var isFrozen = flat.Observed >= place.Parameter.FlatAfter;
            if (isFrozen && !wasFrozen)
            {
                // The first reading of that value may still have been measured, and it keeps the record from being empty.
                Record?.Readings.RemoveAll(reading => reading.Parameter == place.Index && reading.Time > flat.Since);
            }

            return isFrozen;
        }
    }
}
