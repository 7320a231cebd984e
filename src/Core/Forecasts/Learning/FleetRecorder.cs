using Sparewatch.Core.Derived;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Records the units of a model's assets, each as its own overrides describe it.</summary>
/// <remarks>So a record's readings count parameters as the block of <c>model.For(record.Asset)</c> does.</remarks>
/// <param name="latest">Later times are rejected, as they are by the service.</param>
internal sealed class FleetRecorder(AssetModel model, DateTime latest) : IInputSink
{
    private readonly Dictionary<string, Variant> _byAsset = [];
    private readonly List<Variant> _variants = [new(model, latest)];

    public long Readings => _variants.Sum(variant => variant.Recorder.Readings);

    public long Rejected => _variants.Sum(variant => variant.Recorder.Rejected);

    public string? FirstRejection =>
        _variants.Select(variant => variant.Recorder.FirstRejection).OfType<string>().FirstOrDefault();

    public void Add(string asset, in Sample sample) => VariantOf(asset).Sink.Add(asset, sample);

    public void Add(string asset, BlockEvent blockEvent) => VariantOf(asset).Sink.Add(asset, blockEvent);

    public void Reject(string place, string cause) => _variants[0].Sink.Reject(place, cause);

    /// <summary>Call it after the last input.</summary>
    /// <returns>The records of each of the model's blocks.</returns>
    public Dictionary<string, List<UnitRecord>> Finish()
    {
        foreach (var variant in _variants)
        {
            variant.Deriving?.Flush();
        }

        return model.Blocks.ToDictionary(block => block.Id, block => RecordsOf(block.Id));
    }

    private List<UnitRecord> RecordsOf(string block) =>
        [.. _variants.SelectMany(variant => variant.Recorder.Units.GetValueOrDefault(block) ?? [])];

    private Variant VariantOf(string asset)
    {
        if (_byAsset.TryGetValue(asset, out var known))
        {
            return known;
        }

        var own = model.For(asset);
        var variant = _variants.Find(each => ReferenceEquals(each.Model, own));
        if (variant is null)
        {
            variant = new Variant(own, latest);
            _variants.Add(variant);
        }

        _byAsset[asset] = variant;
        return variant;
    }

    /// <summary>Records the assets that have the same overrides.</summary>
    private sealed class Variant
    {
        public Variant(AssetModel model, DateTime latest)
        {
            Model = model;
            Recorder = new UnitRecorder(model, latest);
            if (DerivationPlan.Of(model) is { } plan)
            {
                Deriving = new DerivingSink(plan, model, Recorder);
                Recorder.FindUse = Deriving.UseOf;
            }
        }

        public AssetModel Model { get; }

        public UnitRecorder Recorder { get; }

        public DerivingSink? Deriving { get; }

        public IInputSink Sink => (IInputSink?)Deriving ?? Recorder;
    }
}
