using System.Globalization;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>One label of an enumeration, with the range of raw values that it stands for.</summary>
internal sealed record EnumerationLabel(string Label, double Value, double MaxValue);

/// <summary>A parameter type, which takes from its base types whatever it does not define itself.</summary>
/// <param name="lineage">The type, its base type, and so on.</param>
internal sealed class XtceType(IReadOnlyList<ScopedElement> lineage)
{
    public XtceElement Element => lineage[0].Element;

    public SpaceSystem System => lineage[0].System;

    public bool IsNumeric => Element.Tag is "FloatParameterType" or "IntegerParameterType";

    public bool IsEnumerated => Element.Tag == "EnumeratedParameterType";

    public bool IsBoolean => Element.Tag == "BooleanParameterType";

    public bool IsString => Element.Tag == "StringParameterType";

    public bool IsArray => Element.Tag == "ArrayParameterType";

    public bool IsAggregate => Element.Tag == "AggregateParameterType";

    public ScopedElement? DefaultAlarm => Find("DefaultAlarm");

    /// <summary>XTCE names the list differently for binary types.</summary>
    public IEnumerable<ScopedElement> ContextAlarms =>
        Items("ContextAlarmList").Concat(Items("BinaryContextAlarmList"));

    public IEnumerable<ScopedElement> Members => Items("MemberList");

    /// <summary>XTCE 1.1 puts calibrators in the encoding, and some tools put them in the type.</summary>
    public bool HasCalibrator =>
        lineage
            .SelectMany(type => type.Element.Descendants())
            .Any(element => element.Tag is "DefaultCalibrator" or "ContextCalibrator");

    public IReadOnlyList<EnumerationLabel> Labels =>
        field ??= [.. Items("EnumerationList").Select(item => ReadLabel(item.Element))];

    /// <summary>The calibrated value's unit of measure, such as <c>m s^-1</c>.</summary>
    public string? Unit
    {
        get
        {
            var units = Items("UnitSet")
                .Select(unit => unit.Element)
                .Where(unit => unit.Text.Length > 0 && unit["form"] is null or "calibrated");
            var text = string.Join(' ', units.Select(Spell));
            return text.Length > 0 ? text : null;
        }
    }

    public string? Attribute(string name) =>
        lineage.Select(type => type.Element[name]).FirstOrDefault(value => value is not null);

    public ScopedElement? Find(string tag) => FindAll(tag).FirstOrDefault();

    /// <summary>Finds the label for a word of the database, which may be the label or its raw value.</summary>
    public EnumerationLabel? LabelFor(string word, bool isRaw = false)
    {
        var byName = isRaw ? null : Labels.FirstOrDefault(label => label.Label == word);
        if (byName is null && double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var raw))
        {
            return Labels.FirstOrDefault(label => label.Value <= raw && raw <= label.MaxValue);
        }

        return byName ?? Labels.FirstOrDefault(label => label.Label.Equals(word, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>Reads a word of the database as this Boolean type's value.</summary>
    public bool? TruthOf(string word)
    {
        if (word.Equals(Attribute("oneStringValue"), StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        if (word.Equals(Attribute("zeroStringValue"), StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        return word.ToUpperInvariant() switch
        {
            "TRUE" or "1" => true,
            "FALSE" or "0" => false,
            _ => null,
        };
    }

    /// <summary>
    /// A ground system may send a Boolean as true or false, or by the name that its type gives the value.
    /// </summary>
    public IEnumerable<string> SpellingsOf(bool truth)
    {
        yield return truth ? "true" : "false";
        if (Attribute(truth ? "oneStringValue" : "zeroStringValue") is { Length: > 0 } name && !IsPlainTruth(name))
        {
            yield return name;
        }
    }

    private static bool IsPlainTruth(string word) => word is "0" or "1" || bool.TryParse(word, out _);

    private static EnumerationLabel ReadLabel(XtceElement item)
    {
        var value = item.Number("value") ?? throw item.Unusable("<Enumeration> has no value");
        return new EnumerationLabel(item.Required("label"), value, item.Number("maxValue") ?? value);
    }

    private static string Spell(XtceElement unit)
    {
        var factor = unit["factor"] is null or "1" or "1.0" ? "" : $"{unit["factor"]} ";
        var power = unit["power"] is null or "1" or "1.0" ? "" : $"^{unit["power"]}";
        return factor + unit.Text + power;
    }

    private IEnumerable<ScopedElement> FindAll(string tag)
    {
        foreach (var type in lineage)
        {
            if (type.Element.Child(tag) is { } child)
            {
                yield return type with
                {
                    Element = child,
                };
            }
        }
    }

    /// <summary>An empty list overrides nothing, because XTCE 1.1 requires a <c>UnitSet</c> in every type.</summary>
    private IEnumerable<ScopedElement> Items(string listTag)
    {
        var list = FindAll(listTag).FirstOrDefault(found => found.Element.Children.Count > 0);
        return list?.Element.Children.Select(item => list with { Element = item }) ?? [];
    }
}
