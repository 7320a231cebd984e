using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Reads a fault tree from files in the Open-PSA model exchange format.</summary>
/// <remarks>Whatever it does not support gives an error that names it.</remarks>
internal sealed class OpenPsaReader
{
    private const int MaxNamesShown = 10;
    private const int MaxMessageCharacters = 2000;

    /// <summary>A short group can stand for a thousand causes, so the file's size does not bound them.</summary>
    private const int MaxCauses = 100_000;

    private readonly PsaDefinitions _definitions = new();
    private readonly List<string> _files = [];

    public void Add(AnalysisFile file)
    {
        _definitions.Add(PsaParser.Parse(file));
        _files.Add(file.Name);
    }

    /// <param name="top">The gate to study; by default the only one that no other uses.</param>
    public FaultTree Build(string? top = null)
    {
        var formulas = new PsaFormulas(_definitions.Events);
        var topGate = ChooseTop(formulas.Tops(), top);
        var inputsFirst = formulas.InputsFirst([topGate]);
        var basicEvents = inputsFirst.FindAll(PsaFormulas.IsBasicEvent);
        var expressions = new PsaExpressions(_definitions.Parameters);
        var values = ReadValues(expressions);
        var groups = ReadGroups(basicEvents, expressions);

        var graph = new GateGraph(basicEvents.Count + groups.Length);
        var literals = AddBasicEvents(graph, basicEvents, groups);
        foreach (var node in inputsFirst.FindAll(node => !PsaFormulas.IsBasicEvent(node)))
        {
            literals[node] = formulas.Literal(node, literals, graph);
        }

        graph.Top = literals[topGate];
        var elements = basicEvents.ConvertAll(node => ElementOf(node, values.GetValueOrDefault(node)));
        var causes = new CommonCauseSplit(groups, keepsTotals: false);
        return new FaultTree(PsaNames.NameOf(topGate), graph, elements, causes);
    }

    /// <returns>The literal of each basic event: its own failure, or else any common cause that fails it.</returns>
    private static Dictionary<PsaNode, int> AddBasicEvents(
        GateGraph graph,
        List<PsaNode> basicEvents,
        CauseGroup[] groups
    )
    {
        var causesOf = groups
            .SelectMany((group, index) => group.Members.Select(member => (Member: member, Cause: index)))
            .ToLookup(pair => pair.Member, pair => GateGraph.Event(basicEvents.Count + pair.Cause));
        var literals = new Dictionary<PsaNode, int>();
        for (var i = 0; i < basicEvents.Count; i++)
        {
            var own = GateGraph.Event(i);
            literals[basicEvents[i]] = causesOf.Contains(i) ? graph.Or([own, .. causesOf[i]]) : own;
        }

        return literals;
    }

    private static Element ElementOf(PsaNode definition, PsaValue? value)
    {
        var name = PsaNames.NameOf(definition);
        if (value is null)
        {
            throw definition.Error($"the basic event '{name}' has no probability");
        }

        double Failure(double hours, double stressFactor)
        {
            var failure = value.At(hours);
            if (failure is >= 0 and <= 1)
            {
                return StandbyFormulas.Either(failure, 1 - stressFactor);
            }

            var atTime = value.Law == TimeLaw.Constant ? "" : $" at {DisplayText.Number(hours)} h";
            throw definition.Error(
                $"the probability of '{name}' must be from 0 to 1, but is {DisplayText.Number(failure)}{atTime}"
            );
        }

        return new Element(name, Failure, value.Law);
    }

    private static string ExplainNoTop(List<PsaNode> tops, string? wanted)
    {
        if (tops.Count == 0)
        {
            return "no gate is defined; give the file of the fault tree too";
        }

        var names = string.Join(", ", tops.Take(MaxNamesShown).Select(PsaNames.NameOf));
        if (tops.Count > MaxNamesShown)
        {
            names += " and more";
        }

        if (wanted is null)
        {
            return $"there are {tops.Count} top gates ({names}); choose one with --top";
        }

        return $"there is no gate '{wanted}'; at the top: {names}";
    }

    private PsaNode ChooseTop(List<PsaNode> tops, string? wanted)
    {
        if (wanted is null && tops is [var only])
        {
            return only;
        }

        if (wanted is not null && _definitions.Events.Find(wanted) is { Tag: "define-gate" } gate)
        {
            return gate;
        }

        var message = $"{string.Join(", ", _files)}: {ExplainNoTop(tops, wanted)}";
        throw new BadInputException(DisplayText.Printable(message, MaxMessageCharacters));
    }

    /// <summary>Reads unused definitions too, so that nothing in a file is passed over in silence.</summary>
    private Dictionary<PsaNode, PsaValue> ReadValues(PsaExpressions expressions)
    {
        foreach (var parameter in _definitions.Parameters.All)
        {
            expressions.Parameter(parameter);
        }

        var values = new Dictionary<PsaNode, PsaValue>();
        foreach (var definition in _definitions.Events.All.FindAll(PsaFormulas.IsBasicEvent))
        {
            if (_definitions.GroupOf.TryGetValue(definition, out var group))
            {
                values[definition] = expressions.Read(group.Distribution);
            }
            else if (definition.Children is [var expression])
            {
                values[definition] = expressions.Read(expression);
            }
        }

        return values;
    }

    private CauseGroup[] ReadGroups(List<PsaNode> basicEvents, PsaExpressions expressions)
    {
        var elementOf = basicEvents.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        var causes = new List<CauseGroup>();
        foreach (var group in _definitions.Groups)
        {
            causes.AddRange(group.Causes(expressions, elementOf));
            if (causes.Count > MaxCauses)
            {
                throw group.Error(
                    $"the tree has more than the limit of {DisplayText.Count(MaxCauses, "common cause")}"
                );
            }
        }

        // Causes follow the order of the elements, wherever the files define their groups.
        return [.. causes.OrderBy(cause => cause.Members.Min())];
    }
}
