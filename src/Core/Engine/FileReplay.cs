using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Engine;

/// <summary>
/// Feeds an engine from input in time order, each asset's clock being its own data's time. In that order a repeat
/// can only share the time of its channel's last sample, so duplicates are found with no store.
/// </summary>
/// <param name="latest">Later times are rejected, as they are at the service's door.</param>
internal sealed class FileReplay(FleetEngine engine, DateTime latest) : IInputSink
{
    private readonly Dictionary<string, Trail> _trails = [];
    private Trail? _last;
    private DateTime _now = DateTime.UnixEpoch;

    /// <summary>Called before each input with its time; a paced replay waits here.</summary>
    public Action<DateTime>? Reaching { get; init; }

    /// <summary>Called with each sample that counted.</summary>
    public SampleHandler? Took { get; init; }

    /// <summary>Plays all that the source gives, and then brings each asset up to date with its last input.</summary>
    public void Play(Action<IInputSink> source)
    {
        var ordered = new ModeOrderingBuffer(engine, this);
        source(ordered);
        ordered.Flush();
        engine.Finish();
    }

    public void Add(string asset, in Sample sample)
    {
        if (Reach(asset, sample.Time) is not { } trail)
        {
            return;
        }

        if (trail.Channels.Find(sample.Channel) is not { } channel)
        {
            if (InputValidator.ChannelFault(sample.Channel, trail.Channels.Count, engine.CompiledModel) is { } fault)
            {
                Reject(asset, fault);
                return;
            }

            channel = trail.Channels.Add(sample.Channel, new ChannelTrail());
        }

        var value = sample.Identity;
        var twins = 0;
        if (channel.Time != sample.Time)
        {
            channel.Time = sample.Time;
            channel.First = value;
            channel.Others = null;
        }
        else if (channel.First == value || !(channel.Others ??= []).Add(value))
        {
            engine.Input.Duplicate++;
            return;
        }
        else
        {
            twins = channel.Others.Count;
        }

        var accepted = engine.Input.Accepted;
        var expected = engine.Take(sample.Time, asset, sample);
        if (engine.Input.Accepted > accepted)
        {
            Took?.Invoke(asset, sample, expected, twins);
        }
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        if (Reach(asset, blockEvent.Time) is not { } trail)
        {
            return;
        }

        if (trail.EventsAt != blockEvent.Time)
        {
            trail.Events.Clear();
            trail.EventsAt = blockEvent.Time;
        }

        if (trail.Events.Add(blockEvent))
        {
            engine.Take(blockEvent.Time, asset, blockEvent, trail.Events.Count - 1);
        }
        else if (engine.MayRecur(asset, blockEvent))
        {
            engine.TakeRepeat(blockEvent.Time, asset, blockEvent, trail.Events.Count);
        }
        else
        {
            engine.Input.Duplicate++;
        }
    }

    public void Reject(string place, string cause) =>
        engine.Input.Reject(_now, InputCounters.Shortened(place), InputCounters.Shortened(cause));

    private Trail? Reach(string asset, DateTime time)
    {
        var known = _last?.Asset == asset || _trails.TryGetValue(asset, out _last);
        if ((InputValidator.TimeFault(time, latest) ?? (known ? null : engine.AssetFault(asset))) is { } fault)
        {
            Reject($"{asset} at {DisplayText.Iso(time)}", fault);
            return null;
        }

        _now = time;
        Reaching?.Invoke(time);
        return _last ??= _trails[asset] = new Trail(asset);
    }

    private sealed class ChannelTrail
    {
        public DateTime Time;
        public double First;
        public HashSet<double>? Others;
    }

    private sealed class Trail(string asset)
    {
        public string Asset => asset;

        public NameTable<ChannelTrail> Channels { get; } = new();

        public HashSet<BlockEvent> Events { get; } = [];

        public DateTime EventsAt { get; set; }
    }
}
