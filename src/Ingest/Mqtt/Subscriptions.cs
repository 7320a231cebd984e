using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Keeps the broker subscribed to the wanted topic filters, and records what it refuses.</summary>
internal sealed class Subscriptions
{
    private readonly Lock _lock = new();
    private readonly HashSet<string> _unwanted = [];
    private string[] _wanted = [];
    private PacketWriter? _writer;
    private ushort _lastRequestId;
    private volatile string? _fault;
    private volatile bool _wasRefused;

    /// <summary>Why messages will not arrive as they should, or null when they will.</summary>
    public string? Fault => _fault;

    public void Replace(IReadOnlyList<string> filters)
    {
        lock (_lock)
        {
            if (!filters.SequenceEqual(_wanted))
            {
                _unwanted.UnionWith(_wanted);
                _unwanted.ExceptWith(filters);
                _wanted = [.. filters];
                SendRequests();
            }
        }
    }

    /// <summary>Subscribes on a new connection. Even a broker that kept the session may now refuse a topic.</summary>
    public void Attach(PacketWriter writer)
    {
        lock (_lock)
        {
            _writer = writer;
            _wasRefused = false;
            SendRequests();
        }
    }

    /// <summary>Asks again for what was refused, since the broker's access list may have been corrected.</summary>
    public void RetryRefused()
    {
        lock (_lock)
        {
            if (_wasRefused)
            {
                SendRequests();
            }
        }
    }

    public void HandleSubAck(MqttSubAckPacket answer)
    {
        lock (_lock)
        {
            if (answer.PacketIdentifier != _lastRequestId)
            {
                return;
            }

            _unwanted.Clear();
            var (filter, code) = _wanted
                .Zip(answer.ReasonCodes)
                .FirstOrDefault(pair => pair.Second != MqttSubscribeReasonCode.GrantedQoS1);
            _wasRefused = filter is not null;
            _fault = filter is null ? null : DescribeRefusal(filter, code);
        }
    }

    private static string DescribeRefusal(string filter, MqttSubscribeReasonCode code)
    {
        if (code == MqttSubscribeReasonCode.GrantedQoS0)
        {
            return $"it grants only QoS 0 on '{DisplayText.Printable(filter)}', which can lose messages";
        }

        return $"it refused the subscription to '{DisplayText.Printable(filter)}': {BrokerConnection.Describe(code)}";
    }

    private void SendRequests()
    {
        if (_wanted.Length == 0)
        {
            _fault = null;
        }
        else if (!_wasRefused)
        {
            _fault = "subscribing";
        }

        if (_unwanted.Count > 0)
        {
            _writer?.Post(
                new MqttUnsubscribePacket { PacketIdentifier = NextRequestId(), TopicFilters = [.. _unwanted] }
            );
        }

        if (_wanted.Length > 0)
        {
            var filters = _wanted.Select(filter => new MqttTopicFilter
            {
                Topic = filter,
                QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
                RetainHandling = MqttRetainHandling.SendAtSubscribeIfNewSubscriptionOnly,
            });
            _writer?.Post(new MqttSubscribePacket { PacketIdentifier = NextRequestId(), TopicFilters = [.. filters] });
        }
    }

    /// <summary>Packet identifiers run from 1 to 65535, and then start again.</summary>
    private ushort NextRequestId()
    {
        _lastRequestId = (ushort)((_lastRequestId % ushort.MaxValue) + 1);
        return _lastRequestId;
    }
}
