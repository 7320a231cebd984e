using Sparewatch.Ingest.Models.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>Places a draft's nodes, in pixels, since a model holds no coordinates.</summary>
/// <remarks>
/// This is longest-path layering: blocks stand at the left in the model's order, and each gate one column to the right
/// of its furthest input. A line runs level from its node to the last gap before its gate, and gates keep clear of it.
/// </remarks>
internal sealed class GraphLayout
{
    public const int NodeWidth = 168;
    public const int NodeHeight = 42;

    private const int ColumnGap = 64;
    private const int RowHeight = 54;
    private const int Margin = 14;

    // A gate with many inputs stays this near the first, so that it is on the first screenful.
    private const int MaxRowsBelowFirstInput = 5;

    private readonly Dictionary<DraftNode, int> _columns = [];
    private readonly Dictionary<DraftNode, int> _tops = [];

    public GraphLayout(DraftGraph graph)
    {
        AssignColumns(graph);
        AssignTops(graph);
        Width = Left(graph.System) + NodeWidth + Margin;
        Height = _tops.Values.Max() + NodeHeight + Margin;
    }

    public int Width { get; }

    public int Height { get; }

    public int Left(DraftNode node) => Margin + (_columns[node] * (NodeWidth + ColumnGap));

    public int Top(DraftNode node) => _tops[node];

    public (int X, int Y) Output(DraftNode node) => (Left(node) + NodeWidth, Top(node) + (NodeHeight / 2));

    /// <summary>Makes the SVG path of a connection.</summary>
    public string Line(DraftNode member, DraftNode gate)
    {
        var (x, y) = Output(member);
        var endX = Left(gate);
        var endY = Top(gate) + (NodeHeight / 2);
        var bendX = endX - (ColumnGap / 2);
        return $"M{x} {y}H{endX - ColumnGap}C{bendX} {y} {bendX} {endY} {endX} {endY}";
    }

    /// <summary>Searches down and up, half a row at a time, for a place clear of other nodes and of lines.</summary>
    private static int FindFreeTop(int wanted, List<int> nodeTops, List<int> lineTops)
    {
        bool IsFree(int top) =>
            top >= Margin
            && nodeTops.TrueForAll(other => Math.Abs(other - top) >= RowHeight)
            && lineTops.TrueForAll(line => Math.Abs(line - top) >= RowHeight / 2);

        var distance = 0;
        while (!IsFree(wanted + distance) && !IsFree(wanted - distance))
        {
            distance += RowHeight / 2;
        }

        return IsFree(wanted + distance) ? wanted + distance : wanted - distance;
    }

    private void AssignColumns(DraftGraph graph)
    {
        foreach (var node in graph.Nodes)
        {
            AssignColumn(node);
        }

        // The system has the last column to itself, even beyond gates that it does not use.
        var others = _columns.Where(entry => !entry.Key.IsSystem).Select(entry => entry.Value);
        _columns[graph.System] = others.DefaultIfEmpty().Max() + 1;
    }

    /// <summary>A draft typed as text can contain itself, so a node counts as placed once it is reached.</summary>
    private int AssignColumn(DraftNode node)
    {
        var isNew = _columns.TryAdd(node, 0);
        if (isNew && node.Kind != NodeKind.Block)
        {
            _columns[node] = 1 + node.Members.Select(member => AssignColumn(member.Node)).DefaultIfEmpty().Max();
        }

        return _columns[node];
    }

    private void AssignTops(DraftGraph graph)
    {
        var furthestUse = graph
            .Nodes.SelectMany(gate => gate.Members.Select(member => (member.Node, Column: _columns[gate])))
            .GroupBy(use => use.Node)
            .ToDictionary(uses => uses.Key, uses => uses.Max(use => use.Column));
        foreach (var column in graph.Nodes.GroupBy(node => _columns[node]).OrderBy(column => column.Key))
        {
            var crossingLines = _tops
                .Where(placed => furthestUse.GetValueOrDefault(placed.Key) > column.Key)
                .Select(placed => placed.Value)
                .ToList();
            var taken = new List<int>();
            foreach (var node in column)
            {
                var top =
                    column.Key == 0
                        ? Margin + (taken.Count * RowHeight)
                        : FindFreeTop(MiddleOfInputs(node), taken, crossingLines);
                _tops[node] = top;
                taken.Add(top);
            }
        }
    }

    private int MiddleOfInputs(DraftNode gate)
    {
        var tops = gate.Members.Select(member => member.Node).Where(_tops.ContainsKey).Select(Top).ToList();
        if (tops.Count == 0)
        {
            return Margin;
        }

        return Math.Min((tops.Min() + tops.Max()) / 2, tops.Min() + (MaxRowsBelowFirstInput * RowHeight));
    }
}
