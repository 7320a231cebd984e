using System.Runtime.CompilerServices;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>The values of a parameter's conditions, in the model's order.</summary>
[InlineArray(Parameter.MaxConditions)]
internal struct ConditionValues
{
    private double _first;
}

/// <summary>The summary of some samples that are close both in time and in their conditions.</summary>
internal readonly struct ConditionCell(SeriesBin bin, ConditionValues conditions)
{
    public readonly SeriesBin Bin = bin;

    public readonly ConditionValues Conditions = conditions;

    public ConditionCell Join(in ConditionCell other)
    {
        var joined = Bin.Join(other.Bin);
        var means = Conditions;
        for (var i = 0; i < Parameter.MaxConditions; i++)
        {
            means[i] = double.Lerp(means[i], other.Conditions[i], other.Bin.Count / (double)joined.Count);
        }

        // The difference between the two means is mostly the conditions' doing, so it is no part of the noise.
        var squares =
            (Bin.Count * (double)Bin.Spread * Bin.Spread)
            + (other.Bin.Count * (double)other.Bin.Spread * other.Bin.Spread);
        return new ConditionCell(joined with { Spread = (float)Math.Sqrt(squares / joined.Count) }, means);
    }
}
