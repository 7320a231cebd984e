using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>Decodes messages into the door, with the sources of whichever model is in force. Runs on the journal's thread.</summary>
internal sealed partial class MessageHandler
{
    private const string StateSetting = "decoder";

    /// <summary>Rejections logged in a minute; the rest are only counted.</summary>
    private const int LoggedPerMinute = 10;

    private readonly DurableEngine _ledger;
    private readonly MqttTransport _link;
    private readonly ServiceSettings _settings;
    private readonly ILogger _logger;
    private readonly ModeOrderingBuffer _ordered;
    private (AssetModel Model, PayloadDecoder Decoder) _sources;
    private string? _state;
    private DateTime _arrival,
        _logMinute;
    private long _rejectedThisMinute;

    public MessageHandler(DurableEngine ledger, MqttTransport link, ServiceSettings settings, ILogger logger)
    {
        _ledger = ledger;
        _link = link;
        _settings = settings;
        _logger = logger;
        Door = new JournalWriter(ledger, settings.MaxAhead, LogRejection)
        {
            ForgottenBefore = Pruner.ForgottenBefore(ledger.Store),
        };
        _ordered = new ModeOrderingBuffer(ledger.Engine, Door);
        _state = (string?)ledger.Store.Setting(StateSetting);
        FollowModel();
    }

    public JournalWriter Door { get; }

    public ClockOffsets Offsets { get; } = new();

    public void Take(in Work work)
    {
        if (work.Input is not null)
        {
            Door.Place = "simulation";
            work.Input(Door);
            FollowModel();
            return;
        }

        // Equal values with no time of their own must not look like repeats.
        _arrival = work.Arrival > _arrival ? work.Arrival : _arrival.AddTicks(TimeSpan.TicksPerMicrosecond);
        Door.Place = work.Message.Topic;
        Door.Stamp = null;
        if (!_sources.Decoder.Decode(work.Message, _arrival, _ordered))
        {
            Door.Write(new UnmatchedEntry(InputCounters.Shortened(work.Message.Topic)));
        }

        _ordered.Flush();
        if (
            Door.Stamp is var (asset, time)
            && !work.Message.Retained
            && Offsets.Observe(asset, time, work.Arrival) is { } offset
        )
        {
            LogOffset(_logger, offset.Warning);
        }
    }

    /// <summary>What the decoder has learned must be stored with the messages that taught it.</summary>
    public Action<Store>? EndGroup()
    {
        foreach (var (topic, payload) in _sources.Decoder.TakeRequests())
        {
            _ = RequestAsync(topic, payload);
        }

        if (_sources.Decoder.TakeChangedState() is not { } state)
        {
            return null;
        }

        _state = state;
        return store => store.Set(StateSetting, state);
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogOffset(ILogger logger, string warning);

    [LoggerMessage(LogLevel.Warning, "Rejected from {Place}: {Cause}")]
    private static partial void LogRejected(ILogger logger, string place, string cause);

    [LoggerMessage(
        LogLevel.Warning,
        "Further rejections in this minute are counted, but not logged; see input.rejection_causes in the status."
    )]
    private static partial void LogMuted(ILogger logger);

    private async Task RequestAsync(string topic, byte[] payload)
    {
        try
        {
            await _link.PublishAsync(topic, payload, retain: false, expiry: null, CancellationToken.None);
        }
        catch (IOException)
        {
            // The decoder asks again while it still lacks the answer.
        }
    }

    private void FollowModel()
    {
        if (!ReferenceEquals(_sources.Model, _ledger.Engine.Model))
        {
            _state = _sources.Decoder?.TakeChangedState() ?? _state;
            _sources = (_ledger.Engine.Model, new PayloadDecoder(_ledger.Engine.Model, _settings.Zone));
            if (_state is not null)
            {
                _sources.Decoder.Restore(_state);
            }

            _link.Subscribe(_sources.Decoder.TopicFilters);
        }
    }

    private void LogRejection(string place, string cause)
    {
        if (_ledger.Applier.Clock - _logMinute >= TimeSpan.FromMinutes(1))
        {
            _logMinute = _ledger.Applier.Clock;
            _rejectedThisMinute = 0;
        }

        if (++_rejectedThisMinute <= LoggedPerMinute)
        {
            LogRejected(_logger, place, cause);
        }
        else if (_rejectedThisMinute == LoggedPerMinute + 1)
        {
            LogMuted(_logger);
        }
    }
}
