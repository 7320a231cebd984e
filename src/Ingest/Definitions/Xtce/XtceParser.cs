using System.Text.RegularExpressions;
using System.Xml;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Parses an XTCE file into elements, and puts what it includes in the place of each XInclude.</summary>
internal sealed partial class XtceParser(DefinitionFiles files, MissionDatabase database)
{
    private const string XInclude = "http://www.w3.org/2001/XInclude";

    /// <summary>The readers recurse, and real databases nest about fifteen levels deep.</summary>
    private const int MaxDepth = 100;

    private const int MaxXmlErrorCharacters = 400;

    /// <summary>A DOCTYPE is skipped unread, so no entity is defined, let alone fetched.</summary>
    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Ignore,
        XmlResolver = null,
        IgnoreComments = true,
        IgnoreWhitespace = true,
        IgnoreProcessingInstructions = true,
    };

    /// <summary>These hold no limits, and make up much of a file.</summary>
    private static readonly HashSet<string> UnreadTags =
    [
        "MetaCommandSet",
        "ArgumentTypeSet",
        "CommandContainerSet",
        "AlgorithmSet",
        "AncillaryDataSet",
        "AliasSet",
        "LongDescription",
    ];

    /// <summary>The full paths of the files that others include.</summary>
    public HashSet<string> Included { get; } = [];

    public static bool Recognises(string start) => FirstTag().IsMatch(start);

    /// <summary>Gives the name of a file's outermost space system, or null if it has none.</summary>
    public static string? RootName(string start)
    {
        try
        {
            using var reader = Open(start);
            reader.MoveToContent();
            return reader.LocalName == "SpaceSystem" ? reader.GetAttribute("name") : null;
        }
        catch (XmlException)
        {
            return null;
        }
    }

    public XtceElement Parse(DefinitionFile file) => Parse(file, depth: 0);

    private static XmlReader Open(string text) => XmlReader.Create(new StringReader(text), Settings);

    /// <summary>An XML declaration, comment or DOCTYPE, or one of XTCE's outer elements.</summary>
    [GeneratedRegex(@"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(SpaceSystem|TelemetryMetaData)\b)")]
    private static partial Regex FirstTag();

    private static XtceElement ReadStartTag(XmlReader reader, DefinitionFile file)
    {
        var place = new Place(file.Name, ((IXmlLineInfo)reader).LineNumber);
        var tag = reader.LocalName;
        var attributes = new KeyValuePair<string, string>[reader.AttributeCount];
        for (var index = 0; reader.MoveToNextAttribute(); index++)
        {
            attributes[index] = KeyValuePair.Create(reader.Name, reader.Value.Trim());
        }

        reader.MoveToElement();
        return new XtceElement(tag, place, attributes);
    }

    private XtceElement Parse(DefinitionFile file, int depth)
    {
        try
        {
            using var reader = Open(file.Text);
            reader.MoveToContent();
            var root = ReadElement(reader, file, depth);

            // A second root, as in two files that were joined, is an error and must not pass unseen.
            reader.MoveToContent();
            return root;
        }
        catch (XmlException error)
        {
            var cause = DisplayText.Printable(error.Message, MaxXmlErrorCharacters);
            throw new BadInputException($"{file.Name}:{Math.Max(1, error.LineNumber)}: not valid XML: {cause}", error);
        }
    }

    /// <summary>Reads an element with all that it holds, and moves past it.</summary>
    private XtceElement ReadElement(XmlReader reader, DefinitionFile file, int depth)
    {
        var element = ReadStartTag(reader, file);
        if (depth > MaxDepth)
        {
            throw new BadInputException($"{element.Place}: elements nest deeper than the limit of {MaxDepth} levels");
        }

        if (!reader.IsEmptyElement)
        {
            reader.Read();
            while (reader.NodeType != XmlNodeType.EndElement)
            {
                ReadContent(reader, file, element, depth + 1);
            }
        }

        reader.Read();
        return element;
    }

    private void ReadContent(XmlReader reader, DefinitionFile file, XtceElement parent, int depth)
    {
        if (reader.NodeType != XmlNodeType.Element)
        {
            if (parent.Text.Length == 0)
            {
                parent.Text = reader.Value.Trim();
            }

            reader.Read();
        }
        else if (reader is { LocalName: "include", NamespaceURI: XInclude })
        {
            Include(ReadStartTag(reader, file), file, parent, depth);
            reader.Skip();
        }
        else if (UnreadTags.Contains(reader.LocalName))
        {
            reader.Skip();
        }
        else
        {
            parent.Children.Add(ReadElement(reader, file, depth));
        }
    }

    private void Include(XtceElement include, DefinitionFile file, XtceElement parent, int depth)
    {
        try
        {
            if (include["xpointer"] is not null || include["parse"] == "text")
            {
                throw include.Unusable("only a whole XML file can be included, with no xpointer");
            }

            var included = files.Include(Uri.UnescapeDataString(include.Required("href")), file, include.Place);
            Included.Add(included.FullPath);
            parent.Children.Add(Parse(included, depth));
        }
        catch (UnusableException unusable)
        {
            database.Skip(unusable, channel: null);
        }
    }
}
