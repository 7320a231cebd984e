using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>common_causes</c>.</summary>
internal sealed class CommonCauseReader
{
    private readonly HashSet<string> _blockIds;
    private readonly HashSet<string> _causeIds = [];
    private readonly Dictionary<string, string> _causeByBlock = [];

    private CommonCauseReader(IReadOnlyList<Block> blocks) => _blockIds = [.. blocks.Select(block => block.Id)];

    public static List<CommonCause> ReadAll(YamlValue? section, IReadOnlyList<Block> blocks)
    {
        var reader = new CommonCauseReader(blocks);
        var causes = new List<CommonCause>();
        foreach (var item in section?.List() ?? [])
        {
            causes.Add(reader.Read(item with { Key = "a common cause" }));
        }

        return causes;
    }

    private CommonCause Read(YamlValue item)
    {
        var keys = item.Mapping("id", "beta", "blocks");
        var id = keys.Required("id")?.Name(ClaimId) ?? "";
        var members = keys.Required("blocks")?.List() ?? [];
        if (members.Count < 2)
        {
            keys["blocks"]?.Error("a common cause needs at least two blocks");
        }

        var beta = keys.Required("beta")?.Number(0, 1) ?? 0;
        var blocks = members.Select(member => member.Name(block => ClaimBlock(block, id))).OfType<string>();
        return new CommonCause(id, beta, [.. blocks]);
    }

    /// <returns>Why a cause cannot have this id, or null.</returns>
    private string? ClaimId(string id)
    {
        if (Names.Fault(id) is { } fault)
        {
            return fault;
        }

        if (_blockIds.Contains(id) || !_causeIds.Add(id))
        {
            return $"'{id}' already names a block or a common cause";
        }

        return null;
    }

    /// <returns>Why the block cannot belong to this cause, or null.</returns>
    private string? ClaimBlock(string block, string cause)
    {
        if (!_blockIds.Contains(block))
        {
            return $"unknown block '{block}'{Spelling.Suggestion(block, _blockIds)}";
        }

        if (!_causeByBlock.TryAdd(block, cause))
        {
            return $"the block '{block}' already belongs to the common cause '{_causeByBlock[block]}'";
        }

        return null;
    }
}
