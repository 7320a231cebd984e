using Sparewatch.Core.Expressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Derived;

/// <summary>Adds the derived channels to input that is in time order, where no engine does so.</summary>
/// <remarks>
/// It holds each instant back until the next begins. It then passes on the modes, the units and the uses before the
/// samples that they apply to.
/// </remarks>
internal sealed class DerivingSink(DerivationPlan plan, AssetModel model, IInputSink sink) : IInputSink, IDerivedSink
{
    /// <summary>This bounds the memory that input with one timestamp can take.</summary>
    private const int MaxHeldSamples = 100_000;

    private readonly HashSet<string> _selectors = [.. AssetModel.SelectorChannelsOf(model.Blocks)];
    private readonly HashSet<string> _uses = [.. model.Blocks.Select(block => block.InUse?.Name).OfType<string>()];
    private readonly Dictionary<string, Deriver> _derivers = [];
    private readonly Dictionary<(string Asset, string Channel), UseRecord> _useRecords = [];
    private readonly List<(string Asset, Sample Sample)> _held = [];
    private string _asset = "";

    /// <summary>The record of a block's use so far, or null if the block is always in use.</summary>
    public UseRecord? UseOf(string asset, Block block) => block.InUse is { } use ? RecordOf(asset, use.Name) : null;

    public void Add(string asset, in Sample sample)
    {
        if (plan.InputFault(sample.Channel) is { } fault)
        {
            sink.Reject(asset, fault);
            return;
        }

        if (_held.Count > 0 && (_held[0].Sample.Time != sample.Time || _held.Count >= MaxHeldSamples))
        {
            Flush();
        }

        _held.Add((asset, sample));
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        Flush();
        sink.Add(asset, blockEvent);
    }

    public void Reject(string place, string cause) => sink.Reject(place, cause);

    /// <summary>Passes the held instant on. Call it at the end of the input.</summary>
    public void Flush()
    {
        foreach (var samples in _held.ToLookup(held => held.Asset, held => held.Sample))
        {
            Derive(samples.Key, samples);
        }

        foreach (var (asset, sample) in _held.OrderBy(held => !_selectors.Contains(held.Sample.Channel)))
        {
            sink.Add(asset, sample);
        }

        _held.Clear();
    }

    public void Add(DerivedMonitor channel, in DerivedResult result)
    {
        if (_uses.Contains(channel.Name))
        {
            var record = RecordOf(_asset, channel.Name);
            record.Add(result, channel.ExpiryOf(result.Time));
            record.Trim();
        }
        else if (result.Value.HasValue || _selectors.Contains(channel.Name))
        {
            var value = result.Value.HasValue ? result.Value : ChannelValue.Of(DerivedChannel.NoValue);
            _held.Add((_asset, value.ToSample(channel.Name, result.Time)));
        }
    }

    public void AddLate(DerivedMonitor channel, in DerivedResult result) => Add(channel, result);

    public void Revise(DerivedMonitor channel, List<DerivedResult> results, int addedTimes) =>
        Add(channel, results[^1]);

    public void NoteChange()
    {
        // There is no state or alarm here that could follow it.
    }

    private void Derive(string asset, IEnumerable<Sample> samples)
    {
        _asset = asset;
        if (!_derivers.TryGetValue(asset, out var deriver))
        {
            deriver = new Deriver(plan, new DerivedState(), this, now: default);
            _derivers[asset] = deriver;
        }

        foreach (var sample in samples)
        {
            deriver.Add(sample, sample.Time);
        }

        deriver.Finish();
    }

    private UseRecord RecordOf(string asset, string channel)
    {
        if (!_useRecords.TryGetValue((asset, channel), out var record))
        {
            record = new UseRecord();
            _useRecords[(asset, channel)] = record;
        }

        return record;
    }
}
