using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Names each value of a record by its source's <c>channel</c> template, or by the format's own.</summary>
/// <remarks>
/// The template is split at <c>{field}</c> into a prefix and a suffix. Both are filled in once for each record, so
/// that naming a value only copies its field's name between them.
/// </remarks>
internal sealed class ValueNaming
{
    /// <summary>One character past the limit is enough for a name to be rejected as too long.</summary>
    private const int MaxPartCharacters = Names.MaxLength + 1;

    private readonly RecordNames _names;
    private readonly Template _prefixTemplate;

    /// <summary>Null when the template has no <c>{field}</c>.</summary>
    private readonly Template? _suffixTemplate;
    private readonly bool _isDefaultTemplate;
    private readonly bool _prefixIsDevice;

    /// <summary>The JSON fields that name the asset or the channel, and so are not values.</summary>
    private readonly string[] _labels = [];

    /// <summary>Holds the prefix, the field's name and the suffix.</summary>
    private readonly char[] _name = new char[3 * MaxPartCharacters];
    private readonly char[] _suffix = new char[MaxPartCharacters];
    private int _prefixLength;
    private int _suffixLength;

    public ValueNaming(Source source, TopicPattern pattern, RecordNames names)
    {
        var assetNames = new Template(source.Asset ?? "{asset}").Names.ToList();
        var template = source.Channel ?? DefaultTemplate(source.Format, pattern, assetNames);
        var halves = template.Split("{field}", count: 2);
        _names = names;
        _isDefaultTemplate = source.Channel is null;
        _prefixIsDevice = _isDefaultTemplate && template.StartsWith("{device}", StringComparison.Ordinal);
        _prefixTemplate = new Template(halves[0]);
        _suffixTemplate = halves.Length > 1 ? new Template(halves[1]) : null;
        if (source.Format == PayloadFormat.Json)
        {
            _labels = [.. assetNames.Concat(new Template(template).Names).Except([.. pattern.Captures, "field"])];
        }
    }

    /// <summary>Prepares for the values of the present record.</summary>
    /// <returns>A name that the template needs and the record lacks, or null.</returns>
    public string? BeginRecord()
    {
        _prefixLength = CopyPart(_names.Render(_prefixTemplate, out var missing), _name);
        if (_suffixTemplate is not null && missing is null)
        {
            _suffixLength = CopyPart(_names.Render(_suffixTemplate, out missing), _suffix);
        }

        // A Sparkplug node's own messages, such as NDATA, have no device, so their metrics keep their plain names.
        if (_prefixIsDevice && _names.TryFind("kind", out var kind) && kind is ['N', ..])
        {
            _prefixLength = 0;
        }

        return missing;
    }

    /// <returns>
    /// False for a field that is not a value: a label, or any field but <c>value</c> when the template has no
    /// <c>{field}</c>.
    /// </returns>
    public bool TryName(ReadOnlySpan<char> field, out ReadOnlySpan<char> name)
    {
        name = _name.AsSpan(0, _prefixLength);
        foreach (var label in _labels)
        {
            if (field.SequenceEqual(label))
            {
                return false;
            }
        }

        if (_suffixTemplate is null)
        {
            return field is "value";
        }

        if (_isDefaultTemplate && field is "value" && name is [.. var group, '.'])
        {
            name = group;
        }
        else if (_prefixLength + _suffixLength == 0)
        {
            name = field;
        }
        else
        {
            var length = _prefixLength;
            length += CopyPart(field, _name.AsSpan(length));
            length += CopyPart(_suffix.AsSpan(0, _suffixLength), _name.AsSpan(length));
            name = _name.AsSpan(0, length);
        }

        return true;
    }

    /// <summary>
    /// A format's group, such as the measurement, starts the channel's name unless it names the asset.
    /// </summary>
    private static string DefaultTemplate(PayloadFormat format, TopicPattern pattern, List<string> assetNames) =>
        format switch
        {
            PayloadFormat.Value => "{channel}",
            PayloadFormat.LineProtocol or PayloadFormat.Telegraf when !assetNames.Contains("measurement") =>
                "{measurement}.{field}",
            PayloadFormat.Senml when !assetNames.Contains("base") => "{base}{field}",
            PayloadFormat.Sparkplug when !assetNames.Contains("device") => "{device}/{field}",
            _ when pattern.Captures.Contains("channel") => "{channel}.{field}",
            _ => "{field}",
        };

    /// <returns>How many characters were copied.</returns>
    private static int CopyPart(ReadOnlySpan<char> text, Span<char> destination)
    {
        text = text[..Math.Min(text.Length, MaxPartCharacters)];
        text.CopyTo(destination);
        return text.Length;
    }
}
