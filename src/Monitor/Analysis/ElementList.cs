using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Reads a list of elements as typed: <c>radio,battery</c> or <c>radio=0.98,battery</c>.</summary>
internal static class ElementList
{
    /// <param name="defaultValue">The value of an element given without one. Null if the list takes no values.</param>
    /// <returns>The value of each element listed, by its index in the tree.</returns>
    public static Dictionary<int, double> Read(
        string option,
        string[]? lists,
        FaultTree tree,
        double? defaultValue = null
    )
    {
        var indexes = tree.Elements.Index().ToDictionary(element => element.Item.Name, element => element.Index);
        var values = new Dictionary<int, double>();
        foreach (var item in (lists ?? []).SelectMany(list => Split(list, indexes)))
        {
            // An element's own name may hold an equals sign.
            var hasValue = defaultValue is not null && item.Contains('=') && !indexes.ContainsKey(item);
            if (hasValue)
            {
                var sign = item.LastIndexOf('=');
                var index = IndexOf(option, item[..sign].TrimEnd(), indexes);
                values[index] = Probability(option, item[(sign + 1)..]);
            }
            else
            {
                values[IndexOf(option, item, indexes)] = defaultValue ?? 0;
            }
        }

        return values;
    }

    public static double Probability(string option, string text)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
        if (isNumber && value is >= 0 and <= 1)
        {
            return value;
        }

        throw new BadInputException($"{option}: '{DisplayText.Printable(text)}' is not a number from 0 to 1");
    }

    /// <summary>Splits a list at its commas, unless the whole of it is an element's name.</summary>
    private static string[] Split(string list, Dictionary<string, int> indexes) =>
        indexes.ContainsKey(list)
            ? [list]
            : list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static int IndexOf(string option, string name, Dictionary<string, int> indexes)
    {
        if (indexes.TryGetValue(name, out var index))
        {
            return index;
        }

        var suggestion = Spelling.Suggestion(name, indexes.Keys);
        throw new BadInputException($"{option}: there is no element '{DisplayText.Printable(name)}'{suggestion}");
    }
}
