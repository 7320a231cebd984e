namespace Sparewatch.Ingest.Mqtt;

/// <summary>Bounds the memory that clients' retained messages take in the embedded broker.</summary>
internal sealed class RetainedBudget
{
    public const long MaxBytes = 16 << 20;

    /// <summary>A rough allowance for the objects that hold one message.</summary>
    private const int OverheadBytes = 300;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, long> _bytesOfTopic = [];
    private long _totalBytes;

    /// <summary>Accounts for a topic's new retained message. As in MQTT, an empty one clears the topic.</summary>
    /// <returns>False when the message does not fit. The topic's earlier message then still counts.</returns>
    public bool TryReplace(string topic, long payloadBytes)
    {
        lock (_lock)
        {
            var otherBytes = _totalBytes - _bytesOfTopic.GetValueOrDefault(topic);
            if (payloadBytes == 0)
            {
                _bytesOfTopic.Remove(topic);
                _totalBytes = otherBytes;
                return true;
            }

            var bytes = payloadBytes + (sizeof(char) * topic.Length) + OverheadBytes;
            if (otherBytes + bytes > MaxBytes)
            {
                return false;
            }

            _bytesOfTopic[topic] = bytes;
            _totalBytes = otherBytes + bytes;
            return true;
        }
    }
}
