using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>spares</c>, and checks the blocks that name one of those stores.</summary>
internal static class SpareStoreReader
{
    private const int MaxStores = SpareStore.MaxSharersPerModel;

    /// <param name="blockSection">The model's <c>blocks</c>, for the places of errors.</param>
    public static List<SpareStore> ReadAll(YamlValue? section, YamlValue? blockSection, IReadOnlyList<Block> blocks)
    {
        var items = section?.List() ?? [];
        if (items.Count > MaxStores)
        {
            section!.Error($"a model has at most {MaxStores} stores of spares, but this has {items.Count}");
        }

        var takenIds = blocks.Select(block => block.Id).ToHashSet();
        List<SpareStore> stores = [.. items.Select(item => Read(item with { Key = "a store of spares" }, takenIds))];
        CheckSharers(blockSection, blocks, stores);
        return stores;
    }

    private static SpareStore Read(YamlValue item, HashSet<string> takenIds)
    {
        // Events name a store where they would name a block, so the two cannot share an id.
        string? ClaimId(string id) =>
            Names.Fault(id) ?? (takenIds.Add(id) ? null : $"'{id}' already names a block or a store of spares");

        var keys = item.Mapping("id", "count", "initial_reliability");
        return new SpareStore(
            keys.Required("id")?.Name(ClaimId) ?? "",
            keys.Required("count")?.Integer(0, BlockReader.MaxReserves) ?? 0,
            keys["initial_reliability"]?.Number(0, 1) ?? Block.DefaultInitialReliability
        );
    }

    private static void CheckSharers(YamlValue? blockSection, IReadOnlyList<Block> blocks, List<SpareStore> stores)
    {
        var ids = stores.ConvertAll(store => store.Id);
        foreach (var (index, block) in blocks.Where(block => block.Spares is not null).Index())
        {
            if (SharerFault(block, earlierSharers: index, ids) is { } fault)
            {
                var item = blockSection!.List().FirstOrDefault(each => each.Entry("id")?.Scalar == block.Id);
                (item?.Entry("spares") ?? blockSection).Error(fault);
            }
        }
    }

    private static string? SharerFault(Block block, int earlierSharers, List<string> storeIds)
    {
        var store = block.Spares!;
        if (!storeIds.Contains(store))
        {
            var hint =
                storeIds.Count == 0 ? "; list it under the model's 'spares'" : Spelling.Suggestion(store, storeIds);
            return $"unknown store of spares '{DisplayText.Printable(store)}'{hint}";
        }

        if (block.Standby == Standby.Hot)
        {
            return "the spares of a store are cold, so a block with 'standby: hot' cannot share one";
        }

        if (earlierSharers == SpareStore.MaxSharersPerModel)
        {
            return $"at most {SpareStore.MaxSharersPerModel} blocks of a model can share stores of spares, "
                + "since the exact probabilities go through every set of them";
        }

        return null;
    }
}
