using Sparewatch.Core.Models;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Finds the parameter and the limit of a model that a simulated fault acts on.</summary>
internal static class FaultTargets
{
    public static Limits? LimitsOn(Side? side, Envelope envelope) =>
        side switch
        {
            Side.Low => envelope.Low,
            Side.High => envelope.High,
            _ => envelope.High ?? envelope.Low,
        };

    /// <summary>The first numeric parameter with limits.</summary>
    public static int? FaultParameterOf(Block block) =>
        block
            .Parameters.Index()
            .Where(entry => entry.Item is { IsStatus: false, Envelope.HasLimits: true })
            .Select(entry => (int?)entry.Index)
            .FirstOrDefault();
}
