using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Engine;

/// <summary>Holds back the samples whose limits depend on a mode until their instant is over.</summary>
/// <remarks>
/// A mode sent with those samples then applies to them, in whatever order a message or a row lists its channels.
/// </remarks>
internal sealed class ModeOrderingBuffer(FleetEngine engine, IInputSink sink) : IInputSink
{
    /// <summary>This bounds the memory that input with one timestamp can take.</summary>
    private const int MaxHeldSamples = 100_000;

    private readonly List<(string Asset, Sample Sample)> _held = [];

    public void Add(string asset, in Sample sample)
    {
        if (_held.Count > 0 && (_held[0].Sample.Time != sample.Time || _held.Count == MaxHeldSamples))
        {
            Flush();
        }

        var modeDependent = engine.CompiledModels.ModeDependent;
        if (modeDependent.Count > 0 && modeDependent.Contains(sample.Channel))
        {
            _held.Add((asset, sample));
        }
        else
        {
            sink.Add(asset, sample);
        }
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        Flush();
        sink.Add(asset, blockEvent);
    }

    public void Add(Presence presence)
    {
        Flush();
        sink.Add(presence);
    }

    public void Reject(string place, string cause) => sink.Reject(place, cause);

    /// <summary>Passes the held samples on. Call it at the end of a message or a file.</summary>
    public void Flush()
    {
        foreach (var (asset, sample) in _held)
        {
            sink.Add(asset, sample);
        }

        _held.Clear();
    }
}
