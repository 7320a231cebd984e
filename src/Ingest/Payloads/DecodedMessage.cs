using System.Runtime.InteropServices;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Holds a message's results until all of it has been read, so that an unreadable one adds nothing.</summary>
internal sealed class DecodedMessage
{
    /// <summary>Further rejections still count, but share one text, so that a message's memory is bounded.</summary>
    private const int MaxCausesKept = 1000;

    private readonly List<(string Asset, Sample Sample)> _samples = [];
    private readonly List<(string Asset, BlockEvent Event)> _events = [];
    private readonly List<string> _faults = [];
    private readonly List<Presence> _presences = [];
    private bool _isRejectedAsOld;
    private int _untimedRecords;

    public string Topic { get; private set; } = "";

    public bool IsOnEventsTopic => Topic.EndsWith("/events", StringComparison.Ordinal);

    public DateTime Arrival { get; private set; }

    public bool IsRetained { get; private set; }

    public ReadOnlySpan<(string Asset, Sample Sample)> Samples => CollectionsMarshal.AsSpan(_samples);

    public bool HasData => _samples.Count + _events.Count + _presences.Count > 0;

    public void Begin(string topic, DateTime arrival, bool retained)
    {
        Topic = topic;
        Arrival = arrival;
        IsRetained = retained;
        Clear();
    }

    /// <summary>Forgets the results so far, so that the message can be read again.</summary>
    public void Clear()
    {
        _isRejectedAsOld = false;
        _untimedRecords = 0;
        _samples.Clear();
        _events.Clear();
        _faults.Clear();
        _presences.Clear();
    }

    /// <summary>
    /// Returns the time for a record that has none. Each record gets a tick of its own, so that equal values are not
    /// taken for duplicates.
    /// </summary>
    /// <returns>Null, after a rejection, when the message's age is unknown.</returns>
    public DateTime? NextArrivalTime()
    {
        if (!IsRetained)
        {
            var time = Arrival.AddTicks(_untimedRecords);
            _untimedRecords++;
            return time;
        }

        if (!_isRejectedAsOld)
        {
            _isRejectedAsOld = true;
            Reject("a retained message with no time is of unknown age, and is not taken as fresh");
        }

        return null;
    }

    public void Add(string asset, in Sample sample)
    {
        ThrowIfFull();
        _samples.Add((asset, sample));
    }

    public void Add(string asset, EventFields fields, DateTime time)
    {
        if (fields.ToEvent(time, out var fault) is { } blockEvent)
        {
            ThrowIfFull();
            _events.Add((asset, blockEvent));
        }
        else
        {
            Reject(fault);
        }
    }

    public void Add(Presence presence) => _presences.Add(presence);

    public void Reject(string cause)
    {
        ThrowIfFull();
        _faults.Add(_faults.Count < MaxCausesKept ? cause : "one of very many bad values in one message");
    }

    public void Deliver(IInputSink sink)
    {
        foreach (var presence in _presences)
        {
            sink.Add(presence);
        }

        foreach (ref var held in CollectionsMarshal.AsSpan(_samples))
        {
            sink.Add(held.Asset, in held.Sample);
        }

        foreach (var (asset, blockEvent) in _events)
        {
            sink.Add(asset, blockEvent);
        }

        foreach (var fault in _faults)
        {
            sink.Reject(Topic, fault);
        }
    }

    private void ThrowIfFull()
    {
        if (_samples.Count + _events.Count + _faults.Count >= InputLimits.MaxValuesInMessage)
        {
            throw new UnreadableException(
                $"the message holds more than the limit of {InputLimits.MaxValuesInMessage} values"
            );
        }
    }
}
