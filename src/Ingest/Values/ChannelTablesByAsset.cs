using System.Text.Json;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Values;

/// <summary>Finds each asset's channel table. Models that read their channels alike share one.</summary>
internal sealed class ChannelTablesByAsset
{
    private readonly ModelSet _models;
    private readonly Dictionary<AssetModel, ChannelTable> _byModel = new(ReferenceEqualityComparer.Instance);

    // Input comes in runs of one asset.
    private string? _lastAsset;
    private ChannelTable? _lastTable;

    private ChannelTablesByAsset(ModelSet models) => _models = models;

    public IEnumerable<ChannelTable> All => _byModel.Values.Distinct();

    /// <returns>Null if one table does for all assets.</returns>
    public static ChannelTablesByAsset? IfNeeded(ModelSet models, Func<AssetModel, ChannelTable> createTable)
    {
        if (models.Variants.Count() == 1)
        {
            return null;
        }

        var alike = models.Variants.GroupBy(HowChannelsAreRead).ToList();
        if (alike.Count == 1)
        {
            return null;
        }

        var tables = new ChannelTablesByAsset(models);
        foreach (var group in alike)
        {
            var table = createTable(group.First());
            foreach (var model in group)
            {
                tables._byModel[model] = table;
            }
        }

        return tables;
    }

    /// <summary>Null for an asset that has no model.</summary>
    public ChannelTable? Find(string asset)
    {
        if (asset != _lastAsset)
        {
            _lastAsset = asset;
            _lastTable = _models.Find(asset) is { } model ? _byModel[model] : null;
        }

        return _lastTable;
    }

    /// <summary>All that a table takes from a model. Limits are no part of it.</summary>
    private static string HowChannelsAreRead(AssetModel model)
    {
        object[] facts =
        [
            model.Channels,
            model.TextChannels,
            model.Blocks.Select(block => block.Id),
            model.Parameters.Select(parameter => new
            {
                parameter.Channel,
                parameter.Unit,
                parameter.MissingCodes,
            }),
        ];
        return JsonSerializer.Serialize(facts, Json.Compact);
    }
}
