using Sparewatch.Core.Models;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Applies a source's event rules to the present record.</summary>
internal sealed class EventMapping(IReadOnlyList<EventRule> rules, RecordNames names)
{
    private readonly (KeyValuePair<string, string[]>[] When, Dictionary<string, Template> Fields)[] _rules =
    [
        .. rules.Select(rule =>
            (rule.When.ToArray(), rule.Fields.ToDictionary(field => field.Key, field => new Template(field.Value)))
        ),
    ];

    /// <summary>The event that the first matching rule makes, if any. A field that the record lacks stands for nothing.</summary>
    public EventFields? Match()
    {
        foreach (var (when, fields) in _rules)
        {
            if (Holds(when))
            {
                return Fill(fields);
            }
        }

        return null;
    }

    private EventFields Fill(Dictionary<string, Template> fields) =>
        EventFields.From(key =>
            fields.TryGetValue(key, out var template) ? names.Render(template, out _).ToString() : null
        );

    private bool Holds(KeyValuePair<string, string[]>[] when)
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

    private static bool IsAmong(ReadOnlySpan<char> text, string[] values)
    {
        var isNumber = NumberText.TryRead(text, out var sent) && sent.Length == text.Length;
        foreach (var value in values)
        {
            if (
                text.Equals(value, StringComparison.OrdinalIgnoreCase)
                || (
                    isNumber
                    && NumberText.TryRead(value, out var wanted)
                    && wanted.Length == value.Length
                    && wanted.Value == sent.Value
                )
            )
            {
                return true;
            }
        }

        return false;
    }
}
