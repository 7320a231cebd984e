using Sparewatch.Core.Models;

namespace Sparewatch.Simulator.Physics;

/// <summary>Identifies one physical unit in the fleet.</summary>
/// <param name="Replacements">How many units have had its number before it.</param>
internal sealed record UnitPlace(string Asset, Block Block, int Number, int Replacements = 0)
{
    /// <summary>The part of a random stream's name that stands for this unit.</summary>
    public string StreamName => Replacements == 0 ? $"{Number}" : $"{Number}/{Replacements}";
}
