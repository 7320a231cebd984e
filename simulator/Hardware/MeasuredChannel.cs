using Sparewatch.Core.Models;
using Sparewatch.Simulator.Physics;

namespace Sparewatch.Simulator.Hardware;

/// <summary>One numeric channel of an asset, with its sensor and the hardware that the sensor measures.</summary>
/// <param name="Index">The parameter's index in its block.</param>
/// <param name="OwnUnit">Null for the parameter's own channel, which carries whichever unit is active.</param>
internal sealed record MeasuredChannel(SimulatedBlock Block, int Index, string Name, Sensor Sensor, int? OwnUnit)
{
    /// <summary>Where a sagging or broken unit reads, from 0 at nominal to 1 at the critical limit.</summary>
    private const double FaultWayToLimit = 1.4;

    public Parameter Parameter { get; } = Block.Block.Parameters[Index];

    /// <summary>A dead unit sends nothing, and a unit with its own channel sends nothing on the shared one.</summary>
    public bool IsSent =>
        !Unit.IsDead && (OwnUnit is not null || Block.Block.OwnChannel(Unit.Number, Parameter) is null);

    public double TrueValue
    {
        get
        {
            var envelope = Parameter.Envelope;
            var isFaulty = Index == Block.FaultParameter && (Unit.IsBroken || Block.Sags.Count > 0);
            if (isFaulty && (envelope.Low ?? envelope.High) is { } limits)
            {
                return double.Lerp(envelope.Nominal, limits.FullWearValue(envelope.Nominal), FaultWayToLimit);
            }

            return Unit.TrueValue(Index);
        }
    }

    private SimulatedUnit Unit => Block.Units[OwnUnit ?? Block.Active.Unit];

    /// <summary>A faulty sensor sends its fault code instead, and a unit that is off sends zero.</summary>
    public double ValueToSend(double reading)
    {
        foreach (var fault in Block.SensorFaults)
        {
            if (fault.Parameter == Index)
            {
                return fault.Reads;
            }
        }

        return Unit.IsPowered ? reading : 0;
    }
}
