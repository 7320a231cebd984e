using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Reads a list of elements as users type it: <c>radio,battery</c>, or with values, <c>radio=0.98,battery</c>.</summary>
internal static class ElementList
{
    /// <param name="usual">The value of an element given without one; null when the list takes no values.</param>
    /// <returns>The value for each element's place.</returns>
    public static Dictionary<int, double> Read(string option, string[]? lists, FaultTree tree, double? usual = null)
    {
        var places = tree.Elements.Index().ToDictionary(element => element.Item.Name, element => element.Index);
        var values = new Dictionary<int, double>();
        foreach (
            var item in (lists ?? []).SelectMany(list =>
                places.ContainsKey(list)
                    ? [list]
                    : list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            )
        )
        {
            var sign = places.ContainsKey(item) || usual is null ? -1 : item.LastIndexOf('=');
            var name = sign < 0 ? item : item[..sign].TrimEnd();
            var place = places.TryGetValue(name, out var found)
                ? found
                : throw new BadInputException(
                    $"{option}: there is no element '{DisplayText.Printable(name)}'{Spelling.Suggestion(name, places.Keys)}"
                );
            values[place] = sign < 0 ? usual ?? 0 : Probability(option, item[(sign + 1)..]);
        }

        return values;
    }

    public static double Probability(string option, string text)
    {
        if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            && value is >= 0 and <= 1
        )
        {
            return value;
        }

        throw new BadInputException($"{option}: '{DisplayText.Printable(text)}' is not a number from 0 to 1");
    }
}
