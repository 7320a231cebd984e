using Sparewatch.Ingest.Models.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>Places a draft's nodes, since a model holds no coordinates: blocks at the left in the model's order, each gate right of its inputs.</summary>
/// <remarks>A line runs level from its node until the last gap before its gate, and gates keep clear of such lines.</remarks>
internal sealed class GraphLayout
{
    public const int NodeWidth = 168,
        NodeHeight = 42;

    private const int Gap = 64,
        RowHeight = 54,
        Margin = 14;

    private readonly Dictionary<DraftNode, int> _columns = [];
    private readonly Dictionary<DraftNode, int> _tops = [];

    public GraphLayout(DraftGraph graph)
    {
        graph.Nodes.ForEach(node => ColumnOf(node));
        _columns[graph.System] = Math.Max(
            1,
            _columns.Where(node => !node.Key.IsSystem).Select(node => node.Value).DefaultIfEmpty().Max() + 1
        );
        var reach = graph
            .Nodes.SelectMany(gate => gate.Members.Select(member => (member.Node, Column: _columns[gate])))
            .GroupBy(use => use.Node)
            .ToDictionary(uses => uses.Key, uses => uses.Max(use => use.Column));
        foreach (var column in graph.Nodes.GroupBy(node => _columns[node]).OrderBy(column => column.Key))
        {
            var lines = _tops
                .Where(placed => reach.GetValueOrDefault(placed.Key) > column.Key)
                .Select(placed => placed.Value)
                .ToList();
            var taken = new List<int>();
            foreach (var node in column)
            {
                var inputs = node
                    .Members.Where(member => _tops.ContainsKey(member.Node))
                    .Select(member => _tops[member.Node])
                    .ToList();
                taken.Add(
                    _tops[node] = column.Key == 0 ? Margin + (taken.Count * RowHeight) : Free(inputs, taken, lines)
                );
            }
        }

        Width = Left(graph.System) + NodeWidth + Margin;
        Height = _tops.Values.Max() + NodeHeight + Margin;
    }

    public int Width { get; }

    public int Height { get; }

    public int Left(DraftNode node) => Margin + (_columns[node] * (NodeWidth + Gap));

    public int Top(DraftNode node) => _tops[node];

    public (int X, int Y) Output(DraftNode node) => (Left(node) + NodeWidth, Top(node) + (NodeHeight / 2));

    /// <summary>The SVG path of a connection.</summary>
    public string Line(DraftNode member, DraftNode gate)
    {
        var (x, y) = Output(member);
        var end = Left(gate);
        var level = Top(gate) + (NodeHeight / 2);
        return $"M{x} {y}H{end - Gap}C{end - (Gap / 2)} {y} {end - (Gap / 2)} {level} {end} {level}";
    }

    /// <summary>The free place nearest the middle of a gate's inputs, or of the first screenful of them.</summary>
    private static int Free(List<int> inputs, List<int> taken, List<int> lines)
    {
        var wanted =
            inputs.Count == 0 ? Margin : Math.Min((inputs.Min() + inputs.Max()) / 2, inputs.Min() + (5 * RowHeight));
        return Enumerable
            .Range(0, int.MaxValue)
            .Select(step => wanted + ((step + 1) / 2 * (step % 2 == 0 ? -1 : 1) * (RowHeight / 2)))
            .First(top =>
                top >= Margin
                && taken.TrueForAll(other => Math.Abs(other - top) >= RowHeight)
                && lines.TrueForAll(line => Math.Abs(line - top) >= RowHeight / 2)
            );
    }

    /// <summary>A draft typed as text can contain itself, so a node counts as placed from the moment it is reached.</summary>
    private int ColumnOf(DraftNode node)
    {
        if (_columns.TryAdd(node, 0) && node.Kind != NodeKind.Block)
        {
            _columns[node] = 1 + node.Members.Select(member => ColumnOf(member.Node)).DefaultIfEmpty().Max();
        }

        return _columns[node];
    }
}
