using System.Xml;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>An element of an Open-PSA file, with its place. Labels and attribute lists, which carry no logic, are left out.</summary>
/// <remarks>XDocument takes time that grows with the square of the nesting, and a fault tree may nest very deeply.</remarks>
internal sealed class PsaNode
{
    private readonly List<string> _attributes = [];
    private readonly string _file;

    private PsaNode(XmlReader reader, string file, PsaNode? parent)
    {
        Tag = reader.Name;
        Line = ((IXmlLineInfo)reader).LineNumber;
        _file = file;
        while (reader.MoveToNextAttribute())
        {
            if (reader.Prefix.Length == 0 && reader.Name != "xmlns")
            {
                _attributes.Add(reader.Name);
                _attributes.Add(reader.Value.Trim());
            }
        }

        Scope = Tag is "define-fault-tree" or "define-component" ? new PsaScope(this, parent?.Scope) : parent?.Scope;
        parent?.Children.Add(this);
    }

    public string Tag { get; }

    public int Line { get; }

    public List<PsaNode> Children { get; } = [];

    /// <summary>The fault tree or component that this is, or stands in.</summary>
    public PsaScope? Scope { get; }

    public string Place => $"{_file}:{Line}";

    public string? this[string attribute]
    {
        get
        {
            for (var i = 0; i < _attributes.Count; i += 2)
            {
                if (_attributes[i] == attribute)
                {
                    return _attributes[i + 1];
                }
            }

            return null;
        }
    }

    public static PsaNode Parse(string xml, string file)
    {
        // Some tools write a DOCTYPE line. It is skipped unread, so no entity is ever defined, let alone fetched.
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreWhitespace = true,
            IgnoreProcessingInstructions = true,
        };
        try
        {
            using var reader = XmlReader.Create(new StringReader(xml), settings);
            reader.MoveToContent();
            return ReadTree(reader, file);
        }
        catch (XmlException error)
        {
            throw new BadInputException(
                $"{file}:{Math.Max(1, error.LineNumber)}: not valid XML: {DisplayText.Printable(error.Message, 400)}",
                error
            );
        }
    }

    public BadInputException Error(string message) => new($"{Place}: {DisplayText.Printable(message, 600)}");

    public BadInputException Unsupported(string where) => Error($"<{Tag}> is not supported {where}");

    public string Required(string attribute)
    {
        if (this[attribute] is { Length: > 0 } value)
        {
            return value;
        }

        throw Error($"<{Tag}> needs '{attribute}'");
    }

    public bool Truth() =>
        Required("value") switch
        {
            "true" or "1" => true,
            "false" or "0" => false,
            var value => throw Error($"the value of <{Tag}> must be true or false, but is '{value}'"),
        };

    /// <summary>Refuses any other number of children, and any other attribute.</summary>
    public void Expect(int least, int most, params ReadOnlySpan<string> attributes)
    {
        if (Children.Count < least || Children.Count > most)
        {
            var wanted =
                least == most ? $"{least}"
                : most == int.MaxValue ? $"at least {least}"
                : $"{least} to {most}";
            throw Error($"<{Tag}> holds {DisplayText.Count(Children.Count, "element")}, but takes {wanted}");
        }

        for (var i = 0; i < _attributes.Count; i += 2)
        {
            if (!attributes.Contains(_attributes[i]))
            {
                throw Error($"the attribute '{_attributes[i]}' of <{Tag}> is not supported");
            }
        }
    }

    private static PsaNode ReadTree(XmlReader reader, string file)
    {
        var open = new Stack<PsaNode>();
        PsaNode? root = null;
        while (!reader.EOF)
        {
            if (reader.NodeType == XmlNodeType.Element && open.Count > 0 && reader.Name is "label" or "attributes")
            {
                reader.Skip();
                continue;
            }

            switch (reader.NodeType)
            {
                case XmlNodeType.Element:
                    var empty = reader.IsEmptyElement;
                    var node = new PsaNode(reader, file, open.Count > 0 ? open.Peek() : null);
                    root ??= node;
                    if (!empty)
                    {
                        open.Push(node);
                    }

                    break;
                case XmlNodeType.EndElement:
                    open.Pop();
                    break;
                case XmlNodeType.Text or XmlNodeType.CDATA when !string.IsNullOrWhiteSpace(reader.Value):
                    throw open.Peek()
                        .Error(
                            $"<{open.Peek().Tag}> cannot hold the text '{DisplayText.Printable(reader.Value.Trim(), 40)}'"
                        );
            }

            reader.Read();
        }

        return root!;
    }
}
