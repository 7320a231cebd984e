using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Names each value of a record by its source's <c>channel</c> template, or by the format's own.</summary>
internal sealed class ValueNaming
{
    private const int Room = Names.Longest + 1;

    private readonly RecordNames _names;
    private readonly Template _before;
    private readonly Template? _after;
    private readonly bool _byDefault;
    private readonly bool _byDevice;
    private readonly string[] _labels;
    private readonly char[] _name = new char[3 * Room];
    private readonly char[] _ending = new char[Room];
    private int _beforeLength;
    private int _endingLength;

    public ValueNaming(Source source, TopicPattern pattern, RecordNames names)
    {
        var assetNames = new Template(source.Asset ?? "{asset}").Names.ToList();
        var named = pattern.Captures.Contains("channel");
        var template = source.Channel
            ?? source.Format switch
            {
                PayloadFormat.Value => "{channel}",
                PayloadFormat.LineProtocol or PayloadFormat.Telegraf when !assetNames.Contains("measurement") =>
                    "{measurement}.{field}",
                PayloadFormat.Senml when !assetNames.Contains("base") => "{base}{field}",
                PayloadFormat.Sparkplug when !assetNames.Contains("device") => "{device}/{field}",
                _ => named ? "{channel}.{field}" : "{field}",
            };
        var halves = template.Split("{field}", 2);
        _names = names;
        _byDefault = source.Channel is null;
        _byDevice = _byDefault && template.StartsWith("{device}", StringComparison.Ordinal);
        _before = new Template(halves[0]);
        _after = halves.Length > 1 ? new Template(halves[1]) : null;
        _labels =
            source.Format == PayloadFormat.Json
                ? [.. assetNames.Concat(new Template(template).Names).Except([.. pattern.Captures, "field"])]
                : [];
    }

    /// <summary>Prepares for the values of the present record.</summary>
    /// <returns>A name that the template needs and the record lacks, or null.</returns>
    public string? Begin()
    {
        _beforeLength = Put(_names.Render(_before, out var missing), _name);
        if (_after is not null && missing is null)
        {
            _endingLength = Put(_names.Render(_after, out missing), _ending);
        }

        // In its own messages a Sparkplug node stands in for the device, and its metrics go by their plain names.
        _beforeLength = _byDevice && _names.TryFind("kind", out var kind) && kind is ['N', ..] ? 0 : _beforeLength;
        return missing;
    }

    /// <returns>False for a field that is no value: a template's label, or any but <c>value</c> when there is no <c>{field}</c>.</returns>
    public bool Of(ReadOnlySpan<char> field, out ReadOnlySpan<char> name)
    {
        name = _name.AsSpan(0, _beforeLength);
        foreach (var label in _labels)
        {
            if (field.SequenceEqual(label))
            {
                return false;
            }
        }

        if (_after is null)
        {
            return field is "value";
        }

        if (_byDefault && field is "value" && name is [.. var group, '.'])
        {
            name = group;
        }
        else if (_beforeLength + _endingLength == 0)
        {
            name = field;
        }
        else
        {
            var length = _beforeLength + Put(field, _name.AsSpan(_beforeLength));
            name = _name.AsSpan(0, length + Put(_ending.AsSpan(0, _endingLength), _name.AsSpan(length)));
        }

        return true;
    }

    private static int Put(ReadOnlySpan<char> text, Span<char> place)
    {
        text = text[..Math.Min(text.Length, Room)];
        text.CopyTo(place);
        return text.Length;
    }
}
