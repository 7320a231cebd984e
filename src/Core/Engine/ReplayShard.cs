using System.Runtime.InteropServices;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Engine;

/// <summary>Gives one engine the rows of its assets in a replay of files, and drops the duplicates among them.</summary>
/// <remarks>
/// In time order, a duplicate can only have the time of its channel's last sample. So it is enough to remember the
/// input of that one instant, and duplicates are found with no store.
/// </remarks>
internal sealed class ReplayShard
{
    private readonly SampleHandler? _onSampleAccepted;

    /// <summary>By <see cref="ReplayedAsset.Number"/>.</summary>
    private readonly List<RecentInput> _recent = [];

    /// <summary>The assets that have rows to play.</summary>
    private readonly List<RecentInput> _pending = [];

    /// <summary>The engine's counts as of the last entry in <see cref="Unused"/>.</summary>
    private long _notedRejected;
    private long _notedUnknown;

    /// <param name="onSampleAccepted">Called with each sample that the engine accepted or derived.</param>
    public ReplayShard(FleetEngine engine, SampleHandler? onSampleAccepted = null)
    {
        Engine = engine;
        _onSampleAccepted = onSampleAccepted;
        engine.SampleDerived += onSampleAccepted;
        engine.LacksArrivalTimes = true;
    }

    public FleetEngine Engine { get; }

    public bool HasPendingRows => _pending.Count > 0;

    /// <summary>The inputs of the batch that were of no use.</summary>
    public List<UnusedInput> Unused { get; } = [];

    /// <param name="row">The row's index in the batch.</param>
    public void AddPending(ReplayedAsset asset, int row)
    {
        var recent = RecentOf(asset);
        if (recent.PendingRows.Count == 0)
        {
            _pending.Add(recent);
        }

        recent.PendingRows.Add(row);
    }

    /// <summary>Plays one asset's rows after another's, which keeps its state in the processor's cache.</summary>
    /// <param name="exchanges">How many exchanges of reports there have been.</param>
    /// <param name="exchangedAt">The time of the last.</param>
    public void PlayPending(ReplayBatch batch, long exchanges, DateTime exchangedAt)
    {
        var inputs = CollectionsMarshal.AsSpan(batch.Inputs);
        foreach (var recent in _pending)
        {
            foreach (var index in recent.PendingRows)
            {
                var row = batch.Rows[index];
                recent.Contacts?.AdvanceTo(row.Time);
                if (recent.ExchangesReceived != exchanges)
                {
                    Engine.Find(recent.Id)?.Receive(exchangedAt, Engine.Exchange.History);
                    recent.ExchangesReceived = exchanges;
                }

                PlayRow(row, inputs[row.Start..batch.EndOf(index)], recent);
            }

            // The asset's timers may have scheduled a report even if its rows held only duplicates.
            if (Engine.Find(recent.Id) is { } asset)
            {
                Engine.Exchange.NoteNextDue(asset);
            }

            recent.PendingRows.Clear();
        }

        _pending.Clear();
    }

    /// <summary>Brings each asset up to date with its last input.</summary>
    public void Finish()
    {
        Engine.Finish();
        Engine.Exchange.Reschedule();
    }

    private RecentInput RecentOf(ReplayedAsset asset)
    {
        if (asset.Number == _recent.Count)
        {
            var contacts = asset.Contacts.Count > 0 ? new ContactFeed(Engine, asset.Id, asset.Contacts) : null;
            _recent.Add(new RecentInput(asset.Id, contacts));
        }

        return _recent[asset.Number];
    }

    private void PlayRow(in ReplayRow row, ReadOnlySpan<ReplayInput> inputs, RecentInput recent)
    {
        var asset = row.Asset.Id;
        var counters = Engine.Input;
        for (var offset = 0; offset < inputs.Length; offset++)
        {
            ref readonly var input = ref inputs[offset];
            if (input.Detail is BlockEvent blockEvent)
            {
                Take(asset, blockEvent, recent);
            }
            else
            {
                Take(asset, new Sample(input.Channel, row.Time, input.Value, (string?)input.Detail), recent);
            }

            if (counters.Rejected != _notedRejected || counters.Unknown != _notedUnknown)
            {
                NoteUnused(row.Start + offset, asset, input.Channel);
            }
        }
    }

    private void NoteUnused(int position, string asset, string channel)
    {
        var counters = Engine.Input;
        if (counters.Unknown != _notedUnknown)
        {
            Unused.Add(new UnusedInput(position, Rejection: null, asset, channel));
        }

        for (var back = (int)(counters.Rejected - _notedRejected); back > 0; back--)
        {
            Unused.Add(new UnusedInput(position, counters.Recent[^back]));
        }

        _notedRejected = counters.Rejected;
        _notedUnknown = counters.Unknown;
    }

    private void Take(string asset, in Sample sample, RecentInput recent)
    {
        var counters = Engine.Input;
        if (recent.Channels.Find(sample.Channel) is not { } channel)
        {
            var compiled = Engine.CompiledModelOf(asset)!;
            if (InputValidator.ChannelFault(sample.Channel, recent.Channels.Count, compiled) is { } fault)
            {
                counters.Reject(sample.Time, InputCounters.Shorten(asset), InputCounters.Shorten(fault));
                return;
            }

            channel = recent.Channels.Add(sample.Channel, new RecentSamples());
        }

        if (!channel.TryAdd(sample.Time, sample.Identity))
        {
            counters.Duplicate++;
            return;
        }

        var acceptedBefore = counters.Accepted;
        var expected = Engine.Take(sample.Time, asset, sample);
        if (counters.Accepted > acceptedBefore)
        {
            _onSampleAccepted?.Invoke(asset, sample, expected, channel.LastOrdinal);
        }
    }

    private void Take(string asset, BlockEvent blockEvent, RecentInput recent)
    {
        if (recent.EventsAt != blockEvent.Time)
        {
            recent.Events.Clear();
            recent.EventsAt = blockEvent.Time;
        }

        var timestampOrdinal = recent.Events.Count;
        var isNew = recent.Events.Add(blockEvent);
        if (isNew)
        {
            Engine.Take(blockEvent.Time, asset, blockEvent, timestampOrdinal);
        }
        else if (Engine.MayRecur(asset, blockEvent))
        {
            Engine.TakeRepeat(blockEvent.Time, asset, blockEvent, timestampOrdinal);
        }
        else
        {
            Engine.Input.Duplicate++;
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
    private sealed class RecentInput(string id, ContactFeed? contacts)
    {
        public string Id => id;

        public List<int> PendingRows { get; } = [];

        public NameTable<RecentSamples> Channels { get; } = new();

        public HashSet<BlockEvent> Events { get; } = [];

        public DateTime EventsAt { get; set; }

        public long ExchangesReceived { get; set; }

        public ContactFeed? Contacts => contacts;
    }
}
