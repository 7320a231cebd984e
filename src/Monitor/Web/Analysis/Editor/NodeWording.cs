using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>What the editor calls a node.</summary>
internal static class NodeWording
{
    public static string Kind(NodeKind kind) =>
        kind switch
        {
            NodeKind.AtLeast => "At least",
            _ => kind.ToString(),
        };

    /// <summary>When a gate holds, or what a block has in reserve.</summary>
    public static string Rule(DraftNode node) =>
        node.Kind switch
        {
            NodeKind.Block when ReservesOf(node) is null or "0" => "",
            NodeKind.Block => $"+{ReservesOf(node)} {Entry(node, "standby") ?? "cold"}",
            NodeKind.Not => "not",
            _ =>
                $"{(node.Kind == NodeKind.AtLeast ? Entry(node, "at_least") : DraftNode.KeyOf(node.Kind))} of {node.Members.Count}",
        };

    /// <summary>A gate with no name is known by its rule and its first inputs.</summary>
    public static string Name(DraftNode node)
    {
        if (node.IsSystem)
        {
            return "System";
        }

        return node.Name
            ?? $"{Rule(node)} ({DisplayText.Printable(string.Join(", ", node.Members.Select(member => member.Node.Name ?? "…")), 40)})";
    }

    private static string? ReservesOf(DraftNode block)
    {
        if (block.Value?.Entries?.FirstOrDefault(entry => entry.Key == "units")?.Items is [_, ..] units)
        {
            return $"{units.Count - 1}";
        }

        return Entry(block, "reserves");
    }

    private static string? Entry(DraftNode node, string key) =>
        node.Value?.Entries?.FirstOrDefault(entry => entry.Key == key)?.Scalar;
}
