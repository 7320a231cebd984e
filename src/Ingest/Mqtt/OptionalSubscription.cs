using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>A subscription at QoS 0 that the monitor can do without. It is given up if the broker objects.</summary>
internal sealed class OptionalSubscription(string filter, ushort identifier)
{
    private int _hangUps;
    private bool _isGivenUp;

    /// <summary>Whether the request is unanswered or was just refused. RabbitMQ hangs up after a refusal.</summary>
    private bool _isSuspect;

    /// <summary>Call it for each new connection.</summary>
    public void Attach(PacketWriter writer, bool isWanted = true)
    {
        _isSuspect = false;
        if (isWanted && !_isGivenUp)
        {
            _isSuspect = true;
            writer.Post(
                new MqttSubscribePacket { PacketIdentifier = identifier, TopicFilters = [new() { Topic = filter }] }
            );
        }
    }

    public void HandleSubAck(MqttSubAckPacket answer)
    {
        if (answer.PacketIdentifier == identifier)
        {
            var isRefused = answer.ReasonCodes.Any(code => code >= MqttSubscribeReasonCode.UnspecifiedError);
            _isGivenUp |= isRefused;
            _isSuspect = isRefused;
            _hangUps = 0;
        }
    }

    /// <summary>The connection has outlived the request, whatever the answer was.</summary>
    public void HandlePingResponse() => _isSuspect = false;

    /// <summary>Counts a hang-up against the request, if the request may have caused it.</summary>
    public bool TakeBlame()
    {
        if (_isSuspect)
        {
            _hangUps++;
            _isGivenUp |= _hangUps >= HangUpException.CountForRefusal;
        }

        return _isSuspect;
    }

    /// <summary>Unsubscribes for good.</summary>
    public void End(PacketWriter writer)
    {
        if (!_isGivenUp)
        {
            _isGivenUp = true;
            writer.Post(new MqttUnsubscribePacket { PacketIdentifier = identifier, TopicFilters = [filter] });
        }
    }
}
