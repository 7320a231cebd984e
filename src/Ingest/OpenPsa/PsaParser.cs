using System.Text.RegularExpressions;
using System.Xml;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Parses an Open-PSA file into nodes, and puts what it includes in the place of each XInclude.</summary>
/// <remarks>
/// Labels and attribute lists carry no logic, and are left out. XDocument is not used because its time grows with the
/// square of the nesting, and a fault tree may nest very deeply.
/// </remarks>
internal sealed partial class PsaParser
{
    private const string XInclude = "http://www.w3.org/2001/XInclude";

    // Errors quote the file, so their length is bounded.
    private const int MaxXmlErrorCharacters = 400;
    private const int MaxQuotedCharacters = 40;

    /// <summary>Some tools write a DOCTYPE. It is skipped unread, so no entity is defined, let alone fetched.</summary>
    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Ignore,
        XmlResolver = null,
        IgnoreComments = true,
        IgnoreWhitespace = true,
        IgnoreProcessingInstructions = true,
    };

    private readonly AnalysisFile _file;
    private readonly PsaIncludes _includes;

    /// <summary>The tags that lead from the root to the wanted elements. A star stands for any tag.</summary>
    private readonly string[] _steps;

    /// <summary>The node that takes the wanted elements, when this file is an included one.</summary>
    private readonly PsaNode? _host;

    private readonly Stack<PsaNode> _open = new();
    private PsaNode? _firstNode;
    private bool _hasBaseAttribute;

    private PsaParser(AnalysisFile file, PsaIncludes includes, string[] steps, PsaNode? host)
    {
        _file = file;
        _includes = includes;
        _steps = steps;
        _host = host;
    }

    private PsaNode? Parent => _open.Count > 0 ? _open.Peek() : _host;

    /// <returns>The root element.</returns>
    public static PsaNode Parse(AnalysisFile file) =>
        new PsaParser(file, new PsaIncludes(file), steps: ["*"], host: null).Read()!;

    private static string[] ReadSteps(PsaNode include)
    {
        if (include["xpointer"] is not { } pointer)
        {
            return ["*"];
        }

        if (PathOfTags().Match(pointer) is { Success: true } match)
        {
            return match.Groups[1].Value.Split('/', StringSplitOptions.RemoveEmptyEntries);
        }

        throw include.Error($"an xpointer must be a path of tags, as in xpointer(/opsa-mef/*), but is '{pointer}'");
    }

    [GeneratedRegex(@"^xpointer\(((?:/(?:[\w-]+|\*))+)\)$", RegexOptions.NonBacktracking)]
    private static partial Regex PathOfTags();

    /// <returns>The first wanted element, if there is one.</returns>
    private PsaNode? Read()
    {
        try
        {
            using var reader = XmlReader.Create(new StringReader(_file.Text), Settings);
            reader.MoveToContent();
            while (!reader.EOF)
            {
                ReadNext(reader);
            }

            return _firstNode;
        }
        catch (XmlException error)
        {
            var cause = DisplayText.Printable(error.Message, MaxXmlErrorCharacters);
            var line = Math.Max(1, error.LineNumber);
            throw new BadInputException($"{_file.Name}:{line}: not valid XML: {cause}", error);
        }
    }

    private void ReadNext(XmlReader reader)
    {
        switch (reader.NodeType)
        {
            case XmlNodeType.Element:
                ReadElement(reader);
                return;
            case XmlNodeType.EndElement:
                _open.TryPop(out _);
                break;
            case XmlNodeType.Text or XmlNodeType.CDATA when _open.Count > 0 && !string.IsNullOrWhiteSpace(reader.Value):
                var parent = _open.Peek();
                var text = DisplayText.Printable(reader.Value.Trim(), MaxQuotedCharacters);
                throw parent.Error($"<{parent.Tag}> cannot hold the text '{text}'");
        }

        reader.Read();
    }

    private void ReadElement(XmlReader reader)
    {
        _hasBaseAttribute |= reader.HasAttributes && reader.GetAttribute("xml:base") is not null;
        var isInclude = reader is { LocalName: "include", NamespaceURI: XInclude };
        if (isInclude && Parent is { } parent)
        {
            Include(reader, parent);
            return;
        }

        var step = reader.Depth < _steps.Length ? _steps[reader.Depth] : "*";
        var isWanted = step == "*" || step == reader.Name;
        var isRemark = Parent is not null && reader.Name is "label" or "attributes";
        if (!isWanted || isRemark)
        {
            reader.Skip();
            return;
        }

        if (reader.Depth >= _steps.Length - 1)
        {
            var isEmpty = reader.IsEmptyElement;
            var node = new PsaNode(reader, _file.Name, Parent);
            _firstNode ??= node;
            if (!isEmpty)
            {
                _open.Push(node);
            }
        }

        reader.Read();
    }

    private void Include(XmlReader reader, PsaNode parent)
    {
        var isAmongSteps = _open.Count == 0 && (reader.Depth < _steps.Length - 1 || _steps[^1] != "*");
        var include = new PsaNode(reader, _file.Name, parent: null);
        include.Expect(0, 0, "href", "parse", "xpointer");
        if (include["parse"] is not (null or "xml") || _hasBaseAttribute)
        {
            throw include.Unsupported("with xml:base, or with any 'parse' but xml");
        }

        if (isAmongSteps)
        {
            throw include.Unsupported("on the path of the xpointer by which this file is included");
        }

        var steps = ReadSteps(include);
        _includes.Read(include, _file, included =>
        {
            var first = new PsaParser(included, _includes, steps, parent).Read();
            _firstNode ??= first;
            if (first is null && include["xpointer"] is { } pointer)
            {
                throw include.Error($"'{pointer}' finds nothing in {included.Name}");
            }
        });

        // A fallback is never used, since a missing file must not change a probability in silence.
        reader.Skip();
    }
}
