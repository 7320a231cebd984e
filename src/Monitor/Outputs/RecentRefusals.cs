using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Outputs;

/// <summary>The topics whose last message the broker refused a short while ago. They are one fault.</summary>
internal sealed class RecentRefusals
{
    /// <summary>This spans several refreshes of a status, so a topic that stays forbidden is one long fault.</summary>
    private static readonly TimeSpan MaxAge = TimeSpan.FromMinutes(5);

    private readonly Lock _lock = new();

    /// <summary>In the order of each topic's first refusal, so that the description seldom changes.</summary>
    private readonly OrderedDictionary<string, Refusal> _byTopic = [];

    public void Add(string topic, string cause, DateTime now)
    {
        lock (_lock)
        {
            _byTopic[topic] = new Refusal(cause, now);
        }
    }

    public void Remove(string topic)
    {
        lock (_lock)
        {
            _byTopic.Remove(topic);
        }
    }

    /// <summary>Names the first topic and its cause, or returns null when there is none.</summary>
    public string? Describe(DateTime now)
    {
        lock (_lock)
        {
            while (_byTopic.Count > 0)
            {
                var (topic, refusal) = _byTopic.GetAt(0);
                if (now - refusal.At < MaxAge)
                {
                    var others = _byTopic.Count > 1 ? " and other topics" : "";
                    return $"nothing is published on '{DisplayText.Printable(topic)}'{others}, because {refusal.Cause}";
                }

                _byTopic.RemoveAt(0);
            }

            return null;
        }
    }

    private readonly record struct Refusal(string Cause, DateTime At);
}
