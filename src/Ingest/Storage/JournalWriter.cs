using Sparewatch.Core.Derived;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Writes live input to the journal, unless it is a duplicate or must be rejected.</summary>
/// <param name="maxAhead">How far ahead of the clock a time may be.</param>
/// <param name="onRejected">Called with each rejection's place and cause.</param>
internal sealed class JournalWriter(DurableEngine durableEngine, TimeSpan maxAhead, Action<string, string> onRejected)
    : IInputSink
{
    /// <summary>
    /// How many different values of a channel, or events of an asset, may share one time. InfluxDB keeps them apart by
    /// the nanoseconds of one microsecond.
    /// </summary>
    public const int MaxTimestampOrdinal = 1000;

    /// <summary>For each asset, the derived channels that are known to have their series.</summary>
    private readonly Dictionary<string, DerivationPlan> _withSeries = [];

    // Input comes in runs of one asset, so the last asset admitted and its series are cached.
    private string? _admittedAsset;
    private IReadOnlyDictionary<string, Series>? _channels;
    private DerivationPlan? _derivations;
    private DateTime _latestAllowed;
    private int _duplicates;
    private int _likelyNextSeries;

    /// <summary>Where the input now being added came from.</summary>
    public string Place { get; set; } = "";

    /// <summary>Retention has removed the history before this, so a repeat from then cannot be detected.</summary>
    public DateTime PrunedBefore { get; set; }

    public bool IsGroupOpen { get; private set; }

    /// <summary>The asset and the newest time of the samples since it was last cleared, accepted or not.</summary>
    public (string Asset, DateTime Time)? NewestSample { get; set; }

    /// <summary>Starts a group. The journal's clock is in whole milliseconds, and never goes back.</summary>
    public void BeginGroup(DateTime now)
    {
        var nowTicks = now.Ticks - (now.Ticks % TimeSpan.TicksPerMillisecond);
        var clock = new DateTime(Math.Max(durableEngine.Applier.Clock.Ticks, nowTicks), DateTimeKind.Utc);
        durableEngine.Write(new JournalEntry(EntryKind.Clock, clock));
        IsGroupOpen = true;
        _latestAllowed = now + maxAhead;
        _admittedAsset = null;
    }

    /// <summary>
    /// Writes a group for each exchange that fell due before a time. So an exchange has its own time on the journal's
    /// clock, whenever the next input comes.
    /// </summary>
    public void WriteExchangesBefore(DateTime now)
    {
        while (durableEngine.Engine.Exchange.NextDue < now)
        {
            BeginGroup(durableEngine.Engine.Exchange.NextDue);
            EndGroup();
        }
    }

    /// <summary>Ends the group.</summary>
    public void EndGroup()
    {
        if (_duplicates > 0)
        {
            Write(new DuplicatesEntry(_duplicates));
        }

        durableEngine.WriteExchangeIfDue();
        durableEngine.Write(new JournalEntry(EntryKind.Tick));
        IsGroupOpen = false;
        _duplicates = 0;
    }

    /// <summary>Writes some entries as a group of their own. With none, it writes nothing.</summary>
    public void WriteGroup(DateTime now, IReadOnlyList<EntryPayload> entries)
    {
        if (entries.Count == 0)
        {
            return;
        }

        BeginGroup(now);
        foreach (var entry in entries)
        {
            Write(entry);
        }

        EndGroup();
    }

    /// <summary>Writes something that is no sample or event. It may change which assets are admitted.</summary>
    public void Write(EntryPayload payload)
    {
        _admittedAsset = null;
        durableEngine.Write(JournalEntry.Of(payload));
    }

    public void Add(string asset, in Sample sample)
    {
        if (NewestSample is null || sample.Time >= NewestSample.Value.Time)
        {
            NewestSample = (asset, sample.Time);
        }

        if (!TryAdmit(asset, sample.Time))
        {
            return;
        }

        if (_derivations?.InputFault(sample.Channel) is { } fault)
        {
            Reject(Place, fault);
            return;
        }

        var series = FindSeries(asset, sample.Channel) ?? AddSeries(asset, sample.Channel);
        if (series is null)
        {
            return;
        }

        if (TimestampOrdinalOf(series, sample) is not { } ordinal)
        {
            _duplicates++;
            return;
        }

        if (sample.Time < series.Newest && sample.Time < PrunedBefore)
        {
            RejectOutdated(asset, sample);
            return;
        }

        if (ordinal >= MaxTimestampOrdinal)
        {
            RejectCrowdedTime();
            return;
        }

        durableEngine.Write(
            new JournalEntry(EntryKind.Sample, sample.Time, series.Number, sample.Value, sample.Text, ordinal)
        );
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        if (durableEngine.Engine.EventFault(asset, blockEvent) is { } fault)
        {
            Reject(Place, fault);
            return;
        }

        if (!TryAdmit(asset, blockEvent.Time))
        {
            return;
        }

        var (ordinal, isKnown) = durableEngine.TimestampOrdinalOf(asset, blockEvent);
        if (isKnown && durableEngine.Applier.Imports.MayRecur(asset, blockEvent))
        {
            durableEngine.Write(JournalEntry.Of(new RepeatEntry(asset, blockEvent, ordinal)));
        }
        else if (isKnown)
        {
            _duplicates++;
        }
        else if (ordinal >= MaxTimestampOrdinal)
        {
            RejectCrowdedTime();
        }
        else
        {
            durableEngine.Write(JournalEntry.Of(new EventEntry(asset, blockEvent, ordinal)));
        }
    }

    public void Add(Presence presence)
    {
        if (durableEngine.Engine.Find(presence.Asset) is not null)
        {
            Write(new PresenceEntry(presence));
        }
    }

    public void Reject(string place, string cause)
    {
        place = InputCounters.Shorten(place);
        cause = InputCounters.Shorten(cause);
        durableEngine.Write(JournalEntry.Of(new RejectedEntry(place, cause)));
        onRejected(place, cause);
    }

    /// <summary>Whether the journal has this sample already, or can take no more of its time.</summary>
    public bool Has(string asset, in Sample sample) =>
        durableEngine.Applier.Series.Of(asset)?.GetValueOrDefault(sample.Channel) is { } series
        && TimestampOrdinalOf(series, sample) is null or >= MaxTimestampOrdinal;

    /// <summary>Checks an input's time and asset, and rejects the input if either is at fault.</summary>
    private bool TryAdmit(string asset, DateTime time)
    {
        var isOtherAsset = asset != _admittedAsset;
        var fault = InputValidator.TimeFault(time, _latestAllowed);
        if (fault is null && isOtherAsset)
        {
            fault = durableEngine.Engine.AssetFault(asset);
        }

        if (fault is not null)
        {
            Reject(Place, fault);
            return false;
        }

        if (isOtherAsset)
        {
            _admittedAsset = asset;
            _channels = durableEngine.Applier.Series.Of(asset);
            _derivations = durableEngine.Engine.CompiledModelOf(asset)?.Derivations;
            if (_derivations is not null && _withSeries.GetValueOrDefault(asset) != _derivations)
            {
                AddDerivedSeries(asset, _derivations);
            }
        }

        return true;
    }

    /// <summary>Derived samples are not journaled, but the history and the outbox know a series by its number.</summary>
    private void AddDerivedSeries(string asset, DerivationPlan derivations)
    {
        _withSeries[asset] = derivations;
        foreach (var derivation in derivations.All)
        {
            if (_channels?.ContainsKey(derivation.Channel.Name) != true)
            {
                AddSeries(asset, derivation.Channel.Name);
            }
        }
    }

    /// <summary>
    /// A sender lists its channels in the same order each time, which is the order in which they were numbered. So the
    /// next series is tried first, which saves hashing the name.
    /// </summary>
    private Series? FindSeries(string asset, string channel)
    {
        var known = durableEngine.Applier.Series;
        var series = _likelyNextSeries < known.Count ? known[_likelyNextSeries] : null;
        if (series is null || series.Channel != channel || series.Asset != asset)
        {
            series = _channels?.GetValueOrDefault(channel);
        }

        _likelyNextSeries = series is null ? 0 : series.Number + 1;
        return series;
    }

    /// <summary>How many samples the series has at this one's time, or null if it is a duplicate.</summary>
    private int? TimestampOrdinalOf(Series series, in Sample sample)
    {
        if (sample.Time > series.Newest)
        {
            return 0;
        }

        return durableEngine.History.TimestampOrdinalOf(
            durableEngine.Store,
            series,
            sample.Time.Ticks,
            sample.Identity
        );
    }

    private void RejectOutdated(string asset, in Sample sample)
    {
        var cut = DisplayText.Time(PrunedBefore);
        Reject(Place, $"retention has removed the samples before {cut}, so this one cannot be told from a repeat");
        durableEngine.Write(JournalEntry.Of(new OutdatedEntry(asset, sample.Channel, sample.Time)));
    }

    private void RejectCrowdedTime() =>
        Reject(Place, $"more than {MaxTimestampOrdinal} different values or events share one time");

    /// <returns>Null when the channel is rejected.</returns>
    private Series? AddSeries(string asset, string channel)
    {
        if (NewChannelFault(asset, channel) is { } fault)
        {
            Reject(Place, fault);
            return null;
        }

        durableEngine.Write(JournalEntry.Of(new SeriesEntry(asset, channel)));
        var series = durableEngine.Applier.Series;
        _channels = series.Of(asset);
        return series.All[^1];
    }

    private string? NewChannelFault(string asset, string channel)
    {
        var compiled = durableEngine.Engine.CompiledModelOf(asset)!;
        var isFull = durableEngine.Applier.Series.All.Count >= SeriesList.MaxSeries;
        if (isFull && !compiled.Routes.ContainsKey(channel))
        {
            return $"the limit of {DisplayText.Count(SeriesList.MaxSeries, "channel")} over all assets is reached";
        }

        return InputValidator.ChannelFault(channel, _channels?.Count ?? 0, compiled);
    }
}
