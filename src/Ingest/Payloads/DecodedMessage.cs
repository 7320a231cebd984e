using System.Runtime.InteropServices;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Holds what a message yields until all of it has been read, so that an unreadable one adds nothing.</summary>
internal sealed class DecodedMessage
{
    private const int CausesKept = 1000;

    private readonly List<(string Asset, Sample Sample)> _samples = [];
    private readonly List<(string Asset, BlockEvent Event)> _events = [];
    private readonly List<string> _faults = [];
    private bool _retained;
    private bool _refusedAsOld;
    private int _untimed;

    public string Topic { get; private set; } = "";

    public DateTime Arrival { get; private set; }

    public void Begin(string topic, DateTime arrival, bool retained)
    {
        Topic = topic;
        Arrival = arrival;
        _retained = retained;
        _refusedAsOld = false;
        _untimed = 0;
        _samples.Clear();
        _events.Clear();
        _faults.Clear();
    }

    /// <summary>The time of a record that has none. Each gets a tick of its own, so that equal values are not taken for duplicates.</summary>
    /// <returns>Null, after a rejection, when the message's age is unknown.</returns>
    public DateTime? NextUntimed()
    {
        if (!_retained)
        {
            return Arrival.AddTicks(_untimed++);
        }

        if (!_refusedAsOld)
        {
            _refusedAsOld = true;
            Reject("a retained message with no time is of unknown age, and is not taken as fresh");
        }

        return null;
    }

    public void Add(string asset, in Sample sample)
    {
        CheckRoom();
        _samples.Add((asset, sample));
    }

    public void Add(string asset, EventFields fields, DateTime time)
    {
        if (fields.ToEvent(time, out var fault) is { } blockEvent)
        {
            CheckRoom();
            _events.Add((asset, blockEvent));
        }
        else
        {
            Reject(fault);
        }
    }

    public void Reject(string cause)
    {
        CheckRoom();
        _faults.Add(_faults.Count < CausesKept ? cause : "one of very many bad values in one message");
    }

    public void Deliver(IInputSink sink)
    {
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

    private void CheckRoom()
    {
        if (_samples.Count + _events.Count + _faults.Count >= InputLimits.ValuesInMessage)
        {
            throw new UnreadableException(
                $"the message holds more than the limit of {InputLimits.ValuesInMessage} values"
            );
        }
    }
}
