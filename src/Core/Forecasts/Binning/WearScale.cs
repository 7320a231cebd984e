using System.Runtime.CompilerServices;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Binning;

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

    private readonly AssetModel _model;

    private WearScale(AssetModel model, Parameter parameter, double? learnedNominal = null)
    {
        _model = model;
        Parameter = parameter;
        Envelope = ReferenceEnvelope(parameter).WithLearnedNominal(learnedNominal);
        var low = Math.Abs(DistanceToLimit(Envelope, -1));
        var high = Math.Abs(DistanceToLimit(Envelope, 1));
        Range = Envelope.HasLimits ? Math.Min(low, high) : double.PositiveInfinity;
        var maxOffset = Envelope.HasLimits ? MaxWear * Math.Max(low, high) : MaxMagnitude;
        if (Envelope.LearnsNominal)
        {
            // A unit that was first seen at its limit gives a short distance, and its reserve may be far healthier.
            // A first guess says nothing of the values' size.
            var learnedOffset = MaxWear * Math.Abs(learnedNominal ?? MaxMagnitude);
            maxOffset = Math.Max(maxOffset, Math.Min(learnedOffset, MaxMagnitude));
        }

        MinValue = Envelope.Nominal - maxOffset;
        MaxValue = Envelope.Nominal + maxOffset;
        PeriodSeconds = parameter.Period?.TotalSeconds ?? 0;
        Frequency = PeriodSeconds > 0 ? 1 / PeriodSeconds : 0;
        var leadSeconds = model.LeadTime.TotalSeconds > 0 ? model.LeadTime.TotalSeconds : double.MaxValue;
        LeadSeconds = Math.Min(leadSeconds, model.Horizon.TotalSeconds);
        WithoutLimits = Envelope.HasLimits
            ? new WearScale(model, new Parameter { Channel = parameter.Channel, Period = parameter.Period })
            : this;

        OfExtremes = PeriodSeconds > 0 ? new WearScale(model, parameter with { Period = null }, learnedNominal) : this;
    }

    public Parameter Parameter { get; }

    /// <summary>The default envelope, or the first mode's if only modes have limits.</summary>
    public Envelope Envelope { get; }

    /// <summary>The distance from nominal to the nearer critical limit; infinite with no limits.</summary>
    public double Range { get; }

    /// <summary>Samples are clamped between this and <see cref="MaxValue"/>.</summary>
    public double MinValue { get; }

    public double MaxValue { get; }

    /// <summary>The declared period, or zero when there is none.</summary>
    public double PeriodSeconds { get; }

    public double Frequency { get; }

    /// <summary>The time scale on which the operator plans.</summary>
    public double LeadSeconds { get; }

    /// <summary>
    /// The scale for values that are derived from the parameter's, and to which its limits do not apply.
    /// </summary>
    public WearScale WithoutLimits { get; }

    /// <summary>The scale for the peak or the trough of each cycle, which do not swing themselves.</summary>
    public WearScale OfExtremes { get; }

    /// <summary>One scale for each parameter. A model's assets share them, so they stay in the CPU cache.</summary>
    public static WearScale[] AllOf(AssetModel model, Block block) =>
        Cache
            .GetOrCreateValue(model)
            .GetValue(block, _ => [.. block.Parameters.Select(parameter => new WearScale(model, parameter))]);

    public Limits? LimitsOn(int side) => side > 0 ? Envelope.High : Envelope.Low;

    /// <summary>Whether a unit can wear out towards a side. It cannot where there is only a warning.</summary>
    public bool HasCriticalLimitOn(int side) => LimitsOn(side)?.Critical is not null;

    /// <summary>Returns the scale around a nominal value that was learned, if the model gives none.</summary>
    public WearScale WithLearnedNominal(double? nominal) =>
        ReferenceEquals(Envelope.WithLearnedNominal(nominal), Envelope) ? this : new(_model, Parameter, nominal);

    public double Wear(double value, int side) => (value - Envelope.Nominal) / DistanceToLimit(Envelope, side);

    public double Value(double wear, int side) => Envelope.Nominal + (wear * DistanceToLimit(side));

    /// <summary>The signed distance from nominal to the critical limit of a side.</summary>
    public double DistanceToLimit(int side) => DistanceToLimit(Envelope, side);

    /// <summary>Maps a mode's value to the value with the same wear in <see cref="Envelope"/>.</summary>
    /// <returns>NaN in a mode with no limits.</returns>
    public double Translate(double value, Envelope mode)
    {
        var side = value < mode.Nominal ? -1 : 1;
        var stretch = Envelope.HasLimits ? DistanceToLimit(side) / DistanceToLimit(mode, side) : 1;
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

    private static double DistanceToLimit(Envelope envelope, int side)
    {
        var limits = side > 0 ? envelope.High : envelope.Low;
        if (limits is not null)
        {
            return limits.FullWearValue(envelope.Nominal) - envelope.Nominal;
        }

        // A side with no limits mirrors the other side.
        if ((envelope.High ?? envelope.Low) is { } opposite)
        {
            return envelope.Nominal - opposite.FullWearValue(envelope.Nominal);
        }

        return double.NaN;
    }
}
