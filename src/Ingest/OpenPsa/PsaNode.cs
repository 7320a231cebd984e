using System.Xml;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>An XML element of an Open-PSA file, with its file and line.</summary>
internal sealed class PsaNode
{
    /// <summary>Stands for no upper bound on a number of children.</summary>
    public const int Unlimited = int.MaxValue;

    /// <summary>Errors quote the file, so their length is bounded.</summary>
    private const int MaxMessageCharacters = 600;

    private readonly List<(string Name, string Value)> _attributes = [];
    private readonly string _file;

    public PsaNode(XmlReader reader, string file, PsaNode? parent)
    {
        Tag = reader.Name;
        Line = ((IXmlLineInfo)reader).LineNumber;
        _file = file;
        while (reader.MoveToNextAttribute())
        {
            if (reader.Prefix.Length == 0 && reader.Name != "xmlns")
            {
                _attributes.Add((reader.Name, reader.Value.Trim()));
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
            foreach (var (name, value) in _attributes)
            {
                if (name == attribute)
                {
                    return value;
                }
            }

            return null;
        }
    }

    public BadInputException Error(string message) =>
        new($"{Place}: {DisplayText.Printable(message, MaxMessageCharacters)}");

    public BadInputException Unsupported(string where) => Error($"<{Tag}> is not supported {where}");

    public string Required(string attribute)
    {
        if (this[attribute] is { Length: > 0 } value)
        {
            return value;
        }

        throw Error($"<{Tag}> needs '{attribute}'");
    }

    public bool ReadBoolean() =>
        Required("value") switch
        {
            "true" or "1" => true,
            "false" or "0" => false,
            var value => throw Error($"the value of <{Tag}> must be true or false, but is '{value}'"),
        };

    /// <summary>Refuses any other number of children, and any other attribute.</summary>
    public void Expect(int minChildren, int maxChildren, params ReadOnlySpan<string> attributes)
    {
        if (Children.Count < minChildren || Children.Count > maxChildren)
        {
            var wanted = DescribeCount(minChildren, maxChildren);
            throw Error($"<{Tag}> holds {DisplayText.Count(Children.Count, "element")}, but takes {wanted}");
        }

        foreach (var (name, _) in _attributes)
        {
            if (!attributes.Contains(name))
            {
                throw Error($"the attribute '{name}' of <{Tag}> is not supported");
            }
        }
    }

    private static string DescribeCount(int min, int max)
    {
        if (min == max)
        {
            return $"{min}";
        }

        return max == Unlimited ? $"at least {min}" : $"{min} to {max}";
    }
}
