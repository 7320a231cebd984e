using Sparewatch.Core.Models;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Finds the parameter and the limit of a model that a simulated fault acts on.</summary>
internal static class FaultTargets
{
    /// <param name="side">Null means the high side if it has limits, and else the low side.</param>
    public static Limits? LimitsOn(Side? side, Envelope envelope) =>
        side switch
        {
            Side.Low => envelope.Low,
            Side.High => envelope.High,
            _ => envelope.High ?? envelope.Low,
        };

    /// <summary>The index of the block's first numeric parameter with limits, or null if it has none.</summary>
    public static int? FaultParameterOf(Block block)
    {
        foreach (var (index, parameter) in block.Parameters.Index())
        {
            if (parameter is { IsStatus: false, Envelope.HasLimits: true })
            {
                return index;
            }
        }

        return null;
    }
}
