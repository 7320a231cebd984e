using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Reads a fault tree from files in the Open-PSA model exchange format. What it does not support, it refuses by name.</summary>
internal sealed class OpenPsaReader
{
    private const int MaxNamesShown = 10;

    private readonly PsaDefinitions _definitions = new();
    private readonly List<string> _files = [];

    public void Add(string xml, string file)
    {
        _definitions.Add(PsaNode.Parse(xml, file));
        _files.Add(file);
    }

    /// <param name="top">The gate to study; by default the only one that no other uses.</param>
    public FaultTree Build(string? top = null)
    {
        var formulas = new PsaFormulas(_definitions.Events);
        var gate = ChooseTop(formulas.Tops(), top);
        var order = formulas.InputsFirst([gate]);
        var basicEvents = order.FindAll(PsaFormulas.IsBasicEvent);
        var expressions = new PsaExpressions(_definitions.Parameters);
        var values = ReadValues(expressions);
        var groups = _definitions.GroupOf.Count == 0 ? [] : ReadGroups(basicEvents, expressions);

        var logic = new GateGraph(basicEvents.Count + groups.Length);
        var literals = new Dictionary<PsaNode, int>();
        foreach (var basicEvent in basicEvents)
        {
            literals[basicEvent] = GateGraph.Event(literals.Count);
        }

        for (var i = 0; i < groups.Length; i++)
        {
            foreach (var member in groups[i].Members)
            {
                literals[basicEvents[member]] = logic.Or(
                    GateGraph.Event(member),
                    GateGraph.Event(basicEvents.Count + i)
                );
            }
        }

        foreach (var node in order.FindAll(node => !PsaFormulas.IsBasicEvent(node)))
        {
            literals[node] = formulas.Literal(node, literals, logic);
        }

        logic.Top = literals[gate];
        var elements = basicEvents.ConvertAll(basicEvent =>
            ElementOf(basicEvent, values.GetValueOrDefault(basicEvent))
        );
        return new FaultTree(PsaNames.NameOf(gate), logic, elements, new CommonCauseSplit(groups, keepsTotals: false));
    }

    private static Element ElementOf(PsaNode definition, PsaValue? value)
    {
        var name = PsaNames.NameOf(definition);
        if (value is null)
        {
            throw definition.Error($"the basic event '{name}' has no probability");
        }

        double Failure(double hours, double factor) =>
            value.At(hours) switch
            {
                >= 0 and <= 1 and var failure => StandbyFormulas.Either(failure, 1 - factor),
                var other => throw definition.Error(
                    $"the probability of '{name}' must be from 0 to 1, but is {DisplayText.Number(other)}"
                        + (value.Law == TimeLaw.Constant ? "" : $" at {DisplayText.Number(hours)} h")
                ),
            };
        return new Element(name, Failure, value.Law);
    }

    private PsaNode ChooseTop(List<PsaNode> tops, string? wanted)
    {
        if (wanted is null ? tops.Count == 1 : _definitions.Events.Find(wanted)?.Tag == "define-gate")
        {
            return wanted is null ? tops[0] : _definitions.Events.Find(wanted)!;
        }

        var names =
            string.Join(", ", tops.Take(MaxNamesShown).Select(PsaNames.NameOf))
            + (tops.Count > MaxNamesShown ? " and more" : "");
        var cause =
            tops.Count == 0 ? "no gate is defined; give the file of the fault tree too"
            : wanted is null ? $"there are {tops.Count} top gates ({names}); choose one with --top"
            : $"there is no gate '{wanted}'; at the top: {names}";
        throw new BadInputException(DisplayText.Printable($"{string.Join(", ", _files)}: {cause}", 2000));
    }

    /// <summary>Reads unused definitions too, so that nothing in a file is passed over in silence.</summary>
    private Dictionary<PsaNode, PsaValue> ReadValues(PsaExpressions expressions)
    {
        _definitions.Parameters.All.ForEach(parameter => expressions.Parameter(parameter));
        var values = new Dictionary<PsaNode, PsaValue>();
        foreach (var definition in _definitions.Events.All.FindAll(PsaFormulas.IsBasicEvent))
        {
            if (_definitions.GroupOf.TryGetValue(definition, out var group))
            {
                values[definition] = expressions.Read(PsaDefinitions.Distribution(group));
            }
            else if (definition.Children is [var expression])
            {
                values[definition] = expressions.Read(expression);
            }
        }

        return values;
    }

    private CauseGroup[] ReadGroups(List<PsaNode> basicEvents, PsaExpressions expressions) =>
        [
            .. Enumerable
                .Range(0, basicEvents.Count)
                .GroupBy(place => _definitions.GroupOf.GetValueOrDefault(basicEvents[place]))
                .Where(members => members.Key is not null)
                .Select(members =>
                    expressions.Read(PsaDefinitions.Beta(members.Key!)) is { Law: TimeLaw.Constant } beta
                    && beta.At(0) is >= 0 and <= 1
                        ? new CauseGroup(members.Key!.Required("name"), beta.At(0), [.. members])
                        : throw PsaDefinitions.Beta(members.Key!).Error("a beta factor must be a constant from 0 to 1")
                ),
        ];
}
