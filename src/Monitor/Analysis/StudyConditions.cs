using Sparewatch.Core.Structures;

namespace Sparewatch.Monitor.Analysis;

/// <summary>The time and the stresses under which a structure is studied.</summary>
internal static class StudyConditions
{
    /// <summary>One year.</summary>
    public const double DefaultHours = 8760;

    /// <summary>Multiplies the factors of the elements that a list names.</summary>
    public static void Stress(StressedTree stressed, string option, string[]? lists)
    {
        var factors = ElementList.Read(option, lists, stressed.Tree, StressedTree.DefaultStressFactor);
        foreach (var (element, factor) in factors)
        {
            stressed.StressFactors[element] *= factor;
        }
    }
}
