using System.Xml;
using System.Xml.Linq;
using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Writes a model as an Open-PSA fault tree, with each block's law as a function of the mission time.</summary>
/// <remarks>It keeps to what strict readers accept: one operator a gate, no input twice in a gate, and plain names, with ours as labels.</remarks>
internal sealed class OpenPsaWriter
{
    private readonly Dictionary<string, int> _names = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<XElement> _gates = [];
    private readonly List<XElement> _data = [];

    private OpenPsaWriter() { }

    public static string Write(AssetModel model)
    {
        var writer = new OpenPsaWriter();
        var conditions = model.Structure.MembersFirst().ToList();
        var blocks = writer.DefineBlocks(model, [.. conditions.OfType<BlockWorks>().Select(works => works.Block)]);
        var fails = new Dictionary<Condition, XElement>();
        foreach (var condition in conditions)
        {
            fails[condition] = condition is BlockWorks works
                ? blocks[works.Block]
                : writer.Gate(
                    condition.Name,
                    writer.Failure(condition, [.. condition.Members.Select(member => fails[member])])
                );
        }

        var top = writer.Gate($"{model.Name} fails", fails[model.Structure]);
        writer._gates.Reverse();
        var root = new XElement(
            "opsa-mef",
            new XElement("define-fault-tree", top.Attribute("name"), writer._gates),
            new XElement("model-data", writer._data)
        );
        return $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{root.ToString().ReplaceLineEndings("\n")}\n";
    }

    /// <summary>A name is an XML name with no dot, and with hyphens only between words.</summary>
    private static string Plain(string label)
    {
        var words = string.Concat(
            label.Select(letter => XmlConvert.IsNCNameChar(letter) && letter != '.' ? letter : '-')
        );
        var name = string.Join('-', words.Split('-', StringSplitOptions.RemoveEmptyEntries));
        return name is [var first, ..] && XmlConvert.IsStartNCNameChar(first) ? name : $"_{name}";
    }

    /// <summary>Changes no value, but lets a reader that checks ranges by interval arithmetic see that this is a probability.</summary>
    private static XElement Bounded(XElement probability) =>
        Apply("min", Number(1), Apply("max", Number(0), probability));

    private static XElement Number(double value) => new("float", new XAttribute("value", value));

    private static XElement Apply(string operation, params IEnumerable<XElement> arguments) =>
        new(operation, arguments);

    private static XElement Law(Block block)
    {
        var starts = block.InitialReliability;
        var units = block.Reserves + 1;
        if (block.Mtbf is not { TotalHours: var mtbf })
        {
            return Number(Math.Pow(1 - starts, units));
        }

        var time = new XElement("system-mission-time");
        if (units == 1 || block.Standby == Standby.Hot)
        {
            var unit =
                starts == 1
                    ? Apply("exponential", Number(1 / mtbf), time)
                    : Apply("GLM", Number(1 - starts), Number(1 / mtbf), Number(0), time);
            return units == 1 ? unit : Apply("pow", unit, Number(units));
        }

        // The block outlives k random failures if more than k of its units start. Horner's form of that Poisson sum:
        XElement Exposure() => Apply("div", new XElement(time), Number(mtbf));
        XElement MoreStart(int k) =>
            Number(MathNet.Numerics.Distributions.Binomial.CDF(1 - starts, units, units - k - 1));
        var sum = MoreStart(units - 1);
        for (var k = units - 1; k > 0; k--)
        {
            sum = Apply("add", MoreStart(k - 1), Apply("mul", Apply("div", Exposure(), Number(k)), sum));
        }

        return Bounded(Apply("sub", Number(1), Apply("mul", Apply("exp", Apply("neg", Exposure())), sum)));
    }

    /// <returns>For each block in use, a reference to its failure.</returns>
    private Dictionary<string, XElement> DefineBlocks(AssetModel model, HashSet<string> used)
    {
        var laws = model.Blocks.ToDictionary(block => block.Id, Law);
        var fails = new Dictionary<string, XElement>();
        foreach (var cause in model.CommonCauses.Where(cause => cause.Blocks.Any(used.Contains)))
        {
            var share = Define(
                _data,
                "parameter",
                $"{cause.Id} share",
                Apply("mul", Number(cause.Beta), Apply("min", cause.Blocks.Select(id => laws[id])))
            );
            var common = Define(_data, "basic-event", cause.Id, share);
            foreach (var id in cause.Blocks.Where(used.Contains))
            {
                var rest = Apply("max", Number(1e-300), Apply("sub", Number(1), share));
                var own = Define(_data, "basic-event", id, Bounded(Apply("div", Apply("sub", laws[id], share), rest)));
                fails[id] = Gate($"{id} fails", Apply("or", own, common));
            }
        }

        foreach (var block in model.Blocks.Where(block => used.Contains(block.Id) && !fails.ContainsKey(block.Id)))
        {
            fails[block.Id] = Define(_data, "basic-event", block.Id, laws[block.Id]);
        }

        return fails;
    }

    private XElement Failure(Condition condition, List<XElement> members)
    {
        if (condition is not AtLeast gate)
        {
            return Apply("not", members);
        }

        var seen = new HashSet<XElement>();
        members = members.ConvertAll(member => seen.Add(member) ? member : Gate(null, member));
        var needed = members.Count - gate.Count + 1;

        if (members is [var only])
        {
            return only;
        }

        if (needed == 1)
        {
            return Apply("or", members);
        }

        if (needed == members.Count)
        {
            return Apply("and", members);
        }

        return new XElement("atleast", new XAttribute("min", needed), members);
    }

    private XElement Gate(string? label, XElement formula) => Define(_gates, "gate", label, formula);

    /// <returns>A reference to the new definition.</returns>
    private XElement Define(List<XElement> section, string kind, string? label, XElement content)
    {
        var plain = Plain(label ?? kind);
        var name = plain;
        while (!_names.TryAdd(name, 1))
        {
            name = $"{plain}-{++_names[plain]}";
        }

        var shown = label?.Replace('\uFFFE', '?').Replace('\uFFFF', '?').Trim();
        section.Add(
            new XElement(
                $"define-{kind}",
                new XAttribute("name", name),
                shown is null or "" || shown == name ? null : new XElement("label", shown),
                content
            )
        );
        return new XElement(kind, new XAttribute("name", name));
    }
}
