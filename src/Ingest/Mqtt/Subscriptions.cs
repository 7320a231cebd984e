using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>The topic filters that are wanted, and what the broker has said to them.</summary>
internal sealed class Subscriptions
{
    private readonly Lock _gate = new();
    private readonly HashSet<string> _unwanted = [];
    private string[] _wanted = [];
    private PacketWriter? _writer;
    private ushort _request;
    private volatile string? _fault;
    private volatile bool _refused;

    /// <summary>Why messages will not arrive as they should, or null when they will.</summary>
    public string? Fault => _fault;

    public void Replace(IReadOnlyList<string> filters)
    {
        lock (_gate)
        {
            if (!filters.SequenceEqual(_wanted))
            {
                _unwanted.UnionWith(_wanted);
                _unwanted.ExceptWith(filters);
                _wanted = [.. filters];
                Request();
            }
        }
    }

    /// <summary>Subscribes on every new connection, since even a broker that kept the session may have changed its mind.</summary>
    public void Attach(PacketWriter connection)
    {
        lock (_gate)
        {
            _writer = connection;
            _refused = false;
            Request();
        }
    }

    /// <summary>Asks again for what was refused: the broker's access list may have been mended.</summary>
    public void RetryRefused()
    {
        lock (_gate)
        {
            if (_refused)
            {
                Request();
            }
        }
    }

    public void Answered(MqttSubAckPacket answer)
    {
        lock (_gate)
        {
            if (answer.PacketIdentifier != _request)
            {
                return;
            }

            _unwanted.Clear();
            var (filter, code) = _wanted
                .Zip(answer.ReasonCodes)
                .FirstOrDefault(pair => pair.Second != MqttSubscribeReasonCode.GrantedQoS1);
            _refused = filter is not null;
            _fault =
                filter is null ? null
                : code == MqttSubscribeReasonCode.GrantedQoS0
                    ? $"it grants only QoS 0 on '{DisplayText.Printable(filter)}', which can lose messages"
                : $"it refused the subscription to '{DisplayText.Printable(filter)}': {BrokerConnection.Words(code)}";
        }
    }

    private void Request()
    {
        _fault =
            _wanted.Length == 0 ? null
            : _refused ? _fault
            : "subscribing";
        if (_unwanted.Count > 0)
        {
            _writer?.Post(
                new MqttUnsubscribePacket { PacketIdentifier = NextRequest(), TopicFilters = [.. _unwanted] }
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
            _writer?.Post(new MqttSubscribePacket { PacketIdentifier = NextRequest(), TopicFilters = [.. filters] });
        }
    }

    private ushort NextRequest() => _request = (ushort)((_request % ushort.MaxValue) + 1);
}
