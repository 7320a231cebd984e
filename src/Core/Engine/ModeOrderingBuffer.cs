using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Engine;

/// <summary>
/// Holds back samples whose limits depend on a mode until their instant is over. A mode sent with them then applies to them,
/// in whatever order a message or a row lists its channels.
/// </summary>
internal sealed class ModeOrderingBuffer(FleetEngine engine, IInputSink sink) : IInputSink
{
    private const int MaxHeld = 100_000;

    private readonly List<(string Asset, Sample Sample)> _held = [];

    public void Add(string asset, in Sample sample)
    {
        if (_held.Count > 0 && (_held[0].Sample.Time != sample.Time || _held.Count == MaxHeld))
        {
            Flush();
        }

        if (engine.CompiledModel.ModeDependent is { Count: > 0 } channels && channels.Contains(sample.Channel))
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

    public void Reject(string place, string cause) => sink.Reject(place, cause);

    /// <summary>Call it at the end of a message or a file.</summary>
    public void Flush()
    {
        foreach (var (asset, sample) in _held)
        {
            sink.Add(asset, sample);
        }

        _held.Clear();
    }
}
