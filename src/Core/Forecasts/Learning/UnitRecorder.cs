using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>
/// Sorts input that comes in time order into the records of units in service. A switch or a replacement begins a new
/// record, and a permanent failure ends one.
/// </summary>
/// <remarks>Any asset is taken, listed in the model or not: earlier units were on a test rig or on spacecraft that are gone.</remarks>
internal sealed class UnitRecorder : IInputSink
{
    public const int MaxReadings = 50_000_000;

    private readonly AssetModel _model;
    private readonly DateTime _latest;
    private readonly Dictionary<string, Route[]> _routes;
    private readonly Dictionary<string, int[]> _activeChannels;
    private readonly HashSet<string> _modeChannels;
    private readonly Dictionary<string, AssetTrail> _assets = [];

    /// <param name="latest">Later times are rejected, as they are at the service's door.</param>
    public UnitRecorder(AssetModel model, DateTime latest)
    {
        _model = model;
        _latest = latest;
        _modeChannels = [.. model.Parameters.Select(parameter => parameter.ModeChannel).OfType<string>()];
        _routes = model
            .Blocks.SelectMany(
                (block, index) =>
                    block.Places.Select(place => new Route(index, place, WearScale.AllOf(model, block)[place.Index]))
            )
            .Where(route => !route.Place.Parameter.IsStatus)
            .GroupBy(route => route.Place.Parameter.Channel)
            .ToDictionary(group => group.Key, group => group.ToArray());
        _activeChannels = model
            .Blocks.Index()
            .Where(block => block.Item.ActiveChannel is not null)
            .GroupBy(block => block.Item.ActiveChannel!, block => block.Index)
            .ToDictionary(group => group.Key, group => group.ToArray());
        Units = model.Blocks.ToDictionary(block => block.Id, _ => new List<UnitRecord>());
    }

    /// <summary>By block, in the order in which they began.</summary>
    public Dictionary<string, List<UnitRecord>> Units { get; }

    public long Readings { get; private set; }

    public long Rejected { get; private set; }

    public string? FirstRejection { get; private set; }

    public void Add(string asset, in Sample sample)
    {
        if (Reach(asset, sample.Time) is not { } trail)
        {
            return;
        }

        if (_modeChannels.Contains(sample.Channel))
        {
            trail.Modes[sample.Channel] = sample.Word;
        }

        foreach (var block in _activeChannels.GetValueOrDefault(sample.Channel, []))
        {
            Switch(trail, block, _model.Blocks[block].FindUnit(sample.Word));
        }

        foreach (var (block, place, gauge) in sample.Text is null ? _routes.GetValueOrDefault(sample.Channel, []) : [])
        {
            var parameter = place.Index;
            if (
                (place.Owner is { } owner && owner != ActiveUnit(trail, block))
                || place.Parameter.Valid?.Contains(sample.Value) == false
            )
            {
                continue;
            }

            var value = gauge.Parameter.ModeChannel is { } channel
                ? InMode(sample.Value, gauge, trail.Modes.GetValueOrDefault(channel))
                : sample.Value;
            var service = trail.Services[block] ??= new(0, _model.Blocks[block].Parameters.Count);
            var reading = new Reading(sample.Time, Math.Clamp(value, gauge.Least, gauge.Most), parameter);
            if (service.Record?.Failed != true && !double.IsNaN(value) && reading != service.Last[parameter])
            {
                if (service.Record is null)
                {
                    Units[_model.Blocks[block].Id].Add(service.Record = new(asset, service.Unit, []));
                }

                service.Record.Readings.Add(service.Last[parameter] = reading);
                if (++Readings > MaxReadings)
                {
                    throw new BadInputException(
                        $"the files hold more than the limit of {DisplayText.Count(MaxReadings, "sample")}; give fewer units, or thin the samples"
                    );
                }
            }
        }
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        var block = _model.Blocks.Select(each => each.Id).ToList().IndexOf(blockEvent.Block ?? "");
        if (Reach(asset, blockEvent.Time) is not { } trail || block < 0)
        {
            return;
        }

        var active = ActiveUnit(trail, block);
        var unit = blockEvent.NamesUnit ? _model.Blocks[block].UnitOf(blockEvent) : active;
        switch (blockEvent.Type)
        {
            case EventType.Switched:
                // Earlier units may have been on a rig with more of them than this model has.
                Switch(trail, block, unit ?? blockEvent.Unit);
                break;
            case EventType.Replaced when unit == active:
                trail.Services[block] = new(active, _model.Blocks[block].Parameters.Count);
                break;
            case EventType.Failure when blockEvent.Permanent && (unit ?? blockEvent.Unit) == active:
                trail.Services[block]?.Record?.Failed = true;
                break;
        }
    }

    public void Reject(string place, string cause) =>
        FirstRejection = Rejected++ == 0 ? $"{place}: {cause}" : FirstRejection;

    private static double InMode(double value, WearScale gauge, string? mode) =>
        gauge.Translate(value, gauge.Parameter.EnvelopeIn(mode));

    private static int ActiveUnit(AssetTrail trail, int block) => trail.Services[block]?.Unit ?? 0;

    private void Switch(AssetTrail trail, int block, int? unit)
    {
        if (unit is { } next && next != ActiveUnit(trail, block))
        {
            trail.Services[block] = new(next, _model.Blocks[block].Parameters.Count);
        }
    }

    private AssetTrail? Reach(string asset, DateTime time)
    {
        if (time > _latest)
        {
            Reject($"{asset} at {DisplayText.Iso(time)}", "the time lies in the future; check the file's time zone");
            return null;
        }

        return _assets.GetValueOrDefault(asset) ?? (_assets[asset] = new(new Service[_model.Blocks.Count], []));
    }

    private sealed record Route(int Block, ChannelPlace Place, WearScale Gauge);

    private sealed record AssetTrail(Service?[] Services, Dictionary<string, string> Modes);

    private sealed class Service(int unit, int parameters)
    {
        public int Unit => unit;

        /// <summary>For each parameter, so that a repeated row counts once.</summary>
        public Reading[] Last { get; } = new Reading[parameters];

        public UnitRecord? Record { get; set; }
    }
}
