using Sparewatch.Core.Models;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Applies a source's quality rule to the values of the present record.</summary>
/// <remarks>
/// A flag covers every value in the object that holds it, however deep. If the flag's name has <c>{field}</c>, it
/// covers that one value. Only the bad flags are kept, so a good record costs no allocation.
/// </remarks>
internal sealed class QualityFlags
{
    private readonly RecordFields _fields;
    private readonly string _valuePrefix;
    private readonly string[] _goodValues;
    private readonly string _nameStart;

    /// <summary>What follows <c>{field}</c> in the flag's name, or null if the name has no such placeholder.</summary>
    private readonly string? _nameEnd;

    /// <summary>Each bad flag's text, by what it covers: a value's name, or an object's path with its dot.</summary>
    private readonly Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> _badFlags;

    public QualityFlags(QualityRule rule, RecordFields fields, string valuePrefix)
    {
        var halves = rule.Flag.Split("{field}", count: 2);
        _fields = fields;
        _valuePrefix = valuePrefix;
        _goodValues = [.. rule.Good];
        _nameStart = halves[0];
        _nameEnd = halves.Length > 1 ? halves[1] : null;
        _badFlags = new Dictionary<string, string>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public static string Explain(string channel, string badFlag) =>
        $"{Excerpt.Of(channel)}: the sender marks the value as bad, with quality '{badFlag}'";

    /// <summary>Finds the bad flags of the present record, and of the message around it.</summary>
    public void BeginRecord()
    {
        _badFlags.Dictionary.Clear();
        for (var field = 0; field < _fields.Count; field++)
        {
            var text = _fields.Text(field).Trim();
            if (TryFindCovered(field, out var covered) && !EventMapping.IsAmong(text, _goodValues))
            {
                _badFlags[covered] = Excerpt.Of(text);
            }
        }
    }

    public bool IsFlag(int field) => TryFindCovered(field, out _);

    /// <summary>Returns the text of a bad flag that covers this value, or null.</summary>
    public string? BadFlagOf(int field)
    {
        if (_badFlags.Dictionary.Count == 0)
        {
            return null;
        }

        var name = NameOf(field);
        if (_nameEnd is not null)
        {
            return _badFlags.TryGetValue(name, out var own) ? own : null;
        }

        for (var length = 0; length < name.Length; length++)
        {
            var endsObjectPath = length == 0 || name[length - 1] == '.';
            if (endsObjectPath && _badFlags.TryGetValue(name[..length], out var shared))
            {
                return shared;
            }
        }

        return null;
    }

    /// <returns>False when the field is no flag.</returns>
    private bool TryFindCovered(int field, out ReadOnlySpan<char> covered)
    {
        covered = default;
        var name = NameOf(field);
        if (_nameEnd is null)
        {
            if (!name.EndsWith(_nameStart))
            {
                return false;
            }

            covered = name[..^_nameStart.Length];
            return covered is [] or [.., '.'];
        }

        var hasRoomForField = name.Length > _nameStart.Length + _nameEnd.Length;
        if (!hasRoomForField || !name.StartsWith(_nameStart) || !name.EndsWith(_nameEnd))
        {
            return false;
        }

        covered = name[_nameStart.Length..^_nameEnd.Length];
        return true;
    }

    /// <summary>A field's name without the prefix that its format gives to values or to tags.</summary>
    private ReadOnlySpan<char> NameOf(int field)
    {
        var name = _fields.Name(field);
        if (_valuePrefix == RecordFields.ValuePrefix && name.StartsWith(RecordFields.TagPrefix))
        {
            return name[RecordFields.TagPrefix.Length..];
        }

        return name.StartsWith(_valuePrefix) ? name[_valuePrefix.Length..] : name;
    }
}
