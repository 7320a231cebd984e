using System.Globalization;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>One value compared with a constant.</summary>
/// <param name="IsRaw">Whether the constant is a value before calibration.</param>
internal sealed record XtceComparison(XtceValue Value, string Operator, string Constant, bool IsRaw, Place Place)
{
    public double Number()
    {
        if (IsRaw && Value.Type.HasCalibrator)
        {
            throw Unusable($"it compares the raw value of {Value.Channel}, and a channel carries the calibrated one");
        }

        var isNumber = double.TryParse(Constant, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber && double.IsFinite(number) ? number : throw Unusable($"'{Constant}' is not a number");
    }

    /// <summary>Lists the words of an enumeration, Boolean or string for which the comparison holds.</summary>
    public List<string> MatchingWords()
    {
        var type = Value.Type;
        if (type.IsEnumerated)
        {
            var given = type.LabelFor(Constant, IsRaw) ?? throw Unusable($"{Value.Channel} has no value '{Constant}'");
            bool Matches(EnumerationLabel label) => Holds(label.Label == given.Label ? 0 : label.Value - given.Value);
            return [.. type.Labels.Where(Matches).Select(label => label.Label).Distinct()];
        }

        if (type.IsBoolean)
        {
            var given = type.TruthOf(Constant) ?? throw Unusable($"{Value.Channel} has no value '{Constant}'");
            bool[] truths = [false, true];
            return [.. truths.Where(truth => Holds(truth.CompareTo(given))).SelectMany(type.SpellingsOf)];
        }

        if (type.IsString && Operator == "==" && Constant.Length > 0)
        {
            return [Constant];
        }

        throw Unusable($"the comparison {Operator} '{Constant}' cannot be applied to {Value.Channel}");
    }

    private bool Holds(double difference) =>
        Operator switch
        {
            "==" => difference == 0,
            "!=" => difference != 0,
            "<" => difference < 0,
            "<=" => difference <= 0,
            ">" => difference > 0,
            _ => difference >= 0,
        };

    private UnusableException Unusable(string reason) => new(Place, reason);
}
