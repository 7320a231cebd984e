using System.Text.RegularExpressions;

namespace Sparewatch.Tests;

/// <summary>Writes pieces of Open-PSA from short notations.</summary>
internal static partial class PsaText
{
    /// <summary>Spells out an expression such as <c>mul(0.5 exp(T))</c>, in which T is the mission time.</summary>
    public static string Expression(string notation)
    {
        var open = new Stack<string>();
        return Token()
            .Replace(notation, token =>
            {
                if (token.Value is [.. var tag, '('])
                {
                    open.Push(tag);
                    return $"<{tag}>";
                }

                return token.Value switch
                {
                    ")" => $"</{open.Pop()}>",
                    "T" => "<system-mission-time/>",
                    var number => $"<float value='{number}'/>",
                };
            });
    }

    /// <summary>A common-cause group of m1, m2 and so on, each of which fails with a probability of 0.1.</summary>
    public static string Group(string model, int members, string factors)
    {
        var names = Enumerable.Range(1, members).Select(i => $"<basic-event name='m{i}'/>");
        var levels = factors.Split(' ').Select(factor => $"<factor>{Expression(factor)}</factor>");
        return $"<define-CCF-group name='g' model='{model}'><members>{string.Concat(names)}</members>"
            + $"<distribution><float value='0.1'/></distribution><factors>{string.Concat(levels)}</factors>"
            + "</define-CCF-group>";
    }

    [GeneratedRegex(@"[^\s()]+\(?|\)")]
    private static partial Regex Token();
}
