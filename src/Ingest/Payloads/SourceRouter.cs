using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Chooses among the sources of several models, so that each record is read as its asset's model says.</summary>
/// <remarks>
/// Each model offers the first of its sources that matches the topic. If the topic names the asset, that settles it.
/// Otherwise the message is read once for each layout on offer, and each record goes to the model of its own asset.
/// </remarks>
internal sealed class SourceRouter(ModelSet models)
{
    private readonly List<SourceMapping> _offered = [];
    private readonly List<SourceMapping> _readers = [];

    /// <summary>Begins a message. The present record must be empty, so that only the topic can name an asset.</summary>
    /// <param name="sourcesByModel">Each model's sources, in their order of priority.</param>
    /// <returns>A source for each way in which the message may have to be read.</returns>
    public List<SourceMapping> Begin(string topic, SourceMapping[][] sourcesByModel)
    {
        _offered.Clear();
        _readers.Clear();
        foreach (var sources in sourcesByModel)
        {
            if (SourceMapping.FirstMatch(sources, topic) is not { } source)
            {
                continue;
            }

            if (source.PeekAsset(allowDefault: false) is { } asset && IsModelOf(source, asset))
            {
                _offered.Clear();
                _readers.Clear();
                _offered.Add(source);
                _readers.Add(source);
                break;
            }

            _offered.Add(source);
            if (!HasReaderFor(source))
            {
                _readers.Add(source);
            }
        }

        return _readers;
    }

    /// <summary>Finds the source that is to map the present record, which a source has read.</summary>
    /// <returns>Null if the record belongs to another reading of the message.</returns>
    public SourceMapping? Route(SourceMapping reader)
    {
        foreach (var source in _offered)
        {
            if (source.HasLayoutOf(reader) && source.PeekAsset(allowDefault: true) is { } own && IsModelOf(source, own))
            {
                return source;
            }
        }

        var owner = reader.PeekAsset(allowDefault: true) is { } asset ? models.Owning(asset) : null;
        return IsReadOtherwise(owner, reader) ? null : reader;
    }

    /// <summary>Why a source may not give data for an asset, or null. The engine rejects one with no model.</summary>
    public string? FaultOf(SourceMapping source, string asset)
    {
        if (models.Owning(asset) is not { } owner || owner.Name == source.ModelName)
        {
            return null;
        }

        return $"'{asset}' has the model '{owner.Name}', but only a source of '{source.ModelName}' reads this message";
    }

    private bool IsModelOf(SourceMapping source, string asset) => models.Owning(asset)?.Name == source.ModelName;

    private bool IsReadOtherwise(AssetModel? owner, SourceMapping reader) =>
        _offered.Exists(source => source.ModelName == owner?.Name && !source.HasLayoutOf(reader));

    private bool HasReaderFor(SourceMapping source) => _readers.Exists(source.HasLayoutOf);
}
