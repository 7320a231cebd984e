using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>Decodes messages with the sources of the models in force, and writes them to the journal.</summary>
/// <remarks>It runs on the write loop's thread.</remarks>
internal sealed partial class MessageHandler
{
    private const string DecoderStateSetting = "decoder";

    /// <summary>Further rejections are only counted, so that a faulty sender cannot flood the log.</summary>
    private const int MaxLoggedRejectionsPerMinute = 10;

    private readonly DurableEngine _durableEngine;
    private readonly MqttTransport _link;
    private readonly ServiceSettings _settings;
    private readonly ILogger _logger;
    private readonly ModeOrderingBuffer _orderingBuffer;
    private ModelSet _models;
    private PayloadDecoder _decoder;
    private string? _decoderState;
    private DateTime _lastArrival;
    private DateTime _minuteStart;
    private long _rejectionsThisMinute;

    public MessageHandler(
        DurableEngine durableEngine,
        MqttTransport link,
        ServiceSettings settings,
        ILogger<MessageHandler> logger
    )
    {
        _durableEngine = durableEngine;
        _link = link;
        _settings = settings;
        _logger = logger;
        Writer = new JournalWriter(durableEngine, settings.MaxAhead, LogRejection)
        {
            PrunedBefore = Pruner.PrunedBefore(durableEngine.Store),
        };
        _orderingBuffer = new ModeOrderingBuffer(durableEngine.Engine, Writer);
        _decoderState = (string?)durableEngine.Store.Setting(DecoderStateSetting);
        _models = durableEngine.Engine.Models;
        _decoder = CreateDecoderAndSubscribe();
    }

    public JournalWriter Writer { get; }

    public ClockOffsetDetector Offsets { get; } = new();

    public void Handle(in WorkItem work)
    {
        if (work.Input is null)
        {
            Decode(work);
            return;
        }

        Writer.Place = "simulation";
        work.Input(Writer);
        FollowModelChange();
    }

    /// <summary>Ends a group of messages, and publishes the requests that the decoder has for their senders.</summary>
    /// <returns>
    /// A write of the decoder's state if it has changed. It must be committed with the messages that changed it.
    /// </returns>
    public Action<Store>? EndGroup()
    {
        foreach (var (topic, payload) in _decoder.TakeRequests())
        {
            _ = PublishRequestAsync(topic, payload);
        }

        if (_decoder.TakeChangedState() is not { } state)
        {
            return null;
        }

        _decoderState = state;
        return store => store.Set(DecoderStateSetting, state);
    }

    private void Decode(in WorkItem work)
    {
        // Each message gets a later arrival than the last, or equal values with no time would look like duplicates.
        _lastArrival = work.Arrival > _lastArrival ? work.Arrival : _lastArrival.AddTicks(TimeSpan.TicksPerMicrosecond);
        Writer.Place = work.Message.Topic;
        Writer.NewestSample = null;
        var matchesSource = _decoder.Decode(work.Message, _lastArrival, _orderingBuffer);
        if (!matchesSource)
        {
            Writer.Write(new UnmatchedEntry(InputCounters.Shorten(work.Message.Topic)));
        }

        _orderingBuffer.Flush();
        if (!work.Message.Retained)
        {
            CheckClockOffset(work.Arrival);
        }
    }

    private void CheckClockOffset(DateTime arrival)
    {
        if (Writer.NewestSample is not { } stamp)
        {
            return;
        }

        var (asset, time) = stamp;
        if (Offsets.Observe(asset, time, arrival) is { } offset)
        {
            LogOffset(_logger, offset.Warning);
        }
    }

    private async Task PublishRequestAsync(string topic, byte[] payload)
    {
        try
        {
            await _link.PublishAtMostOnceAsync(topic, payload);
        }
        catch (IOException)
        {
            // The decoder asks again while it still lacks the answer.
        }
    }

    private void FollowModelChange()
    {
        if (ReferenceEquals(_models, _durableEngine.Engine.Models))
        {
            return;
        }

        _decoderState = _decoder.TakeChangedState() ?? _decoderState;
        _models = _durableEngine.Engine.Models;
        _decoder = CreateDecoderAndSubscribe();
    }

    private PayloadDecoder CreateDecoderAndSubscribe()
    {
        var decoder = new PayloadDecoder(_models, _settings.Zone);
        if (_decoderState is not null)
        {
            decoder.Restore(_decoderState);
        }

        _link.Subscribe(decoder.TopicFilters);
        foreach (var filter in decoder.TopicFilters)
        {
            LogTopicFilter(_logger, filter);
        }

        return decoder;
    }

    private void LogRejection(string place, string cause)
    {
        var now = _durableEngine.Applier.Clock;
        if (now - _minuteStart >= TimeSpan.FromMinutes(1))
        {
            _minuteStart = now;
            _rejectionsThisMinute = 0;
        }

        _rejectionsThisMinute++;
        if (_rejectionsThisMinute <= MaxLoggedRejectionsPerMinute)
        {
            LogRejected(_logger, place, cause);
        }
        else if (_rejectionsThisMinute == MaxLoggedRejectionsPerMinute + 1)
        {
            LogMuted(_logger);
        }
    }

    [LoggerMessage(LogLevel.Debug, "Taking input from the topics {TopicFilter}")]
    private static partial void LogTopicFilter(ILogger logger, string topicFilter);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogOffset(ILogger logger, string warning);

    [LoggerMessage(LogLevel.Warning, "Rejected from {Place}: {Cause}")]
    private static partial void LogRejected(ILogger logger, string place, string cause);

    [LoggerMessage(
        LogLevel.Warning,
        "Further rejections in this minute are counted, but not logged; see input.rejection_causes in the status."
    )]
    private static partial void LogMuted(ILogger logger);
}
