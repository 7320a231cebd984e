using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Engine;

/// <summary>Feeds an engine from input that is in time order. Each asset's clock is the time of its own data.</summary>
/// <remarks>
/// In time order, a duplicate can only have the time of its channel's last sample. So it is enough to remember the
/// input of that one instant, and duplicates are found with no store. Reports of units are exchanged as the data's
/// clock passes their times. An asset receives the result with its next input, so one whose data has ended learns
/// nothing from later times.
/// </remarks>
/// <param name="latest">Input with a later time is rejected, as the live service would reject it.</param>
internal sealed class FileReplay(FleetEngine engine, DateTime latest) : IInputSink
{
    private readonly Dictionary<string, RecentInput> _recentByAsset = [];

    /// <summary>The entry that was used last, which saves a lookup for most samples.</summary>
    private RecentInput? _current;
    private DateTime _now = DateTime.UnixEpoch;
    private DateTime _exchangedAt;
    private long _exchanges;

    /// <summary>Called before each input with its time. A paced replay waits here.</summary>
    public Action<DateTime>? OnTimeReached { get; init; }

    /// <summary>Called with each sample that the engine accepted.</summary>
    public SampleHandler? OnSampleAccepted { get; init; }

    /// <summary>Finds those contacts of an asset that come from a plan, as against from events in the input.</summary>
    public Func<string, IReadOnlyList<BlockEvent>>? FindContacts { get; init; }

    /// <summary>Plays all that the source gives, and then brings each asset up to date with its last input.</summary>
    public void Play(Action<IInputSink> source)
    {
        engine.SampleDerived += OnSampleAccepted;
        engine.LacksArrivalTimes = true;
        var ordered = new ModeOrderingBuffer(engine, this);
        source(ordered);
        ordered.Flush();
        engine.Finish();

        // The record of forecasts also counts the units that ended with the data.
        engine.Exchange.Reschedule();
        ExchangeBefore(DateTime.MaxValue);
    }

    public void Add(string asset, in Sample sample)
    {
        if (Admit(asset, sample.Time) is not { } recent)
        {
            return;
        }

        if (recent.Channels.Find(sample.Channel) is not { } channel)
        {
            var compiled = engine.CompiledModelOf(asset)!;
            if (InputValidator.ChannelFault(sample.Channel, recent.Channels.Count, compiled) is { } fault)
            {
                Reject(asset, fault);
                return;
            }

            channel = recent.Channels.Add(sample.Channel, new RecentSamples());
        }

        if (!channel.TryAdd(sample.Time, sample.Identity))
        {
            engine.Input.Duplicate++;
            return;
        }

        var acceptedBefore = engine.Input.Accepted;
        var expected = engine.Take(sample.Time, asset, sample);
        if (engine.Input.Accepted > acceptedBefore)
        {
            OnSampleAccepted?.Invoke(asset, sample, expected, channel.LastOrdinal);
        }
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        if (Admit(asset, blockEvent.Time) is not { } recent)
        {
            return;
        }

        if (recent.EventsAt != blockEvent.Time)
        {
            recent.Events.Clear();
            recent.EventsAt = blockEvent.Time;
        }

        var timestampOrdinal = recent.Events.Count;
        var isNew = recent.Events.Add(blockEvent);
        if (isNew)
        {
            engine.Take(blockEvent.Time, asset, blockEvent, timestampOrdinal);
        }
        else if (engine.MayRecur(asset, blockEvent))
        {
            engine.TakeRepeat(blockEvent.Time, asset, blockEvent, timestampOrdinal);
        }
        else
        {
            engine.Input.Duplicate++;
        }
    }

    public void Reject(string place, string cause) =>
        engine.Input.Reject(_now, InputCounters.Shorten(place), InputCounters.Shorten(cause));

    /// <summary>Checks an input's asset and time, and moves the replay to that time.</summary>
    /// <returns>The asset's recent input, or null if the input is rejected.</returns>
    private RecentInput? Admit(string asset, DateTime time)
    {
        if (_current?.Asset != asset)
        {
            _recentByAsset.TryGetValue(asset, out _current);
        }

        var fault = InputValidator.TimeFault(time, latest);
        if (fault is null && _current is null)
        {
            fault = engine.AssetFault(asset);
        }

        if (fault is not null)
        {
            Reject($"{asset} at {DisplayText.Iso(time)}", fault);
            return null;
        }

        _now = time;
        OnTimeReached?.Invoke(time);
        if (_current is null)
        {
            _current = new RecentInput(asset);
            _recentByAsset[asset] = _current;
            if (FindContacts?.Invoke(asset) is { Count: > 0 } contacts)
            {
                _current.Contacts = new ContactFeed(engine, asset, contacts);
            }
        }

        _current.Contacts?.AdvanceTo(time);

        if (engine.Exchange.NextDue < time || _current.ExchangesReceived != _exchanges)
        {
            ExchangeBefore(time);
            engine.Find(asset)?.Receive(_exchangedAt, engine.Exchange.History);
            _current.ExchangesReceived = _exchanges;
        }

        return _current;
    }

    private void ExchangeBefore(DateTime time)
    {
        var exchange = engine.Exchange;
        while (exchange.NextDue < time)
        {
            // An asset that has been silent may have scheduled a report for an exchange that is over.
            _exchangedAt = Times.Later(exchange.NextDue, _exchangedAt);
            _exchanges++;
            exchange.Accept(_exchangedAt, exchange.Collect(_exchangedAt));
        }
    }

    /// <summary>The distinct values that one channel has had at its latest time.</summary>
    private sealed class RecentSamples
    {
        private DateTime _time;

        // Nearly every time has one value, which needs no set.
        private double _first;
        private HashSet<double>? _others;

        /// <summary>How many values with the same time came before the one that was added last.</summary>
        public int LastOrdinal => _others?.Count ?? 0;

        /// <returns>False for a duplicate.</returns>
        public bool TryAdd(DateTime time, double value)
        {
            if (time != _time)
            {
                _time = time;
                _first = value;
                _others = null;
                return true;
            }

            if (value == _first)
            {
                return false;
            }

            _others ??= [];
            return _others.Add(value);
        }
    }

    /// <summary>One asset's latest samples by channel, and the events of its latest time.</summary>
    private sealed class RecentInput(string asset)
    {
        public string Asset => asset;

        public NameTable<RecentSamples> Channels { get; } = new();

        public HashSet<BlockEvent> Events { get; } = [];

        public DateTime EventsAt { get; set; }

        public long ExchangesReceived { get; set; }

        public ContactFeed? Contacts { get; set; }
    }
}
