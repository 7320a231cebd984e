using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Core.Tests.Structures;

/// <summary>Models whose blocks are named 1, 2, 3 and so on, as in the papers.</summary>
internal static class Numbered
{
    public const string Bridge = "{all: [3, 4, {any: [{all: [1, 2]}, {all: [1, 5]}, {all: [2, 5]}]}]}";
    public const string Camera = "{all: [{any: [{all: [1, 2]}, {all: [3, 4]}]}, {any: [5, 6]}, {any: [7, 8]}]}";

    public static AssetModel Model(int blocks, string structure, string more = "", string eachBlock = "") =>
        ModelReader.Parse(
            $$"""
            version: 1
            name: test
            blocks: [{{string.Join(", ", Enumerable.Range(1, blocks).Select(id => $"{{id: {id}, {eachBlock}}}"))}}]
            structure: {{structure}}
            {{more}}
            """
        );

    public static string KOutOf(int needed, int blocks) =>
        $"{{at_least: {needed}, of: [{string.Join(", ", Enumerable.Range(1, blocks))}]}}";
}
