namespace Sparewatch.Ingest.Journal;

/// <summary>A channel of an asset, which the journal knows by its number.</summary>
internal sealed record Series(int Number, string Asset, string Channel)
{
    /// <summary>The time of the series' newest sample.</summary>
    public DateTime Newest { get; set; }
}

/// <summary>Every series that the journal has named, in order. Numbers are never reused.</summary>
internal sealed class SeriesList
{
    /// <summary>Bounds the memory that channels outside the model can take, over all assets.</summary>
    public const int MaxSeries = 2_000_000;

    private readonly List<Series> _all = [];
    private readonly Dictionary<string, Dictionary<string, Series>> _byAsset = [];

    public IReadOnlyList<Series> All => _all;

    public int Count => _all.Count;

    public Series this[int number]
    {
        get
        {
            if ((uint)number >= _all.Count)
            {
                throw new InvalidDataException("a sample belongs to no series");
            }

            return _all[number];
        }
    }

    /// <summary>An asset's series by channel, or null if it has none.</summary>
    public IReadOnlyDictionary<string, Series>? Of(string asset) => _byAsset.GetValueOrDefault(asset);

    public Series Add(string asset, string channel)
    {
        if (!_byAsset.TryGetValue(asset, out var channels))
        {
            channels = [];
            _byAsset[asset] = channels;
        }

        var series = new Series(_all.Count, asset, channel);
        channels[channel] = series;
        _all.Add(series);
        return series;
    }
}
