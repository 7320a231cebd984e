using System.Runtime.CompilerServices;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Traces;

/// <summary>
/// A parameter as the forecaster measures it. Wear is 0 at the nominal value and 1 at the critical limit of a side,
/// which is what frees forecasts from the unit of measure and the sign. Times are in seconds.
/// </summary>
internal sealed class WearScale
{
    /// <summary>No sensor reads more than this, and a spread of such values still fits in single precision.</summary>
    private const double Largest = 1e36;

    /// <summary>How many times the distance to its limit a value may stray before the excess counts as garbage.</summary>
    private const double Wildest = 8;

    private static readonly ConditionalWeakTable<AssetModel, ConditionalWeakTable<Block, WearScale[]>> Known = [];

    private WearScale(AssetModel model, Parameter parameter)
    {
        Parameter = parameter;
        Envelope = parameter.Envelope.HasLimits
            ? parameter.Envelope
            : parameter
                .Modes.OrderBy(mode => mode.Key, StringComparer.Ordinal)
                .FirstOrDefault(mode => mode.Value.HasLimits)
                .Value
                ?? parameter.Envelope;
        var low = Math.Abs(Reach(Envelope, -1));
        var high = Math.Abs(Reach(Envelope, 1));
        Range = Envelope.HasLimits ? Math.Min(low, high) : double.PositiveInfinity;
        var stray = Envelope.HasLimits ? Wildest * Math.Max(low, high) : Largest;
        Least = Envelope.Nominal - stray;
        Most = Envelope.Nominal + stray;
        Period = parameter.Period?.TotalSeconds ?? 0;
        Frequency = Period > 0 ? 1 / Period : 0;
        LeadTime = Math.Min(
            model.LeadTime.TotalSeconds > 0 ? model.LeadTime.TotalSeconds : double.MaxValue,
            model.Horizon.TotalSeconds
        );
    }

    public Parameter Parameter { get; }

    /// <summary>The envelope that forecasts refer to: the default one, or the first mode's if only modes have limits.</summary>
    public Envelope Envelope { get; }

    /// <summary>The distance from nominal to the nearer critical limit; infinite with no limits.</summary>
    public double Range { get; }

    public double Least { get; }

    public double Most { get; }

    /// <summary>Zero when none is declared.</summary>
    public double Period { get; }

    public double Frequency { get; }

    /// <summary>The time scale on which the operator plans.</summary>
    public double LeadTime { get; }

    /// <summary>One for each parameter. All of a model's assets share them, which keeps them in the processor's cache.</summary>
    public static WearScale[] AllOf(AssetModel model, Block block) =>
        Known
            .GetOrCreateValue(model)
            .GetValue(block, _ => [.. block.Parameters.Select(parameter => new WearScale(model, parameter))]);

    public Limits? LimitsOn(int side) => side > 0 ? Envelope.High : Envelope.Low;

    public double Wear(double value, int side) => (value - Envelope.Nominal) / Reach(Envelope, side);

    public double Value(double wear, int side) => Envelope.Nominal + (wear * Reach(side));

    /// <summary>The signed distance from nominal to the critical limit of a side.</summary>
    public double Reach(int side) => Reach(Envelope, side);

    /// <summary>The value that is as worn in <see cref="Envelope"/> as this one is in its mode's. NaN in a mode with no limits.</summary>
    public double Translate(double value, Envelope mode)
    {
        var side = value < mode.Nominal ? -1 : 1;
        return Envelope.Nominal + ((value - mode.Nominal) * (Envelope.HasLimits ? Reach(side) / Reach(mode, side) : 1));
    }

    private static double Reach(Envelope envelope, int side)
    {
        if ((side > 0 ? envelope.High : envelope.Low) is { } near)
        {
            return near.Critical - envelope.Nominal;
        }

        if ((envelope.High ?? envelope.Low) is { } far)
        {
            return envelope.Nominal - far.Critical;
        }

        return double.NaN;
    }
}
