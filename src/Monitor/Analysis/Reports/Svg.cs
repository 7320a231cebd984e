using System.Globalization;
using System.Xml.Linq;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>Makes the SVG elements of a chart file. The XML writer escapes users' text.</summary>
internal static class Svg
{
    public const string CoordinateFormat = "0.##";
    public const double FontSizePx = 12;

    // The viewer's font is not known, so widths are estimated from a generous mean for a sans-serif character.
    public const double CharacterWidthEm = 0.6;

    private static readonly XNamespace Namespace = "http://www.w3.org/2000/svg";

    public static XElement Element(string name, params (string Name, object Value)[] attributes)
    {
        var element = new XElement(Namespace + name);
        foreach (var (attribute, value) in attributes)
        {
            element.SetAttributeValue(attribute, value is double number ? Number(number) : value);
        }

        return element;
    }

    /// <param name="anchor">The part of the text that lies at the point: start, middle or end.</param>
    /// <param name="degrees">The clockwise turn about the point.</param>
    public static XElement Text(string text, double x, double y, string anchor = "middle", double degrees = 0)
    {
        // The shift centres the text on y, which would otherwise be its baseline.
        var element = Element("text", ("x", x), ("y", y), ("dy", "0.35em"), ("text-anchor", anchor));
        if (degrees != 0)
        {
            element.SetAttributeValue("transform", $"rotate({Number(degrees)} {Number(x)} {Number(y)})");
        }

        element.Value = text;
        return element;
    }

    /// <summary>Shortens users' text, and replaces the characters that XML cannot hold.</summary>
    public static string Printable(string text, int maxCharacters) =>
        DisplayText.Printable(text, maxCharacters).Replace('\uFFFE', '?').Replace('\uFFFF', '?');

    public static double WidthOf(string text) => text.Length * CharacterWidthEm * FontSizePx;

    private static string Number(double value) => value.ToString(CoordinateFormat, CultureInfo.InvariantCulture);
}
