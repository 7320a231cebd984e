using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Decides what becomes of live input: written to the journal, counted as a duplicate, or rejected with its cause.</summary>
/// <param name="rejected">Told of each rejection's place and cause.</param>
internal sealed class JournalWriter(DurableEngine ledger, TimeSpan mostAhead, Action<string, string> rejected)
    : IInputSink
{
    /// <summary>Different values of a channel, or different events of an asset, at one time. InfluxDB keeps them apart within a microsecond.</summary>
    public const int MaxTimestampOrdinal = 1000;

    private string? _asset;
    private IReadOnlyDictionary<string, Series>? _channels;
    private DateTime _latest;
    private int _duplicates;

    /// <summary>Where the input now being added came from.</summary>
    public string Place { get; set; } = "";

    /// <summary>Retention has removed the history before this, so a repeat from then could not be told.</summary>
    public DateTime ForgottenBefore { get; set; }

    public bool IsOpen { get; private set; }

    /// <summary>The asset and the newest time of the samples since it was last cleared, accepted or not.</summary>
    public (string Asset, DateTime Time)? Stamp { get; set; }

    /// <summary>Starts a group. The journal's clock is in whole milliseconds, and never goes back.</summary>
    public void Open(DateTime now)
    {
        var clock = new DateTime(
            Math.Max(ledger.Applier.Clock.Ticks, now.Ticks - (now.Ticks % TimeSpan.TicksPerMillisecond)),
            DateTimeKind.Utc
        );
        ledger.Write(new JournalEntry(EntryKind.Clock, clock));
        IsOpen = true;
        _latest = now + mostAhead;
        _asset = null;
    }

    public void Close()
    {
        if (_duplicates > 0)
        {
            Write(new DuplicatesEntry(_duplicates));
        }

        ledger.Write(new JournalEntry(EntryKind.Tick));
        IsOpen = false;
        _duplicates = 0;
    }

    /// <summary>Writes something that is no sample or event. It may change which assets are admitted.</summary>
    public void Write(EntryPayload note)
    {
        _asset = null;
        ledger.Write(JournalEntry.Of(note));
    }

    public void Add(string asset, in Sample sample)
    {
        Stamp = Stamp?.Time > sample.Time ? Stamp : (asset, sample.Time);
        if (
            !Admits(asset, sample.Time)
            || (_channels?.GetValueOrDefault(sample.Channel) ?? NewSeries(asset, sample.Channel)) is not { } series
        )
        {
            return;
        }

        var twins =
            sample.Time > series.Newest
                ? 0
                : ledger.History.TwinsOf(ledger.Store, series, sample.Time.Ticks, sample.Identity);
        var isForgotten = sample.Time < series.Newest && sample.Time < ForgottenBefore;
        if (IsNew(twins, isForgotten))
        {
            ledger.Write(
                new JournalEntry(EntryKind.Sample, sample.Time, series.Number, sample.Value, sample.Text, twins!.Value)
            );
        }
        else if (isForgotten && twins is not null)
        {
            ledger.Write(JournalEntry.Of(new OutdatedEntry(asset, sample.Channel, sample.Time)));
        }
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        if (ledger.Engine.EventFault(blockEvent) is { } fault)
        {
            Reject(Place, fault);
            return;
        }

        if (!Admits(asset, blockEvent.Time))
        {
            return;
        }

        var (twins, isKnown) = ledger.TimestampOrdinalOf(asset, blockEvent);
        if (isKnown && ledger.Engine.MayRecur(asset, blockEvent))
        {
            ledger.Write(JournalEntry.Of(new RepeatEntry(asset, blockEvent, twins)));
        }
        else if (IsNew(isKnown ? null : twins, forgotten: false))
        {
            ledger.Write(JournalEntry.Of(new EventEntry(asset, blockEvent, twins)));
        }
    }

    public void Reject(string place, string cause)
    {
        place = InputCounters.Shortened(place);
        cause = InputCounters.Shortened(cause);
        ledger.Write(JournalEntry.Of(new RejectedEntry(place, cause)));
        rejected(place, cause);
    }

    private bool Admits(string asset, DateTime time)
    {
        if (
            (InputValidator.TimeFault(time, _latest) ?? (asset == _asset ? null : ledger.Engine.AssetFault(asset))) is
            { } fault
        )
        {
            Reject(Place, fault);
            return false;
        }

        if (asset != _asset)
        {
            (_asset, _channels) = (asset, ledger.Applier.Series.Of(asset));
        }

        return true;
    }

    private bool IsNew(int? twins, bool forgotten)
    {
        if (twins is null)
        {
            _duplicates++;
        }
        else if (twins >= MaxTimestampOrdinal || forgotten)
        {
            Reject(
                Place,
                forgotten
                    ? $"retention has removed the samples before {DisplayText.Time(ForgottenBefore)}, so this one cannot be told from a repeat"
                    : $"more than {MaxTimestampOrdinal} different values or events share one time"
            );
        }

        return twins < MaxTimestampOrdinal && !forgotten;
    }

    private Series? NewSeries(string asset, string channel)
    {
        var all = ledger.Applier.Series;
        var layout = ledger.Engine.CompiledModel;
        var full = all.All.Count >= SeriesList.Most && !layout.Routes.ContainsKey(channel);
        if (
            (
                full
                    ? $"the limit of {DisplayText.Count(SeriesList.Most, "channel")} over all assets is reached"
                    : InputValidator.ChannelFault(channel, _channels?.Count ?? 0, layout)
            ) is
            { } fault
        )
        {
            Reject(Place, fault);
            return null;
        }

        ledger.Write(JournalEntry.Of(new SeriesEntry(asset, channel)));
        _channels = all.Of(asset);
        return all.All[^1];
    }
}
