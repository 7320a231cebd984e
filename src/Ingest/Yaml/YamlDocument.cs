using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Sparewatch.Ingest.Yaml;

/// <summary>Parses YAML or JSON into values that know their line, within limits of size and nesting.</summary>
internal sealed class YamlDocument
{
    // These limits keep a hostile file from exhausting the memory, the stack or the time.
    public const int MaxCharacters = 16 << 20;
    public const int MaxNesting = 100;
    public const int MaxValues = 2_000_000;

    private const string MergeKey = "<<";

    private readonly Dictionary<AnchorName, (YamlValue Value, int Size)> _anchors = [];
    private readonly Parser _parser;
    private readonly YamlErrors _errors;
    private int _valueCount;

    private YamlDocument(string text, YamlErrors errors)
    {
        _parser = new Parser(new StringReader(text));
        _errors = errors;
    }

    /// <param name="what">What errors call the whole document, such as "the model".</param>
    /// <returns>Null when the text is not well formed; <paramref name="errors"/> then says why.</returns>
    public static YamlValue? Parse(string text, string what, YamlErrors errors)
    {
        if (text.Length > MaxCharacters)
        {
            errors.Add(1, $"{what} is larger than the limit of {MaxCharacters >> 20} MB");
            return null;
        }

        var document = new YamlDocument(text.TrimStart('\uFEFF'), errors);
        try
        {
            return document.ReadRoot(what);
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            // The scanner reports some malformed flow collections with no position.
            var line = (int)((error as YamlException)?.Start.Line ?? document._parser.Current?.End.Line ?? 1);
            ReportSyntaxError(text, line, error.Message, errors);
            return null;
        }
    }

    private static void ReportSyntaxError(string text, int line, string message, YamlErrors errors)
    {
        // For a tab, the parser gives the line where the enclosing mapping began.
        var rows = text.Split('\n');
        var tabLine = Array.FindIndex(rows, IsIndentedWithTab) + 1;
        var isCausedByTab =
            tabLine >= line && (tabLine <= line + 1 || message.Contains(" tab", StringComparison.Ordinal));
        if (isCausedByTab)
        {
            errors.Add(tabLine, $"not valid YAML: {message} Indent with spaces, not tabs.");
            return;
        }

        var rowsAroundLine = rows.Skip(line - 2).Take(3);
        errors.Add(line, $"not valid YAML: {message}{PasteHint(rowsAroundLine)}");
    }

    private static bool IsIndentedWithTab(string row) =>
        row.TrimStart(' ').StartsWith('\t') && !string.IsNullOrWhiteSpace(row);

    /// <summary>Names what pasting from a web page may have left in the lines where the parser stopped.</summary>
    private static string PasteHint(IEnumerable<string> rows)
    {
        if (rows.Any(row => row.StartsWith("```", StringComparison.Ordinal)))
        {
            return " Remove the ``` lines.";
        }

        if (rows.Any(row => row.Contains('\u00A0')))
        {
            return " There is a no-break space here; type an ordinary one.";
        }

        return "";
    }

    private YamlValue? ReadRoot(string what)
    {
        _parser.Consume<StreamStart>();
        if (!_parser.TryConsume<DocumentStart>(out _))
        {
            _errors.Add(1, $"{what} is empty");
            return null;
        }

        var root = Read(what, depth: 0);
        _parser.Consume<DocumentEnd>();
        if (_parser.TryConsume<DocumentStart>(out var second) && _parser.Current is not Scalar { Value: "" })
        {
            _errors.Add((int)second.Start.Line, "a second document starts here, but a file holds one");
        }

        return root;
    }

    private YamlValue Read(string key, int depth)
    {
        var start = _parser.Consume<ParsingEvent>();
        _valueCount++;
        if (depth > MaxNesting || _valueCount > MaxValues)
        {
            throw new YamlException(
                start.Start,
                start.End,
                $"it passes the limit of {MaxNesting} levels or {MaxValues} values."
            );
        }

        var before = _valueCount;
        var value = new YamlValue(_errors, (int)start.Start.Line, key);
        value = start switch
        {
            Scalar scalar => value with { Scalar = scalar.Value },
            SequenceStart => value with { Items = ReadItems(key, depth) },
            MappingStart => value with { Entries = ReadEntries(depth) },
            AnchorAlias alias => Resolve(alias) with { Key = key },
            _ => throw new YamlException(start.Start, start.End, "a value was expected."),
        };
        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            _anchors[anchored.Anchor] = (value, _valueCount - before);
        }

        return value;
    }

    private YamlValue Resolve(AnchorAlias alias)
    {
        if (!_anchors.TryGetValue(alias.Value, out var anchor))
        {
            throw new YamlException(alias.Start, alias.End, $"no anchor '{alias.Value}' stands before this alias.");
        }

        // An alias counts as what it stands for, or a small file could take for ever to read.
        _valueCount += anchor.Size;
        return anchor.Value;
    }

    private List<YamlValue> ReadItems(string key, int depth)
    {
        var items = new List<YamlValue>();
        var itemKey = key.StartsWith("an item of ", StringComparison.Ordinal) ? key : $"an item of {key}";
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Read(itemKey, depth + 1));
        }

        return items;
    }

    private List<YamlValue> ReadEntries(int depth)
    {
        var entries = new List<YamlValue>();
        var merged = new List<YamlValue>();
        var keys = new HashSet<string>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var key = _parser.Consume<Scalar>();
            var entry = Read(key.Value, depth + 1) with { Line = (int)key.Start.Line };
            if (key.Value == MergeKey)
            {
                merged.AddRange((entry.Items ?? [entry]).SelectMany(mapping => mapping.Pairs()));
            }
            else if (keys.Add(key.Value))
            {
                entries.Add(entry);
            }
            else
            {
                entry.Error($"the key '{key.Value}' is given twice");
            }
        }

        // A mapping's own keys win over merged ones, and an earlier merged key wins over a later one.
        foreach (var entry in merged)
        {
            if (keys.Add(entry.Key))
            {
                entries.Add(entry);
            }
        }

        return entries;
    }
}
