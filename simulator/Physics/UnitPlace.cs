using Sparewatch.Core.Models;

namespace Sparewatch.Simulator.Physics;

/// <summary>Which unit this is.</summary>
/// <param name="Replacements">How many units have had its number before it.</param>
internal sealed record UnitPlace(string Asset, Block Block, int Number, int Replacements = 0)
{
    /// <summary>Its part of the name of a random stream.</summary>
    public string StreamName => Replacements == 0 ? $"{Number}" : $"{Number}/{Replacements}";
}
