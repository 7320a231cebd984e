using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Keeps the broker subscribed to just the wanted topic filters, and records what it refuses.</summary>
/// <remarks>
/// Each request holds one filter. Cloud brokers allow only a few, and RabbitMQ refuses all that follow a forbidden one.
/// After a hang-up the requests go one at a time, which shows the one that the broker objects to. That filter is then
/// left out for a while, so that the others can deliver.
/// </remarks>
internal sealed class Subscriptions(BrokerSettings settings)
{
    private readonly Lock _lock = new();

    /// <summary>The filters that the session may still hold, although they are no longer wanted.</summary>
    private readonly HashSet<string> _unwanted = [.. settings.EarlierFilters];
    private readonly HashSet<string> _granted = [];
    private readonly Dictionary<string, Refusal> _refusals = [];
    private readonly Queue<Request> _unsent = [];
    private readonly Dictionary<ushort, Request> _unanswered = [];

    /// <summary>For each filter, how often in a row the broker has hung up instead of answering.</summary>
    private readonly Dictionary<string, int> _hangUps = [];
    private string[] _wanted = [];
    private PacketWriter? _writer;
    private ushort _lastRequestId;

    /// <summary>The filter that the broker's last answer refused. RabbitMQ hangs up after such an answer.</summary>
    private string? _justRefused;
    private volatile string? _fault;

    /// <summary>Gives all the filters that the session may hold, whenever they may have changed.</summary>
    public event Action<IReadOnlyList<string>>? SessionChanged;

    /// <summary>Why messages will not arrive as they should, or null when they will.</summary>
    public string? Fault => _fault;

    public void Replace(IReadOnlyList<string> filters)
    {
        lock (_lock)
        {
            _unwanted.UnionWith(_wanted);
            _unwanted.ExceptWith(filters);
            _granted.IntersectWith(filters);
            foreach (var filter in _unwanted)
            {
                _refusals.Remove(filter);
            }

            _wanted = [.. filters];
            PlanRequests();
            ReportSession();
        }
    }

    /// <summary>Subscribes on a new connection. Even a broker that kept the session may now refuse a topic.</summary>
    public void Attach(BrokerConnection connection)
    {
        lock (_lock)
        {
            _writer = connection.Packets.Writer;
            _granted.Clear();
            _unanswered.Clear();
            _justRefused = null;
            if (!connection.ConnAck.IsSessionPresent)
            {
                _unwanted.Clear();
            }

            ReportSession();
            PlanRequests();
        }
    }

    /// <summary>Asks again for what was refused, since the broker's access list may have been corrected.</summary>
    public void HandlePingResponse()
    {
        lock (_lock)
        {
            _justRefused = null;
            if (_refusals.Count > 0 && _unanswered.Count == 0)
            {
                PlanRequests();
            }
        }
    }

    public void HandleSubAck(MqttSubAckPacket answer)
    {
        lock (_lock)
        {
            if (TakeRequest(answer.PacketIdentifier) is { } request && _wanted.Contains(request.Filter))
            {
                Record(request.Filter, answer.ReasonCodes.FirstOrDefault(MqttSubscribeReasonCode.UnspecifiedError));
            }

            SendRequests();
        }
    }

    public void HandleUnsubAck(MqttUnsubAckPacket answer)
    {
        lock (_lock)
        {
            if (TakeRequest(answer.PacketIdentifier) is { } request)
            {
                _unwanted.Remove(request.Filter);
                ReportSession();
            }

            SendRequests();
        }
    }

