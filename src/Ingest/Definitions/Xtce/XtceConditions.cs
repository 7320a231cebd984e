namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Translates XTCE's match criteria into the conditions of a model.</summary>
internal sealed class XtceConditions(XtceNames names)
{
    /// <param name="criteria">An element such as <c>ContextMatch</c>.</param>
    public DefinedCondition Translate(ScopedElement criteria)
    {
        var element = criteria.Element;
        if (element.Tag == "CustomAlgorithm")
        {
            throw element.Unusable("its condition is a custom algorithm, and no code is run");
        }

        if (element.Tag is "Comparison" or "Condition")
        {
            return TranslateComparison(criteria);
        }

        var parts = element.Children.ConvertAll(child => Translate(criteria with { Element = child }));
        if (parts.Count == 0)
        {
            throw element.Unusable($"<{element.Tag}> holds no condition");
        }

        return ConditionText.Join(element.Tag == "ORedConditions" ? "or" : "and", parts);
    }

    /// <summary>Reads criteria that are single comparisons with constants, of which any one may hold.</summary>
    public List<XtceComparison> Alternatives(ScopedElement criteria)
    {
        var element = criteria.Element;
        if (element.Tag is "Comparison" or "Condition")
        {
            return [ReadComparison(criteria)];
        }

        if (element.Tag == "CustomAlgorithm" || (element.Tag != "ORedConditions" && element.Children.Count != 1))
        {
            throw element.Unusable("its alarm condition is more than a comparison with a constant");
        }

        return [.. element.Children.SelectMany(child => Alternatives(criteria with { Element = child }))];
    }

    private static string OperatorOf(XtceElement element)
    {
        var symbol = element["comparisonOperator"] ?? element.Child("ComparisonOperator")?.Text ?? "==";
        var isKnown = symbol is "==" or "!=" or "<" or "<=" or ">" or ">=";
        return isKnown ? symbol : throw element.Unusable($"'{symbol}' is not a comparison operator");
    }

    private static List<XtceElement> OperandsOf(XtceElement element) =>
        element.Tag == "Comparison" ? [element] : element.Children.FindAll(child => child["parameterRef"] is not null);

    private static bool IsRaw(XtceElement operand) => !operand.Flag("useCalibratedValue", byDefault: true);

    private DefinedCondition TranslateComparison(ScopedElement criteria)
    {
        var element = criteria.Element;
        if (OperandsOf(element) is [var left, var right])
        {
            var leftChannel = NumericChannel(criteria with { Element = left });
            var rightChannel = NumericChannel(criteria with { Element = right });
            return ConditionText.CompareChannels(leftChannel, OperatorOf(element), rightChannel);
        }

        var comparison = ReadComparison(criteria);
        var channel = comparison.Value.Channel;
        if (comparison.Value.Type.IsNumeric)
        {
            return ConditionText.Compare(channel, comparison.Operator, comparison.Number());
        }

        var words = comparison.MatchingWords();
        if (words.Count == 0)
        {
            throw element.Unusable($"its condition holds for no value of {channel}");
        }

        if (comparison.Value.Type.IsEnumerated && comparison.Operator == "!=" && words.Count > 1)
        {
            var excluded = (comparison with { Operator = "==" }).MatchingWords()[0];
            return ConditionText.Compare(channel, "!=", excluded);
        }

        return ConditionText.Join("or", words.ConvertAll(word => ConditionText.Compare(channel, "==", word)));
    }

    private string NumericChannel(ScopedElement operand)
    {
        var value = ValueOf(operand);
        if (!value.Type.IsNumeric || (IsRaw(operand.Element) && value.Type.HasCalibrator))
        {
            throw operand.Element.Unusable("only the calibrated numbers of two parameters can be compared");
        }

        return value.Channel;
    }

    private XtceComparison ReadComparison(ScopedElement criteria)
    {
        var element = criteria.Element;
        var constant = element["value"] ?? element.Child("Value")?.Text;
        if (OperandsOf(element) is not [var operand] || constant is null)
        {
            throw element.Unusable($"<{element.Tag}> does not compare one parameter with a constant");
        }

        var value = ValueOf(criteria with { Element = operand });
        return new XtceComparison(value, OperatorOf(element), constant, IsRaw(operand), element.Place);
    }

    private XtceValue ValueOf(ScopedElement operand)
    {
        if (operand.Element.Number("instance") is not (null or 0))
        {
            throw operand.Element.Unusable("its condition uses an earlier or later sample of a parameter");
        }

        return names.ParameterOf(operand);
    }
}
