namespace Sparewatch.Ingest.Definitions;

/// <summary>Writes conditions in the syntax of a model's expressions.</summary>
internal static class ConditionText
{
    public static DefinedCondition Compare(string channel, string symbol, double number) =>
        Condition(channel, symbol, DefinedNumber.Text(number), DefinedNumber.Text(number));

    public static DefinedCondition Compare(string channel, string symbol, string word)
    {
        if (bool.TryParse(word, out var truth))
        {
            return Condition(channel, symbol, truth ? "1" : "0", word);
        }

        var escaped = word.Replace("\\", "\\\\", StringComparison.Ordinal)
            .Replace("'", "\\'", StringComparison.Ordinal);
        return Condition(channel, symbol, $"'{escaped}'", word);
    }

    public static DefinedCondition CompareChannels(string left, string symbol, string right) =>
        new($"{Name(left)} {symbol} {Name(right)}");

    /// <param name="conjunction"><c>and</c> or <c>or</c>.</param>
    public static DefinedCondition Join(string conjunction, IReadOnlyList<DefinedCondition> parts)
    {
        if (parts is [var only])
        {
            return only;
        }

        var texts = parts.Select(part => part.IsCompound ? $"({part.Expression})" : part.Expression);
        var mode = conjunction == "or" ? AnyOf(parts) : null;
        return new DefinedCondition(string.Join($" {conjunction} ", texts), mode) { IsCompound = true };
    }

    /// <summary>Gives the channel that all these conditions test for equality, if there is one.</summary>
    public static string? SharedModeChannel(IEnumerable<DefinedCondition> conditions) =>
        conditions.Select(condition => condition.Mode?.Channel).Distinct().ToList() is [var only] ? only : null;

    private static DefinedMode? AnyOf(IReadOnlyList<DefinedCondition> parts) =>
        SharedModeChannel(parts) is { } channel
            ? new DefinedMode(channel, [.. parts.SelectMany(part => part.Mode!.Values)])
            : null;

    private static DefinedCondition Condition(string channel, string symbol, string literal, string modeValue) =>
        new($"{Name(channel)} {symbol} {literal}", symbol == "==" ? new DefinedMode(channel, [modeValue]) : null);

    /// <summary>The name of an array's element holds brackets itself, so it goes in braces.</summary>
    private static string Name(string channel) => channel.Contains(']') ? $"{{{channel}}}" : $"[{channel}]";
}
