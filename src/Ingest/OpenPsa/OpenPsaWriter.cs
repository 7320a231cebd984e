using System.Xml;
using System.Xml.Linq;
using MathNet.Numerics.Distributions;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Writes a model as an Open-PSA fault tree, with each block's law as a function of mission time.</summary>
/// <remarks>
/// It keeps to what strict readers accept: one operator in a gate, no input twice in a gate, and plain names. The
/// model's own names become labels.
/// </remarks>
internal sealed class OpenPsaWriter
{
    /// <summary>A divisor is kept above zero, for the case of a common cause that is certain.</summary>
    private const double MinDivisor = 1e-300;

    // For each name in use, this holds the last number that was appended to make another name from it.
    private readonly Dictionary<string, int> _names = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<XElement> _gates = [];
    private readonly List<XElement> _data = [];

    private OpenPsaWriter() { }

    public static string Write(AssetModel model)
    {
        if (model.Blocks.FirstOrDefault(block => block.Spares is not null) is { } sharer)
        {
            throw new BadInputException(
                $"the block '{sharer.Id}' shares the store '{sharer.Spares}', which a fault tree cannot express: "
                    + "its events are independent, and a spare goes to the block that needs it first"
            );
        }

        var writer = new OpenPsaWriter();
        var conditions = model.Structure.InPostOrder().ToList();
        var blocks = writer.DefineBlocks(model, [.. conditions.OfType<BlockWorks>().Select(works => works.Block)]);
        var fails = new Dictionary<Condition, XElement>();
        foreach (var condition in conditions)
        {
            if (condition is BlockWorks works)
            {
                fails[condition] = blocks[works.Block];
                continue;
            }

            var formula = writer.Failure(condition, [.. condition.Members.Select(member => fails[member])]);
            fails[condition] = writer.Gate(condition.Name, formula);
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

    /// <summary>Makes an Open-PSA name: an XML name with no dot, and with hyphens only between words.</summary>
    private static string PlainName(string label)
    {
        var words = string.Concat(
            label.Select(letter => XmlConvert.IsNCNameChar(letter) && letter != '.' ? letter : '-')
        );
        var name = string.Join('-', words.Split('-', StringSplitOptions.RemoveEmptyEntries));
        return name is [var first, ..] && XmlConvert.IsStartNCNameChar(first) ? name : $"_{name}";
    }

    /// <summary>Clamps a probability to the range from 0 to 1.</summary>
    /// <remarks>This changes no value. It satisfies readers that check ranges by interval arithmetic.</remarks>
    private static XElement Bounded(XElement probability) =>
        Apply("min", Number(1), Apply("max", Number(0), probability));

    private static XElement Number(double value) => new("float", new XAttribute("value", value));

    private static XElement Apply(string operation, params IEnumerable<XElement> arguments) =>
        new(operation, arguments);

    /// <summary>Writes the probability that a block has lost all its units.</summary>
    private static XElement Law(Block block)
    {
        var startFailure = 1 - block.InitialReliability;
        var units = block.Reserves + 1;
        if (block.Mtbf is not { TotalHours: var mtbfHours })
        {
            return Number(Math.Pow(startFailure, units));
        }

        if (units == 1)
        {
            return UnitLaw(block.InitialReliability, mtbfHours);
        }

        if (block.Standby == Standby.Hot)
        {
            return Apply("pow", UnitLaw(block.InitialReliability, mtbfHours), Number(units));
        }

        return ColdStandbyLaw(startFailure, units, mtbfHours);
    }

    private static XElement UnitLaw(double initialReliability, double mtbfHours)
    {
        var rate = Number(1 / mtbfHours);
        if (initialReliability == 1)
        {
            return Apply("exponential", rate, MissionTime());
        }

        var repairRate = Number(0);
        return Apply("GLM", Number(1 - initialReliability), rate, repairRate, MissionTime());
    }

    /// <summary>The block outlives k random failures if more than k of its units start.</summary>
    private static XElement ColdStandbyLaw(double startFailure, int units, double mtbfHours)
    {
        XElement Exposure() => Apply("div", MissionTime(), Number(mtbfHours));
        XElement MoreStartThan(int k) => Number(Binomial.CDF(startFailure, units, units - k - 1));

        // The Poisson sum over k is written in Horner's form.
        var sum = MoreStartThan(units - 1);
        for (var k = units - 1; k > 0; k--)
        {
            sum = Apply("add", MoreStartThan(k - 1), Apply("mul", Apply("div", Exposure(), Number(k)), sum));
        }

        var survival = Apply("mul", Apply("exp", Apply("neg", Exposure())), sum);
        return Bounded(Apply("sub", Number(1), survival));
    }

    private static XElement MissionTime() => new("system-mission-time");

    /// <returns>For each block in use, a reference to its failure.</returns>
    private Dictionary<string, XElement> DefineBlocks(AssetModel model, HashSet<string> used)
    {
        var laws = model.Blocks.ToDictionary(block => block.Id, Law);
        var fails = new Dictionary<string, XElement>();
        foreach (var cause in model.CommonCauses.Where(cause => cause.Blocks.Any(used.Contains)))
        {
            var leastFailure = Apply("min", cause.Blocks.Select(id => laws[id]));
            var share = Define(_data, "parameter", $"{cause.Id} share", Apply("mul", Number(cause.Beta), leastFailure));
            var common = Define(_data, "basic-event", cause.Id, share);
            foreach (var id in cause.Blocks.Where(used.Contains))
            {
                var rest = Apply("max", Number(MinDivisor), Apply("sub", Number(1), share));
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

    /// <summary>Writes the formula for a condition's failure, from the failures of its members.</summary>
    private XElement Failure(Condition condition, List<XElement> members)
    {
        if (condition is not AtLeast gate)
        {
            return Apply("not", members);
        }

        members = WrapRepeats(members);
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

    /// <summary>Gives each repeat of an input a gate of its own, since strict readers refuse an input twice.</summary>
    private List<XElement> WrapRepeats(List<XElement> members)
    {
        var seen = new HashSet<XElement>();
        var distinct = new List<XElement>();
        foreach (var member in members)
        {
            var isFirst = seen.Add(member);
            distinct.Add(isFirst ? member : Gate(label: null, member));
        }

        return distinct;
    }

    private XElement Gate(string? label, XElement formula) => Define(_gates, "gate", label, formula);

    /// <returns>A reference to the new definition.</returns>
    private XElement Define(List<XElement> section, string kind, string? label, XElement content)
    {
        var name = ClaimName(PlainName(label ?? kind));
        var definition = new XElement($"define-{kind}", new XAttribute("name", name));

        // XML cannot hold these two characters.
        var shownLabel = label?.Replace('\uFFFE', '?').Replace('\uFFFF', '?').Trim();
        if (!string.IsNullOrEmpty(shownLabel) && shownLabel != name)
        {
            definition.Add(new XElement("label", shownLabel));
        }

        definition.Add(content);
        section.Add(definition);
        return new XElement(kind, new XAttribute("name", name));
    }

    private string ClaimName(string wanted)
    {
        var name = wanted;
        while (!_names.TryAdd(name, 1))
        {
            _names[wanted]++;
            name = $"{wanted}-{_names[wanted]}";
        }

        return name;
    }
}
