using System.Runtime.CompilerServices;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Traces;

/// <summary>Converts between a parameter's values and wear.</summary>
/// <remarks>
/// Wear is 0 at the nominal value and 1 at the critical limit of a side, so forecasts do not depend on the unit of
/// measure or the sign. A side is 1 for the high limits and -1 for the low. Times are in seconds.
/// </remarks>
internal sealed class WearScale
{
    /// <summary>No sensor reads more than this, and a spread of such values still fits in single precision.</summary>
    private const double MaxMagnitude = 1e36;

    /// <summary>Values are clamped at this many times the distance to the limit. More is taken for garbage.</summary>
    private const double MaxWear = 8;

    private static readonly ConditionalWeakTable<AssetModel, ConditionalWeakTable<Block, WearScale[]>> Cache = [];

    private WearScale(AssetModel model, Parameter parameter)
    {
        Parameter = parameter;
        Envelope = ReferenceEnvelope(parameter);
        var low = Math.Abs(Reach(Envelope, -1));
        var high = Math.Abs(Reach(Envelope, 1));
        Range = Envelope.HasLimits ? Math.Min(low, high) : double.PositiveInfinity;
        var maxOffset = Envelope.HasLimits ? MaxWear * Math.Max(low, high) : MaxMagnitude;
        Least = Envelope.Nominal - maxOffset;
        Most = Envelope.Nominal + maxOffset;
        Period = parameter.Period?.TotalSeconds ?? 0;
        Frequency = Period > 0 ? 1 / Period : 0;
        var leadSeconds = model.LeadTime.TotalSeconds > 0 ? model.LeadTime.TotalSeconds : double.MaxValue;
        LeadTime = Math.Min(leadSeconds, model.Horizon.TotalSeconds);
    }

    public Parameter Parameter { get; }

    /// <summary>The default envelope, or the first mode's if only modes have limits.</summary>
    public Envelope Envelope { get; }

    /// <summary>The distance from nominal to the nearer critical limit; infinite with no limits.</summary>
    public double Range { get; }

    /// <summary>Samples are clamped between this and <see cref="Most"/>.</summary>
    public double Least { get; }

    public double Most { get; }

    /// <summary>The declared period, or zero when there is none.</summary>
    public double Period { get; }

    public double Frequency { get; }

    /// <summary>The time scale on which the operator plans.</summary>
    public double LeadTime { get; }

    /// <summary>One scale for each parameter. A model's assets share them, so they stay in the CPU cache.</summary>
    public static WearScale[] AllOf(AssetModel model, Block block) =>
        Cache
            .GetOrCreateValue(model)
            .GetValue(block, _ => [.. block.Parameters.Select(parameter => new WearScale(model, parameter))]);

    public Limits? LimitsOn(int side) => side > 0 ? Envelope.High : Envelope.Low;

    public double Wear(double value, int side) => (value - Envelope.Nominal) / Reach(Envelope, side);

    public double Value(double wear, int side) => Envelope.Nominal + (wear * Reach(side));

    /// <summary>The signed distance from nominal to the critical limit of a side.</summary>
    public double Reach(int side) => Reach(Envelope, side);

    /// <summary>Maps a mode's value to the value with the same wear in <see cref="Envelope"/>.</summary>
    /// <returns>NaN in a mode with no limits.</returns>
    public double Translate(double value, Envelope mode)
    {
        var side = value < mode.Nominal ? -1 : 1;
        var stretch = Envelope.HasLimits ? Reach(side) / Reach(mode, side) : 1;
        return Envelope.Nominal + ((value - mode.Nominal) * stretch);
    }

    private static Envelope ReferenceEnvelope(Parameter parameter)
    {
        if (parameter.Envelope.HasLimits)
        {
            return parameter.Envelope;
        }

        var modes = parameter.Modes.OrderBy(mode => mode.Key, StringComparer.Ordinal).Select(mode => mode.Value);
        return modes.FirstOrDefault(envelope => envelope.HasLimits) ?? parameter.Envelope;
    }

    private static double Reach(Envelope envelope, int side)
    {
        var limits = side > 0 ? envelope.High : envelope.Low;
        if (limits is not null)
        {
            return limits.Critical - envelope.Nominal;
        }

        // A side with no limits mirrors the other side.
        if ((envelope.High ?? envelope.Low) is { } opposite)
        {
            return envelope.Nominal - opposite.Critical;
        }

        return double.NaN;
    }
}
