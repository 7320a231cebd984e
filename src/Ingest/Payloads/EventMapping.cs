using Sparewatch.Core.Models;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Applies a source's event rules to the present record.</summary>
internal sealed class EventMapping(IReadOnlyList<EventRule> rules, RecordNames names)
{
    private readonly CompiledRule[] _rules = [.. rules.Select(Compile)];

    /// <summary>Returns the event of the first rule that matches, if any. A missing field is left empty.</summary>
    public EventFields? Match()
    {
        foreach (var (when, fields) in _rules)
        {
            if (AllHold(when))
            {
                return Fill(fields);
            }
        }

        return null;
    }

    private static CompiledRule Compile(EventRule rule) =>
        new([.. rule.When], rule.Fields.ToDictionary(field => field.Key, field => new Template(field.Value)));

    private EventFields Fill(Dictionary<string, Template> fields) =>
        EventFields.From(key =>
            fields.TryGetValue(key, out var template) ? names.Render(template, out _).ToString() : null
        );

    private bool AllHold(KeyValuePair<string, string[]>[] when)
    {
        foreach (var (name, values) in when)
        {
            if (!names.TryFind(name, out var text) || !IsAmong(text, values))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Compares words without regard to case, and numbers by value, so that 1.0 matches 1.</summary>
    public static bool IsAmong(ReadOnlySpan<char> text, string[] values)
    {
        var number = AsNumber(text);
        foreach (var value in values)
        {
            if (text.Equals(value, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }

            if (number is not null && number == AsNumber(value))
            {
                return true;
            }
        }

        return false;
    }

    private static double? AsNumber(ReadOnlySpan<char> text) =>
        NumberText.TryRead(text, out var number) && number.Length == text.Length ? number.Value : null;

    /// <param name="When">For each name, the values of which it must have one.</param>
    /// <param name="Fields">The template of each of the event's fields.</param>
    private sealed record CompiledRule(KeyValuePair<string, string[]>[] When, Dictionary<string, Template> Fields);
}
