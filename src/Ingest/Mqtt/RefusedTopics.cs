namespace Sparewatch.Ingest.Mqtt;

/// <summary>The topics on which the broker hangs up, each with the time at which it may be tried again.</summary>
internal sealed class RefusedTopics(TimeSpan minPause)
{
    /// <summary>The pause grows with the list, so that all tries together cost under one connection a second.</summary>
    private static readonly TimeSpan PausePerTopic = TimeSpan.FromSeconds(1);

    private readonly Dictionary<string, Refusal> _byTopic = [];

    public void Add(string topic, string cause)
    {
        var pause = minPause + (PausePerTopic * _byTopic.Count);
        _byTopic[topic] = new Refusal(cause, Environment.TickCount64 + (long)pause.TotalMilliseconds);
    }

    public void Remove(string topic) => _byTopic.Remove(topic);

    public bool Contains(string topic) => _byTopic.ContainsKey(topic);

    /// <summary>Why the topic must not be tried now, or null if it may be.</summary>
    public string? FindCause(string topic) =>
        _byTopic.TryGetValue(topic, out var refusal) && Environment.TickCount64 < refusal.RetryAtMs
            ? refusal.Cause
            : null;

    private readonly record struct Refusal(string Cause, long RetryAtMs);
}
