namespace Sparewatch.Ingest.Journal;

/// <summary>A channel of an asset, which the journal knows by its number.</summary>
internal sealed record Series(int Number, string Asset, string Channel)
{
    public DateTime Newest { get; set; }
}

/// <summary>Every series that the journal has named, in order. Numbers are never reused.</summary>
internal sealed class SeriesList
{
    public const int Most = 2_000_000;

    private readonly List<Series> _all = [];
    private readonly Dictionary<string, Dictionary<string, Series>> _byAsset = [];

    public IReadOnlyList<Series> All => _all;

    public Series this[int number] =>
        (uint)number < _all.Count ? _all[number] : throw new InvalidDataException("a sample belongs to no series");

    public IReadOnlyDictionary<string, Series>? Of(string asset) => _byAsset.GetValueOrDefault(asset);

    public Series Add(string asset, string channel)
    {
        if (!_byAsset.TryGetValue(asset, out var channels))
        {
            _byAsset[asset] = channels = [];
        }

        _all.Add(channels[channel] = new Series(_all.Count, asset, channel));
        return _all[^1];
    }
}
