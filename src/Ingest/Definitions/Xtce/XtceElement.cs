using System.Globalization;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>An XML element with its place. Namespaces are dropped, since each version of XTCE has its own.</summary>
internal sealed class XtceElement(string tag, Place place, KeyValuePair<string, string>[] attributes)
{
    public string Tag { get; } = tag;

    public Place Place { get; } = place;

    public List<XtceElement> Children { get; } = [];

    public string Text { get; set; } = "";

    public string? this[string attribute] => Array.Find(attributes, pair => pair.Key == attribute).Value;

    public XtceElement? Child(string childTag) => Children.Find(child => child.Tag == childTag);

    /// <summary>The children of the child with this tag, such as the members of a <c>MemberList</c>.</summary>
    public List<XtceElement> ItemsOf(string listTag) => Child(listTag)?.Children ?? [];

    public IEnumerable<XtceElement> Descendants() => Children.SelectMany(child => child.Descendants().Prepend(child));

    public string Required(string attribute) => this[attribute] ?? throw Unusable($"<{Tag}> has no {attribute}");

    public bool Flag(string attribute, bool byDefault) =>
        this[attribute] is { } text
            ? text == "1" || text.Equals("true", StringComparison.OrdinalIgnoreCase)
            : byDefault;

    /// <returns>Null if the attribute is absent or infinite, for both mean that there is no bound.</returns>
    public double? Number(string attribute)
    {
        if (this[attribute] is not { } text || text is "INF" or "+INF" or "-INF")
        {
            return null;
        }

        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        if (!isNumber || double.IsNaN(number))
        {
            throw Unusable($"{attribute} must be a number, but is '{text}'");
        }

        return double.IsFinite(number) ? number : null;
    }

    public UnusableException Unusable(string reason) => new(Place, reason);
}
