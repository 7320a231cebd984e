using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models.Editing;

namespace Sparewatch.Monitor.Web.Analysis.Editor;

/// <summary>Gives the words with which the editor labels a node.</summary>
internal static class NodeLabels
{
    private const int MaxInputsCharacters = 40;

    public static string Kind(NodeKind kind) => kind == NodeKind.AtLeast ? "At least" : kind.ToString();

    /// <summary>Says when a gate holds, or what a block has in reserve.</summary>
    public static string Rule(DraftNode node) =>
        node.Kind switch
        {
            NodeKind.Block when ReservesOf(node) is null or "0" => "",
            NodeKind.Block => $"+{ReservesOf(node)} {Entry(node, "standby") ?? "cold"}",
            NodeKind.Not => "not",
            NodeKind.AtLeast => $"{Entry(node, "at_least")} of {node.Members.Count}",
            _ => $"{DraftNode.KeyOf(node.Kind)} of {node.Members.Count}",
        };

    /// <summary>A gate with no name is known by its rule and its first inputs.</summary>
    public static string Name(DraftNode node)
    {
        if (node.IsSystem)
        {
            return "System";
        }

        if (node.Name is not null)
        {
            return node.Name;
        }

        var inputs = string.Join(", ", node.Members.Select(member => member.Node.Name ?? "…"));
        return $"{Rule(node)} ({DisplayText.Printable(inputs, MaxInputsCharacters)})";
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
