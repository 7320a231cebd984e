using System.Buffers;
using Microsoft.Extensions.Logging;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>The transport to an external broker.</summary>
/// <remarks>
/// Input and output each have a connection. Input can then be held back by not reading it, which needs no queue and
/// drops nothing, while the broker's answers to what we publish never wait behind it. MQTTnet's client is not used,
/// because its receive queue is unbounded.
/// </remarks>
internal sealed class ExternalBroker : MqttTransport
{
    private readonly BrokerWarnings _warnings;
    private readonly InputSide _input;
    private readonly OutputSide _output;

    /// <summary>Without input, that side never connects, and has no fault to report.</summary>
    private readonly bool _takesInput;

    public ExternalBroker(BrokerSettings settings, ILogger logger)
        : this(settings, settings.ClientId + "-out", takesInput: true, logger) { }

    private ExternalBroker(BrokerSettings settings, string outputClientId, bool takesInput, ILogger logger)
    {
        Address = settings.Address;
        _takesInput = takesInput;
        _warnings = new BrokerWarnings(settings, logger);
        _input = new InputSide(settings, _warnings, logger);
        _output = new OutputSide(settings, outputClientId, _warnings, logger);
    }

    /// <inheritdoc cref="Subscriptions.SessionChanged"/>
    public event Action<IReadOnlyList<string>> SessionChanged
    {
        add => _input.Subscriptions.SessionChanged += value;
        remove => _input.Subscriptions.SessionChanged -= value;
    }

    public override string Address { get; }

    public override bool IsReceiving => _input.Fault is null;

    public override bool IsConnected => (IsReceiving || !_takesInput) && _output.Fault is null;

    public override IReadOnlyList<string> Warnings => _warnings.All;

    public override LinkStatus Status
    {
        get
        {
            var inputFault = _takesInput ? _input.Fault ?? _input.Subscriptions.Fault : null;
            var fault = inputFault ?? _output.Fault;
            return new LinkStatus(
                Ready: fault is null,
                Reason: fault is null ? null : $"{Address}: {fault}",
                _takesInput ? _input.Connects : _output.Connects,
                _output.DroppedByBroker,
                _input.SessionsLost
            );
        }
    }

    /// <summary>Makes a link that only publishes, under a client id of its own. Run it with <see cref="RunOutputAsync"/>.</summary>
    public static ExternalBroker ForOutput(BrokerSettings settings, string clientId, ILogger logger) =>
        new(settings, clientId, takesInput: false, logger);

    public Task RunOutputAsync(CancellationToken stop) => _output.RunAsync(other: null, stop);

    public override void Subscribe(IReadOnlyList<string> topicFilters)
    {
        _warnings.CheckFilters(topicFilters);
        _input.Subscriptions.Replace(topicFilters);
    }

    public override async Task RunAsync(IMessageReceiver receiver, CancellationToken stop)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task[] sides = [_input.RunAsync(receiver, _output, ended.Token), _output.RunAsync(_input, ended.Token)];

        // If the receiver throws, both sides must end. The transport would otherwise still look ready.
        await Task.WhenAny(sides);
        await ended.CancelAsync();
        await Task.WhenAll(sides);
    }

    public override Task PublishAsync(
        string topic,
        ReadOnlyMemory<byte> payload,
        bool retain,
        TimeSpan? expiry,
        CancellationToken stop
    )
    {
        _warnings.CheckPublishedTopic(topic);
        var packet = new MqttPublishPacket
        {
            Topic = topic,
            Payload = new ReadOnlySequence<byte>(payload),
            QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
            Retain = retain,
            MessageExpiryInterval = ExpirySeconds(expiry),
        };
        return _output.Publisher.PublishAsync(packet).WaitAsync(stop);
    }

    public override Task PublishAtMostOnceAsync(string topic, ReadOnlyMemory<byte> payload) =>
        _output.Publisher.PublishAsync(
            new MqttPublishPacket { Topic = topic, Payload = new ReadOnlySequence<byte>(payload) }
        );

    public override ValueTask DisposeAsync() => ValueTask.CompletedTask;
}
