using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>A function that is straight between its knots, and goes straight on beyond the outer ones.</summary>
/// <param name="Knots">At least two places, in rising order.</param>
/// <param name="Values">The function's value at each knot.</param>
internal sealed record BrokenLine(
    [property: JsonPropertyName("knots")] double[] Knots,
    [property: JsonPropertyName("values")] double[] Values
)
{
    /// <summary>Returns the knot that begins the segment of a place, and the place's share of the way to the next.</summary>
    public (int Knot, double Share) Locate(double place)
    {
        var knot = 0;
        while (knot < Knots.Length - 2 && place >= Knots[knot + 1])
        {
            knot++;
        }

        return (knot, (place - Knots[knot]) / (Knots[knot + 1] - Knots[knot]));
    }

    public double At(double place)
    {
        var (knot, share) = Locate(place);
        return Values[knot] + (share * (Values[knot + 1] - Values[knot]));
    }
}

/// <summary>The joint effect of two conditions, beyond the sum of their own. It is a multiple of their product.</summary>
internal sealed record Interaction(
    [property: JsonPropertyName("first")] int First,
    [property: JsonPropertyName("second")] int Second,
    [property: JsonPropertyName("weight")] double Weight
);

/// <summary>How far a parameter's conditions move its value from what it would be under the reference conditions.</summary>
/// <param name="Middles">With <paramref name="Scales"/>, what puts each condition on a scale of about 1.</param>
/// <param name="Curves">The effect of each condition, over that scale.</param>
/// <param name="Reference">The sum of the effects under the reference conditions.</param>
internal sealed record ConditionResponse(
    [property: JsonPropertyName("middles")] double[] Middles,
    [property: JsonPropertyName("scales")] double[] Scales,
    [property: JsonPropertyName("curves")] BrokenLine[] Curves,
    [property: JsonPropertyName("interactions")] Interaction[] Interactions,
    [property: JsonPropertyName("reference")] double Reference
)
{
    /// <summary>A condition further out than this many scales is garbage, and is taken to lie there.</summary>
    private const double MaxScales = 1000;

    public double Scaled(in ConditionValues values, int condition) =>
        Math.Clamp((values[condition] - Middles[condition]) / Scales[condition], -MaxScales, MaxScales);

    public double EffectOf(in ConditionValues values)
    {
        var effect = -Reference;
        for (var i = 0; i < Curves.Length; i++)
        {
            effect += Curves[i].At(Scaled(values, i));
        }

        foreach (var (first, second, weight) in Interactions)
        {
            effect += weight * Scaled(values, first) * Scaled(values, second);
        }

        return effect;
    }
}
