using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>
/// Looks up the names in a source's templates. Each is a level of the topic or a field of the record.
/// </summary>
internal sealed class RecordNames(TopicPattern pattern, RecordFields fields)
{
    private readonly Range[] _captured = new Range[pattern.Captures.Length];
    private readonly char[] _rendered = new char[InputLimits.MaxMessageCharacters + 1];
    private string _topic = "";

    /// <summary>Makes this the present topic, and returns whether it matches the pattern.</summary>
    public bool Match(string topic)
    {
        _topic = topic;
        return pattern.Match(topic, _captured);
    }

    public bool TryFind(string name, out ReadOnlySpan<char> text)
    {
        var capture = Array.IndexOf(pattern.Captures, name);
        if (capture >= 0)
        {
            text = _topic.AsSpan(_captured[capture]);
            return true;
        }

        var field = FindField(name);
        text = fields.Text(field).Trim();
        return field >= 0;
    }

    /// <summary>Fills a template in, and cuts a result that is too long. It is valid until the next call.</summary>
    /// <param name="missing">The first name that the record lacks. Such a name is replaced by nothing.</param>
    public ReadOnlySpan<char> Render(Template template, out string? missing)
    {
        missing = null;
        var length = 0;
        for (var place = 0; place < template.Parts.Length; place++)
        {
            var text = template.Parts[place].AsSpan();
            if (Template.IsName(place) && !TryFind(template.Parts[place], out text))
            {
                missing ??= template.Parts[place];
            }

            text = text[..Math.Min(text.Length, _rendered.Length - length)];
            text.CopyTo(_rendered.AsSpan(length));
            length += text.Length;
        }

        return _rendered.AsSpan(0, length);
    }

    /// <summary>Looks for a tag, then for a plain field, and then for a measured value. Returns -1 for none.</summary>
    private int FindField(string name)
    {
        // A tag cannot stand in for the measurement, which Telegraf calls the name.
        var isMeasurement = name == "measurement";
        var field = isMeasurement ? -1 : fields.Find(name, RecordFields.TagPrefix);
        if (field < 0)
        {
            field = fields.Find(name);
        }

        if (field < 0 && isMeasurement)
        {
            field = fields.Find("name");
        }

        return field >= 0 ? field : fields.Find(name, RecordFields.ValuePrefix);
    }
}
