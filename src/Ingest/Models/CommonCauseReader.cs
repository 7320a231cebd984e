using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>common_causes</c>.</summary>
internal static class CommonCauseReader
{
    public static List<CommonCause> ReadAll(YamlValue? section, IReadOnlyList<Block> blocks)
    {
        var ids = blocks.Select(block => block.Id).ToHashSet();
        var taken = new HashSet<string>(ids);
        var groupOf = new Dictionary<string, string>();
        var causes = new List<CommonCause>();
        foreach (var item in section?.List() ?? [])
        {
            var keys = (item with { Key = "a common cause" }).Mapping("id", "beta", "blocks");
            var id = keys.Required("id")
                ?.Name(name =>
                    Names.Fault(name) ?? (taken.Add(name) ? null : $"'{name}' already names a block or a common cause")
                )
                ?? "";
            var members = keys.Required("blocks")?.List() ?? [];
            if (members.Count < 2)
            {
                keys["blocks"]?.Error("a common cause needs at least two blocks");
            }

            string? Fault(string block)
            {
                if (!ids.Contains(block))
                {
                    return $"unknown block '{block}'{Spelling.Suggestion(block, ids)}";
                }

                if (groupOf.TryAdd(block, id))
                {
                    return null;
                }

                return $"the block '{block}' already belongs to the common cause '{groupOf[block]}'";
            }
            causes.Add(
                new CommonCause(
                    id,
                    keys.Required("beta")?.Number(0, 1) ?? 0,
                    [.. members.Select(block => block.Name(Fault)).OfType<string>()]
                )
            );
        }

        return causes;
    }
}
