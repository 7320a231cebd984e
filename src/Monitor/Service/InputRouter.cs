using Sparewatch.Core.Models;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Hands a batch to a shard. It must not block, and the shard must take its batches in order.</summary>
internal delegate void PostBatch(int shard, InputBatch batch, IAcknowledger acknowledger);

/// <summary>Decodes each message with the sources of the models in force, and passes its parts to their shards.</summary>
/// <remarks>
/// A fleet has one router, beside its first shard. So the broker sends each message once, and nothing that depends on
/// the order of messages depends on the number of shards. It runs on the threads that read the sockets.
/// </remarks>
internal sealed partial class InputRouter : IMessageReceiver
{
    private const string DecoderStateSetting = "decoder";

    /// <summary>A long text takes memory too, so this many bytes of a message count as one value.</summary>
    private const int BytesPerValue = 80;

    private readonly Lock _lock = new();
    private readonly ShardService _first;
    private readonly PostBatch _post;
    private readonly ILogger _logger;
    private readonly BatchBuilder _builder;
    private readonly InputBatch?[] _batches;
    private readonly SampleBufferPool _buffers = new();
    private readonly AcknowledgementQueue _acknowledgements = new();

    /// <summary>The messages whose changes to the decoder's state are not yet on their way to the store.</summary>
    private List<IAcknowledger> _awaitingState = [];
    private bool _isStoringState;
    private ModelSet _models;
    private PayloadDecoder _decoder;
    private string? _decoderState;
    private DateTime _lastArrival;

    /// <param name="first">The first shard, which has the model, the link and the decoder's stored state.</param>
    public InputRouter(ShardService first, PostBatch post, ILogger<InputRouter> logger)
    {
        _first = first;
        _post = post;
        _logger = logger;
        _builder = new BatchBuilder(first.Reader.Place.Count);
        _batches = new InputBatch?[first.Reader.Place.Count];
        _decoderState = first.Reader.Query(store => (string?)store.Setting(DecoderStateSetting));
        _models = first.Reader.Models;
        _decoder = CreateDecoderAndSubscribe();
        first.WriteLoop.Committed += FollowModelChange;
    }

    public async ValueTask ReceiveAsync(InboundMessage message, IAcknowledger acknowledger, CancellationToken stop)
    {
        var arrival = _first.Reader.Now;
        if (_acknowledgements.IsFull)
        {
            await _acknowledgements.WaitForRoomAsync(stop);
        }

        lock (_lock)
        {
            // Each message gets a later arrival than the last, or equal values with no time would look like duplicates.
            _lastArrival = arrival > _lastArrival ? arrival : _lastArrival.AddTicks(TimeSpan.TicksPerMicrosecond);
            if (!_decoder.Decode(message, _lastArrival, _builder))
            {
                _builder.AddUnmatched(message.Topic);
            }

            PostBatches(message, arrival, acknowledger);
            foreach (var (topic, payload) in _decoder.TakeRequests())
            {
                _ = PublishRequestAsync(topic, payload);
            }
        }
    }

    private void PostBatches(in InboundMessage message, DateTime arrival, IAcknowledger sender)
    {
        var changedState = _decoder.HasChangedState;
        var parts = changedState ? 1 : 0;
        var values = 0;
        var buffer = _buffers.Rent(_builder.SampleCount);
        for (var shard = 0; shard < _batches.Length; shard++)
        {
            var batch = _builder.Take(shard, message.Topic, message.Retained ? null : arrival, buffer);
            _batches[shard] = batch;
            parts += batch is null ? 0 : 1;
            values += batch?.Count ?? 0;
        }

        values = Math.Max(values, message.Payload.Length / BytesPerValue);
        var receipt = _acknowledgements.Add(sender, parts, values, buffer);
        for (var shard = 0; shard < _batches.Length; shard++)
        {
            if (_batches[shard] is { } batch)
            {
                _post(shard, batch, receipt);
            }
        }

        if (changedState)
        {
            _awaitingState.Add(receipt);
            StoreStateUnlessBusy();
        }
    }

    /// <summary>The state is written whole, so one write serves all the messages that came during the last.</summary>
    private void StoreStateUnlessBusy()
    {
        if (_isStoringState || _awaitingState.Count == 0)
        {
            return;
        }

        _isStoringState = true;
        _decoderState = _decoder.TakeChangedState() ?? _decoderState;
        _ = StoreStateAsync(new SettingWrite(DecoderStateSetting, _decoderState), _awaitingState);
        _awaitingState = [];
    }

    private async Task StoreStateAsync(SettingWrite state, List<IAcknowledger> receipts)
    {
        var stored = _first.WriteLoop.WriteAsync(state);
        await stored.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        AwaitableAcknowledger.PassOn(stored, receipts);
        lock (_lock)
        {
            _isStoringState = false;
            StoreStateUnlessBusy();
        }
    }

    private async Task PublishRequestAsync(string topic, byte[] payload)
    {
        try
        {
            await _first.Link.PublishAtMostOnceAsync(topic, payload);
        }
        catch (IOException)
        {
            // The decoder asks again while it still lacks the answer.
        }
    }

    /// <summary>Runs on the first shard's write loop, which is the only thread that changes the model.</summary>
    private void FollowModelChange()
    {
        if (ReferenceEquals(_models, _first.Reader.Models))
        {
            return;
        }

        lock (_lock)
        {
            _decoderState = _decoder.TakeChangedState() ?? _decoderState;
            _models = _first.Reader.Models;
            _decoder = CreateDecoderAndSubscribe();
        }
    }

    private PayloadDecoder CreateDecoderAndSubscribe()
    {
        var decoder = new PayloadDecoder(_models, _first.Settings.Zone);
        if (_decoderState is not null)
        {
            decoder.Restore(_decoderState);
        }

        _first.Link.Subscribe(decoder.TopicFilters);
        foreach (var filter in decoder.TopicFilters)
        {
            LogTopicFilter(_logger, filter);
        }

        return decoder;
    }

    [LoggerMessage(LogLevel.Debug, "Taking input from the topics {TopicFilter}")]
    private static partial void LogTopicFilter(ILogger logger, string topicFilter);
}