    /// <param name="mayBeNetwork">Whether a fault of the network would explain the hang-up too.</param>
    /// <returns>Whether a request explains the hang-up.</returns>
    public bool HandleHangUp(HangUpException hangUp, bool mayBeNetwork)
    {
        lock (_lock)
        {
            if (_justRefused is { } filter && _refusals.TryGetValue(filter, out var refusal))
            {
                LeaveOut(filter, refusal.Cause);
                return true;
            }

            if (mayBeNetwork || _unanswered.Count == 0)
            {
                _hangUps.Clear();
                return false;
            }

            foreach (var suspect in _unanswered.Values.Select(request => request.Filter).Distinct())
            {
                CountHangUp(suspect, hangUp);
            }

            return true;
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

    private Request? TakeRequest(ushort identifier)
    {
        _justRefused = null;
        if (!_unanswered.Remove(identifier, out var request))
        {
            return null;
        }

        _hangUps.Remove(request.Filter);
        return request;
    }

    private void Record(string filter, MqttSubscribeReasonCode code)
    {
        if (code is MqttSubscribeReasonCode.GrantedQoS1 or MqttSubscribeReasonCode.GrantedQoS2)
        {
            _granted.Add(filter);
            _refusals.Remove(filter);
            return;
        }

        _refusals[filter] = new Refusal(DescribeRefusal(filter, code), RetryAtMs: 0);
        _justRefused = code == MqttSubscribeReasonCode.GrantedQoS0 ? null : filter;
    }

    private void CountHangUp(string filter, HangUpException hangUp)
    {
        _hangUps[filter] = _hangUps.GetValueOrDefault(filter) + 1;
        if (_hangUps[filter] < HangUpException.CountForRefusal)
        {
            return;
        }

        _hangUps.Remove(filter);
        _unwanted.Remove(filter);
        if (_wanted.Contains(filter))
        {
            var cause = $"it hangs up on the subscription to '{DisplayText.Printable(filter)}'{hangUp.ReasonSuffix}";
            LeaveOut(filter, cause);
        }
    }

    private void LeaveOut(string filter, string cause)
    {
        var retryAtMs = Environment.TickCount64 + (long)settings.RetryAfterHangUp.TotalMilliseconds;
        _refusals[filter] = new Refusal(cause, retryAtMs);
    }

    /// <summary>New filters go first, so that a topic that both an old and a new one match is never without.</summary>
    private void PlanRequests()
    {
        _unsent.Clear();
        foreach (var filter in _wanted.Where(IsDue))
        {
            _unsent.Enqueue(new Request(filter, IsSubscribe: true));
        }

        foreach (var filter in _unwanted)
        {
            _unsent.Enqueue(new Request(filter, IsSubscribe: false));
        }

        SendRequests();
    }

    private bool IsDue(string filter)
    {
        if (_refusals.TryGetValue(filter, out var refusal))
        {
            return Environment.TickCount64 >= refusal.RetryAtMs;
        }

        return !_granted.Contains(filter);
    }

    private void SendRequests()
    {
        var window = _hangUps.Count > 0 ? 1 : int.MaxValue;
        while (_writer is not null && _unanswered.Count < window && _unsent.TryDequeue(out var request))
        {
            // Packet identifiers run from 1 to 65535, and then start again.
            _lastRequestId = (ushort)((_lastRequestId % ushort.MaxValue) + 1);
            _unanswered[_lastRequestId] = request;
            _writer.Post(request.ToPacket(_lastRequestId));
        }

        var isDone = _unsent.Count == 0 && _unanswered.Count == 0;
        var progress = isDone ? null : "subscribing";
        _fault = _refusals.Values.FirstOrDefault()?.Cause ?? progress;
    }

    private void ReportSession()
    {
        if (_writer is not null)
        {
            SessionChanged?.Invoke([.. _wanted, .. _unwanted]);
        }
    }

    private sealed record Refusal(string Cause, long RetryAtMs);

    private sealed record Request(string Filter, bool IsSubscribe)
    {
        public MqttPacket ToPacket(ushort identifier)
        {
            if (!IsSubscribe)
            {
                return new MqttUnsubscribePacket { PacketIdentifier = identifier, TopicFilters = [Filter] };
            }

            var filter = new MqttTopicFilter
            {
                Topic = Filter,
                QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
                RetainHandling = MqttRetainHandling.SendAtSubscribeIfNewSubscriptionOnly,
            };
            return new MqttSubscribePacket { PacketIdentifier = identifier, TopicFilters = [filter] };
        }
    }
}
